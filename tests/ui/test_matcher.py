import sqlite3
from contextlib import closing

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt

from tests.helpers import query
from tests.photographs import import_photos, photograph
from tests.ui.test_curating import keys
from whaledesk._progress import Cancelled
from whaledesk.catalogue.photos import fluke_index
from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.photos.fluke_audit import audit_flukes
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.records import sightings
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.imaging.sketch import sketch_fluke


def fluke(path, whale, day, shot=1, frame=1, kind=None):
    """A drawn fluke, in the middle of a frame that many times as wide."""
    image = sketch_fluke(whale, kind or 2 + whale % 3, shot=shot)
    wide = Image.new("RGB", (900 * frame, 540 * frame), image.getpixel((5, 5)))
    wide.paste(image, (450 * (frame - 1), 270 * (frame - 1)))
    return photograph(path, f"2020-03-{day:02d} 10:00:00", image=wide, quality=92)


@pytest.fixture
def known(catalogue, tmp_path):
    for whale in range(1, 7):
        fluke(tmp_path / "known" / f"W{whale}_a.jpg", whale, whale)
    import_photos(catalogue, tmp_path / "known", ids_from="file")
    return catalogue


def test_indexing_resumes_and_follows_the_catalogue(known, monkeypatch):
    described, describe = [], fluke_index.matching.describe
    monkeypatch.setattr(fluke_index.matching, "describe", lambda *given: described.append(1) or describe(*given))

    def stop_halfway(share, message):
        if share >= 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        FlukeIndex(known).update(stop_halfway)
    index = FlukeIndex(known)
    index.update()
    sightings.edit_sighting(known, 1, whale="W2")
    sightings.delete_sightings(known, [6])
    index.update()
    assert (len(described), index.gallery.photos()) == (6, {1: 2, 2: 2, 3: 3, 4: 4, 5: 5})
    (known.folder / "cache" / "flukes.sqlite").write_bytes(b"damaged" * 999)
    again = FlukeIndex(known)
    again.update()
    assert again.gallery.photos() == index.gallery.photos()


def test_the_matcher_proposes_with_evidence_and_a_person_decides(user, known, tmp_path):
    # Drawings are far more alike than real flukes, so the stranger is the only all-black one.
    stranger = fluke(tmp_path / "stranger.jpg", 40, 21, kind=5)
    import_photos(known, fluke(tmp_path / "far.jpg", 2, 20, shot=2, frame=3), stranger)
    import_photos(known, photograph(tmp_path / "fin.jpg", "2020-03-22 10:00:00"), feature="left dorsal")
    user.open(known)
    user.click("Review")
    panel = user.window.workspaces.workspace("Review").matching
    assert (panel.candidate.name, panel.case.chances[2] > 0.5) == ("Whale W2", True)
    assert panel.comparison.left.picture.crop[2] < 0.5  # shown close up
    keys(user, "E")
    edge = np.array(panel.comparison.left.markings[0][1])
    assert edge.min() > 0 and edge.max() < 1 and np.ptp(edge[:, 0]) > 0.7
    assert query(known, "SELECT count(*) FROM sighting WHERE whale_id IS NULL") == [(3,)]
    user.press("PgDown")
    assert "Probably a new whale" in panel.warning.text
    assert len(panel.case.candidates) == 7  # the search by eye remains
    user.press("PgDown")
    assert "Dorsal fins are matched by eye" in panel.warning.text


def test_a_link_opens_its_own_review_or_says_why_not(user, known, tmp_path):
    fins = [photograph(tmp_path / f"fin{n}.jpg", f"2020-04-0{n} 10:00:00", whale=n) for n in (1, 2, 3)]
    import_photos(known, *fins, feature="left dorsal")
    _, second, third = (id for (id,) in query(known, "SELECT id FROM review WHERE state = 'first' ORDER BY id"))
    query(known, f"UPDATE review SET state = 'consensus' WHERE id = {third}")
    user.open(known)

    def follow(review_id):
        user.go("Reports").context.go.emit("Review", review_id)
        user.wait()
        return user.window.workspaces.workspace("Review").tabs.currentWidget()

    panel = follow(third)
    assert (panel.isVisible(), panel.case.own[0].title, panel.queue.currentData()) == (True, "fin3.jpg", "consensus")
    assert follow(second).case.own[0].title == "fin2.jpg"
    keys(user, "X")
    assert follow(second).case.own[0].title == "fin1.jpg"
    assert "waits for a second person" in user.notice
    query(known, f"UPDATE review SET state = 'settled' WHERE id = {second}")
    follow(second)
    assert "has since been decided" in user.notice


def test_suggestions_become_scores_only_when_accepted(user, known):
    user.open(known)
    panel = user.go("Review").scoring
    assert "suggested" in panel.list.item(3).text()
    user.press("Return")
    assert query(known, "SELECT * FROM score") == []
    user.press("A")
    user.press("Return")
    assert query(known, "SELECT evidence_id, protocol FROM score") == [(1, "Grove")]


def test_corrected_tips_and_notch_reach_the_matcher(user, known):
    user.open(known)
    details = user.go("Photos").details
    wanted = [(x, y + 0.01) for x, y in details.view.points]
    user.click("Tips and notch")
    for point in wanted:
        user.qtbot.mouseClick(details.view, Qt.MouseButton.LeftButton, pos=details.view.point_at(*point).toPoint())
    user.wait()
    assert details.current.landmarks["notch"] == pytest.approx(wanted[1], abs=0.005)
    assert np.array(details.view.points) == pytest.approx(np.array(wanted), abs=0.007)


