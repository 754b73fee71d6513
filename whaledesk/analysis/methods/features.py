"""What a catalogue shows about its identification features: how often each is recorded, and how often it fails."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from whaledesk.analysis.selection.selection import Selection
from whaledesk.estimation import CatalogueSize, FalseNegatives, catalogue_size, false_negative_rate

if TYPE_CHECKING:
    import pandas as pd

    from whaledesk.analysis.selection.observations import Observations


@dataclass(frozen=True)
class Feature:
    """`recorded` has, for each whale seen on several days, the share of those days that recorded this feature."""

    name: str | None
    missed: FalseNegatives | None
    recorded: tuple[float, ...]
    size: CatalogueSize


def sightings_by_feature(observations: "Observations", selection: Selection) -> dict[str | None, "pd.DataFrame"]:
    """The selected sightings as each feature alone knows them, and under None as all of them do together."""
    from whaledesk.analysis.selection.filtering import SightingFilter
    from whaledesk.catalogue.records.values import FEATURES

    named = set(observations.sightings["feature"].dropna())
    present = [name for name in FEATURES if name in named or observations.evidence.marks(name)]
    found = {name: SightingFilter(observations, replace(selection, feature=name)).kept for name in (None, *present)}
    return {name: kept for name, kept in found.items() if name is None or len(kept)}


def describe_features(
    observations: "Observations", sightings: dict[str | None, "pd.DataFrame"], survival: float
) -> tuple[Feature, ...]:
    last_year = int(sightings[None]["year"].max())
    return tuple(
        Feature(
            name,
            _missed(observations, sightings, name) if name else None,
            _recorded(sightings[None], kept) if name else (),
            catalogue_size({last_year: 0, **Counter(kept.groupby("whale")["year"].min().tolist())}, survival),
        )
        for name, kept in sightings.items()
        if name or len(sightings) == 1
    )


def missed_matches(observations: "Observations", selection: Selection) -> FalseNegatives | None:
    """Of the selection's feature or, with none, of the photographed feature that identified the most sightings."""
    if not observations.evidence.marks("genotype"):
        return None
    sightings = sightings_by_feature(observations, selection)
    photographed = [name for name in sightings if name not in (None, "genotype")]
    feature = selection.feature or max(photographed, key=lambda name: len(sightings[name]), default=None)
    return _missed(observations, sightings, feature) if feature and feature in sightings else None


def _missed(
    observations: "Observations", sightings: dict[str | None, "pd.DataFrame"], feature: str
) -> FalseNegatives | None:
    """Each later day on which a genotype proves the whale is one chance for the feature to have matched it too."""
    if feature == "genotype" or "genotype" not in sightings:
        return None
    both = sightings["genotype"].merge(sightings[feature][["id", "whale"]], on="id", suffixes=("", "_by_feature"))
    # An ID typed into a sheet says nothing about which feature made the match.
    reviewed = observations.evidence.marks(feature).keys() & observations.evidence.marks("genotype").keys()
    both = both[both["id"].isin(reviewed)].drop_duplicates(["whale", "date"])
    whales = both["whale"].nunique()
    if len(both) == whales:
        return None
    return false_negative_rate(len(both.drop_duplicates(["whale", "whale_by_feature"])) - whales, len(both) - whales)


def _recorded(every: "pd.DataFrame", by_feature: "pd.DataFrame") -> tuple[float, ...]:
    days = every.assign(has=every["id"].isin(by_feature["id"])).groupby(["whale", "date"])["has"].any()
    whales = days.groupby(level="whale").agg(["size", "mean"])
    return tuple(whales.loc[whales["size"] > 1, "mean"].round(4).tolist())
