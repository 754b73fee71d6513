"""Each step of the manual's walk-throughs, with what the page says will happen. tests/pictures.py photographs them."""

import math
import shutil

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QMenu, QPushButton, QTabBar

from tests import pictures
from tests.helpers import pdf_text, query
from tests.ui.test_who_is_this import drop
from whaledesk._files import demo_folder

LEFT = Qt.MouseButton.LeftButton


class Reader:
    """The gestures that the walk-throughs need, beyond those of `user`."""

    def __init__(self, user):
        self._user, self.mouse = user, user.qtbot.mouseClick

    def menu(self, text):
        actions = [action for menu in self._user.window.menuBar().findChildren(QMenu) for action in menu.actions()]
        (action,) = [each for each in actions if each.text().replace("&", "").startswith(text)]
        assert action.isEnabled(), text
        action.trigger()
        self._user.wait()

    def tab(self, text):
        (bar,) = [each for each in self._user.window.findChildren(QTabBar) if each.isVisible()]
        self.mouse(bar, LEFT, pos=bar.tabRect([bar.tabText(n) for n in range(bar.count())].index(text)).center())
        self._user.wait()

    def wait_for_the_index(self):
        self._user.qtbot.waitUntil(lambda: self._user.window.workspaces.context.indexer.tasks.idle, timeout=90_000)
        self._user.wait()

    def picture(self, name, height=None):
        self._user.wait()
        pictures.save(self._user.top, name, height)


@pytest.fixture
def reader(user):
    user.window.resize(1120, 640)
    user.press("Ctrl+U")
    user.fill(Name="You")
    user.press("Return")
    return Reader(user)


@pytest.fixture
def samples(user, reader, tmp_path):
    user.will_pick(tmp_path)
    reader.menu("Save the sample files")
    return tmp_path / "whaledesk samples"


@pytest.fixture
def in_demo(user, samples, pristine_demo):
    shutil.copytree(pristine_demo, demo_folder())
    user.click("Try the simulated demo")


def cells(table, title):
    column = [each.title for each in table.model.columns].index(title)
    return [table.model.index(row, column).data() for row in range(table.model.rowCount())]


