"""Every kind of edit, on records chosen at random."""

from tests.catalogue.records.test_genotypes import BASE, changed, table
from tests.helpers import import_file, query
from tests.photographs import import_photos, photograph
from whaledesk.catalogue.photos import best, crops, scoring
from whaledesk.catalogue.photos.protocols import shipped_protocols
from whaledesk.catalogue.records import imports, marks, regions, sightings, surveys, whales
from whaledesk.catalogue.records.values import RegionRecord, SightingRecord, SurveyRecord
from whaledesk.catalogue.review import identity, matches, policy
from whaledesk.catalogue.storage.store import Catalogue

JONES = shipped_protocols()["Jones"]


def edits(catalogue, files, random):
    def any_of(name, where="1"):
        return random.choice([id for (id,) in query(catalogue, f"SELECT id FROM {name} WHERE {where}")] or [0])

    def square():
        return [[[(0, 0), (size := random.choice([2, 6, 9]), 0), (size, size), (0, size)]]]

    def verdict():
        said = random.choice(["same", "same", "same", "new", "new", "different", "unsure", "unusable"])
        matches.give_verdict(
            catalogue, any_of("review", "state IN ('first', 'second', 'consensus')"), said, any_of("evidence")
        )

    def split():
        whale = any_of("whale")
        identity.split_whale(catalogue, whale, [any_of("sighting", f"whale_id = {whale}")])

    def split_by_photo():
        photo = any_of("evidence")
        owners = query(
            catalogue, "SELECT whale_id FROM sighting s JOIN evidence v ON sighting_id = s.id AND v.id = ?", photo
        )
        identity.split_whale(catalogue, owners[0][0] if owners else 0, [], evidence_ids=[photo], leaving=["rakes"])

    text, number = random.choice([None, "=1+1", "é'\"\n鯨"]), random.choice("ABCD")
    return [
        *[verdict] * 8,
        split,
        split_by_photo,
        lambda: import_file(catalogue, files / random.choice(["later.csv", "genotypes.csv"])),
        lambda: import_photos(catalogue, files / "more"),
        lambda: imports.remove_import(catalogue, any_of("operation", "description LIKE 'Import%'")),
        lambda: identity.merge_whales(catalogue, any_of("whale"), any_of("whale")),
        lambda: identity.join_sightings(catalogue, [any_of("sighting"), any_of("sighting")]),
        lambda: identity.separate_evidence(catalogue, any_of("evidence")),
        lambda: whales.add_whale(catalogue, number, text),
        lambda: whales.edit_whale(catalogue, any_of("whale"), notes=text, died="2020"),
        lambda: whales.set_mother(catalogue, any_of("whale"), number),
        lambda: whales.set_aliases(catalogue, any_of("whale"), [("Other", number)]),
        lambda: marks.change_marks(catalogue, [any_of("whale"), any_of("whale")], add=["rakes", number]),
        lambda: marks.change_marks(catalogue, [any_of("whale")], remove=["rakes"]),
        lambda: best.choose_best(catalogue, any_of("evidence", "photo_id")),
        lambda: whales.retire_whales(catalogue, [any_of("whale")]),
        lambda: sightings.add_sighting(catalogue, SightingRecord(number, "2019-05", None, 0.1 + 0.2, 3.0)),
        lambda: sightings.edit_sighting(catalogue, any_of("sighting"), whale=number),
        lambda: sightings.edit_sighting(
            catalogue, any_of("sighting"), latitude=7.0, longitude=7.0, region=random.choice([None, "N"])
        ),
        lambda: sightings.delete_sightings(catalogue, [any_of("sighting")]),
        lambda: surveys.add_survey(catalogue, SurveyRecord("2020-03-01", 5.0, region="N")),
        lambda: crops.add_crop(catalogue, any_of("photo"), "left dorsal", (0.1, 0.1, 0.5, 0.5)),
        lambda: crops.edit_evidence(
            catalogue, [any_of("evidence", "photo_id")], feature=random.choice(["fluke", "right dorsal"])
        ),
        lambda: crops.drop_evidence(catalogue, [any_of("evidence")]),
        lambda: scoring.record_score(
            catalogue, any_of("evidence", "photo_id"), JONES, {"Focus": 1, "Fluke visible": 2}, pigmentation=3
        ),
        lambda: policy.change_policy(catalogue, alone=random.random() < 0.7),
        lambda: regions.add_regions(catalogue, [RegionRecord(random.choice("NS"), square())]),
        lambda: regions.edit_region(
            catalogue, any_of("region"), outline=square(), role=random.choice([None, "excluded"])
        ),
        lambda: regions.delete_region(catalogue, any_of("region")),
    ]


def prepare_files(folder):
    """The files that the edits import, and a catalogue called start."""
    (folder / "first.csv").write_text(
        "id,date,time,lat,lon\nA,2020-03-01,10:00,1,1\nB,2020-03-01,10:00,1,1\nA,2021,,5,5\n?,2021,,,"
    )
    (folder / "later.csv").write_text("id,date,sex,region\nA,2021,F,S\nC,2020-03-01,M,")
    (folder / "genotypes.csv").write_text(table(("S1,F", BASE), ("S2,", BASE), ("S3,", changed(1))))
    for n in range(6):
        photograph(folder / ("card" if n < 4 else "more") / f"{n}.jpg", f"2020-03-01 1{n // 2}:00:00", (3, 3))
    start = Catalogue.create(folder / "start")
    import_file(start, folder / "first.csv")
    import_photos(start, folder / "card")
    return folder
