"""How many of a catalogue's animals are likely to be alive."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

from whaledesk.estimation._core.types import EstimationError, whole_numbers
from whaledesk.findings import HasFindings, about_samples


@dataclass(frozen=True)
class CatalogueSize(HasFindings):
    """For every calendar year, the animals catalogued so far and how many are expected to be alive."""

    years: tuple[int, ...]
    catalogued: tuple[int, ...]
    alive: tuple[float, ...]
    survival: float
    warnings: tuple[str, ...] = ()


def catalogue_size(new: Mapping[int, int], survival: float = 0.96) -> CatalogueSize:
    """From the animals first identified in each year. A year that is not given adds none, but has its deaths."""
    if not 0 < survival <= 1:
        raise EstimationError(f"Survival is a yearly probability above 0 and up to 1, not {survival:g}.")
    if not whole_numbers("New animals", list(new.values())).any():
        raise EstimationError("No animal has been identified, so the catalogue has no size.")
    years = range(min(new), max(new) + 1)
    added = [int(new.get(year, 0)) for year in years]
    alive = accumulate(map(float, added), lambda before, now: float(survival * before + now))
    caution = about_samples.survival_assumed(survival)
    return CatalogueSize(tuple(years), tuple(accumulate(added)), tuple(alive), float(survival), findings=(caution,))
