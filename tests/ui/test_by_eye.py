"""Review by eye: the strip, the grid, finding a whale, and the way on from an empty queue."""

import pytest
from PySide6.QtCore import Qt

from tests.helpers import import_file, query
from tests.photographs import import_photos, photograph
from tests.ui.test_curating import become, keys
from tests.ui.test_matcher import fluke, known  # noqa: F401
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.review import identity, policy
from whaledesk.catalogue.review.matches import give_verdict
from whaledesk.catalogue.storage.store import Catalogue

LEFT = Qt.MouseButton.LeftButton
WHALES = 40


def open_matches(user):
    review = user.go("Review")
    tabs = review.tabs.tabBar()
    user.qtbot.mouseClick(tabs, LEFT, pos=tabs.tabRect(review.tabs.indexOf(review.matching)).center())
    user.wait()
    return review.matching


def titles(wall, rows=None):
    return [wall.tile(n).title for n in (range(len(wall.ids)) if rows is None else rows)]


def match_through_the_grid(user, number):
    """Say that the first sighting in the queue is this whale, by paging through the grid. Returns what Review said."""
    panel = open_matches(user)
    user.qtbot.waitUntil(lambda: panel.case is not None, timeout=90_000)
    review_id, wall = panel.case.review_id, panel.grid.wall
    user.press("G")
    assert wall.isVisible()
    (row,) = (n for n, title in enumerate(titles(wall)) if f"{title} ".startswith(f"{number} "))
    while row >= wall.rows_in_view().stop:
        user.press("PgDown")
    user.click_cell(wall, row)
    assert panel.grid.other.picture is not None
    user.press("Return")
    assert f"{panel.candidate.name} ".startswith(f"Whale {number} ")
    assert panel.comparison.right.isVisible()
    user.press("S")
    if panel.case and panel.case.review_id == review_id and "Press S again" in panel.warning.text:
        user.press("S")
    return panel.last.text()


@pytest.fixture
def fins(catalogue, tmp_path):
    """Whale Wn was seen n days into 2020, and two fins of the day before them all wait for review."""
    for n in range(1, WHALES + 1):
        photograph(tmp_path / "fins" / f"W{n}_a.jpg", f"2020-{1 + (n - 1) // 28:02d}-{1 + (n - 1) % 28:02d} 10:00:00")
    import_photos(catalogue, tmp_path / "fins", ids_from="file", feature="left dorsal")
    waiting = [photograph(tmp_path / f"new{n}.jpg", f"2019-12-3{n} 10:00:00") for n in range(2)]
    import_photos(catalogue, *waiting, feature="left dorsal")
    policy.change_policy(catalogue, alone=True)
    return catalogue


def whale_id(catalogue, number):
    return query(catalogue, f"SELECT id FROM whale WHERE number = '{number}'")[0][0]


def ruled_out(catalogue):
    rows = query(catalogue, "SELECT number FROM decision JOIN whale w ON w.id = whale_id WHERE verdict = 'different'")
    return {number for (number,) in rows}


def test_a_match_is_found_through_the_grid(user, fins):
    user.open(fins)
    assert match_through_the_grid(user, "W31") == "new0.jpg: Confirmed as whale W31."
    # Paging past the others said nothing of them.
    assert ruled_out(fins) == set()
    assert open_matches(user).in_grid is False


def test_only_what_was_on_screen_counts_as_searched(user, fins):
    ((sha256,),) = query(fins, "SELECT sha256 FROM photo WHERE file_name = 'W3_a.jpg'")
    next((fins.folder / "photos").rglob(f"{sha256}.*")).unlink()
    user.open(fins)
    panel = open_matches(user)
    wall = panel.grid.wall
    keys(user, "UG")
    places = {f"W{n + 1}": wall.visualRect(wall.model().index(n, 0)) for n in range(WHALES)}
    whole = {name for name, place in places.items() if wall.viewport().rect().contains(place)}
    half = {name for name, place in places.items() if wall.viewport().rect().contains(place.center())}
    keys(user, "R")
    # W1 is in doubt, and the photo of W3 cannot be read.
    assert len(whole) >= 8
    assert whole - {"W1", "W3"} <= ruled_out(fins) <= half - {"W1", "W3"}
    gone = ruled_out(fins)
    assert titles(wall) == [f"W{n}" for n in range(1, WHALES + 1) if f"W{n}" not in gone]
    user.type(panel.grid.filters.search, "W40")
    assert f"the filter hides {WHALES - len(gone) - 1} of the rest" in panel.grid.progress.text()
    user.press("Return")
    keys(user, "RN")
    assert ruled_out(fins) == gone | {"W40"}
    assert f"You have not ruled out {WHALES - len(gone) - 2} candidates" in panel.warning.text
    user.press("Ctrl+Z")
    assert (ruled_out(fins), panel.in_grid, titles(wall)) == (gone, True, ["W40"])

    # The search goes on another day from where it stopped.
    user.window.close_catalogue()
    user.open(fins)
    panel = open_matches(user)
    keys(user, "G")
    assert f"Ruled out: {len(gone)} of {WHALES} candidates" in panel.grid.progress.text()
    history = user.go("History")
    said = [history.model.record(n)["what"] for n in range(4)]
    assert any(f"and {len(gone) - 1} more in the grid" in each for each in said)
    open_matches(user)
    user.press("PgDown")
    suspect = titles(panel.grid.wall)[panel.grid.wall.currentIndex().row()]
    user.press("Return")
    keys(user, "D")
    assert (panel.in_grid, ruled_out(fins)) == (True, gone | {suspect})


