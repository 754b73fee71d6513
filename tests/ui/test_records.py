from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QLabel

from tests.helpers import contents, import_file, query
from tests.photographs import import_photos, photograph
from whaledesk.catalogue.review.matches import give_verdict

SHEET = "id,date,notes\nA1,2015-03-04,=1+1\nB2,2016-03-04,\nA1,2017-03-04,\n"


def column(table, n=0):
    return [table.model.index(row, n).data() for row in range(table.model.rowCount())]


def test_correcting_columns_and_answering_a_question_in_the_preview(user, catalogue, write):
    before = contents(catalogue)
    user.open(catalogue)
    user.will_pick(write("Tag,Date\n<b>A</b>,03/04/2015\n,05/04/2015\n"))
    user.press("Ctrl+I")
    dialog = user.top
    assert "Which column is the whale's ID" in user.texts()
    assert not dialog.ok.isEnabled()
    user.choose(dialog.columns["id"], "Tag")
    assert not dialog.ok.isEnabled()
    user.choose(dialog.answers["date_order"], "Month first")
    assert dialog.view.model().index(0, 0).data() == "Import, dated 2015-03-04"
    assert contents(catalogue) == before
    user.click("Import 1 row")
    assert "1 sighting imported (1 new whale), 0 duplicates, 1 set aside" in user.notice

    user.click("See why")
    assert "no whale ID" in column(user.window.workspaces.workspace("Sightings").set_aside, 2)[0]
    assert column(user.go("Whales").table) == ["<b>A</b>"]
    assert {each.textFormat() for each in user.window.findChildren(QLabel) if each.text()} == {Qt.TextFormat.PlainText}
    user.press("Ctrl+Z")
    assert contents(catalogue) == before
    assert "No whales yet" in user.texts()


def test_dropped_files_are_previewed_in_turn(user, catalogue, write):
    user.open(catalogue)
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(write(SHEET)), QUrl.fromLocalFile(write("date,hours\n2015-03-04,5", "log.csv"))])
    user.window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, files, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    )
    user.wait()
    user.click("Import 3 rows")
    assert user.top.kind.currentText() == "A survey log"
    user.click("Import 1 row")
    assert column(user.go("Surveys"), 3) == ["1"]


def test_searching_sorting_and_editing_sightings(user, catalogue, write):
    import_file(catalogue, write(SHEET))
    user.open(catalogue)
    table = user.go("Sightings").table
    assert column(table, 1) == ["2017-03-04", "2016-03-04", "2015-03-04"]
    user.press("Ctrl+F")
    assert QApplication.focusWidget() is table.search
    user.type(table.search, "a1 2015")
    assert (column(table, 1), table.count.text()) == (["2015-03-04"], "1 of 3 sightings")
    user.click_cell(table.view, 0)
    user.press("Ctrl+C", table.view)
    assert "\t'=1+1\t" in QApplication.clipboard().text()

    user.edit_cell(table, 0, "Date", "30 Feb 2015")
    assert "not a day in the calendar" in user.notice
    user.edit_cell(table, 0, "Position", "32 30 N 64 45 W")
    user.edit_cell(table, 0, "Whale", "B2")
    assert query(catalogue, "SELECT latitude, longitude FROM encounter WHERE date = '2015-03-04'") == [(32.5, -64.75)]
    user.type(table.search, "")
    assert column(table) == ["A1", "B2", "B2"]

    user.click_cell(table.view, 0)
    user.press("Delete", table.view)
    assert column(table) == ["B2", "B2"]
    user.press("Ctrl+Z", table.view)
    header = table.view.horizontalHeader()
    user.qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=QPointF(30, 10).toPoint())
    user.wait()
    assert column(table) == ["A1", "B2", "B2"]


def test_adding_and_editing_a_whale_and_its_sighting(user, catalogue, write):
    import_file(catalogue, write(SHEET))
    user.open(catalogue)
    table = user.go("Whales").table
    user.click("Add whale")
    user.fill(Number="A1")
    user.press("Return")
    assert "never reused. The next free one is A2" in user.top.problem.text
    user.fill(Number="A2")
    user.press("Return")
    assert table.current()["number"] == "A2"
    user.edit_cell(table, 1, "Sex", "f")
    user.edit_cell(table, 1, "Other IDs", "NAHWC: 0042")
    assert query(catalogue, "SELECT number, sex, identifier FROM whale JOIN alias ON whale_id = whale.id") == [
        ("A2", "female", "0042")
    ]

    user.go("Sightings")
    user.click("Add sighting")
    user.fill(Whale="A2", Date="4 May 2018")
    user.press("Return")
    user.go("Whales")
    user.click_cell(table.view, 1)
    user.click("Open its page")
    user.click("Edit its sightings")
    assert column(user.window.workspaces.workspace("Sightings").table, 1) == ["2018-05-04"]


