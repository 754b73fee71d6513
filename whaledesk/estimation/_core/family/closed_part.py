"""The closed part of a likelihood: captures within sessions, during which no animal comes or goes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from whaledesk.estimation._core.design import Axis, Variable
from whaledesk.estimation._core.family.autodiff import (
    Tally,
    Traced,
    exp,
    exp_complement,
    join,
    log,
    log_arrangements,
    log_complement,
    log_sum_exp,
)
from whaledesk.estimation._core.family.blocks import Block, Dimension, Formulas, Layout, factor, switch, timeline
from whaledesk.estimation._core.family.interface import Count, Links, Real, horvitz_thompson
from whaledesk.estimation._core.family.open_part import invented
from whaledesk.estimation._core.formula import parse_formula
from whaledesk.estimation._core.histories import CaptureHistories, distinct_rows
from whaledesk.estimation._core.types import Bools, EstimationError, Ints

ClosedLikelihood = Literal["full", "huggins"]
CLASSES = ("class 1", "class 2")


def pool_sessions(
    histories: CaptureHistories, secondary: Sequence[int], sessions: Sequence[int] | None = None
) -> CaptureHistories:
    """The same animals, row for row, with each session as one occasion. `secondary` counts its occasions."""
    width = len(histories.occasions)
    if any(n != int(n) or n < 1 for n in secondary) or sum(secondary) != width:
        raise EstimationError(
            f"The secondary occasions of the sessions must be whole numbers that add up to the {width} occasions of "
            f"the histories, and these add up to {sum(secondary):g}."
        )
    names = range(1, len(secondary) + 1) if sessions is None else sessions
    if len(names) != len(secondary) or np.any(np.diff(names) <= 0):
        raise EstimationError(f"Name {len(secondary)} sessions, in rising order.")
    starts = np.r_[0, np.cumsum(secondary)[:-1]].astype(int)
    return replace(
        histories,
        seen=np.logical_or.reduceat(histories.seen, starts, axis=1),
        surveyed=np.logical_or.reduceat(histories.surveyed, starts, axis=1),
        occasions=tuple(map(int, names)),
        intervals=histories.intervals[starts[1:] - 1],
        occasion_covariates={
            name: np.add.reduceat(values, starts) / secondary if len(values) == width else values[starts[1:] - 1]
            for name, values in histories.occasion_covariates.items()
        },
    )


class Sessions:
    """Detection within each of the `primary` occasions, which is the closed models' Mtbh and its special cases.

    Its blocks are by class, stratum, first capture or recapture, and occasion. An animal's class holds for a session.
    """

    def __init__(
        self,
        layout: Layout,
        formulas: Formulas,
        primary: CaptureHistories,
        secondary: Sequence[int],
        likelihood: ClosedLikelihood,
    ) -> None:
        if likelihood not in ("full", "huggins"):
            raise EstimationError(f"The likelihood is 'full' or 'huggins', not {likelihood!r}.")
        self.layout, self.primary, self.full = layout, primary, likelihood == "full"
        self._session = np.repeat(np.arange(len(secondary)), secondary)
        self.seen = layout.by_stratum(primary.seen)
        self.blocks = self._blocks(formulas)
        self._by_session = Tally(self._session, np.arange(len(self._session)), (len(secondary), len(self._session)))
        self._of_seen = Tally.total(self.seen)

        data = layout.histories
        history, session = np.nonzero(primary.seen)
        patterns = data.seen[history] & (self._session == session[:, None])
        example, which = distinct_rows(np.column_stack([layout.stratum[history], np.packbits(patterns, axis=1)]))
        self._counts = np.bincount(which, data.counts[history])
        self._observed = self._patterns(layout.stratum[history][example], patterns[example])

    def log_likelihood(self, real: Real) -> Traced:
        """Of the captures within sessions: with N in the full likelihood, and otherwise given that each was seen."""
        captures = (self._log_chances(real, self._observed) * self._counts).sum(1)
        if not self.full:
            return captures - self._of_seen(log(self.detection(real)).flat())[:, 0]
        missed = log_sum_exp(self._log_missed(real) + self._log_shares(real), 1)
        return captures + (log_arrangements(real["f0"], self.seen) + real["f0"] * missed).flat().sum(1)

    def detection(self, real: Real) -> Traced:
        """p*, the chance of being seen at all, by batch, stratum and session."""
        return (exp_complement(self._log_missed(real)) * exp(self._log_shares(real))).sum(1)

    def outcomes(self, real: Real) -> list[Traced]:
        stratum, first = np.nonzero((self.seen[:, self._session] > 0) & self.layout.surveyed)
        within = self.layout.surveyed[stratum] & (self._session == self._session[first, None])
        owner, seen = invented(first, within)
        patterns, detection = self._patterns(stratum[owner], seen), self.detection(real)
        given_seen = self._log_chances(real, patterns) - patterns[1](log(detection).flat())
        return [given_seen, *([log((real["f0"] + self.seen) * detection)] if self.full else [])]

    def count(self, real: Real) -> Count:
        occasions, parts = self.primary.occasions, self.layout.group_of_stratum
        if self.full:
            return Count(occasions, parts, self.seen, real["f0"].value, np.zeros(self.seen.shape))
        return horvitz_thompson(occasions, parts, self.seen, self.detection(real).value)

    def reported(self) -> dict[str, tuple[str, Bools]]:
        """Recapture is `c` however it is modelled, and there is none on a session's first occasion."""
        found = {name: (name, np.ones(block.design.cells.size, dtype=bool)) for name, block in self.blocks.items()}
        p, later = self.blocks["p"], np.diff(self._session, prepend=-1) == 0
        if "c" in self.blocks:
            found["c"] = "c", np.broadcast_to(later, self.blocks["c"].shape).ravel()
        elif p.shape[2] == 2:
            found |= {
                "p": ("p", p.where("c", 0)),
                "c": ("p", p.where("c", 1) & np.broadcast_to(later, p.shape).ravel()),
            }
        return {name: found[name] for name in ("p", "c", "pi", "f0") if name in found and found[name][1].any()}

    def inherit(self, links: Links) -> Links:
        if "c" not in self.blocks:
            return links
        return {"c": links["p"][:, :, -1:], **links, "p": links["p"][:, :, :1]}

    def _blocks(self, formulas: Formulas) -> dict[str, Block]:
        layout, data = self.layout, self.layout.histories
        used = {name for key in ("p", "c") if key in formulas for name in formulas[key].variables}
        if "c" in formulas and "c" in used:
            raise EstimationError("Recapture has a formula of its own, so the term c means nothing. Leave one out.")
        classes, occasions = switch("mixture", CLASSES, 1, "mixture" in used), self._occasions()
        behaviour = switch("c", ("first", "again"), 1, "c" in used)
        start = np.clip(0.6 * data.seen_by_occasion.sum() / self.seen.sum(axis=0)[self._session].sum(), 0.01, 0.9)
        unsurveyed = ~layout.surveyed[:, None]
        blocks = {
            name: layout.block(name, formulas[name], [classes, layout.strata, kinds, occasions], start, zero=unsurveyed)
            for name, kinds in (("p", behaviour), ("c", Dimension(1)))
            if name in formulas
        }
        sessions = factor("session", self.primary.occasions) if self.seen.shape[1] > 1 else Dimension(1)
        if classes.size > 1:
            blocks["pi"] = layout.block("pi", formulas["pi"], [layout.strata, sessions], 0.5)
        if self.full:
            self._require_alike()
            each = parse_formula("*".join([*sessions.variables, *data.groups]) or "1")
            blocks["f0"] = layout.block("f0", each, [layout.strata, sessions], self.seen / 2 + 1, "log", self.seen == 0)
        return blocks

    def _occasions(self) -> Dimension:
        data, session = self.layout.histories, self._session
        line = timeline(data, len(session))
        if session[-1] == 0:
            return line
        place = np.arange(len(session)) - np.searchsorted(session, session)
        axes = {
            "session": Axis(tuple(map(str, self.primary.occasions)), session),
            "time": Axis(tuple(f"survey {n + 1}" for n in range(place.max() + 1)), place),
        }
        # A covariate differs between sessions as well as within them, so its estimates are labelled by both.
        covariates = {name: Variable("time", each.values, "session") for name, each in line.variables.items()}
        own = {"session": Variable("session"), "time": Variable("time"), "Time": Variable("time", 1.0 * place)}
        return Dimension(len(session), axes, covariates | own)

    def _require_alike(self) -> None:
        data = self.layout.histories
        if len(set(self.layout.group_of_stratum)) < self.layout.strata.size:
            raise EstimationError(
                "The full likelihood needs the animals of a group to be alike, since nothing is known of those never "
                f"seen, but these differ in {'a covariate or ' if data.individual_covariates else ''}their surveys. "
                "Use the Huggins likelihood (--likelihood huggins)."
            )

    def _patterns(self, stratum: Ints, seen: Bools) -> tuple[Tally, Tally]:
        """For captures within one session each: the sums of `_log_chances`, and the pick of stratum and session."""
        session = self._session[seen.argmax(axis=1)]
        row, occasion = np.nonzero(self._session == session[:, None])
        caught, again = seen[row, occasion], occasion > seen.argmax(axis=1)[row]
        shape = (2, self.layout.strata.size, 2, seen.shape[1])
        cells = np.ravel_multi_index((1 - caught, stratum[row], again, occasion), shape)
        own = Tally.picking(stratum * self.seen.shape[1] + session, self.seen.size)
        return Tally(row, cells, (len(seen), int(np.prod(shape)))), own

    def _log_chances(self, real: Real, patterns: tuple[Tally, Tally]) -> Traced:
        p = real["p"] if real["p"].shape[3] == 2 else join([real["p"], real.get("c", real["p"])], -2)
        p = p.reshape(*p.shape[:2], -1)
        by_class = patterns[0](join([log(p), log_complement(p)]))
        if "pi" not in real:
            return by_class[:, 0]
        return log_sum_exp(by_class + patterns[1](self._log_shares(real).reshape(*p.shape[:2], -1)), 1)

    def _log_missed(self, real: Real) -> Traced:
        return self._by_session(log_complement(real["p"][:, :, :, 0]))

    def _log_shares(self, real: Real) -> Traced:
        if "pi" not in real:
            return Traced(np.zeros((1, 1, 1, 1)))
        return join([log(real["pi"])[:, None], log_complement(real["pi"])[:, None]], -3)
