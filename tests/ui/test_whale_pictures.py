import pytest
from PySide6.QtCore import Qt

from tests.helpers import contents, query
from tests.pictured_whales import add_pictured, marks_by_number, whale_id
from tests.ui.looking import LEFT, click_tile, pick_entry, tick, titles
from whaledesk.catalogue.records import marks
from whaledesk.catalogue.storage.check import find_problems


def files(wall):
    return [tile.picture and tile.picture.file_name for tile in map(wall.tile, range(len(wall.ids)))]


def double_click(user, wall, row):
    click_tile(user, wall, row)
    user.qtbot.mouseDClick(wall.viewport(), LEFT, pos=wall.visualRect(wall.currentIndex()).center())
    user.wait()


def open_page(user, number):
    """Find a whale on the wall, and open its page."""
    workspace = user.go("Whales")
    if workspace.page and workspace.page.isVisible():
        user.click("All whales")
    user.click("Wall")
    user.type(workspace.wall.bar.search, number)
    double_click(user, workspace.wall.view, 0)
    assert workspace.page.whale.facts["number"] == number
    return workspace.page


def split_by_photos(user, number, file_names, new_number=None, whole_sightings=True):
    """From any screen, make another whale of the photos with these file names. Returns its number."""
    page = open_page(user, number)
    user.click("Split…")
    dialog = user.top
    if dialog.together.isVisible() and dialog.together.isChecked() != whole_sightings:
        user.press("Space", dialog.together)
    for name in file_names:
        if name not in files(dialog.new.wall):
            double_click(user, dialog.old.wall, files(dialog.old.wall).index(name))
    assert set(file_names) <= set(files(dialog.new.wall))
    user.qtbot.waitUntil(lambda: dialog.new.large.image() is not None, timeout=90_000)
    if new_number:
        user.fill(**{"New number": new_number})
    made = dialog.number.text()
    user.click("Split")
    assert user.notice.startswith(f"Split {made} from {number}.")
    assert not set(file_names) & set(files(page.photos.wall))
    return made


def owners(catalogue):
    rows = """SELECT file_name, number FROM photo p JOIN evidence v ON v.photo_id = p.id
        JOIN sighting s ON s.id = v.sighting_id JOIN whale w ON w.id = s.whale_id"""
    return dict(query(catalogue, rows))


@pytest.fixture
def mixed(catalogue):
    add_pictured(catalogue, "W1", "2019-03-01", "c.jpg", "d.jpg")
    add_pictured(catalogue, "W1", None, "undated.jpg")
    add_pictured(catalogue, "W1", "2015-03-01", "a.jpg")
    add_pictured(catalogue, "W1", "2016-03-01", "b.jpg", feature="left dorsal")
    add_pictured(catalogue, "W1", "2017-03-01", latitude=32.0, longitude=-64.0)
    add_pictured(catalogue, "W2", "2018-03-01", "e.jpg", name="Salt")
    marks.change_marks(catalogue, [1], ["rakes", "hole"])
    return catalogue


def test_a_page_shows_every_photo_by_date_and_the_best_is_chosen_there(user, mixed):
    user.open(mixed)
    page = open_page(user, "W1")
    photos = page.photos
    assert files(photos.wall) == ["a.jpg", "b.jpg", "c.jpg", "d.jpg", "undated.jpg"]
    assert "hole, rakes" in user.texts()
    for key in ("Return", "Right", "Right", "+"):
        user.press(key)
    assert (photos.large.picture.file_name, photos.large.isVisible()) == ("c.jpg", True)
    assert (photos.large.image() is not None, photos.large.viewpoint.zoom > 1) == (True, True)
    user.press("B")
    assert photos.is_large
    user.press("Esc")
    badges = [photos.wall.tile(n).badge for n in range(5)]
    assert badges == ["", "Best left dorsal", "Chosen as best fluke", "", ""]
    user.press("Esc")
    wall = user.window.workspaces.workspace("Whales").wall.view
    assert (wall.isVisible(), files(wall)) == (True, ["c.jpg"])
    user.press("Ctrl+Z")
    assert files(wall) == ["a.jpg"]  # with nothing to tell them apart, the last to be imported