def test_history_removes_an_old_import_that_later_work_used(user, catalogue, write):
    import_file(catalogue, write(SHEET))
    import_file(catalogue, write("id,date\nA1,2020-01-01", "later.csv"))
    user.open(catalogue)
    table = user.go("History")
    user.click_cell(table.view, 1)
    user.click("Undo this step")
    user.click("Remove them")
    assert query(catalogue, "SELECT number, date FROM whale, encounter") == [("A1", "2020-01-01")]
    assert column(table, 3)[0] == "Remove what was imported from sheet.csv"


def test_a_folder_that_is_no_catalogue_is_explained(user, tmp_path):
    user.will_pick(tmp_path)
    user.click("Open a catalogue")
    assert "There is no catalogue at" in user.texts()


def test_a_sighting_says_when_its_whale_was_seen_before(user, catalogue, write):
    import_file(catalogue, write(f"{SHEET}C3,2014,\nC3,2018-03-04,\nA1,2019-03-04,\n"))
    user.open(catalogue)
    table = user.go("Sightings").table
    assert column(table, 3) == ["2017-03-04", "2014", "2015-03-04", "new", "new", ""]


def test_history_tells_verdicts_apart_but_keeps_a_second_review_blind(user, catalogue, tmp_path):
    import_photos(catalogue, photograph(tmp_path / "W1" / "old.jpg", "2023-04-01 10:00:00"), ids_from="folder")
    import_photos(catalogue, photograph(tmp_path / "fresh.jpg", "2024-04-01 10:00:00"))
    catalogue.author = "Ana"
    give_verdict(catalogue, 2, "different", 1)
    give_verdict(catalogue, 2, "new")
    user.open(catalogue)
    table = user.go("History")
    assert column(table, 3)[:2] == ["Review fresh.jpg: verdict hidden until the second review"] * 2
    user.press("Ctrl+U")
    user.fill(Name="Ana")
    user.press("Return")
    verdicts = [f"Review fresh.jpg: {words} (first review)" for words in ("a new whale", "different from W1")]
    assert column(table, 3)[:2] == verdicts
    user.press("Ctrl+Z")
    assert column(table, 3)[:3] == [f"Undo: {verdicts[0]}", *verdicts]


def test_enter_does_not_merge_past_a_warning(user, catalogue, write):
    import_file(catalogue, write("id,date,sex\nA1,2015-03-04,f\nB2,2016-03-04,m\n"))
    user.open(catalogue)
    user.click_cell(user.go("Whales").table.view, 0)
    user.click("Open its page")
    user.click("Merge…")
    user.fill(**{"The other whale": "B2"})
    user.press("Return")
    assert query(catalogue, "SELECT count(*) FROM whale WHERE retired") == [(0,)]
    user.click("Cancel")
    user.press("Esc")
    assert "2 whales" in user.texts()


def test_starting_from_a_sheet_makes_a_catalogue_in_a_safe_place_and_replaces_nothing(user, write, tmp_path):
    place = tmp_path / "home" / "Whale catalogues"
    (place / "our whales" / "thesis").mkdir(parents=True)
    user.will_pick(write(SHEET, "our_whales.csv"))
    user.click("Start from a spreadsheet")
    assert user.top.fields["Name"].text() == "our whales 2"
    for name, reason in (("2010/11", "none of"), ("..", "none of"), ("Aux", "Windows"), ("our whales", "is in use")):
        user.fill(Name=name)
        user.click("Continue")
        assert reason in user.top.problem.text
    user.fill(Name="Reef")
    user.click("Continue")
    user.click("Import 3 rows")
    assert sorted(each.name for each in place.iterdir()) == ["Reef", "our whales"]
    user.go("Map")
    assert "No sighting has a position yet" in user.texts()
