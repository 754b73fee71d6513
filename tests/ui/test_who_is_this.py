import shutil
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageQt, TiffImagePlugin
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from tests.helpers import contents, query
from tests.photographs import import_photos, photograph
from tests.shared_data import DATA, needs_shared
from tests.ui.test_curating import keys
from tests.ui.test_matcher import fluke
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos import enquiry
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.imaging.sketch import sketch_fluke
from whaledesk.ui.who_is_this.wording import words_for


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("who")
    for whale in range(1, 5):
        fluke(folder / "known" / f"W{whale}_a.jpg", whale, whale)
    catalogue = Catalogue.create(folder / "Reef")
    import_photos(catalogue, folder / "known", ids_from="file")
    FlukeIndex(catalogue).update()
    return folder


@pytest.fixture
def known(indexed, tmp_path):
    return Catalogue(shutil.copytree(indexed / "Reef", tmp_path / "Reef"))


def drop(user, *files):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(each) for each in files])
    rest = (
        Qt.DropAction.MoveAction | Qt.DropAction.CopyAction,
        data,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.ShiftModifier,
    )
    for event in (QDragEnterEvent(QPointF(9, 9), *rest), QDropEvent(QPointF(9, 9), *rest)):
        QApplication.sendEvent(user.top, event)
        assert event.dropAction() == Qt.DropAction.CopyAction
    user.wait()
    user.wait()


def answers(dialog):
    return [dialog.list.item(n).text().split("\n") for n in range(dialog.list.count())]


def test_a_dropped_photo_is_named_and_leaves_no_trace(user, known, tmp_path, qt_calls_on_workers):
    photo = fluke(tmp_path / "far.jpg", 2, 20, shot=2, frame=3)
    user.open(known)
    before, files = contents(known), set((known.folder / "photos").rglob("*"))
    drop(user, photo)
    dialog = user.top
    assert dialog.headline.text().startswith("Probably whale W2 (")
    assert dialog.comparison.left.picture.crop[2] < 0.5
    keys(user, "O2")
    assert (dialog.lead.title != "W2", dialog.comparison.left.note[:8]) == (True, "Lined up")
    sha256 = dialog.current.subject.sha256
    keys(user, ["Left", "Return"])
    assert (user.top, user.window.workspaces.workspace("Whales").page.whale.facts["number"]) == (user.window, "W2")
    assert (contents(known), set((known.folder / "photos").rglob("*"))) == (before, files)
    assert list(known.folder.rglob(f"{sha256}*")) == []


def test_several_photos_are_each_answered_in_plain_words(user, known, indexed, tmp_path):
    two = Image.new("RGB", (2000, 800), sketch_fluke(3, 2, shot=2).getpixel((5, 5)))
    two.paste(sketch_fluke(3, 2, shot=2), (1080, 100))
    two.paste(sketch_fluke(1, 3, shot=2), (20, 200))
    two.save(tmp_path / "two.png")
    (tmp_path / "bad.jpg").write_bytes(b"no")
    heic = Path(__file__).parents[1] / "imaging" / "turned.heic"
    user.open(known)
    drop(user, tmp_path / "two.png", heic, tmp_path / "bad.jpg")
    drop(user, indexed / "known" / "W4_a.jpg")
    dialog = user.top
    assert [(name, brief.split(",")[0]) for name, brief in answers(dialog)] == [
        ("two.png (1 of 2)", "W1"),
        ("two.png (2 of 2)", "W3"),
        ("turned.heic", "No fluke"),
        ("bad.jpg", "Not searched"),
        ("W4_a.jpg", "W4"),
    ]
    assert dialog.warning.text == "This very photo is in the catalogue already, as whale W4."
    user.press("PgUp")
    assert dialog.warning.text.startswith("bad.jpg is damaged")
    user.press("PgUp")
    user.click("It is a fluke")
    assert "Nothing in it could be traced" in dialog.detail.text()
    keys(user, ["PgUp", "Return"])
    assert user.window.workspaces.workspace("Whales").page.whale.facts["number"] == "W3"
    user.press("Ctrl+Shift+O")
    assert (user.top, len(answers(dialog))) == (dialog, 5)
    user.click("Import 2 photos")
    assert user.top.windowTitle() == "Import photos"
    user.press("Esc")


