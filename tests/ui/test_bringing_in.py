"""Bringing a catalogue of pictures in, by real clicks."""

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from tests.helpers import contents, query
from tests.photographs import photograph

TIED = """SELECT p.file_name, w.number, e.date, v.feature FROM evidence v JOIN photo p ON p.id = v.photo_id
    JOIN sighting s ON s.id = v.sighting_id JOIN encounter e ON e.id = s.encounter_id
    LEFT JOIN whale w ON w.id = s.whale_id"""
# The file, the simulated fluke in it, the row's whale and date, and the name as the sheet has it.
# The last row of BCX0103 is another animal, and so is there to be split off.
OLD_CATALOGUE = [
    ("2019/IMG_0001.JPG", 1, "BCX0101", "2019-07-01", "2019\\img_0001.jpg"),
    ("2019/IMG_0002.JPG", 2, "BCX0102", "2019-07-01", "IMG_0002"),
    ("2019/IMG_0003.JPG", 3, "BCX0103", "2019-07-14", "D:\\Field\\2019\\IMG_0003.JPG"),
    ("2020/IMG_0001.JPG", 4, "BCX0104", "2020-08-02", "2020/IMG_0001.JPG"),
    ("2020/Núñez 07.jpg", 1, "BCX0101", "2020-08-02", "núñez 07"),
    ("2020/IMG_0412.JPG", 3, "BCX0103", "2020-08-19", "IMG_0412.jpg"),
    ("2021/IMG_2210.JPG", 5, "BCX0103", "2021-06-30", "IMG_2210.JPG"),
]


def old_catalogue(folder, rows=OLD_CATALOGUE):
    """A sheet, and a folder with the photos that it names."""
    for name, fluke, _, date, _ in rows:
        photograph(folder / "Flukes" / name, f"{date} 10:00:00", whale=fluke)
    lines = [f"{whale},{date},{written}" for *_, whale, date, written in rows]
    (folder / "sightings.csv").write_text("\n".join(["Whale,Date,Fluke photo", *lines]), encoding="utf-8")
    return folder / "sightings.csv", folder / "Flukes"


def bring_in_old_catalogue(user, catalogue, folder, rows=OLD_CATALOGUE):
    """From a sheet and a folder to an open catalogue that has every photo on its row."""
    sheet, photos = old_catalogue(folder, rows)
    user.open(catalogue)
    user.will_pick(sheet)
    user.press("Ctrl+I")
    assert "The rows name photos, in Fluke photo" in user.texts()
    user.will_pick(photos)
    user.click("Choose their folder")
    user.click(f"Import {len(rows)} rows and {len(rows)} photos")
    assert f"{len(rows)} photos tied to their rows." in user.notice
    expected = [(name.split("/")[-1], whale, date, "fluke") for name, _, whale, date, _ in rows]
    assert sorted(query(catalogue, TIED)) == sorted(expected)


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    buttons, keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(600, 300), Qt.DropAction.CopyAction, data, buttons, keys))
    user.wait()
    return user.top


def cells(view):
    model = view.model()
    return [[model.index(row, n).data() for n in range(model.columnCount())] for row in range(model.rowCount())]


def click_at(user, widget, point):
    user.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=point)
    user.wait()


def test_from_a_sheet_and_a_folder_to_every_photo_on_its_row(user, catalogue, tmp_path):
    empty = contents(catalogue)
    bring_in_old_catalogue(user, catalogue, tmp_path)
    user.press("Ctrl+Z")
    assert contents(catalogue) == empty


