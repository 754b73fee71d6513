"""Copies of a catalogue's database. Photos never change once they are in, so they are not copied."""

import re
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.database import DATABASE, in_users_words, open_engine, raw, transaction

AUTOMATIC = "automatic"
_NAME = re.compile(r"(\d{8}-\d{6})(?:\.(\d+))?-(.+)\.sqlite")
_STAMP = "%Y%m%d-%H%M%S"
_APART = timedelta(minutes=15)
_ALWAYS_KEPT = 4
# Up to each age, one backup is kept for each value of a date format.
_THINNING = ((timedelta(days=1), "%Y%j%H"), (timedelta(days=7), "%Y%j"), (timedelta(weeks=8), "%G-%V"))


@dataclass(frozen=True)
class Backup:
    file: Path
    made_at: datetime
    label: str

    def describe(self) -> str:
        """What it holds, so that a person can choose."""
        try:
            with transaction(open_engine(self.file), self.file, write=False) as connection:
                ask = raw(connection).execute
                (sightings,) = ask("SELECT count(*) FROM sighting").fetchone()
                last = ask("SELECT action, description FROM operation ORDER BY id DESC LIMIT 1").fetchone()
        except (WhaledeskError, sqlite3.Error):
            return "Cannot be read"
        step = f"{'' if last[0] == 'edit' else last[0] + ' of '}{last[1]}" if last else "none"
        return f"Sightings: {sightings:,}. Last step: {step}"


def list_backups(folder: Path) -> list[Backup]:
    """Newest first."""
    found = []
    for file in (folder / "backups").glob("*.sqlite"):
        with suppress(ValueError):
            if name := _NAME.fullmatch(file.name):
                made_at = datetime.strptime(name[1], _STAMP) + timedelta(microseconds=int(name[2] or 0))
                found.append(Backup(file, made_at, name[3]))
    return sorted(found, key=lambda backup: backup.made_at, reverse=True)


def back_up(folder: Path, label: str, progress: Progress = silent) -> Path:
    """A damaged catalogue is refused, so that it can never push the sound backups out."""
    target = _new_name(folder, label)
    partial = target.with_suffix(".partial")
    try:
        target.parent.mkdir(exist_ok=True)
        try:
            _copy(folder / DATABASE, partial, folder, progress)
            _require_sound(partial, f"The catalogue {folder}", "Restore a backup, from the File menu.")
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise WhaledeskError(
            f"The catalogue {folder} cannot be backed up ({error.strerror}). Free some space, or copy its folder to "
            "a place where you can write. Nothing was changed."
        ) from error
    return target


def back_up_if_due(folder: Path, progress: Progress = silent) -> None:
    """When the catalogue has changed, and the last backup is not recent."""
    now = datetime.now()
    # A backup dated in the future means a wrong clock, and must not stop new ones.
    if newest := next((backup for backup in list_backups(folder) if backup.made_at <= now), None):
        with suppress(OSError):
            if now - newest.made_at < _APART or newest.file.stat().st_mtime > (folder / DATABASE).stat().st_mtime:
                return
    back_up(folder, AUTOMATIC, progress)
    thin(folder, now)


def thin(folder: Path, now: datetime) -> None:
    """Of automatic backups, keep the newest few, then one an hour, a day, a week and at last a month."""
    kept = set()
    for n, backup in enumerate(each for each in list_backups(folder) if each.label == AUTOMATIC):
        pattern = next((pattern for age, pattern in _THINNING if now - backup.made_at < age), "%Y/%m")
        slot = backup.made_at.strftime(pattern)
        if slot in kept and n >= _ALWAYS_KEPT:
            with suppress(OSError):
                backup.file.unlink()
        kept.add(slot)
    for partial in (folder / "backups").glob("*.partial*"):
        with suppress(OSError):
            if now - datetime.fromtimestamp(partial.stat().st_mtime) > timedelta(days=1):
                partial.unlink()


def restore(folder: Path, backup: Path) -> Path | None:
    """Put a backup in the catalogue's place. Returns where what it replaced is kept."""
    if not backup.is_file():
        raise WhaledeskError(f"There is no backup {backup}. Choose one from the catalogue's backups folder.")
    _require_sound(backup, f"The backup {backup.name}", "Choose another. Nothing was changed.")
    live = folder / DATABASE
    if _is_sound(live):
        kept = back_up(folder, "before-restore")
        _copy(backup, live, folder)
        return kept
    damaged = _new_name(folder, "damaged").with_suffix(".damaged") if live.exists() else None
    try:
        shutil.copyfile(backup, fresh := folder / f"{DATABASE}.new")
        # A journal left behind would be replayed into the restored file.
        for ending in ("", "-journal"):
            if (part := folder / f"{DATABASE}{ending}").exists():
                aside = damaged or _new_name(folder, "damaged")
                aside.parent.mkdir(exist_ok=True)
                part.replace(f"{aside}{ending}")
        fresh.replace(live)
    except OSError as error:
        raise WhaledeskError(
            f"The backup cannot be put back ({error.strerror}). Check that {folder} is writable and has space."
        ) from error
    return damaged


def _new_name(folder: Path, label: str) -> Path:
    stamp = datetime.now().strftime(_STAMP)
    taken = len(list((folder / "backups").glob(f"{stamp}*")))
    return folder / "backups" / f"{stamp}{f'.{taken}' if taken else ''}-{label}.sqlite"


def _copy(source: Path, target: Path, folder: Path, progress: Progress = silent) -> None:
    """Through SQLite, all or nothing. It goes in steps so that an edit need not wait, and starts again after one."""
    with (
        in_users_words(folder),
        open_engine(source).connect() as connection,
        closing(sqlite3.connect(target, timeout=20)) as copy,
    ):
        raw(connection).backup(
            copy, pages=500, progress=lambda _, left, all: progress(1 - left / (all or 1), "Backing up")
        )


def _is_sound(file: Path) -> bool:
    try:
        with transaction(open_engine(file), file, write=False) as connection:
            ask = raw(connection).execute
            is_catalogue = ask("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").fetchone()
            return bool(is_catalogue) and ask("PRAGMA quick_check(1)").fetchone() == ("ok",)
    except WhaledeskError as error:
        cause = getattr(error.__cause__, "orig", error.__cause__)
        if file.exists() and not getattr(cause, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise
        return False


def _require_sound(file: Path, subject: str, cure: str) -> None:
    if not _is_sound(file):
        raise WhaledeskError(f"{subject} is damaged, or is not a catalogue. {cure}")
    with transaction(open_engine(file), file, write=False) as connection:
        if (
            raw(connection).execute("SELECT max(version_num) FROM alembic_version").fetchone()[0] or ""
        ) > schema.FORMAT:
            raise WhaledeskError(f"{subject} was saved by a newer whaledesk. Update whaledesk first.")
