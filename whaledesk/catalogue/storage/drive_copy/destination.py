"""Which folder a catalogue's copy goes in, and having it to ourselves."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._files import is_inside, is_vacant, long_path, real_path, require_usable_name
from whaledesk.catalogue.storage import lineage
from whaledesk.catalogue.storage.database import DATABASE
from whaledesk.catalogue.storage.drive_copy.drives import known_drives, on_one_disk
from whaledesk.catalogue.storage.drive_copy.layout import NOTE, Copy, copies_in

# On Linux and macOS.
_DRIVES_APPEAR_IN = re.compile(r"/(Volumes|mnt|(run/)?media(/[^/]+)?)")
_NOTE = """\
This folder is a copy of a whaledesk catalogue, with its photos. Please change nothing in it.

To get the catalogue back on any computer, open whaledesk and choose File > Restore from another drive, or run:

    whaledesk backup NEW_FOLDER --restore THIS_FOLDER

Without whaledesk: the newest .sqlite file in "records" is an ordinary SQLite database, and the files in "photos"
are the originals. The database's table "photo" has the name that each one came with.
"""


def destination(folder: Path, chosen: Path) -> Copy:
    """A new or empty folder becomes the copy. On a whole drive, or among other things, the copy gets its own."""
    require_usable_name(chosen)
    chosen = real_path(chosen)
    if is_inside(chosen, folder):
        raise WhaledeskError(f"{chosen} is inside the catalogue, and would be lost with it. Choose another drive.")
    if (chosen / DATABASE).exists():
        raise WhaledeskError(f"{chosen} holds a catalogue. Choose another folder for the copy.")
    if chosen.exists() and not chosen.is_dir():
        raise WhaledeskError(f"{chosen} is a file. Choose a folder for the copy.")
    identity = lineage.identity(folder / DATABASE)
    for copy in copies_in(chosen):
        newest = next(iter(copy.states()), None)
        if newest and newest.identity == identity:
            return copy
        if copy.folder == chosen:
            if newest and newest.identity:
                raise WhaledeskError(
                    f"{chosen} holds the copy of another catalogue, {newest.name}. Choose another folder. "
                    "Nothing was changed."
                )
            return copy
    if is_vacant(chosen) and not os.path.ismount(chosen):
        return Copy(chosen)
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", folder.name)  # the drive may well be formatted for Windows
    names = (f"Copy of {name}".rstrip(". ") + (f" {n}" if n > 1 else "") for n in count(1))
    return next(copy for copy in (Copy(long_path(chosen / each)) for each in names) if _is_unclaimed(copy))


def start(folder: Path, copy: Copy) -> None:
    """The note comes first: by it an interrupted first copy is known again."""
    if copy.exists:
        return
    if _drive_is_absent(folder, copy.folder):
        raise WhaledeskError(f"There is no drive at {copy.folder}. Connect it, and try again.")
    copy.folder.mkdir(parents=True, exist_ok=True)
    (copy.folder / NOTE).write_text(_NOTE, encoding="utf-8", newline="\r\n")


@contextmanager
def held(copy: Copy) -> Iterator[None]:
    """SQLite's lock works on every system, and ends with its process."""
    for name in ("records", "photos", "files"):
        (copy.folder / name).mkdir(exist_ok=True)
    (file := copy.records / "lock").touch()
    with closing(sqlite3.connect(file, timeout=0, isolation_level=None)) as lock:
        try:
            lock.execute("PRAGMA journal_mode=MEMORY")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            # Some network drives have no locks at all, which should not cost the copy.
            if error.sqlite_errorname.startswith("SQLITE_BUSY"):
                raise WhaledeskError(
                    f"Another window or program is copying to {copy.folder}. Wait for that to finish."
                ) from error
        yield


def _drive_is_absent(folder: Path, target: Path) -> bool:
    """A drive can leave its empty folder behind. A copy made there would fill this disk, and protect nothing."""
    nearest = next((each for each in (target, *target.parents) if each.exists()), None)
    if nearest is None or (_DRIVES_APPEAR_IN.fullmatch(nearest.as_posix()) and not os.path.ismount(nearest)):
        return True
    was_apart = any(not each.same_disk and Path(each.folder).is_relative_to(target) for each in known_drives(folder))
    return was_apart and on_one_disk(folder, nearest)


def _is_unclaimed(copy: Copy) -> bool:
    return not any(state.identity for state in copy.states()) if copy.exists else is_vacant(copy.folder)