def test_the_strip_shows_the_leaders_and_answers_a_click_or_a_key(user, known, tmp_path, qt_calls_on_workers):  # noqa: F811
    import_photos(known, fluke(tmp_path / "new.jpg", 2, 20, shot=2))
    user.open(known)
    panel = open_matches(user)
    places = panel.pair.strip.places
    assert (places[0].entry.title, places[0].current, places[6].entry) == ("W2", True, None)
    assert all(each.entry.chance.endswith("%") and each.entry.picture for each in places[:6])
    user.qtbot.mouseClick(places[3], LEFT)
    assert panel.candidate.name == f"Whale {places[3].entry.title}"
    keys(user, "D38")
    assert (places[3].entry.verdict, panel.candidate.name) == ("different", f"Whale {places[2].entry.title}")
    keys(user, "GR")
    assert (titles(panel.grid.wall), "1 candidate is left in" in panel.warning.text) == (["W2"], True)
    panel.context.edit(lambda catalogue: policy.change_policy(catalogue, alone=True))
    user.wait()
    keys(user, ["Return", "S"])
    assert panel.context.indexer.index.gallery.photos()[7] == whale_id(known, "W2")


def test_a_whale_is_found_by_name_other_id_old_number_or_picture(user, fins):
    whales.edit_whale(fins, whale_id(fins, "W17"), name="Pépper <b>")
    whales.add_alias(fins, whale_id(fins, "W23"), "NAHWC", "na0450")
    whales.add_whale(fins, "Unseen")
    identity.merge_whales(fins, whale_id(fins, "W30"), whale_id(fins, "W35"))
    user.open(fins)
    panel = open_matches(user)
    for typed, name in (("pepp", "W17 Pépper <b>"), ("NA0450", "W23"), ("W35", "W30"), ("w3", "W3"), ("uns", "Unseen")):
        keys(user, "F")
        user.fill(Number=typed)
        user.press("Return")
        assert (user.top, panel.candidate.name) == (user.window, f"Whale {name}")
    keys(user, "F")
    user.fill(Number="nobody")
    user.press("Return")
    assert 'No whale here has the number, name or ID "nobody"' in user.texts()
    user.fill(Number="")
    keys(user, ["Down", "Right", "Return", "S"])
    assert panel.last.text() == "new0.jpg: Confirmed as whale W2."


def test_the_second_reviewer_cannot_pick_out_the_first_ones_choice(user, known, tmp_path):  # noqa: F811
    import_photos(known, fluke(tmp_path / "new.jpg", 2, 20, shot=2))
    user.open(known)
    become(user, "Ana")
    panel = open_matches(user)
    last = panel.pair.strip.places[5].entry.title
    keys(user, "6SS")
    user.click("Hand 1 to a second reviewer")
    user.fill(Name="Ben")
    user.press("Return")
    entries = [each.entry for each in panel.pair.strip.places[:6]]
    assert last in [each.title for each in entries[1:4]]
    assert [(bool(each.chance), each.verdict) for each in entries] == [(True, "")] + [(False, "")] * 5
    keys(user, "G")
    assert [bool(panel.grid.wall.tile(n).badge) for n in range(6)] == [True] + [False] * 5
    assert ("Ana" in user.texts(), "Ruled out: 0 of" in user.texts()) == (False, True)


def test_each_empty_queue_points_to_one_that_has_work(user, fins):
    policy.change_policy(fins, alone=False)
    first, second = (id for (id,) in query(fins, "SELECT id FROM review WHERE state = 'first' ORDER BY id"))
    for name, verdict in (("Ana", "new"), ("Ben", "unusable")):
        give_verdict(Catalogue(fins.folder, name), first, verdict)
    user.open(fins)
    review = user.go("Review")
    for empty in (review.disputes, review.conflicts, review.genotypes):
        review.tabs.setCurrentWidget(empty)
        user.wait()
        user.click("Review 1 match")
        assert review.matching.case.review_id == second
    keys(user, "X")
    assert [each.text() for each in review.matching.signpost.buttons] == [
        "Settle 1 in consensus",
        "Score 42 photos",
        "Hand 1 to a second reviewer…",
    ]
    user.press("Return")
    assert review.matching.case.state == "consensus"
    keys(user, "X")
    user.press("Return")
    assert review.scoring.isVisible()


def test_conflicts_are_pointed_to_last_and_then_there_is_only_importing(user, catalogue, write):
    import_file(catalogue, write("id,date,lat,lon\nW1,2015-03-01,32,-64\nW1,2015-03-02,64,-20"))
    user.open(catalogue)
    review = user.go("Review")
    assert [each.text() for each in review.scoring.signpost.buttons] == ["Look into 1 conflict"]
    user.press("Return")
    assert (review.conflicts.isVisible(), review.conflicts.signpost.isVisible()) == (True, False)
    review.tabs.setCurrentWidget(review.audit)
    user.click("Audit this catalogue")
    user.click("Look into 1 conflict")
    user.press("Ctrl+Z")
    assert [each.text() for each in review.conflicts.signpost.buttons] == ["Import more photos…"]