def test_a_day_at_a_field_station(user, reader, samples, in_demo, qt_calls_on_workers):
    reader.menu("Hand out a field copy")
    user.fill(Station="Reef")
    user.will_pick(samples / "Simulated demo for Reef")
    user.click("Make it")
    reader.menu("Open a catalogue")
    assert "Field copy: Reef" in user.texts()

    user.will_pick(samples / "Simulated card")
    reader.menu("Import photos")
    user.click("Import 45 photos")
    day = user.window.workspaces.workspace("Day")
    assert "the card is safe to format" in day.banner.text
    assert "4 stacks of flukes, 4 to decide" in user.texts()
    reader.mouse(day.alone, LEFT, pos=QPoint(8, day.alone.height() // 2))
    reader.picture("station-match")
    user.press("Return")
    assert "Confirmed as whale SIM-0894" in user.texts()
    user.press("Space")
    reader.picture("station-stack")
    user.press("Space")
    assert "Probably a new whale" in user.texts()
    user.press("N")
    assert "Reef P0001" in user.texts()
    user.press("Return")
    user.press("Return")
    assert day.tally.headline.text() == "4 whales: 3 known and 1 new."
    reader.picture("station-new")
    user.click("Log the survey from the track")
    assert user.top.fields["Hours"].text() == "7"
    user.click("Log it")

    user.click("Back to the stacks")
    user.click_cell(day.board.list, 2)
    user.press("L")
    assert day.board.reviewer.standing(day.board.stack)[0] == "Left dorsal of SIM-0894"

    user.will_pick(samples / "Simulated day.csv")
    reader.menu("Import a sheet")
    user.click("Import 2 rows")
    sightings = user.go("Sightings")
    user.click("1 row set aside")
    user.click_cell(sightings.set_aside.view, 0)
    user.click("Mend")
    user.fill(Date="2024-05-28")
    user.click("Import the row")

    user.go("Day")
    user.menu("Disk", "Keep only the best")
    user.click("Remove the rest")
    user.menu("Disk", "Free the space")
    user.click("Delete for good")
    assert "Freed" in user.notice

    user.will_pick(samples / "day.whalework")
    reader.menu("Hand back new work")
    assert "7 new sightings and 12 photos" in user.notice
    reader.menu("Open the simulated demo")
    reader.menu("Merge a station's work")
    user.click("Merge")
    whales = user.go("Whales")
    user.click("Table")
    assert "Reef P0001" in cells(whales.table, "Other IDs")[-1]


def test_curating_the_catalogue(user, reader, samples, in_demo):
    catalogue = user.window.workspaces.context.catalogue
    reader.picture("overview")
    review = user.go("Review")
    reader.wait_for_the_index()
    user.press("1")
    reader.picture("curator-quality")
    user.press("A")
    user.press("Return")
    assert "5 photos left" in user.texts()

    reader.tab("Matches")
    assert "Second review: simulated-022.jpg" in user.texts()
    for key in "OOG":
        user.press(key)
    reader.picture("curator-grid")
    user.press("Return")
    reader.picture("review")
    user.press("S")
    assert "Confirmed as whale SIM-0030" in user.texts()
    user.choose(review.matching.queue, "Consensus")
    assert all(f"Simulated curator {name}" in user.texts() for name in "AB")
    user.press("S")
    assert "Confirmed as whale SIM-0899" in user.texts()

    drop(user, *(samples / "Simulated old catalogue" / "OLD-17").iterdir())
    assert "Probably whale SIM-" in user.texts()
    user.press("Esc")
    user.will_pick(samples / "Simulated old catalogue")
    reader.menu("Import photos")
    user.choose(user.top.ids_from, "Each folder")
    user.click("Import 1 photo")
    reader.tab("Audit")
    user.click("Audit this catalogue")
    user.click("Merge them")
    assert "The number OLD-17 is retired" in user.texts()
    reader.picture("curator-merge")
    user.click("Merge")

    chart = user.go("Map")
    (bank,) = chart.tree.findItems("South Bank", Qt.MatchFlag.MatchRecursive)
    for gesture in (reader.mouse, user.qtbot.mouseDClick):
        gesture(chart.tree.viewport(), LEFT, pos=chart.tree.visualItemRect(bank).center())
    user.click("Draw a region")
    # The first corner is on a sighting's dot.
    places = query(catalogue, "SELECT longitude, latitude FROM encounter WHERE latitude NOT NULL")
    dot = min(places, key=lambda place: math.dist(place, (-65.06, 32.09)))
    for corner in (dot, (-64.99, 32.04), (-64.99, 32.14)):
        reader.mouse(chart.map.viewport(), LEFT, pos=chart.map.mapFromScene(chart.box.mapViewToScene(QPointF(*corner))))
    user.press("Return", chart.map)
    user.fill(Name="East Bank")
    user.click("Add")
    reader.picture("curator-map")
    (drawn,) = chart.tree.findItems("East Bank", Qt.MatchFlag.MatchRecursive)
    assert (drawn.parent().text(0), int(drawn.text(1)) > 100) == ("South Bank", True)

    history = user.go("History")
    assert cells(history, "What")[4] == "Review simulated-022.jpg: same as SIM-0030 (second review)"
    user.click_cell(history.view, 1)
    reader.picture("curator-history", 312)
    user.click("Undo this step")
    assert query(catalogue, "SELECT retired FROM whale WHERE number = 'OLD-17'") == [(0,)]
    assert query(catalogue, "SELECT count(*) FROM region WHERE name = 'East Bank'") == [(1,)]


def test_from_a_spreadsheet_to_a_report(user, reader, samples, pristine_demo):
    user.will_pick(samples / "Simulated ten years.xlsx")
    user.click("Start from a spreadsheet")
    user.fill(Name="Simulated bay")
    user.will_pick(samples)
    user.click("Change…")
    user.click("Continue")
    assert [user.top.columns[field].currentText() for field in ("id", "date")] == ["Whale ID", "Date"]
    user.top.resize(1000, 460)
    reader.picture("report-import")
    user.click("Import")

    user.click("Abundance report")
    reports = user.window.workspaces.workspace("Reports")
    user.click("Name, logo and aims")
    user.fill(Organisation="Your organisation")
    user.click("Save")
    reader.picture("report-first-page", 490)
    assert reports.file.parent.samefile(samples / "Simulated bay" / "reports")
    promised = ("Your organisation", "600 whales", "Verdict", "What would change the answer", "What to do next season")
    assert [words for words in promised if words not in pdf_text(reports.file)] == []

    user.will_pick(samples / "report.html")
    user.menu("Save as", "Web page")
    user.will_pick(samples / "report.html.bundle.zip")
    user.menu("More", "Check a bundle")
    assert "every figure is the same" in user.notice

    shutil.copytree(pristine_demo, demo_folder())
    reader.menu("Open the simulated demo")
    user.click("Abundance report")
    undecided = user.window.workspaces.workspace("Reports").undecided
    pictures.save(undecided, "report-undecided")
    first = undecided.findChild(QPushButton).text()
    user.click(first)
    assert (user.window.workspaces.current, first in user.texts()) == ("Review", True)
