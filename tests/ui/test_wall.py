import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from tests.helpers import query
from tests.photographs import import_photos, photograph
from tests.pictured_whales import add_pictured, marks_by_number
from tests.ui.looking import click_tile, pick_entry, tick, titles
from whaledesk.catalogue.photos.crops import edit_evidence
from whaledesk.catalogue.records import marks, whales
from whaledesk.imaging.sketch import sketch_fluke


@pytest.fixture
def pod(catalogue):
    add_pictured(catalogue, "W1", "2015-03-01", "a.jpg", pigmentation=1, sex="female", region="Bank", name="<b>Salt")
    add_pictured(catalogue, "W2", "2016-03-01", "b.jpg", pigmentation=5, sex="male", region="Bank")
    add_pictured(catalogue, "W2", "2019-03-01", "c.jpg", feature="left dorsal", region="R&D Reef")
    add_pictured(catalogue, "W10", "2019-07-01", "d.jpg", pigmentation=4, region="Bank")
    add_pictured(catalogue, "W0", "2020")
    whales.add_alias(catalogue, 3, "NAHWC", "0777")
    marks.change_marks(catalogue, [2], ["rakes"])
    return catalogue


def test_the_wall_is_filtered_and_searched_and_hands_its_whales_to_the_table(user, pod):
    user.open(pod)
    workspace = user.go("Whales")
    wall, bar = workspace.wall, workspace.wall.bar
    assert titles(wall.view) == ["W1 <b>Salt", "W2", "W10", "W0"]
    assert wall.view.tile(1).caption == "2016–2019 · male · type 5 · rakes"
    tick(user, bar.pigmentation, "Type 4", "Type 5")
    assert (titles(wall.view), wall.count.text()) == (["W2", "W10"], "2 of 4 whales")
    tick(user, bar.region, "Bank")
    user.choose(bar.first, "From 2019")
    assert titles(wall.view) == ["W10"]  # W2 was at the Bank, and was seen in 2019, but not both at once
    user.click("Clear")
    tick(user, bar.marks, "rakes")
    assert titles(wall.view) == ["W2"]
    tick(user, bar.sex, "Female")
    assert titles(wall.view) == []
    user.click("Clear")
    user.choose(wall.feature, "Left dorsals")
    assert [wall.view.tile(0).picture.file_name, len(wall.view.ids)] == ["c.jpg", 1]
    user.choose(wall.feature, "Best photo")
    user.type(bar.search, "777")
    user.click("Table")
    assert [workspace.table.model.record(0)["number"], workspace.table.model.rowCount()] == ["W10", 1]
    user.open(pod)
    assert user.go("Whales").table.isVisible()


def test_a_whale_is_found_marked_and_opened_by_keys_alone(user, pod):
    user.open(pod)
    workspace = user.go("Whales")
    user.press("Ctrl+F")
    user.qtbot.keyClicks(QApplication.focusWidget(), "w1")
    for key in ("Return", "Right", "M", "Down", "Space", "Return"):
        user.press(key)
    assert marks_by_number(pod) == {"W2": {"rakes"}, "W10": {"missing tip"}}
    assert workspace.wall.view.tile(1).caption.endswith("missing tip")
    user.press("Return")
    assert workspace.page.title.text() == "W10"
    user.press("Esc")
    assert (workspace.wall.view.hasFocus(), workspace.wall.view.selected_ids()) == (True, [3])


def test_marking_a_selection_leaves_alone_what_only_some_have_and_is_one_step(user, pod):
    user.open(pod)
    wall = user.go("Whales").wall
    click_tile(user, wall.view, 0)
    click_tile(user, wall.view, 1, Qt.KeyboardModifier.ControlModifier)
    user.click("Marks…")
    assert user.top.fields["Marks"].item(0).text() == "rakes (1 of 2)"
    user.fill(**{"New tag": "x" * 41})
    user.click("Save")
    assert "cannot be a mark" in user.top.problem.text
    user.fill(**{"New tag": "Adopted; HOLE"})
    user.click("Save")
    assert marks_by_number(pod) == {"W1": {"Adopted", "hole"}, "W2": {"Adopted", "hole", "rakes"}}
    tick(user, wall.bar.marks, "Adopted")
    assert len(wall.view.ids) == 2
    user.press("Ctrl+Z")
    assert (marks_by_number(pod), titles(wall.view)) == ({"W2": {"rakes"}}, [])


