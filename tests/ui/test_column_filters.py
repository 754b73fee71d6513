import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tests.helpers import import_file, query
from tests.ui.looking import LEFT, entries, pick_entry
from whaledesk.catalogue.records import sightings

SHEET = """id,date,lat,lon,region,age
A,2015-03-01,10,1,North,adult
B,2016-06-30,-5.5,1,R&D,calf
A,2016-07-01,30,1,North,
C,2018-01-01,,,South,adult
"""
WHALE, DATE, POSITION, REGION, AGE = 0, 1, 4, 5, 8


@pytest.fixture
def table(user, catalogue, write):
    import_file(catalogue, write(SHEET))
    user.open(catalogue)
    return user.go("Sightings").table


def days(table):
    return [table.model.record(n)["date"] for n in range(table.model.rowCount())]


def open_filter(user, view, section):
    view.scrollTo(view.model().index(0, section))
    user.qtbot.mouseClick(view.filters.viewport(), LEFT, pos=view.filters.funnel(section).center())
    user.wait()
    return QApplication.activePopupWidget()


def lines(popup):
    return [popup.ticks.item(n).text() for n in range(popup.ticks.count())]


def keys(user, widget, *pressed):
    for key in pressed:
        user.qtbot.keyClick(widget, key)
    user.wait()


def test_filters_on_several_columns_work_together_with_the_search(user, table):
    popup = open_filter(user, table.view, DATE)
    user.type(popup.low, "2016")
    user.type(popup.high, "June 2016")
    assert days(table) == ["2016-06-30"]
    user.type(popup.high, "")
    user.type(popup.high, "soon")
    assert "unchanged" in popup.remark.text()
    keys(user, popup.high, Qt.Key.Key_Return)
    assert days(table) == ["2018-01-01", "2016-07-01", "2016-06-30"]  # the funnel did not sort

    popup = open_filter(user, table.view, AGE)
    assert lines(popup) == ["(blank)  (1)", "adult  (1)", "calf  (1)"]
    keys(user, popup.words, Qt.Key.Key_Down)
    keys(user, popup.ticks, Qt.Key.Key_Space, Qt.Key.Key_Down, Qt.Key.Key_Space, Qt.Key.Key_Escape)
    assert (days(table), table.count.text()) == (["2018-01-01", "2016-07-01"], "2 of 4 sightings")
    assert "Filtered by Date and Age class" in user.texts()
    user.type(table.search, "south")
    assert days(table) == ["2018-01-01"]
    user.click("Clear the filters")
    user.type(table.search, "")

    user.click_cell(table.view, 0, POSITION)
    user.press("Alt+Down", table.view)
    popup = QApplication.activePopupWidget()
    user.type(popup.low, "-6")
    user.type(popup.high, "10")
    keys(user, popup.high, Qt.Key.Key_Return)
    assert days(table) == ["2016-06-30", "2015-03-01"]


def test_a_filter_follows_edits_and_gives_way_to_a_link(user, table, catalogue):
    user.click_cell(table.view, 1, REGION)
    user.press("Menu", table.view)
    pick_entry(user, "Show only North")
    context = user.window.workspaces.context
    context.edit(lambda catalogue: sightings.edit_sighting(catalogue, 4, region="North"))
    user.wait()
    assert days(table) == ["2018-01-01", "2016-07-01", "2015-03-01"]
    user.press("Ctrl+A", table.view)
    user.press("Shift+F10")
    pick_entry(user, "Delete")
    assert query(catalogue, "SELECT date FROM encounter") == [("2016-06-30",)]
    context.go.emit("Sightings", "whale:B")
    user.wait()
    assert days(table) == ["2016-06-30"]


def test_a_rows_menu_hides_copies_and_edits(user, table, catalogue):
    user.click_cell(table.view, 2, REGION)
    user.press("Menu", table.view)
    assert not entries(table.view.menu)["Same animal"].isEnabled()
    pick_entry(user, "Copy the rows")
    assert QApplication.clipboard().text().split("\t")[:2] == ["B", "2016-06-30"]
    user.press("Menu", table.view)
    pick_entry(user, "Hide R&D")
    assert len(days(table)) == 3
    user.click_cell(table.view, 0, WHALE)
    user.press("Menu", table.view)
    pick_entry(user, "Change the cell")
    assert table.view.state() == table.view.State.EditingState
    user.press("Esc")


@pytest.mark.parametrize("screen", ["Whales", "Surveys", "History"])
def test_every_column_of_every_table_can_be_filtered(user, table, catalogue, write, screen):
    import_file(catalogue, write("date,hours\n2015-03-01,5\n2016-06-30,", "log.csv"))
    user.window.workspaces.context.changed.emit()
    found = user.go(screen)
    found = getattr(found, "table", found)
    total = found.model.rowCount()
    for section in range(found.model.columnCount()):
        user.click_cell(found.view, 0, section)
        same = sum(found.model.index(n, section).data() == found.view.currentIndex().data() for n in range(total))
        user.press("Menu", found.view)
        pick_entry(user, "Show only")
        assert found.model.rowCount() == same
        found.filters.clear()


def test_rows_that_a_short_lists_filter_hides_are_not_acted_on(user, table):
    user.window.workspaces.go("Whales", 1)
    user.wait()
    view = user.window.workspaces.workspace("Whales").page.sightings
    popup = open_filter(user, view, 0)
    user.type(popup.words, "2016")
    keys(user, popup.words, Qt.Key.Key_Return)
    user.press("Ctrl+A", view)
    assert (view.isRowHidden(0), view.selected_rows()) == (True, [1])


def test_a_filtered_conflict_opens_its_own_whale(user, catalogue, write):
    rows = "".join(f"{whale},2015-03-01,32,-64\n{whale},2015-03-02,64,-20\n" for whale in ("W1", "W2"))
    import_file(catalogue, write(f"id,date,lat,lon\n{rows}"))
    user.open(catalogue)
    user.window.workspaces.go("Review", "Conflicts")
    user.wait()
    view = user.window.workspaces.workspace("Review").conflicts.view
    user.click_cell(view, 0)
    user.press("Menu", view)
    pick_entry(user, "Hide W1")
    user.click_cell(view, 1)
    user.press("Menu", view)
    pick_entry(user, "Open the whale")
    assert (view.isRowHidden(0), user.window.workspaces.workspace("Whales").page.title.text()) == (True, "W2")
