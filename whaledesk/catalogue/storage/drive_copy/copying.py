"""Bringing a copy up to date. Whatever stops it, the states that it had are still whole."""

import errno
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from msgspec.structs import replace

from whaledesk._errors import WhaledeskError
from whaledesk._files import PARTIAL, flush, flush_folder, is_litter, rename
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted, listed
from whaledesk.catalogue.storage import backups, lineage
from whaledesk.catalogue.storage.database import DATABASE, open_engine, raw
from whaledesk.catalogue.storage.drive_copy import drives
from whaledesk.catalogue.storage.drive_copy.destination import destination, held, start
from whaledesk.catalogue.storage.drive_copy.layout import (
    Contents,
    Copy,
    OtherFile,
    State,
    photo_path,
    photos_in,
    photos_named,
)
from whaledesk.catalogue.storage.drive_copy.thinning import clear_unfinished, thin
from whaledesk.catalogue.storage.drive_copy.transfer import BadSource, copy_verified, digest

# Each time, this much of what was copied before is read again, in turn, so that a failing drive shows itself.
_RECHECK_FILES, _RECHECK_BYTES = 300, 300e6
_NOT_COPIED = ("photos", "cache", "backups", DATABASE, f"{DATABASE}-journal")


@dataclass
class Copied:
    """`missing` names what neither the catalogue nor the copy has whole."""

    folder: Path
    photos: int = 0
    new_photos: int = 0
    written: int = 0
    checked: int = 0
    mended: int = 0
    missing: list[str] = field(default_factory=list)
    same_disk: bool = False

    @property
    def text(self) -> str:
        held = f"the records and {counted(self.photos, 'photo')}, {self.new_photos:,} of them new"
        return f"The copy in {self.folder} is up to date. It has {held if self.photos else 'the records'}."

    @property
    def warnings(self) -> list[str]:
        found = []
        if self.missing:
            found.append(
                f"The copy lacks {counted(len(self.missing), 'file')}, missing or damaged in the catalogue itself: "
                f"{listed(self.missing, 5)}. Importing a photo again puts it back."
            )
        if self.mended:
            found.append(
                f"{counted(self.mended, 'file in the copy was', 'files in the copy were')} damaged, and copied again. "
                "That drive may be failing: check the whole copy, or replace the drive."
            )
        if self.same_disk:
            found.append("The copy is on the same disk as the catalogue, and would be lost with it.")
        return found


def copy_to(
    folder: Path, chosen: Path, progress: Progress = silent, *, check_all: bool = False, insist: bool = False
) -> Copied:
    """Start or update a catalogue's copy in the folder that the user chose."""
    try:
        copy = destination(folder, chosen)
        start(folder, copy)
    except OSError as error:
        raise _failure(chosen, error) from error
    return update(folder, copy, progress, check_all=check_all, insist=insist)


def update(
    folder: Path, copy: Copy, progress: Progress = silent, *, check_all: bool = False, insist: bool = False
) -> Copied:
    try:
        with held(copy):
            return _Update(folder, copy).run(progress, check_all, insist)
    except OSError as error:
        raise _failure(copy.folder, error) from error


def _failure(place: Path, error: OSError) -> WhaledeskError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        cure = "Free some space on that drive, or choose a larger one"
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        cure = "Check that you may write to that drive. A Mac cannot write to one formatted as NTFS"
    else:
        cure = "Check that the drive is connected, and try again"
    return WhaledeskError(
        f"The copy to {place} was not finished ({error.strerror}). {cure}. Any earlier copy there is as it was."
    )


