import random
import shutil
from dataclasses import replace

import pytest

from whaledesk._progress import Cancelled
from whaledesk.catalogue.photos import crops
from whaledesk.catalogue.photos.fluke_audit import audit_flukes, leave_as_it_is, still_standing
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.records import sightings
from whaledesk.catalogue.review import identity
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.matching import bundled_model
from whaledesk.matching._searching import audit

BOTH = {("double", 3, 7), ("double", 5, 8)}


def audited(catalogue, **options):
    """As a new launch would: how many flukes were searched for, and each finding's kind and photos."""
    result = audit_flukes(catalogue, FlukeIndex(catalogue), **options)
    return result.searched, {(each.kind, *sorted((each.own.id, each.other.id))) for each in result.findings}


def test_only_what_is_new_is_searched_for_and_earlier_findings_stay(indexed):
    sightings.delete_sightings(indexed, [8])
    assert audited(indexed) == (7, {("double", 3, 7)})
    assert audited(indexed) == (0, {("double", 3, 7)})
    indexed.undo()
    assert audited(indexed) == (1, BOTH)
    assert audited(indexed, afresh=True) == (8, BOTH)


def test_a_merge_settles_a_finding_and_a_split_brings_it_back(indexed):
    findings = audit_flukes(indexed, FlukeIndex(indexed)).findings
    identity.merge_whales(indexed, 3, 7)
    assert [{each.own.whale, each.other.whale} for each in still_standing(indexed, findings)] == [{"W5", "W8"}]
    assert audited(indexed) == (1, {("double", 5, 8)})
    identity.split_whale(indexed, 3, [3])
    assert audited(indexed) == (1, BOTH)


def test_an_old_photo_is_found_to_be_misfiled_when_its_match_arrives(indexed):
    sightings.edit_sighting(indexed, 3, whale="W1")
    sightings.delete_sightings(indexed, [7])
    assert audited(indexed) == (7, {("double", 5, 8)})
    indexed.undo()
    assert audited(indexed) == (1, {("double", 5, 8), ("misfiled", 3, 7)})


def test_a_new_crop_is_searched_for_again(indexed):
    audited(indexed)
    crops.edit_evidence(indexed, [7], crop=(0.01, 0.01, 0.98, 0.98))
    assert audited(indexed) == (1, BOTH)
    crops.edit_evidence(indexed, [7], crop=(0, 0, 0.05, 0.05))  # only water
    assert audited(indexed)[1] == {("double", 5, 8)}


def test_another_matcher_or_a_deleted_memory_means_a_whole_audit(indexed, monkeypatch):
    audited(indexed)
    (indexed.folder / "cache" / "audit.sqlite").unlink()
    assert audited(indexed) == (8, BOTH)
    monkeypatch.setattr(bundled_model(), "calibration", replace(bundled_model().calibration, offset=5.7))
    assert audited(indexed) == (8, BOTH)


def test_a_stopped_audit_goes_on_where_it_was(indexed, monkeypatch):
    def stop(share, message):
        if message.startswith("Comparing photo 7"):
            raise Cancelled

    monkeypatch.setattr(audit, "_BATCH", 3)
    with pytest.raises(Cancelled):
        audited(indexed, progress=stop, afresh=True)
    assert audited(indexed) == (2, BOTH)


def test_a_pair_that_is_left_as_it_is_stays_out_until_an_audit_afresh(indexed):
    first = audit_flukes(indexed, FlukeIndex(indexed))
    leave_as_it_is(indexed, first.findings[0])
    second = audit_flukes(indexed, FlukeIndex(indexed))
    assert (second.findings, second.left_alone) == (first.findings[1:], 1)
    assert audited(indexed, afresh=True) == (8, BOTH)


@pytest.mark.parametrize("seed", range(2))
def test_after_any_edits_it_finds_what_a_whole_audit_does(indexed, tmp_path, seed):
    rng = random.Random(seed)
    for step in range(4):
        sightings.edit_sighting(indexed, rng.choice([1, 3, 5, 7, 8]), whale=f"W{rng.choice([1, 3, 7, 8])}")
        found = audited(indexed)[1]
        if rng.random() < 0.3:
            indexed.undo()
        elif step % 2:
            copy = Catalogue(shutil.copytree(indexed.folder, tmp_path / str(step)))
            assert audited(copy, afresh=True)[1] == found


def test_flukes_that_cannot_be_read_are_owned_up_to(indexed):
    crops.edit_evidence(indexed, [7], crop=(0.01, 0.01, 0.98, 0.98))
    shutil.rmtree(indexed.folder / "photos")
    assert audit_flukes(indexed, FlukeIndex(indexed)).warnings[0].startswith("1 of 8 flukes could not be searched")


def test_the_command(cli, indexed, tmp_path):
    first = cli.json("audit", indexed.folder)
    assert (first["flukes"], first["searched"], first["warnings"]) == (8, 8, [])
    assert sorted(sorted((each["photo"], each["other_photo"])) for each in first["pairs"]) == [
        ["W3_a.jpg", "W7_a.jpg"],
        ["W5_a.jpg", "W8_a.jpg"],
    ]
    assert "2 pairs to look at, from 8 flukes. Earlier audits had covered them all." in cli.text(
        "audit", indexed.folder
    )
    assert cli.json("audit", indexed.folder, "--all") == first
    other = shutil.copytree(indexed.folder, tmp_path / "other")
    assert "W2 may be their W2" in cli.text("audit", indexed.folder, "--with", other)
    assert "nowhere" in cli.refusal("audit", tmp_path / "nowhere")
