"""Copies of a catalogue's database, in its own folder. The photos are left to the copy on another drive."""

import re
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._files import flush, flush_folder, is_inside, real_path, rename
from whaledesk._progress import Progress, silent
from whaledesk.catalogue.storage import lineage, schema
from whaledesk.catalogue.storage.database import DATABASE, in_users_words, is_damage, open_engine, raw, transaction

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
        return describe(self.file)


def describe(file: Path) -> str:
    """What a database holds, so that a person can choose."""
    try:
        with lineage.reading(file) as database:
            (sightings,) = database.execute("SELECT count(*) FROM sighting").fetchone()
            last = database.execute("SELECT action, description FROM operation ORDER BY id DESC LIMIT 1").fetchone()
    except WhaledeskError:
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
    target = new_name(folder, label)
    partial = target.with_suffix(".partial")
    try:
        target.parent.mkdir(exist_ok=True)
        try:
            _copy(folder / DATABASE, partial, folder, progress)
            _require_sound(partial, f"The catalogue {folder}", "Restore a backup, from the File menu.")
            rename(partial, target)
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


def identity_of(folder: Path) -> str | None:
    """Of a catalogue whose database may be lost, in which case its backups tell."""
    with suppress(WhaledeskError):
        return lineage.identity(folder / DATABASE)
    for backup in list_backups(folder):
        with suppress(WhaledeskError):
            if found := lineage.identity(backup.file):
                return found
    return None


def require_restorable(folder: Path, backup: Path, *, insist: bool) -> None:
    if not backup.is_file():
        raise WhaledeskError(f"There is no backup {backup}. Choose one from the catalogue's backups folder.")
    _require_sound(backup, f"The backup {backup.name}", "Choose another. Nothing was changed.")
    if insist or identity_of(folder) in (None, theirs := lineage.identity(backup)):
        return
    # The catalogue's own backup from before its first edit has nothing yet to be known by.
    if theirs or not is_inside(backup, folder):
        raise lineage.NeedsConsent(
            f"{backup.name} is a backup of another catalogue ({describe(backup)}), not of {real_path(folder).name}. "
            "Restoring it would replace all the records here, which would first be backed up."
        )


def restore(folder: Path, backup: Path, *, insist: bool = False) -> Path | None:
    """Put a backup in the catalogue's place. Returns where what it replaced is kept."""
    require_restorable(folder, backup, insist=insist)
    live = folder / DATABASE
    if is_sound(live, thorough=True):
        kept = back_up(folder, "before-restore")
        _copy(backup, live, folder)
        return kept
    damaged = new_name(folder, "damaged").with_suffix(".damaged") if live.exists() else None
    try:
        shutil.copyfile(backup, fresh := folder / f"{DATABASE}.new")
        with fresh.open("rb+") as file:
            flush(file)
        # A journal left behind would be replayed into the restored file.
        for ending in ("", "-journal"):
            if (part := folder / f"{DATABASE}{ending}").exists():
                aside = damaged or new_name(folder, "damaged")
                aside.parent.mkdir(exist_ok=True)
                rename(part, Path(f"{aside}{ending}"))
        rename(fresh, live)
        flush_folder(folder)
    except OSError as error:
        raise WhaledeskError(
            f"The backup cannot be put back ({error.strerror}). Check that {folder} is writable and has space."
        ) from error
    return damaged


def new_name(folder: Path, label: str) -> Path:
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
        copy.execute("PRAGMA fullfsync=ON")
        raw(connection).backup(
            copy, pages=500, progress=lambda _, left, all: progress(1 - left / (all or 1), "Backing up")
        )


def is_sound(file: Path, *, thorough: bool = False) -> bool:
    """A thorough look also compares each index with its table, and follows each link."""
    try:
        with transaction(open_engine(file), file, write=False) as connection:
            ask = raw(connection).execute
            is_catalogue = ask("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").fetchone()
            verdict = is_catalogue and ask(f"PRAGMA {'integrity' if thorough else 'quick'}_check(1)").fetchone()
            return verdict == ("ok",) and not (thorough and ask("PRAGMA foreign_key_check").fetchone())
    except WhaledeskError as error:
        if file.exists() and not is_damage(error):
            raise
        return False


def _require_sound(file: Path, subject: str, cure: str) -> None:
    if not is_sound(file):
        raise WhaledeskError(f"{subject} is damaged, or is not a catalogue. {cure}")
    with transaction(open_engine(file), file, write=False) as connection:
        if (
            raw(connection).execute("SELECT max(version_num) FROM alembic_version").fetchone()[0] or ""
        ) > schema.FORMAT:
            raise WhaledeskError(f"{subject} was saved by a newer whaledesk. Update whaledesk first.")
