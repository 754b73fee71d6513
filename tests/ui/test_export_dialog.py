import json

from PySide6.QtCore import Qt

from tests.helpers import import_file


def open_export(user):
    bar = user.window.menuBar()
    user.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.actionGeometry(bar.actions()[0]).center())
    menu = bar.actions()[0].menu()
    (action,) = [each for each in menu.actions() if each.text() == "&Export…"]
    user.qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
    user.wait()
    return user.top


def test_histories_for_mark_keep_a_winter_as_one_season(user, catalogue, write, tmp_path):
    import_file(catalogue, write("id,date,sex\nA,2014-12-20,F\nA,2015-01-10,F\nB,2015-12-20,M\nB,2015-01-11,M"))
    user.open(catalogue)
    dialog = open_export(user)
    user.choose(dialog.fields["Format"], "Capture histories")
    user.choose(dialog.fields["Groups"], "Females")
    user.will_pick(tmp_path / "a.inp")
    user.click("Export")
    assert (tmp_path / "a.inp").read_text().splitlines()[-2:] == ["/* A */ 10 1 0;", "/* B */ 11 0 1;"]


def test_a_blurred_map_is_exported_from_the_file_menu(user, catalogue, write, tmp_path):
    import_file(catalogue, write("id,date,lat,lon\nA,2015-03-04,32.31,-64.72\nB,2016-03-04,32,-64"))
    user.open(catalogue)
    dialog = open_export(user)
    assert not dialog.fields["Licence"].isVisible()
    user.choose(dialog.fields["Format"], "Darwin Core")
    assert dialog.fields["Licence"].isVisible()
    user.choose(dialog.fields["Format"], "GeoJSON")
    user.choose(dialog.fields["Positions"], "Blurred to 0.1")
    user.fill(Seasons="last year")
    user.click("Export")
    assert "not a range of seasons" in user.texts()
    user.fill(Seasons="2015")
    user.will_pick("")
    user.click("Export")
    assert user.top is dialog
    user.will_pick(tmp_path / "map")
    user.click("Export")
    (feature,) = json.loads((tmp_path / "map.geojson").read_bytes())["features"]
    assert feature["geometry"]["coordinates"] == [-64.75, 32.35]
    assert user.notice.startswith("Wrote 1 sighting of 1 whale")