class _Update:
    def __init__(self, folder: Path, copy: Copy) -> None:
        self.folder, self.copy, self.live = folder, copy, folder / DATABASE
        self.result = Copied(copy.folder, same_disk=drives.on_one_disk(folder, copy.folder))
        self.states = copy.states()

    def run(self, progress: Progress, check_all: bool, insist: bool) -> Copied:
        copy, last = self.copy, next(iter(self.states), None)
        kept_for_good = self._kept_for_good(last, insist)
        before = copy.contents(last) if last else None
        stored, others = photos_in(copy.folder)
        clear_unfinished(copy, others)
        drive = drives.drive_for(self.folder, copy)

        # The records come first, so that every photo which they name is already in the catalogue's folder.
        stamp, fresh = drives.stamp_of(self.folder), copy.records / f"next{PARTIAL}"
        unchanged = last and last.stamp == stamp and digest(copy.database(last)) == last.sha256
        try:
            state = last if last and unchanged else self._copy_records(fresh, stamp, portion(progress, 0, 0.05))
            names = photos_named(copy.database(state) if unchanged else fresh)
            # Originals that no record names wait for a redo. Those lost from the catalogue stay in the copy.
            photos = photos_in(self.folder)[0] | names.keys()
            split = 0.9 if check_all else 0.1
            cursor = drive.checked_up_to if drive else ""
            cursor = self._recheck(stored, photos, None if check_all else cursor, portion(progress, 0.05, split))
            lacking = self._copy_photos(sorted(photos - stored), portion(progress, split, 0.98))
            stored |= photos - lacking
            self.result.missing += sorted(names[name] for name in lacking if name in names)
            self.result.photos = len(names.keys() - lacking)
            contents = Contents(sorted(photos - lacking), self._copy_files(before.files if before else {}, check_all))
            progress(0.99, "Finishing the copy")
            if not unchanged or contents != before:
                if unchanged:
                    copy_verified(copy.database(state), fresh, state.sha256)
                number = max(copy.numbered().values(), default=0) + 1
                state = replace(state, number=number, made_at=_now(), photos=self.result.photos)
                state = replace(state, kept_for_good=kept_for_good)
                self.result.written += fresh.stat().st_size
                rename(fresh, copy.database(state))
                copy.commit(state, contents)
                with suppress(OSError):
                    thin(copy, [state, *self.states], contents, stored)
        except BadSource as error:
            raise OSError(errno.EIO, "the drive cannot be read") from error
        finally:
            with suppress(OSError):
                fresh.unlink()
        drives.remember(self.folder, copy, _now(), stamp, len(self.result.missing), cursor)
        return self.result

    def _kept_for_good(self, last: State | None, insist: bool) -> list[int]:
        """An old laptop, or a catalogue that was put back, must not bury the newer work that its copy holds."""
        if last is None or last.last_step is None or lineage.has_step(self.live, last.last_step):
            return last.kept_for_good if last else []
        if not insist:
            raise lineage.NeedsConsent(
                f"The copy in {self.copy.folder}, made on {last.made_at:%Y-%m-%d}, has work that this catalogue "
                f"lacks ({last.summary}). To get that work back, restore the copy. If you copy this catalogue all "
                "the same, that state stays on the drive for good."
            )
        return [*last.kept_for_good, last.number]

    def _copy_records(self, target: Path, stamp: str, progress: Progress) -> State:
        self._require_room(self.live.stat().st_size)
        try:
            with open_engine(self.live).connect() as connection, closing(sqlite3.connect(target)) as file:
                file.execute("PRAGMA journal_mode=OFF")  # a half-written file is simply thrown away
                raw(connection).backup(
                    file, pages=2000, progress=lambda _, left, all: progress(1 - left / (all or 1), "Copying records")
                )
            with target.open("rb+") as written:
                flush(written)
            sha256 = digest(target)
            sound = backups.is_sound(target, thorough=True)
        except (sqlite3.Error, WhaledeskError) as error:
            self._require_sound_catalogue()
            full = getattr(error, "sqlite_errorname", "") == "SQLITE_FULL"
            code = errno.ENOSPC if full else errno.EIO
            raise OSError(code, os.strerror(code)) from error
        if not sound or sha256 is None:
            self._require_sound_catalogue()
            raise OSError(errno.EIO, "what was read back differs from what was written")
        identity, last_step, summary = lineage.identity(target), lineage.last_step(target), backups.describe(target)
        return State(0, _now(), self.folder.name, identity, last_step, stamp, sha256, summary, 0)

    def _require_sound_catalogue(self) -> None:
        if not backups.is_sound(self.live, thorough=True):
            raise WhaledeskError(
                f"The catalogue {self.folder} is damaged, so it was not copied, and any earlier copy is as it was. "
                "Restore a backup, from the File menu."
            )

    def _require_room(self, size: int) -> None:
        if (free := shutil.disk_usage(self.copy.folder).free) < size:
            raise OSError(errno.ENOSPC, f"it needs {size / 1e6:,.1f} MB, and the drive has {free / 1e6:,.1f} MB free")

    def _recheck(self, stored: set[str], photos: set[str], after: str | None, progress: Progress) -> str:
        """Read the next few photos after this one again, or all of them. The damaged ones leave `stored`."""
        names, read, cursor = sorted(stored & photos), 0, after or ""
        if after is not None:
            names = [*(name for name in names if name > after), *(name for name in names if name <= after)]
            del names[_RECHECK_FILES:]
        for n, cursor in enumerate(names):
            progress(n / len(names), "Checking the copy")
            path = photo_path(self.copy.folder, cursor)
            read += path.stat().st_size
            self.result.checked += 1
            if digest(path) != cursor[:64]:
                stored.remove(cursor)
                self.result.mended += 1
            if after is not None and read > _RECHECK_BYTES:
                break
        return cursor

    def _copy_photos(self, names: list[str], progress: Progress) -> set[str]:
        """Returns those that the catalogue could not give."""
        lacking, size = set(), 0
        for name in names:
            with suppress(OSError):
                size += photo_path(self.folder, name).stat().st_size
        self._require_room(size)
        for n, name in enumerate(names):
            progress(n / len(names), f"Copying photo {n + 1:,} of {len(names):,}")
            target = photo_path(self.copy.folder, name)
            # Never its parents, which would be made on the laptop's own disk once the drive is pulled.
            target.parent.mkdir(exist_ok=True)
            was_damaged = target.exists()
            try:
                self.result.written += copy_verified(photo_path(self.folder, name), target, name[:64])
                self.result.new_photos += not was_damaged
            except BadSource:
                lacking.add(name)
                self.result.mended -= was_damaged
        for part in {photo_path(self.copy.folder, name).parent for name in names}:
            flush_folder(part)
        flush_folder(self.copy.folder / "photos")
        return lacking

    def _copy_files(self, before: dict[str, OtherFile], check_all: bool) -> dict[str, OtherFile]:
        files = {}
        for path in _other_files(self.folder):
            name = os.fsencode(path.relative_to(self.folder).as_posix()).decode(errors="replace")
            try:
                status, known = path.stat(), before.get(name)
            except OSError:
                continue
            same = known and (known.size, known.changed) == (status.st_size, status.st_mtime_ns)
            try:
                if not (sha256 := known.sha256 if known and same else digest(path)):
                    raise BadSource
                target = self.copy.file(sha256)
                if not target.is_file() or (check_all and digest(target) != sha256):
                    self.result.written += copy_verified(path, target, sha256)
                files[name] = OtherFile(sha256, status.st_size, status.st_mtime_ns)
            except BadSource:
                self.result.missing.append(name)
        flush_folder(self.copy.folder / "files")
        return files


def _other_files(folder: Path) -> list[Path]:
    """The reports, the letterhead, and anything that the user keeps with the catalogue."""
    tops = [each for each in folder.iterdir() if each.name not in _NOT_COPIED and not is_litter(each.name)]
    found = [path for top in tops for path in (top.rglob("*") if top.is_dir() else [top])]
    return sorted(path for path in found if path.is_file() and not is_litter(path.name) and path.suffix != PARTIAL)


def _now() -> datetime:
    return datetime.now().replace(microsecond=0)
