"""Do the suggested quality scores notice known damage, and does matching fail where they say it will?

Good photos are degraded by simulation, then scored and searched for among the untouched photos. matcher.py runs it.
"""

import numpy as np
from matcher_photos import Degradation, Described, Photos, blurred, cut, flattened, from_the_side, underexposed

from whaledesk.matching import suggest_quality

_COUNT = 40
_DEGRADATIONS: tuple[tuple[str, Degradation, str, tuple[float, ...]], ...] = (
    ("proportion_visible", cut, "share cut off", (0.15, 0.3, 0.5)),
    ("fluke_angle", flattened, "degrees", (40, 60, 75)),
    ("lateral_angle", from_the_side, "degrees", (40, 60, 75)),
    ("sharpness", blurred, "thousandths of the width", (1.5, 3, 6)),
    ("lighting", underexposed, "stops", (2, 5, 8)),
)


def degraded(photos: Photos, described: Described) -> None:
    gallery = photos.gallery(described)
    good = {
        name: found
        for name in photos.resighted
        if (found := described[name]) and max(suggest_quality(found).scores) <= 2
    }
    sample = list(good.items())[:_COUNT]
    untouched = np.mean([photos.place(gallery, name, found) == 1 for name, found in sample])
    print(f"{len(sample)} photos that score 1 or 2 throughout: top-1 {untouched:.0%}")
    for category, degrade, unit, amounts in _DEGRADATIONS:
        print(
            f"{category}, untouched: {np.mean([getattr(suggest_quality(found), category) for _, found in sample]):.1f}"
        )
        for amount in amounts:
            rows = []
            for name, original in sample:
                found = photos.describe(degrade(photos.image(name), original, amount))
                quality = found and suggest_quality(found)
                score, rejected = (getattr(quality, category), not quality.acceptable) if quality else (5, True)
                rows.append((score, rejected, photos.place(gallery, name, found) == 1))
            print(
                "  {} {}: mean score {:.1f}, rejected {:.0%}, top-1 {:.0%}".format(amount, unit, *np.mean(rows, axis=0))
            )
