"""Whether the data can support an estimate, and how far to trust one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from whaledesk._words import counted, listed
from whaledesk.estimation import FASTEST_GROWTH, Abundance, CaptureHistories, Estimate, GoodnessOfFit

_FEWEST_SEASONS = 3
_FEWEST_RESIGHTINGS = 10
AMPLE_RESIGHTINGS = 30
_FEWEST_KNOWN = 3
_WIDEST_CV = 0.3
_SIGNIFICANT = 0.05
_LONGEST_GAP = 1.5  # years
FEWEST_MATCHES = 3
TWO_SAMPLES = (
    "Two samples cannot test their assumptions. Whales that arrive or leave between them make the estimate too "
    "high, and whales that are easier to see than others make it too low."
)
GHOSTS = (
    "Many animals are seen once and never again, and are taken for transients. Missed matches look just the same. "
    "If the matching is in doubt, the true number lies between the residents and the total."
)
ONE_SEASON = (
    "If some whales are easier to see than others at every site, the estimate is too low and the data seldom show it."
)


def shortcomings(histories: CaptureHistories | None, unit: str) -> list[str]:
    """Reasons that no model should be fitted at all."""
    if histories is None:
        return ["No sighting is left to analyse. Import sightings, or widen the selection."]
    occasions, resightings = int(np.count_nonzero(histories.seen_by_occasion)), histories.resightings
    if occasions < _FEWEST_SEASONS:
        return [
            f"There are sightings in only {counted(occasions, unit)}. Telling a whale that was missed from one "
            f"that has gone takes at least {_FEWEST_SEASONS}. Add more {unit}s."
        ]
    if resightings == 0:
        return [
            f"No whale was seen in more than one {unit}, so nothing shows what share of the whales is being seen. "
            f"Check that a whale keeps its ID from one {unit} to the next, and match the {unit}s against each other."
        ]
    if resightings < _FEWEST_RESIGHTINGS:
        return [
            f"Whales were seen again in a later {unit} only {counted(resightings, 'time')}. With fewer than "
            f"{_FEWEST_RESIGHTINGS} resightings, one match more or less changes the answer too much. "
            f"Survey more, or add {unit}s."
        ]
    if resightings < AMPLE_RESIGHTINGS and _missed(histories).sum() == 0:
        return [
            f"No whale was missed in one {unit} and seen in a later one, and there are only {resightings} "
            f"resightings, so nothing shows how many whales go unseen. Add more {unit}s."
        ]
    return []


def thin_occasions(histories: CaptureHistories, detection: Sequence[Estimate]) -> list[int]:
    """Occasions with too little evidence of their own about detection.

    A model lends them the detection of the others. If effort was lower then, as at the start of
    a study, the result is an abundance that is far too small and looks precise.
    """
    seen, spanning = histories.seen_by_occasion, histories.counts @ _spans(histories)
    known = seen - histories.new_by_occasion
    thin = (known < _FEWEST_KNOWN) | (
        (known < _FEWEST_RESIGHTINGS) & (seen < np.median(seen) / 2) & ("effort" not in histories.occasion_covariates)
    )
    # Detection of 100 % from a handful of whales is luck, and no resample of them can show that.
    lucky = np.array([(p.estimate or 0) > 0.95 for p in detection]) & (
        np.maximum(spanning, histories.resightings / 10) < 10
    )
    return [
        occasion for occasion, withheld in list(zip(histories.occasions, thin | lucky, strict=True))[1:] if withheld
    ]


def withhold_vague(result: Abundance, thin: Sequence[int]) -> tuple[Abundance, list[str]]:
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
    reason = "too few known animals were seen again then to show what share of those present was being seen"
    return replace(result, **series), [f"No abundance is given for {listed(sorted({*vague, *thin}))}: {reason}."]  # type: ignore[arg-type]


def unlinked(histories: CaptureHistories, unit: str) -> list[str]:
    """Where so many animals have no resighting among them that the matching is probably unfinished."""
    seen, new = histories.seen_by_occasion, histories.new_by_occasion
    usual = histories.resightings / max(seen[1:].sum(), 1)
    # With few animals known so far, few could have been met again.
    expected = usual * np.minimum(seen, np.r_[0, new.cumsum()[:-1]] / 2)
    strangers = [occasion for n, occasion in enumerate(histories.occasions) if seen[n] == new[n] and expected[n] > 6]
    if not strangers:
        return []
    return [
        f"No whale seen in {listed(strangers)} had been seen before. Check that it has been matched against earlier "
        f"{unit}s and uses the same IDs; if not, survival and transience are wrong too."
    ]


def cautions(result: Abundance, histories: CaptureHistories, gof: GoodnessOfFit, unit: str) -> list[str]:
    """Reasons to treat an estimate with care."""
    occasion, latest = [(o, t) for o, t in zip(result.occasions, result.total, strict=True) if t.estimate][-1]
    reasons = unlinked(histories, unit)
    if histories.resightings < AMPLE_RESIGHTINGS:
        reasons.append(f"The estimate rests on only {histories.resightings} resightings.")
    if len(result.occasions) < 5:
        reasons.append(f"With only {len(result.occasions)} {unit}s, the model's assumptions can hardly be tested.")
    elif gof.without_transience.df == 0:
        reasons.append("The resightings are too sparse to test the model's assumptions.")
    reasons += imprecise(occasion, latest)
    if occasion != result.occasions[-1]:
        reasons.append(f"The latest {unit}, {result.occasions[-1]}, has no estimate.")
    if _missed(histories).sum() == 0:
        reasons.append("No whale was ever missed and then seen again, so the estimate is little more than a count.")
    if significant(gof.without_transience.p):
        reasons.append(
            "The resightings fit the model poorly even after allowing for transients (c-hat "
            f"{gof.c_hat_transients:.2f}). "
            "The intervals have been widened, but the estimate may still be biased."
        )
    if significant(gof.test2ct.p_two_sided):
        likelier = "more" if (gof.test2ct.z or 0) < 0 else "less"
        reasons.append(
            f"A whale seen in one {unit} is {likelier} likely to be seen in the next (test 2.CT). The models do not "
            f"allow for that, so the estimate may be too {'low' if likelier == 'more' else 'high'}."
        )
    if significant(gof.heterogeneity.overall.p):
        reasons.append(
            "Some whales are consistently easier to see than others, which tends to make the estimate too low."
        )
    if result.bootstrap and result.bootstrap.failed > 0.05 * result.bootstrap.replicates:
        reasons.append("More than 5 % of the bootstrap replicates failed, so the intervals may be too narrow.")
    if result.trend and result.trend.direction > 0 and (result.trend.growth.estimate or 0) > FASTEST_GROWTH:
        reasons.append("The rise is faster than humpbacks can breed, so the area's use or its surveying has changed.")
    return reasons


def imprecise(occasion: int, total: Estimate) -> list[str]:
    if not total.se or not total.estimate or total.se <= _WIDEST_CV * total.estimate:
        return []
    share = 100 * total.se / total.estimate
    return [f"The estimate for {occasion} is imprecise: its standard error is {share:.0f} % of it."]


def far_apart(gap: float, time_unit: str) -> list[str]:
    if time_unit != "year" or gap <= _LONGEST_GAP:
        return []
    return [f"The samples are {gap:.0f} years apart. Deaths and births between them make this too high."]


def assumed(fixed: Mapping[str, float]) -> str:
    values = listed(f"{name} = {value:g}" for name, value in fixed.items())
    return f"The estimate assumes {values}. The intervals take that as certain, and are wrong if it is not."


def significant(p: float | None) -> bool:
    return p is not None and p < _SIGNIFICANT


def _spans(histories: CaptureHistories) -> np.ndarray:
    """Where each history is known to be alive from sightings on both sides."""
    occasions = np.arange(len(histories.occasions))
    return (histories.first[:, None] < occasions) & (occasions < histories.last[:, None])


def _missed(histories: CaptureHistories) -> np.ndarray:
    return histories.counts @ (_spans(histories) & ~histories.seen & histories.surveyed)
