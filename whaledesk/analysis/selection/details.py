"""What a study's dated sightings say beyond its 0/1 histories: days seen, lengths of stay, and deaths."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from whaledesk.analysis.selection.inputs import Details
from whaledesk.analysis.selection.study import Provenance, Study

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_STAYS = 10


def details_of(study: Study) -> Details | None:
    if study.sightings is None or study.histories is None or study.observations is None:
        return None
    occasions, sightings = study.histories.occasions, study.sightings
    rows, whales = sightings["whale"].factorize()
    visits = sightings.assign(row=rows, column=np.searchsorted(occasions, sightings["season"]))
    dated = visits[visits["day"] > 0].drop_duplicates(["row", "date"])
    days = np.zeros((len(whales), len(occasions)), dtype=np.int64)
    np.add.at(days, (dated["row"].to_numpy(), dated["column"].to_numpy()), 1)
    undated = np.zeros_like(days)
    undated[rows, visits["column"].to_numpy()] = 1
    deaths = last_occasions(study)
    records = Counter(
        (" ".join(map(str, row)), deaths.get(whale))
        for row, whale in zip(np.maximum(days, undated).tolist(), whales, strict=True)
    )
    order = sorted(records, key=lambda each: (each[0], each[1] or 0))
    return Details(
        tuple(row for row, _ in order), tuple(records[each] for each in order), tuple(d for _, d in order), _stay(dated)
    )


def last_occasions(study: Study) -> dict[str, int | None]:
    """For each whale with a date of death, the last occasion that it lived to; None if it was seen after that date."""
    if study.sightings is None or study.histories is None or not (study.observations and study.observations.deaths):
        return {}
    deaths, found = study.observations.deaths, dict[str, int | None]()
    starts = {occasion: _start(study.provenance, occasion) for occasion in study.histories.occasions}
    dead = study.sightings[study.sightings["whale"].isin(deaths)].groupby("whale")[["date", "season"]].max()
    for whale, date, season in dead.itertuples():
        died = deaths[whale]
        # A vague date is taken as early as it can be, so that no whale is wrongly counted as alive.
        lived = [occasion for occasion, start in starts.items() if start <= died + "-01-01"[len(died) - 4 :]]
        found[whale] = None if date[: len(died)] > died[: len(date)] else max([int(season), *lived])
    return found


def _start(provenance: Provenance, occasion: int) -> str:
    if provenance.periods:
        return provenance.periods[occasion - 1].first
    rule = provenance.selection.months if provenance.selection else None
    assert rule is not None
    return f"{occasion - rule.crosses_new_year:04d}-{rule.first:02d}-01"


def _stay(dated: "pd.DataFrame") -> float | None:
    """The time between two of a whale's days in a season, against that between any two days of sightings then."""
    times = dated.assign(time=np.array(dated["date"].tolist(), "datetime64[D]").astype(float)).sort_values("time")
    own = _mean_gaps(times, ["column", "row"])
    if len(own) < _FEWEST_STAYS:
        return None
    shares = own.to_numpy() / _mean_gaps(times, ["column"])[own.index.get_level_values("column")].to_numpy()
    # One standard error is added, so that whales that stay all season are not given shorter stays by chance.
    return round(min(float(shares.mean() + shares.std() / np.sqrt(len(shares))), 1.0), 3)


def _mean_gaps(times: "pd.DataFrame", keys: list[str]) -> "pd.Series[float]":
    """Over all pairs of different days within each group. The times are in order."""
    groups = times.groupby(keys)
    sizes, same = groups["time"].transform("size"), times.groupby([*keys, "time"])["time"].transform("size")
    parts = times.assign(gaps=times["time"] * (2 * groups.cumcount() + 1 - sizes), pairs=(sizes - same) / 2)
    sums = parts.groupby(keys)[["gaps", "pairs"]].sum().query("pairs > 0")
    return sums["gaps"] / sums["pairs"]
