"""The demo's regions, tracks, drawn flukes, genotypes, and a queue for a curator to try."""

import io
import math
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from whaledesk.catalogue.photos.crops import PhotoRecord, insert_photos
from whaledesk.catalogue.photos.originals import keep_original
from whaledesk.catalogue.photos.protocols import DEFAULT_PROTOCOL, shipped_protocols
from whaledesk.catalogue.photos.scoring import insert_score
from whaledesk.catalogue.queries.positions import insert_tracks
from whaledesk.catalogue.records.genotypes import insert_biopsies
from whaledesk.catalogue.records.linking import review_of
from whaledesk.catalogue.records.regions import insert_regions
from whaledesk.catalogue.records.sightings import insert_sightings
from whaledesk.catalogue.records.values import Biopsy, RegionRecord, SightingRecord
from whaledesk.catalogue.review.matches import record_verdict
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.demo.population import GROUNDS, Simulation
from whaledesk.geography.tracks import Track
from whaledesk.imaging.sketch import Faults, sketch_fluke

_PICTURED, _RESIGHTED, _STRANGERS, _BIOPSIED = 20, 6, 3, 30
_PEOPLE = ("Simulated curator A", "Simulated curator B")
_UTC_OFFSET_HOURS = -4


def add_curation(editor: Editor, folder: Path, made: Simulation, sighting_ids: range, seed: int) -> None:
    rng = np.random.default_rng([seed, 7])
    insert_regions(editor, _regions())
    insert_tracks(editor, _tracks(made), None)
    # Each whale's latest sighting, the most recently seen whales first.
    latest = list({record.whale: n for n, record in enumerate(made.sightings)}.values())
    latest.sort(reverse=True)
    pictured = [(made.sightings[n], sighting_ids[n]) for n in latest[:_PICTURED]]
    _Album(editor, folder, rng, seed).fill(pictured)
    _biopsies(editor, [(made.sightings[n], sighting_ids[n]) for n in latest[:_BIOPSIED]], rng)


def _regions() -> list[RegionRecord]:
    def around(latitude: float, longitude: float) -> list:
        corners = [2 * math.pi * n / 8 for n in range(8)]
        return [
            [[(round(longitude + 0.1 * math.cos(a), 4), round(latitude + 0.085 * math.sin(a), 4)) for a in corners]]
        ]

    whole = RegionRecord(
        "Simulated study area", [[[(-65.3, 31.92), (-64.55, 31.92), (-64.55, 32.7), (-65.3, 32.7)]]], "stopover"
    )
    return [whole, *(RegionRecord(name, around(*ground[:2]), "stopover") for name, ground in GROUNDS.items())]


def _tracks(made: Simulation) -> list[Track]:
    """The last few days with sightings, as the boat's path from one encounter to the next."""
    tracks = []
    for date in sorted({record.date for record in made.sightings if record.date})[-5:]:
        stops = sorted({(r.time, r.latitude, r.longitude) for r in made.sightings if r.date == date})
        fixes = [
            (
                datetime.fromisoformat(f"{date} {time}").replace(tzinfo=UTC).timestamp() - 3600 * _UTC_OFFSET_HOURS,
                north,
                east,
            )
            for time, north, east in [("06:30", 32.30, -64.92), *stops, ("18:30", 32.30, -64.92)]
        ]
        tracks.append(Track(f"Simulated track of {date}", np.array(fixes, dtype=float)))
    return tracks