def test_the_walls_menu_types_a_fluke_and_copies_numbers(user, pod):
    user.open(pod)
    wall = user.go("Whales").wall
    click_tile(user, wall.view, 2, button=Qt.MouseButton.RightButton)
    point = wall.view.visualRect(wall.view.currentIndex()).center()
    QApplication.sendEvent(wall.view.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point))
    pick_entry(user, "Pigmentation", "Type 2")
    assert query(pod, "SELECT pigmentation FROM evidence") == [(1,), (5,), (None,), (2,)]
    tick(user, wall.bar.pigmentation, "Type 2", "Type 5", "Type 0")
    click_tile(user, wall.view, 1)
    user.press("Menu", wall.view)
    pick_entry(user, "Pigmentation", "Type 3")
    assert (titles(wall.view), wall.view.currentIndex().row()) == (["W2", "W0"], 1)
    user.click("Clear")
    user.press("Ctrl+A", wall.view)
    user.press("Menu")
    pick_entry(user, "Copy the numbers")
    assert QApplication.clipboard().text().split() == ["W1", "W2", "W10", "W0"]


def test_whales_out_of_view_get_thumbnails_in_the_background(user, catalogue):
    for n in range(16):
        add_pictured(catalogue, f"W{n}", "2015", f"{n}.jpg")
    user.window.preferences.set_text("wall_size", "5")
    user.open(catalogue)
    wall = user.go("Whales").wall
    assert wall.view.rows_in_view() == range(4)
    user.qtbot.waitUntil(lambda: len(list((catalogue.folder / "cache" / "640").glob("*/*.jpg"))) == 16, timeout=90_000)
    user.press("End", wall.view)
    assert wall.view.rows_in_view()[-1] == 15
    for _ in range(5):
        user.press("-")
    assert wall.view.rows_in_view() == range(16)


def test_a_wall_that_was_built_beforehand_shows_the_catalogue_as_it_is_now(user, pod):
    user.open(pod)
    workspaces = user.window.workspaces
    workspaces.workspace("Whales").prepare(workspaces.size())
    workspaces.context.edit(lambda catalogue: whales.edit_whale(catalogue, 1, name="Nile"))
    assert titles(user.go("Whales").wall.view) == ["W1 Nile", "W2", "W10", "W0"]


def test_whales_with_no_type_take_the_matchers_and_a_persons_type_stays(user, catalogue, tmp_path):
    for number, drawn in ((1, 1), (2, 5), (3, 5), (4, 1)):
        photograph(tmp_path / "old" / f"W{number}.jpg", image=sketch_fluke(number, drawn))
    import_photos(catalogue, tmp_path / "old", ids_from="file")
    edit_evidence(catalogue, [3], pigmentation=2)
    edit_evidence(catalogue, [4], pigmentation=0)
    user.open(catalogue)
    user.press("Ctrl+A", user.go("Whales").wall.view)
    user.press("Menu")
    pick_entry(user, "Pigmentation", "As the matcher suggests")
    assert user.notice.startswith("The matcher gave a type to 2 whales. The rest")
    white, black, *given = (kind for (kind,) in query(catalogue, "SELECT pigmentation FROM evidence ORDER BY id"))
    assert (white in (1, 2), black in (4, 5), given) == (True, True, [2, 0])
    user.press("Ctrl+Z")
    assert query(catalogue, "SELECT pigmentation FROM evidence ORDER BY id") == [(None,), (None,), (2,), (0,)]
