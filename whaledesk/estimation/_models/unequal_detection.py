"""Cormack-Jolly-Seber models in which animals differ in detection: by trap response, or by a hidden class."""

from collections.abc import Mapping, Sequence

import numpy as np

from whaledesk._progress import Progress, silent
from whaledesk.estimation._core.family.autodiff import Tally, Traced, join, log, log_complement, log_sum_exp
from whaledesk.estimation._core.family.blocks import Formulas, Layout, parse_models, switch, timeline
from whaledesk.estimation._core.family.closed_part import CLASSES
from whaledesk.estimation._core.family.fitting import fit_models
from whaledesk.estimation._core.family.interface import Count, Family, Quantity, Real
from whaledesk.estimation._core.family.open_part import Releases, chances, invented, survival_rates
from whaledesk.estimation._core.family.results import ModelFit
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.strata import require_resightings
from whaledesk.estimation._core.types import Floats, Ints


def fit_unequal_detection(
    histories: CaptureHistories,
    phi: str = "1",
    p: str = "trap",
    *,
    pi: str = "1",
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
) -> ModelFit:
    """Fit a CJS model whose `p` may have two more terms.

    ``trap`` is 1 for an animal that was seen on the occasion before. ``mixture`` puts each animal in one of two
    classes for life, with a share `pi` of newly marked animals in the first.
    """
    return fit_unequal_detection_models(histories, [{"phi": phi, "p": p, "pi": pi}], fixed=fixed, c_hat=c_hat)[0]


def fit_unequal_detection_models(
    histories: CaptureHistories,
    models: Sequence[Mapping[str, str | None]],
    *,
    fixed: Mapping[str, float] | None = None,
    c_hat: float = 1.0,
    progress: Progress = silent,
) -> tuple[ModelFit, ...]:
    """Fit several models, each given as formulas for ``"phi"``, ``"p"`` and ``"pi"``, with those terms or not."""
    require_resightings(histories)
    parsed = parse_models(models, {"phi": "1", "p": "1", "pi": "1"})
    return fit_models(UnequalDetection, histories, parsed, fixed, c_hat, progress)


class UnequalDetection(Family):
    kind = "unequal detection"

    def __init__(self, layout: Layout, formulas: Formulas) -> None:
        super().__init__(layout, formulas)
        data, terms = layout.histories, formulas["p"].variables
        self.sample_size = int(data.releases_by_occasion[:-1].sum())
        dimensions = [
            switch("mixture", CLASSES, 1, "mixture" in terms),
            layout.strata,
            switch("trap", ("just seen", "not just seen"), 0, "trap" in terms),
            timeline(data, len(data.intervals), 1),
        ]
        self.blocks = {
            "phi": layout.survival(formulas["phi"], data),
            "p": layout.block("p", formulas["p"], dimensions, 0.35, zero=~layout.surveyed[:, None, 1:]),
        }
        if "mixture" in terms:
            cohorts = timeline(data, len(data.occasions))
            self.blocks["pi"] = layout.block("pi", formulas["pi"], [layout.strata, cohorts], 0.5)
        self._ages = self.blocks["phi"].shape[1]
        self._releases = Releases(1 * data.seen, data.counts, data.lost, layout.stratum, ages=self._ages)
        self._own = self._cohorts(layout.stratum, data.first)

    def log_likelihood(self, real: Real) -> Traced:
        if "pi" not in real:
            return self._releases.log_likelihood(self._chances(real))
        return (log_sum_exp(self._by_class(real, self._releases, self._own), 1) * self.layout.histories.counts).sum(1)

    def outcomes(self, real: Real) -> list[Traced]:
        if "pi" not in real:
            return [self._releases.outcomes(self._chances(real))]
        layout = self.layout
        stratum, first = np.unique([layout.stratum, layout.histories.first], axis=1)
        owner, seen = invented(first, layout.surveyed[stratum])
        ones, own = np.ones(len(seen), np.int64), self._cohorts(stratum[owner], first[owner])
        releases = Releases(1 * seen, ones, ones < 0, stratum[owner], ages=self._ages)
        return [log_sum_exp(self._by_class(real, releases, own), 1)]

    def count(self, real: Real) -> Count:
        """Each animal seen stands for 1/p, averaged over the classes by how likely its history makes them."""
        layout, data, p = self.layout, self.layout.histories, real["p"].value
        by_class = self._by_class(real, self._releases, self._own).value
        share = np.exp(by_class - np.logaddexp.reduce(by_class, 1, keepdims=True))
        history, step = np.nonzero(data.seen[:, 1:])
        stratum, kind = layout.stratum[history], np.where(data.seen[history, step], 0, p.shape[3] - 1)
        each = np.sum(share[:, :, history] / p[:, :, stratum, kind, step], axis=1)
        seen = layout.by_stratum(data.seen)
        add = Tally(
            stratum * seen.shape[1] + step + 1, np.arange(len(step)), (seen.size, len(step)), data.counts[history]
        )
        unseen = add(Traced(each - 1)).value.reshape(-1, *seen.shape)
        unseen[:, :, 0] = np.nan
        variance = add(Traced(each[0] * (each[0] - 1))).value.reshape(seen.shape)
        return Count(data.occasions, layout.group_of_stratum, seen, unseen, variance)

    def excess(self, real: Real) -> Floats:
        return np.pad(self.excess_by_cell(real, "p").sum(axis=(1, 3)), ((0, 0), (0, 0), (1, 0)))

    def derived(self, real: Real) -> dict[str, Quantity]:
        return survival_rates(self.layout, real["phi"].value, self.layout.histories)

    def _cohorts(self, stratum: Ints, first: Ints) -> Tally:
        width = len(self.layout.histories.occasions)
        return Tally.picking(stratum * width + first, self.layout.strata.size * width)

    def _chances(self, real: Real) -> Traced:
        """The classes are laid end to end in the batch."""
        p = real["p"]
        survive = (real["phi"] ** self.layout.histories.intervals)[:, None] * np.ones((p.shape[1], 1, 1, 1))
        return chances(survive.reshape(-1, *survive.shape[2:], 1), p.reshape(-1, *p.shape[2:], 1))

    def _by_class(self, real: Real, releases: Releases, own: Tally) -> Traced:
        """The log-chance of each class and history together."""
        found = releases.by_history(self._chances(real)).reshape(*real["p"].shape[:2], -1)
        if "pi" not in real:
            return found
        share = real["pi"].flat()[:, None]
        return found + own(join([log(share), log_complement(share)], -2))