class _Album:
    def __init__(self, editor: Editor, folder: Path, rng: np.random.Generator, seed: int) -> None:
        self._editor, self._folder, self._rng, self._seed = editor, folder, rng, seed
        self._shots = 0

    def fill(self, pictured: list[tuple[SightingRecord, int]]) -> None:
        references = [self._photograph(n, record, id, identified=True) for n, (record, id) in enumerate(pictured)]
        # The queue: whales met again on a later day, and strangers.
        animals = [*range(min(_RESIGHTED, len(pictured))), *range(100, 100 + _STRANGERS)]
        for turn, animal in enumerate(self._rng.permutation(animals).tolist()):
            place = pictured[animal % len(pictured)][0]
            record = replace(place, whale=None, feature=None, date="2024-05-31", time=f"{8 + turn:02d}:15")
            sighting = insert_sightings(self._editor, [record], {}, None)[0]
            self._photograph(animal, record, sighting, identified=False, scorers=turn % 3)
            review = review_of(self._editor, sighting, "fluke").id
            truth = ("same", references[animal]) if animal < len(references) else ("new", None)
            mistake = ("new", None) if truth[1] else ("same", references[0])
            for person, (verdict, other) in zip(
                _PEOPLE, [(truth, mistake), (truth,), (truth,), ()][min(turn, 3)], strict=False
            ):
                self._editor.author = person
                record_verdict(self._editor, review, verdict, other)  # type: ignore[arg-type]
        self._editor.author = "Simulation"

    def _photograph(
        self, animal: int, record: SightingRecord, sighting: int, *, identified: bool, scorers: int = 2
    ) -> int:
        self._shots += 1
        kind, grades = 1 + animal % 5, self._rng.choice([1, 2, 3], 5, p=[0.6, 0.3, 0.1])
        if not identified and animal == 100:
            grades[3] = 4
        content = io.BytesIO()
        faults = Faults(*((grades - 1) / 4 * (0.7 if identified else 0.8)).tolist())
        image = sketch_fluke(1000 * self._seed + animal, kind, faults, self._shots)
        image.save(content, "JPEG", quality=88)
        picture = keep_original(self._folder, content.getvalue(), ".jpg", f"simulated-{self._shots:03d}.jpg")
        position = (record.latitude or 0.0, record.longitude or 0.0)
        photo = PhotoRecord(
            picture, image.size, "fluke", f"{record.date} {record.time}:00", None, position, photographer="Simulation"
        )
        (evidence,) = insert_photos(
            self._editor, [photo], [sighting], None, identified={sighting} if identified else set()
        )
        self._editor.update(schema.evidence, evidence, pigmentation=kind, part="whole")
        protocol = shipped_protocols()[DEFAULT_PROTOCOL]
        for person in _PEOPLE[:scorers]:
            given = np.where(
                grades < 3, np.clip(grades + self._rng.choice([-1, 0, 1], 5, p=[0.1, 0.8, 0.1]), 1, 5), grades
            )
            insert_score(
                self._editor,
                evidence,
                protocol,
                {c.name: int(g) for c, g in zip(protocol.criteria, given, strict=True)},
                person,
            )
        return evidence


def _biopsies(editor: Editor, sampled: list[tuple[SightingRecord, int]], rng: np.random.Generator) -> None:
    """A biopsy of each of these, and a loose one that repeats the first with a typing error."""

    def genotype() -> dict[str, tuple[int, int]]:
        pairs = np.sort(rng.binomial(14, 0.5, (10, 2)), axis=1) * 2 + np.arange(100, 300, 20)[:, None]
        return {f"SIM{n}": (low, high) for n, (low, high) in enumerate(pairs.tolist(), 1)}

    biopsies = [Biopsy(f"SIM-B{n:02d}", genotype()) for n in range(1, len(sampled) + 1)]
    low, high = biopsies[0].genotype["SIM4"]
    loose = Biopsy("SIM-B99", biopsies[0].genotype | {"SIM4": (low, high + 2)})
    records = [replace(record, biopsy=biopsy) for (record, _), biopsy in zip(sampled, biopsies, strict=True)]
    records.append(SightingRecord(None, "2024-05-30", biopsy=loose))
    insert_biopsies(
        editor, records, [*(id for _, id in sampled), *insert_sightings(editor, records[-1:], {}, None)], None
    )