def test_the_audit_finds_a_double_and_a_whale_in_another_catalogue(user, known, tmp_path):
    import_photos(known, fluke(tmp_path / "W9_a.jpg", 3, 25, shot=2), ids_from="file")
    theirs = Catalogue.create(tmp_path / "Theirs")
    import_photos(
        theirs,
        fluke(tmp_path / "T1_a.jpg", 5, 26, shot=3, frame=3),
        fluke(tmp_path / "T2_a.jpg", 50, 26),
        ids_from="file",
    )
    user.open(known)
    review = user.go("Review")
    review.tabs.setCurrentWidget(review.audit)
    user.click("Audit this catalogue")
    assert [{each.own.whale, each.other.whale} for each in review.audit.findings] == [{"W3", "W9"}]
    comparison = review.audit.comparison
    assert not comparison.left.markings
    user.press("E")
    assert min(len(comparison.left.markings), len(comparison.right.markings)) > 5
    user.click("Merge them")
    user.click("Merge")
    assert query(known, "SELECT count(*) FROM whale WHERE NOT retired") == [(6,)]
    user.will_pick(theirs.folder)
    user.click("Compare with another")
    assert min(len(comparison.left.markings), len(comparison.right.markings)) > 5
    assert comparison.right.picture.crop[2] < 0.5  # their small fluke is shown close up
    user.click("Record their ID")
    assert query(known, "SELECT whale_id, catalogue, identifier FROM alias") == [(5, "Theirs", "T1")]


def test_the_audit_remembers_what_it_searched_and_what_was_left(user, known, tmp_path):
    twins = fluke(tmp_path / "W8_a.jpg", 3, 25, shot=2), fluke(tmp_path / "W9_a.jpg", 5, 26, shot=2)
    import_photos(known, twins[0], ids_from="file")
    audit_flukes(known, FlukeIndex(known))
    import_photos(known, twins[1], ids_from="file")
    user.open(known)
    review = user.go("Review")
    review.tabs.setCurrentWidget(audit := review.audit)
    user.click("Audit this catalogue")
    assert audit.status.text() == "2 pairs to look at, from 8 flukes. Earlier audits had covered all but 1."
    user.click("Leave as it is")
    user.click("Audit this catalogue")
    assert (audit.list.count(), "Not listed: 1 pair that you chose to leave" in audit.status.text()) == (1, True)
    user.click("Audit afresh")
    assert (audit.list.count(), audit.status.text()) == (2, "2 pairs to look at, from 8 flukes.")


def test_the_window_indexes_again_when_its_cache_is_deleted(user, known, monkeypatch):
    monkeypatch.setattr(fluke_index, "_HELD_WHOLE", 0)
    user.open(known)
    indexer = user.window.workspaces.context.indexer
    index = indexer.index
    user.qtbot.waitUntil(lambda: indexer.tasks.idle, timeout=90_000)
    for file in (known.folder / "cache").glob("*.sqlite"):
        file.unlink()
    assert index.coverage(range(1, 7)).waiting == 6
    user.qtbot.waitUntil(lambda: len(index.gallery) == 6, timeout=90_000)


def test_the_audit_splits_two_whales_under_one_number(user, known, tmp_path):
    for day, (whale, kind, shot) in enumerate([(20, 2, 1), (20, 2, 2), (20, 2, 3), (40, 4, 1), (40, 4, 2)], 11):
        fluke(tmp_path / "card" / f"W7_{day}.jpg", whale, day, shot, kind=kind)
    import_photos(known, tmp_path / "card", ids_from="file")
    user.open(known)
    review = user.go("Review")
    review.tabs.setCurrentWidget(review.audit)
    user.click("Audit this catalogue")
    assert review.audit.list.item(0).text().startswith("W7 may be two whales")
    user.click("Split off")
    user.press("Return")
    assert query(known, "SELECT whale_id FROM sighting WHERE id > 6 ORDER BY id") == [(7,), (7,), (7,), (8,), (8,)]
    assert review.audit.findings == []


def test_a_new_matcher_describes_the_photos_again_with_their_marks(known, monkeypatch):
    marks = '{"left_tip": [0.1, 0.3], "notch": [0.5, 0.45], "right_tip": [0.9, 0.3]}'
    query(known, f"UPDATE evidence SET landmarks = '{marks}' WHERE id = 1")
    with monkeypatch.context() as earlier:
        earlier.setattr(fluke_index.matching.bundled_model(), "version", "2-61efe0a481a7")
        FlukeIndex(known).update()
    index = FlukeIndex(known)
    index.update()
    with known.read() as connection:
        found = index.fluke(evidence_by(connection, "id", [1])[0], describe=False)
    assert found.shares([found.description.notch])[0] == pytest.approx([0.5, 0.45])
    with closing(sqlite3.connect(known.folder / "cache" / "flukes.sqlite")) as cache:
        versions = [key.split()[0] for (key,) in cache.execute("SELECT key FROM fluke")]
    assert versions == [index.gallery.model.version] * 6


def test_the_match_command(cli, tmp_path):
    for name, whale, shot in (("a1", 1, 1), ("a2", 1, 2), ("b1", 2, 1), ("b2", 2, 2)):
        fluke(tmp_path / "all" / f"{name}.jpg", whale, 1, shot)
    (tmp_path / "all" / "bad.jpg").write_bytes(b"no")
    result = cli.json("match", "--gallery", tmp_path / "all", "--queries", tmp_path / "all", "--top", 1)
    best = {name: [each["file"] for each in found] for name, found in result["matches"].items()}
    assert best == {
        "a1.jpg": ["a2.jpg"],
        "a2.jpg": ["a1.jpg"],
        "b1.jpg": ["b2.jpg"],
        "b2.jpg": ["b1.jpg"],
        "bad.jpg": [],
    }
    assert result["warnings"][0].startswith("bad.jpg is damaged")