def test_a_page_can_show_the_spare_frames_of_its_stacks(user, catalogue):
    (fluke,) = add_pictured(catalogue, "W1", "2019-03-01", "best.jpg")
    add_pictured(catalogue, "W1", "2020-03-01", "spare.jpg")
    query(catalogue, "DELETE FROM evidence WHERE photo_id = 2")
    frames = "INSERT INTO frame (uuid, photo_id, stack, subject, evidence_id) VALUES (?, ?, 's', 'fluke', ?)"
    for values in (("a", 1, fluke), ("b", 2, None)):
        query(catalogue, frames, *values)
    user.open(catalogue)
    photos = open_page(user, "W1").photos
    assert (files(photos.wall), photos.spares.text()) == (["best.jpg"], "1 spare frame")
    user.press("Space", photos.spares)
    assert (files(photos.wall), titles(photos.wall)) == (["best.jpg", "spare.jpg"], ["2019-03-01"] * 2)


def test_a_split_made_from_photos_takes_their_sightings_and_is_undone_whole(user, mixed):
    user.open(mixed)
    before = contents(mixed)
    assert split_by_photos(user, "W1", ["a.jpg", "c.jpg"]) == "W3"
    assert [name for name, number in sorted(owners(mixed).items()) if number == "W3"] == ["a.jpg", "c.jpg", "d.jpg"]
    assert marks_by_number(mixed) == {"W1": {"rakes", "hole"}, "W3": {"rakes", "hole"}}
    user.press("Ctrl+Z")
    assert contents(mixed) == before


def test_one_sighting_that_shows_two_whales_is_divided(user, mixed):
    user.open(mixed)
    split_by_photos(user, "W1", ["d.jpg"], "X9", whole_sightings=False)
    assert (owners(mixed)["c.jpg"], owners(mixed)["d.jpg"]) == ("W1", "X9")
    seen = "SELECT number, state FROM sighting s JOIN whale w ON w.id = whale_id JOIN review ON sighting_id = s.id"
    assert query(mixed, f"{seen} WHERE encounter_id = 1 ORDER BY 1") == [("W1", "settled"), ("X9", "settled")]
    assert find_problems(mixed) == []


def test_a_split_by_keys_shares_out_the_marks_and_refuses_a_number_in_use(user, mixed):
    user.open(mixed)
    page = open_page(user, "W1")
    click_tile(user, page.photos.wall, 1)
    user.press("Menu", page.photos.wall)
    pick_entry(user, "Split off")
    dialog = user.top
    assert files(dialog.new.wall) == ["b.jpg"]
    user.press("End", dialog.old.wall)
    assert dialog.old.wall.tile(4).blank == "No photo\n32.000, -64.000"
    user.press("Return")
    user.press("Ctrl+A")
    user.press("Return")
    assert (len(dialog.old.wall.ids), dialog.ok.isEnabled()) == (0, False)
    user.press("Home", dialog.new.wall)
    user.press("Return")
    tick(user, dialog.marks[0], "rakes")
    tick(user, dialog.marks[1], "hole")
    user.fill(**{"New number": "W2"})
    user.press("Return")
    assert "never reused" in dialog.problem.text
    user.fill(**{"New number": "W7"})
    user.press("Ctrl+Return", dialog.old.wall)
    assert (files(page.photos.wall), len(page.whale.sightings)) == (["a.jpg"], 1)
    assert marks_by_number(mixed) == {"W1": {"hole"}, "W7": {"rakes"}}


def test_a_merge_finds_the_other_whale_by_its_name_and_shows_the_photos_of_both(user, mixed):
    user.open(mixed)
    page = open_page(user, "W1")
    user.click("Merge…")
    dialog = user.top
    assert (titles(dialog.others.wall), dialog.ok.isEnabled()) == (["W2 Salt"], False)
    user.fill(**{"The other whale": "sal"})
    user.press("Return")
    user.press("Return")
    assert (files(dialog.theirs.wall), len(files(dialog.ours.wall))) == (["e.jpg"], 6)
    assert [side.large.picture.file_name for side in (dialog.ours, dialog.theirs)] == ["a.jpg", "e.jpg"]
    user.choose(dialog.kept, "W2")
    assert "W2 takes the marks of W1: hole and rakes" in user.texts()
    user.click("Merge")
    assert (page.title.text(), len(files(page.photos.wall))) == ("W2 Salt", 6)
    assert marks_by_number(mixed) == {"W2": {"rakes", "hole"}}


def test_two_whales_selected_on_the_wall_are_merged_into_the_older(user, mixed):
    user.open(mixed)
    wall = user.go("Whales").wall
    click_tile(user, wall.view, 1)
    click_tile(user, wall.view, 0, Qt.KeyboardModifier.ControlModifier)
    user.click("Merge…")
    user.click("Merge")
    assert (titles(wall.view), wall.view.selected_ids()) == (["W1 Salt"], [whale_id(mixed, "W1")])