def test_a_pasted_picture_is_answered_and_can_be_imported(user, known):
    user.open(known)
    QApplication.clipboard().setText("W2")
    user.press("Ctrl+V")
    assert "no photo on the clipboard" in user.notice
    QApplication.clipboard().setImage(ImageQt.ImageQt(sketch_fluke(3, 2, shot=3)).copy())
    user.press("Ctrl+V")
    user.wait()
    QApplication.clipboard().clear()
    assert user.top.headline.text().startswith("Probably whale W3")
    keys(user, "I")
    user.click("Import 1 photo")
    assert query(known, "SELECT count(*) FROM photo WHERE file_name LIKE 'Pasted %'") == [(1,)]


def test_with_no_catalogue_open_it_offers_the_recent_ones(user, known, tmp_path, monkeypatch):
    photo = fluke(tmp_path / "a.jpg", 1, 20, shot=2)
    user.open(known)
    user.window.close_catalogue()
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(photo)], ""))
    user.press("Ctrl+Shift+O")
    assert "No catalogue is open" in user.texts()
    user.click("Search the catalogue Reef")
    assert user.top.headline.text().startswith("Probably whale W1")
    user.window.close_catalogue()
    drop(user, photo)
    user.click("Start a new catalogue")
    assert user.top.windowTitle() == "A new catalogue"
    user.press("Esc")


def test_folders_tracks_and_a_days_worth_of_photos_are_still_imported(user, catalogue, tmp_path):
    photos = [photograph(tmp_path / "card" / f"{n}.jpg", "2020-03-01 10:00:00") for n in range(21)]
    user.open(catalogue)
    for dropped in ([tmp_path / "card"], photos, [photos[0], tmp_path / "card"]):
        drop(user, *dropped)
        assert user.top.windowTitle() == "Import photos"
        user.press("Esc")


def test_a_whale_is_not_called_new_until_every_fluke_is_searched(known, tmp_path):
    (stranger,) = enquiry.look_at(fluke(tmp_path / "black.jpg", 40, 21, kind=5), tmp_path / "scratch")
    index = FlukeIndex(known)
    import_photos(known, fluke(tmp_path / "waiting.jpg", 40, 9, shot=2, kind=5))
    index.refresh()
    words = words_for(stranger, enquiry.answer(known, index, stranger))
    assert words.headline == "No likely match among the flukes searched so far"
    assert words.caution.startswith("Only 4 of 5 flukes have been searched")
    index.update()
    headline = words_for(stranger, enquiry.answer(known, index, stranger)).headline
    assert headline.startswith("Probably the whale in waiting.jpg, which has no number yet")
    known.undo()
    assert words_for(stranger, enquiry.answer(known, index, stranger)).headline.startswith("Probably not in this")
    empty = Catalogue.create(tmp_path / "Empty")
    assert "no flukes to compare" in words_for(stranger, enquiry.answer(empty, FlukeIndex(empty), stranger)).headline


def test_a_raw_file_is_searched(known, tmp_path):
    pytest.importorskip("rawpy")
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, kind, value in ((50706, 1, b"\1\4\0\0"), (33421, 3, (2, 2)), (33422, 1, b"\0\1\1\2")):
        tags.tagtype[tag], tags[tag] = kind, value
    light = (np.asarray(sketch_fluke(2, 4, shot=2).convert("L")) / 255) ** 2.2
    Image.fromarray((60_000 * light).astype(np.uint16)).save(file := tmp_path / "a.DNG", "TIFF", tiffinfo=tags)
    file.write_bytes(file.read_bytes().replace(*(struct.pack("<HHII", 262, 3, 1, kind) for kind in (1, 32803))))
    (subject,), index = enquiry.look_at(file, tmp_path / "scratch"), FlukeIndex(known)
    index.update()
    assert enquiry.answer(known, index, subject).leads[0].title == "W2"
    with pytest.raises(WhaledeskError, match=r"gone\.jpg cannot be read"):
        enquiry.look_at(tmp_path / "gone.jpg", tmp_path / "scratch")


@needs_shared
def test_a_real_back_is_said_to_be_one(tmp_path):
    (subject,) = enquiry.look_at(DATA / "not-flukes" / "photos" / "0202499d0f213c.jpg", tmp_path)
    assert words_for(subject, enquiry.Answer()).headline == "This looks like a back or a dorsal fin"