def test_dropped_together_with_photos_missing_ambiguous_and_left_over(user, catalogue, tmp_path, write):
    for name in ("a.jpg", "x/twin.jpg", "y/twin.jpg", "spare.jpg"):
        photograph(tmp_path / "in" / name, detail={42016: name})
    user.open(catalogue)
    dialog = drop(
        user, tmp_path / "in", write("id,date,photo\nA1,2019-07-01,a\nB2,2019-07-01,gone\nA1,2020-07-01,twin")
    )
    assert "1 photo to tie to its row, 1 missing, 1 ambiguous, 1 left over." in user.texts()
    assert cells(dialog.view)[1][0] == "Import, dated 2019-07-01. 1 photo missing"
    click_at(user, dialog.tabs.tabBar(), dialog.tabs.tabBar().tabRect(1).center())
    assert dialog.photos.problems.isVisible()
    assert [row[:3] for row in cells(dialog.photos.problems)] == [
        ["Missing", "gone", "3"], ["Ambiguous", "twin", "4"], ["Left over", "spare.jpg", ""],
    ]  # fmt: skip
    user.press("Space", dialog.photos.left_over)
    user.choose(dialog.photos.feature, "Right")
    user.click("Import 3 rows and 2 photos")
    assert user.top is user.window
    assert query(catalogue, TIED) == [
        ("a.jpg", "A1", "2019-07-01", "right dorsal"),
        ("spare.jpg", None, None, "right dorsal"),
    ]


def test_the_column_of_photos_is_ticked_by_hand(user, catalogue, tmp_path, write):
    photos = [photograph(tmp_path / "in" / f"{n}.jpg") for n in (1, 2)]
    user.open(catalogue)
    dialog = drop(user, write("id,date,a,b\nW1,2019-07-01,1,2\nW2,2019-07-01,2,1"), *photos)
    assert "No column names any of the 2 photos" in user.texts()
    dialog.photos.columns.setCurrentRow(1)
    user.press("Space", dialog.photos.columns)
    user.click("Import 2 rows and 2 photos")
    assert sorted(row[:2] for row in query(catalogue, TIED)) == [("1.jpg", "W2"), ("2.jpg", "W1")]


def test_the_photos_come_after_the_program_was_closed(user, catalogue, tmp_path):
    sheet, photos = old_catalogue(tmp_path, OLD_CATALOGUE[:3])
    (photos / "2019" / "IMG_0003.JPG").unlink()
    user.open(catalogue)
    drop(user, sheet)
    user.click("Import 3 rows")
    user.window.close_catalogue()
    user.open(catalogue)
    dialog = drop(user, photos)
    assert "A sheet that you imported names these photos. 2 photos to tie to their rows, 1 missing." in user.texts()
    assert cells(dialog.awaited)[0][:3] == ["Missing", OLD_CATALOGUE[2][-1], "4"]
    user.click("Import 2 photos")
    assert sorted(row[1] for row in query(catalogue, TIED)) == ["BCX0101", "BCX0102"]


def test_a_folder_that_holds_its_sheet(user, catalogue, tmp_path):
    old_catalogue(tmp_path / "all", OLD_CATALOGUE[:2])
    user.open(catalogue)
    drop(user, tmp_path / "all")
    user.click("Use the sheet")
    user.click("Import 2 rows and 2 photos")
    assert sorted(row[1] for row in query(catalogue, TIED)) == ["BCX0101", "BCX0102"]


def test_names_are_shown_asked_about_and_corrected(user, catalogue, tmp_path):
    for name in ("fw0001L_JB204", "fw0001L_JB205", "fw0002L_JB206", "IMG_0042"):
        photograph(tmp_path / "in" / f"{name}.jpg")
    user.open(catalogue)
    dialog = drop(user, tmp_path / "in")
    user.click("Read the IDs")
    assert ('Is the L in "fw0001L" the side' in user.texts(), dialog.ok.isEnabled()) == (True, False)
    user.choose(dialog.names.answers["l_and_r"], "The whale is")
    assert "IDs like fw0001L: 2 whales in 3 photos" in user.texts()
    user.type(dialog.names.example, "JB204")
    assert "IDs like JB204: 3 whales in 3 photos" in user.texts()
    user.type(dialog.names.example, "")
    user.choose(dialog.names.answers["l_and_r"], "The left side")
    assert cells(dialog.names.view)[:2] == [
        ["fw0001L_JB204", "fw0001", "left dorsal", "", "", ""],
        ["IMG_0042", "–", "", "", "", "A camera gave it this name."],
    ]
    user.click("Import 4 photos")
    assert query(catalogue, "SELECT number FROM whale") == [("fw0001",), ("fw0002",)]
