import pytest
from PySide6.QtCore import Qt

from tests.helpers import import_file, query
from tests.photographs import import_photos, photograph
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.storage import backups
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.shell.safekeeping import claim


def from_file_menu(user, text):
    menu = user.window.menuBar().actions()[0].menu()
    (action,) = [each for each in menu.actions() if each.text().replace("&", "").startswith(text)]
    assert action.isEnabled(), text
    menu.popup(user.window.mapToGlobal(user.window.rect().topLeft()))
    user.qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
    user.wait()


def test_out_to_a_station_and_back(user, catalogue, write, tmp_path):
    import_file(catalogue, write("id,date\n0001,2020-03-01"))
    user.open(catalogue)
    from_file_menu(user, "Hand out")
    user.fill(Station="Reef")
    user.will_pick(tmp_path / "stick")
    user.click("Make it")
    station = Catalogue(tmp_path / "stick")
    import_file(station, write("id,date\n0001,2021-03-01\nR7,2021-03-01"))
    whales.edit_whale(station, 1, name="<b>Salt")
    user.open(station)
    assert "Field copy: Reef" in user.texts()
    user.will_pick(tmp_path / "work.whalework")
    from_file_menu(user, "Hand back")
    assert "2 new sightings" in user.notice

    user.open(catalogue)
    from_file_menu(user, "Merge a station")
    assert "R7 becomes 0002" in user.texts()
    assert query(catalogue, "SELECT count(*) FROM sighting") == [(1,)]
    user.click("Merge")
    user.click("Decide")
    user.click("Accept")
    assert query(catalogue, "SELECT number, name FROM whale") == [("0001", "<b>Salt"), ("0002", None)]
    from_file_menu(user, "Merge a station")
    assert ("nothing new" in user.texts(), user.top.ok.text()) == (True, "Close")
    user.top.reject()


def test_missing_photos_are_pointed_out_on_opening(user, catalogue, tmp_path):
    import_photos(catalogue, *(photograph(tmp_path / f"{n}.jpg", f"2024-03-01 0{n}:00:00") for n in (1, 2)))
    (catalogue.folder / "photos").rename(tmp_path / "elsewhere")
    user.open(catalogue)
    assert "Connect their drive" in user.notice
    assert [problem[:24] for problem in find_problems(catalogue)] == ["All 2 photos are missing"]


def test_automatic_backup_and_restoring_a_damaged_catalogue(user, catalogue):
    whales.add_whale(catalogue, "A")
    user.open(catalogue)
    user.window.safekeeper.timer.start(1)
    user.qtbot.waitUntil(lambda: bool(backups.list_backups(catalogue.folder)))
    user.window.safekeeper.timer.stop()
    whales.add_whale(catalogue, "B")
    from_file_menu(user, "Back up now")
    from_file_menu(user, "Restore a backup")
    user.press("Down", user.top.fields[""])
    user.click("Restore")
    assert query(catalogue, "SELECT number FROM whale") == [("A",)]

    from_file_menu(user, "Close")
    (catalogue.folder / "catalogue.sqlite").write_bytes(b"scribble" * 999)
    user.open(catalogue)
    user.click("Cancel")
    assert "Restore a backup" in user.texts()
    user.will_pick(catalogue.folder)
    from_file_menu(user, "Restore a backup")
    user.click("Restore")
    assert user.window.workspaces.workspace("Overview").figures["Whales"].text() == "2"


def test_a_second_window_is_turned_away(user, catalogue):
    other = claim(catalogue.folder)
    user.open(catalogue)
    assert (user.window.workspaces, "open in another whaledesk window" in user.texts()) == (None, True)
    other.unlock()
    user.open(catalogue)
    user.open(catalogue)
    with pytest.raises(WhaledeskError):
        claim(catalogue.folder)
