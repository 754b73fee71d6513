"""The matches that nobody has settled, and the histories that each outcome would give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.abundance.alternatives import restudy
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import MATCHES, Alternative, Undecided
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.observations import Observations
from whaledesk.analysis.selection.study import Study


@dataclass(frozen=True)
class _Doubt:
    """`whale` is set where the sighting counts as that whale already, so that a match would merge two."""

    sighting: int
    review: int | None
    title: str
    feature: str | None
    candidate: str | None
    whale: str | None


class Matches:
    def __init__(self, study: Study, run: Run) -> None:
        self._study, self._run = study, run
        self._doubts: list[_Doubt] = []
        if study.observations is None or study.sightings is None or not (doubts := _doubts(study)):
            return
        self._observations, self._kept, self._doubts = study.observations, study.sightings, doubts
        self._selection = study.provenance.selection
        assert self._selection is not None
        try:
            kept = build_study(self._decided({}), self._selection, study.effort_file, study.use_log).sightings
        except WhaledeskError:
            kept = study.sightings  # an effort table need not cover a season that is still being matched
        assert kept is not None
        # A sighting that the selection would leave out anyway cannot move the estimate.
        within = kept[kept["id"].isin([doubt.sighting for doubt in doubts])]
        self._season = dict(zip(within["id"].tolist(), within["season"].tolist(), strict=True))
        self._doubts = [doubt for doubt in doubts if doubt.whale or doubt.sighting in self._season]

    def each_way(self) -> Iterator[Alternative]:
        if not self._doubts or self._selection is None:
            return
        count = f"All {len(self._doubts):,} matches" if self._doubts[1:] else "The one match"
        for change, names in ((f"{count} confirmed", self._candidates()), (f"{count} rejected", {})):
            yield restudy(self._study, self._run, MATCHES, change, self._decided(names), self._selection)

    def questions(self) -> tuple[Undecided, ...]:
        occasions = self._run.inputs.occasions
        if not self._doubts or len(occasions) < 2:
            return ()
        named = {name for doubt in self._doubts for name in (doubt.candidate, doubt.whale)}
        rows = self._kept[self._kept["whale"].isin(named)]
        seasons = rows.groupby("whale")["season"].agg(set).to_dict()

        def history(seen: set[int]) -> str:
            return "".join("01"[occasion in seen] for occasion in occasions)

        found = []
        for doubt in self._doubts:
            own = seasons.get(doubt.whale, set()) if doubt.whale else {self._season[doubt.sighting]} & set(occasions)
            if not own:
                continue
            season = self._season.get(doubt.sighting, max(own))
            # With no candidate yet, a whale of the season before stands in.
            nearest = min((each for each in occasions if each != season), key=lambda each: abs(each - season + 0.1))
            other = seasons.get(doubt.candidate, set()) if doubt.candidate else {nearest}
            found.append(
                Undecided(
                    doubt.sighting, doubt.review, doubt.title, season, history(own), history(other), bool(doubt.whale)
                )
            )
        return tuple(found)

    def _candidates(self) -> dict[int, str]:
        """Each doubt's candidate or, with none, a whale drawn from those of the other seasons."""
        rng = np.random.default_rng(self._run.settings.seed)
        names = {doubt.sighting: doubt.candidate for doubt in self._doubts if doubt.candidate}
        visits = self._kept.drop_duplicates(["whale", "season"])
        open_ = pd.Series({d.sighting: self._season[d.sighting] for d in self._doubts if not d.candidate}, dtype=int)
        for season, sightings in open_.groupby(open_):
            elsewhere = visits[~visits["whale"].isin(visits.loc[visits["season"] == season, "whale"])]
            whales = (elsewhere if len(elsewhere) else visits)["whale"].str.partition("\n")[0].to_numpy()
            drawn = rng.choice(whales, len(sightings), replace=len(sightings) > len(whales))
            names |= dict(zip(sightings.index.tolist(), drawn.tolist(), strict=True))
        return names

    def _decided(self, names: dict[int, str]) -> Observations:
        """The sightings in `names` are those whales, and the other doubts are new ones."""
        frame = self._observations.sightings.copy()
        loose = [doubt for doubt in self._doubts if not doubt.whale]
        whales = frame["id"].map({d.sighting: names.get(d.sighting, f"\tnew {d.sighting}") for d in loose})
        features = frame["id"].map({doubt.sighting: doubt.feature for doubt in loose if doubt.feature})
        frame["whale"] = frame["whale"].where(whales.isna(), whales)
        frame["feature"] = frame["feature"].where(features.isna(), features)
        frame["confirmed"] |= whales.notna()
        merged: dict[str, str] = {}
        for doubt in self._doubts:
            if doubt.whale and (name := names.get(doubt.sighting)):
                gone, kept = (merged.get(each, each) for each in (doubt.whale, name))
                merged = {whale: kept if into == gone else into for whale, into in merged.items()} | {gone: kept}
        if merged:
            frame["whale"] = frame["whale"].map(lambda whale: merged.get(whale, whale)).astype(object)
        return replace(self._observations, sightings=frame)


def _doubts(study: Study) -> list[_Doubt]:
    observations, selection = study.observations, study.provenance.selection
    assert observations is not None
    assert selection is not None
    frame = observations.sightings
    rows = frame[~frame["confirmed"] | frame["id"].isin([review.sighting_id for review in observations.pending])]
    whales = {
        id: whale if isinstance(whale, str) else None for id, whale in zip(rows["id"], rows["whale"], strict=True)
    }
    doubtful = set() if selection.unconfirmed else set(rows.loc[~rows["confirmed"], "id"])
    found: dict[int, _Doubt] = {}
    for review in sorted(observations.pending, key=lambda review: review.candidate is None):
        id = review.sighting_id
        if id in found or selection.feature not in (None, review.feature):
            continue
        if whales[id] is None or id in doubtful:
            found[id] = _Doubt(id, review.id, review.title, review.feature, review.candidate or whales[id], None)
        elif review.candidate not in (None, whales[id]):
            found[id] = _Doubt(id, review.id, review.title, review.feature, review.candidate, whales[id])
    for id, date in zip(rows["id"].tolist(), rows["date"], strict=True):
        if id in doubtful and id not in found and whales[id]:
            found[id] = _Doubt(id, None, f"{whales[id]}? on {date}", None, whales[id], None)
    return sorted(found.values(), key=lambda doubt: doubt.sighting)
