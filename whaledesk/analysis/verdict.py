"""Whether the data can support an estimate, and how far to trust one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from whaledesk.estimation import FASTEST_GROWTH, Abundance, CaptureHistories, Estimate, GoodnessOfFit
from whaledesk.findings import Finding, about_assumptions, about_estimates, about_evidence, about_fits, about_samples

FEWEST_SEASONS = 3
FEWEST_RESIGHTINGS = 10
AMPLE_RESIGHTINGS = 30
FEWEST_KNOWN = 3
WIDEST_CV = 0.3
NOTEWORTHY_WEIGHT = 0.2  # of a model whose own findings are passed on
_SIGNIFICANT = 0.05
_LONGEST_GAP = 1.5  # years
HOPELESS_GAP = 5
FEWEST_MATCHES = 3


def shortcomings(histories: CaptureHistories | None, unit: str) -> list[Finding]:
    """Reasons that no model should be fitted at all."""
    if histories is None:
        return [about_evidence.nothing_left()]
    occasions, resightings = int(np.count_nonzero(histories.seen_by_occasion)), histories.resightings
    if occasions < FEWEST_SEASONS:
        return [about_evidence.too_few_occasions(occasions, FEWEST_SEASONS, unit)]
    if resightings == 0:
        return [about_evidence.no_resightings(unit)]
    if resightings < FEWEST_RESIGHTINGS:
        return [about_evidence.too_few_resightings(resightings, FEWEST_RESIGHTINGS, unit)]
    if resightings < AMPLE_RESIGHTINGS and missed(histories).sum() == 0:
        return [about_evidence.never_missed_in_few(resightings, unit)]
    return []


def thin_occasions(histories: CaptureHistories, detection: Sequence[Estimate]) -> list[int]:
    """Occasions with too little evidence of their own about detection.

    A model lends them the detection of the others. If effort was lower then, as at the start of
    a study, the result is an abundance that is far too small and looks precise.
    """
    seen, spanning = histories.seen_by_occasion, histories.counts @ _spans(histories)
    known = seen - histories.new_by_occasion
    thin = (known < FEWEST_KNOWN) | (
        (known < FEWEST_RESIGHTINGS) & (seen < np.median(seen) / 2) & ("effort" not in histories.occasion_covariates)
    )
    # Detection of 100 % from a handful of whales is luck, and no resample of them can show that.
    lucky = np.array([(p.estimate or 0) > 0.95 for p in detection]) & (
        np.maximum(spanning, histories.resightings / 10) < 10
    )
    return [
        occasion for occasion, withheld in list(zip(histories.occasions, thin | lucky, strict=True))[1:] if withheld
    ]


def withhold_vague(result: Abundance, thin: Sequence[int], unit: str = "season") -> tuple[Abundance, list[Finding]]:
    """Blank the occasions whose interval says nothing, and name all those without a number."""
    vague = [
        o
        for o, total in zip(result.occasions, result.total, strict=True)
        if total.estimate and not total.is_informative
    ]
    if not vague and not thin:
        return result, []
    series = {
        name: tuple(
            Estimate() if o in vague else each for o, each in zip(result.occasions, getattr(result, name), strict=True)
        )
        for name in ("total", "residents", "transients")
    }
    found = about_estimates.abundance_withheld(sorted({*vague, *thin}), unit)
    return replace(result, **series), [found]  # type: ignore[arg-type]


def at_least(value: Estimate, known: int) -> Estimate:
    """No estimate or limit is below the number known to be alive."""
    estimate, lower, upper = (each and max(each, float(known)) for each in (value.estimate, value.lower, value.upper))
    return Estimate(estimate, value.se, lower, upper)


def unlinked(histories: CaptureHistories, unit: str) -> list[Finding]:
    strangers = unlinked_occasions(histories)
    return [about_assumptions.unmatched_occasions(strangers, unit)] if strangers else []


def unlinked_occasions(histories: CaptureHistories) -> list[int]:
    """Where so many animals have no resighting among them that the matching is probably unfinished."""
    seen, new = histories.seen_by_occasion, histories.new_by_occasion
    usual = histories.resightings / max(seen[1:].sum(), 1)
    # With few animals known so far, few could have been met again.
    expected = usual * np.minimum(seen, np.r_[0, new.cumsum()[:-1]] / 2)
    return [occasion for n, occasion in enumerate(histories.occasions) if seen[n] == new[n] and expected[n] > 6]


def cautions(result: Abundance, histories: CaptureHistories, gof: GoodnessOfFit, unit: str) -> list[Finding]:
    """Reasons to treat an estimate with care."""
    occasion, latest = [(o, t) for o, t in zip(result.occasions, result.total, strict=True) if t.estimate][-1]
    reasons = unlinked(histories, unit)
    if histories.resightings < AMPLE_RESIGHTINGS:
        reasons.append(about_evidence.few_resightings(histories.resightings))
    if len(result.occasions) < 5:
        reasons.append(about_evidence.few_occasions(len(result.occasions), unit))
    elif gof.without_transience.df == 0:
        reasons.append(about_evidence.too_sparse_to_test())
    reasons += imprecise(occasion, latest)
    if occasion != result.occasions[-1]:
        reasons.append(about_estimates.latest_withheld(result.occasions[-1], unit))
    if missed(histories).sum() == 0:
        reasons.append(about_evidence.never_missed())
    if significant(gof.without_transience.p):
        reasons.append(about_assumptions.poor_fit_with_transients(gof.c_hat_transients))
    if significant(gof.test2ct.p_two_sided):
        reasons.append(about_assumptions.trap_response(gof.test2ct.z or 0, unit))
    if significant(gof.heterogeneity.overall.p):
        reasons.append(about_assumptions.unequal_catchability())
    if result.bootstrap and result.bootstrap.failed > 0.05 * result.bootstrap.replicates:
        reasons.append(about_fits.many_replicates_failed())
    if result.trend and result.trend.direction > 0 and (result.trend.growth.estimate or 0) > FASTEST_GROWTH:
        reasons.append(about_estimates.implausible_growth())
    return reasons


def imprecise(occasion: int, total: Estimate, widest: float = WIDEST_CV) -> list[Finding]:
    if not total.se or not total.estimate or total.se <= widest * total.estimate:
        return []
    share = 100 * total.se / total.estimate
    return [about_estimates.imprecise_occasion(occasion, share)]


def far_apart(gap: float, time_unit: str) -> list[Finding]:
    if time_unit != "year" or gap <= _LONGEST_GAP:
        return []
    return [about_samples.samples_far_apart(gap)]


def removed(histories: CaptureHistories, first: int, second: int) -> list[Finding]:
    """Why two occasions, given by position, are no pair for Chapman's estimate."""
    lost = int((histories.seen_by_occasion - histories.releases_by_occasion)[first:second].sum())
    if not lost:
        return []
    return [about_samples.losses_on_capture(lost)]


def significant(p: float | None) -> bool:
    return p is not None and p < _SIGNIFICANT


def _spans(histories: CaptureHistories) -> np.ndarray:
    """Where each history is known to be alive from sightings on both sides."""
    occasions = np.arange(len(histories.occasions))
    return (histories.first[:, None] < occasions) & (occasions < histories.last[:, None])


def missed(histories: CaptureHistories) -> np.ndarray:
    """By occasion, the animals that were not seen although they were before and after."""
    return histories.counts @ (_spans(histories) & ~histories.seen & histories.surveyed)
