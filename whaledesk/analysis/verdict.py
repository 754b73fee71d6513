"""Whether the data can support an estimate, and how far to trust one."""

from dataclasses import replace

import numpy as np

from whaledesk._words import counted, listed
from whaledesk.estimation import FASTEST_GROWTH, Abundance, CaptureHistories, Estimate, GoodnessOfFit

_FEWEST_SEASONS = 3
_FEWEST_RESIGHTINGS = 10
_AMPLE_RESIGHTINGS = 30
_WIDEST_CV = 0.3
_SIGNIFICANT = 0.05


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
    if resightings < _AMPLE_RESIGHTINGS and _missed(histories).sum() == 0:
        return [
            f"No whale was missed in one {unit} and seen in a later one, and there are only {resightings} "
            f"resightings, so nothing shows how many whales go unseen. Add more {unit}s."
        ]
    return []


def withhold_vague(result: Abundance, histories: CaptureHistories) -> tuple[Abundance, list[str]]:
    """Blank the occasions whose number would mislead, and say which."""
    vague = [n for n, total in enumerate(result.total) if total.estimate is not None and not total.is_informative]
    spanning = histories.counts @ _spans(histories)
    # Detection of 100 % from a handful of whales is luck, and no resample of them can show that.
    lucky = [
        n
        for n, p in enumerate(result.detection)
        if p.estimate is not None and p.estimate > 0.95 and max(spanning[n], histories.resightings / 10) < 10
    ]
    blanked = sorted({*vague, *lucky})
    if not blanked:
        return result, []
    series = {
        name: tuple(Estimate() if n in blanked else each for n, each in enumerate(getattr(result, name)))
        for name in ("total", "residents", "transients")
    }
    trend = None if set(lucky) - set(vague) else result.trend
    return replace(result, trend=trend, **series), [  # type: ignore[arg-type]
        f"No abundance is given for {listed(result.occasions[n] for n in blanked)}: "
        "there were too few resightings to put useful limits on it."
    ]


def cautions(result: Abundance, histories: CaptureHistories, gof: GoodnessOfFit, unit: str) -> list[str]:
    """Reasons to treat an estimate with care."""
    occasion, latest = [(o, t) for o, t in zip(result.occasions, result.total, strict=True) if t.estimate][-1]
    reasons = []
    if histories.resightings < _AMPLE_RESIGHTINGS:
        reasons.append(f"The estimate rests on only {histories.resightings} resightings.")
    if len(result.occasions) < 5:
        reasons.append(f"With only {len(result.occasions)} {unit}s, the model's assumptions can hardly be tested.")
    elif gof.without_transience.df == 0:
        reasons.append("The resightings are too sparse to test the model's assumptions.")
    if latest.se and latest.estimate and latest.se > _WIDEST_CV * latest.estimate:
        reasons.append(
            f"The estimate for {occasion} is imprecise: "
            f"its standard error is {100 * latest.se / latest.estimate:.0f} % of it."
        )
    if occasion != result.occasions[-1]:
        reasons.append(f"The latest {unit}, {result.occasions[-1]}, has no estimate.")
    if _missed(histories).sum() == 0:
        reasons.append("No whale was ever missed and then seen again, so the estimate is little more than a count.")
    if _significant(gof.without_transience.p):
        reasons.append(
            "The resightings fit the model poorly even after allowing for transients (c-hat "
            f"{gof.c_hat_transients:.2f}). "
            "The intervals have been widened, but the estimate may still be biased."
        )
    if _significant(gof.test2ct.p_two_sided):
        likelier = "more" if (gof.test2ct.z or 0) < 0 else "less"
        reasons.append(
            f"A whale seen in one {unit} is {likelier} likely to be seen in the next (test 2.CT). The models do not "
            f"allow for that, so the estimate may be too {'low' if likelier == 'more' else 'high'}."
        )
    if _significant(gof.heterogeneity.overall.p):
        reasons.append(
            "Some whales are consistently easier to see than others, which tends to make the estimate too low."
        )
    if result.bootstrap and result.bootstrap.failed > 0.05 * result.bootstrap.replicates:
        reasons.append("More than 5 % of the bootstrap replicates failed, so the intervals may be too narrow.")
    if result.trend and result.trend.direction > 0 and result.trend.growth > FASTEST_GROWTH:
        reasons.append("The rise is faster than humpbacks can breed, so the area's use or its surveying has changed.")
    return reasons


def _significant(p: float | None) -> bool:
    return p is not None and p < _SIGNIFICANT


def _spans(histories: CaptureHistories) -> np.ndarray:
    """Where each history is known to be alive from sightings on both sides."""
    occasions = np.arange(len(histories.occasions))
    return (histories.first[:, None] < occasions) & (occasions < histories.last[:, None])


def _missed(histories: CaptureHistories) -> np.ndarray:
    return histories.counts @ (_spans(histories) & ~histories.seen & histories.surveyed)
