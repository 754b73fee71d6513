"""Grove's standardised survey effort."""

import numpy as np
from numpy.typing import ArrayLike

from whaledesk.estimation._core.types import EstimationError, Floats


def standardised_effort(survey_days: ArrayLike, whale_days: ArrayLike) -> Floats:
    """Each season's survey days, weighted by how many whales a day in that month tends to yield.

    Both arguments are seasons by calendar months. A whale-day is one whale seen on one day.
    """
    days, whales = np.asarray(survey_days, dtype=float), np.asarray(whale_days, dtype=float)
    if days.ndim != 2 or days.shape != whales.shape or not np.all((days >= 0) & (whales >= 0)):
        raise EstimationError("Survey days and whale-days must be tables of seasons by months, none below zero.")
    monthly = days.sum(axis=0)
    whales_per_day = np.divide(whales.sum(axis=0), monthly, out=np.zeros_like(monthly), where=monthly > 0)
    if whales_per_day.sum() == 0:
        raise EstimationError(
            "No whale was seen on a logged survey day. Check that the log belongs to these sightings."
        )
    return days @ (whales_per_day / whales_per_day.sum())
