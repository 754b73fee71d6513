"""What differs between systems: open files, long paths, reserved names, locks, flushing and old dates."""

import os
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from tests.drive_copies import holdings
from tests.photographs import photograph
from whaledesk import _files
from whaledesk._errors import WhaledeskError
from whaledesk._files import is_reserved, long_path, write_whole
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.storage import backups
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.geography.tracks import Track
from whaledesk.ui.shell.safekeeping import claim

ROOT = Path(__file__).resolve().parents[1]
WINDOWS = sys.platform == "win32"


def test_the_matcher_and_the_raw_decoder_load_without_qt_being_loaded_first():
    """On a Windows without the Visual C++ runtime, Qt's is the only one."""
    script = "import whaledesk, onnxruntime, rawpy, sys; assert 'shiboken6' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_a_track_from_before_1970_has_its_date():
    assert Track("Logbook", np.array([[-365 * 86400 + 3600, 32.0, -64.0]])).date == "1968-12-31"


def test_names_that_windows_reserves():
    reserved = ["NUL", "con.csv", "Aux.tar.gz", "COM1", "lpt9 .txt", "Reef.", "Reef "]
    assert list(filter(is_reserved, [*reserved, "Conch", "COM10", "nul1.csv", "a.con", ".."])) == reserved


@pytest.mark.parametrize("name", ["NUL.csv", "con", "Reef: 2026.csv", "Reef."])
def test_a_name_is_written_as_given_or_refused(tmp_path, name):
    for kind, make in {"file": lambda path: write_whole(path, b"x"), "catalogue": Catalogue.create}.items():
        folder = tmp_path / kind
        if WINDOWS:
            with pytest.raises(WhaledeskError, match="Windows does not allow"):
                make(folder / name)
        else:
            make(folder / name)
        assert [each.name for each in folder.glob("*")] == ([] if WINDOWS else [name])


def test_a_catalogue_works_deeper_than_windows_allows_by_default(cli, tmp_path):
    deep = tmp_path.joinpath(*["A long name for a folder of é whales #1, 100%"] * 5)
    cli.text("import", deep / "Reef", photograph(tmp_path / "card" / "1.jpg", "2026-03-01 10:00:00", whale=1).parent)
    FlukeIndex(Catalogue(deep / "Reef")).update()
    cli.text("backup", deep / "Reef", "--restore", cli.json("backup", deep / "Reef")["backup"])
    cli.text("backup", deep / "Reef", "--to", deep / "drive")
    cli.text("backup", deep / "new", "--restore", deep / "drive")
    cli.text("export", deep / "new", "--format", "sightings", "-o", deep / f"{'x' * 240}.csv")
    assert cli.json("check", deep / "new") == {"problems": []}
    assert holdings(long_path(deep / "new")) == holdings(long_path(deep / "Reef"))
    assert str(Catalogue(deep / "new").folder).startswith("\\\\?\\") == WINDOWS


def test_a_file_that_another_program_has_open(tmp_path):
    write_whole(file := tmp_path / "report.pdf", b"old")
    with file.open("rb") as reader:
        if WINDOWS:
            with pytest.raises(WhaledeskError, match="Close it if it is open"):
                write_whole(file, b"refused")
        assert (reader.read(), file.read_bytes(), len(list(tmp_path.iterdir()))) == (b"old", b"old", 1)
        scanner = threading.Timer(0.05, reader.close)
        scanner.start()
        write_whole(file, b"new")
        scanner.join()
    assert file.read_bytes() == b"new"


def test_nothing_stays_open_so_a_catalogue_can_be_moved_between_edits(demo, tmp_path):
    index = FlukeIndex(demo)
    index.update()
    backups.restore(demo.folder, backups.back_up(demo.folder, "manual"))
    for file in [each for each in demo.folder.rglob("*") if each.is_file()]:
        file.rename(tmp_path / "moved").rename(file)
    assert Catalogue(demo.folder.rename(tmp_path / "elsewhere")).name == "elsewhere"


def test_a_window_in_another_process_holds_its_catalogue_until_it_is_killed(catalogue, qapp):
    script = (
        "import os, pathlib, sys; from whaledesk.ui.shell.safekeeping import claim;"
        "lock = claim(pathlib.Path(sys.argv[1])); print(flush=True); input(); os._exit(9)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, catalogue.folder], cwd=ROOT, **pipes) as other:
        assert other.stdout.readline()
        spelt_otherwise = Path(str(catalogue.folder).upper()) if WINDOWS else catalogue.folder / ".." / "catalogue"
        with pytest.raises(WhaledeskError, match="another whaledesk window"):
            claim(spelt_otherwise)
        other.communicate(b"\n")
    assert claim(catalogue.folder).isLocked()


def test_a_mac_is_asked_to_flush_the_drive_itself(catalogue, tmp_path, monkeypatch):
    with catalogue.read() as connection:
        assert connection.exec_driver_sql("PRAGMA fullfsync").scalar() == 1
    calls = []

    def fcntl(handle, command):
        calls.append(command)
        if len(calls) > 1:
            raise OSError("as a network drive answers")

    monkeypatch.setattr(_files, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC="full"))
    monkeypatch.setattr(os, "fsync", lambda _: calls.append("plain"))
    with (tmp_path / "file").open("wb") as file:
        _files.flush(file)
        _files.flush(file)
    assert calls == ["full", "full", "plain"]
