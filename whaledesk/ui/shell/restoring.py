"""Choosing what to restore: a backup in the catalogue's folder, or a state of its copy on another drive."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.catalogue.storage import backups
from whaledesk.catalogue.storage.conflicted import CONFLICTED, conflicted_files, put_aside
from whaledesk.catalogue.storage.drive_copy.drives import known_drives
from whaledesk.catalogue.storage.drive_copy.layout import Copy, State, copies_in
from whaledesk.catalogue.storage.drive_copy.restoring import find_copy, photos_lacking, restore_copy
from whaledesk.catalogue.storage.lineage import NeedsConsent
from whaledesk.ui.shell.starting import NameAndPlace
from whaledesk.ui.widgets.dialogs import FormDialog

_CONFLICTED = CONFLICTED.replace("-", " ")
# Restores a catalogue, and returns what to tell the user, with its tone.
Work = Callable[[Progress], tuple[str, str]]
# Closes the open catalogue, does the work on this folder, and opens that.
Restore = Callable[[Path, Work], None]


@dataclass(frozen=True)
class _Choice:
    made_at: datetime
    kind: str
    summary: str
    file: Path
    work: Work


def ask_to_restore(parent: QWidget, folder: Path, restore: Restore, finding: str = "") -> None:
    """`finding` is what is wrong with the catalogue, where that led here."""
    found, away = _choices(folder)
    connect = f" Its copy in {away[0]} is listed too once that drive is connected." if away else ""
    if not found:
        cure = connect or " If that is not the catalogue's own folder, choose again."
        raise WhaledeskError(f"{finding} {folder} has no backups yet.{cure}".strip())
    entries = _entries([f"{each.made_at:%Y-%m-%d %H:%M} · {each.kind}\n{each.summary}" for each in found])

    def submit() -> None:
        chosen = found[entries.currentRow()]
        go = partial(restore, folder, chosen.work)
        try:
            backups.require_restorable(folder, chosen.file, insist=False)
        except NeedsConsent as doubt:
            FormDialog(parent, "Another catalogue's backup", "Restore it all the same", {}, go, str(doubt)).open()
        else:
            go()

    about = (
        f"{finding} Choose what to restore it from; the newest is first."
        if finding
        else "The catalogue goes back to how it was then. It is first backed up as it is now, so nothing is lost."
    )
    FormDialog(parent, f"Restore {folder.name}", "Restore", {"": entries}, submit, about + connect).open()


def ask_to_restore_copy(parent: QWidget, source: Path, restore: Restore) -> None:
    """Into a new folder, as on a new computer. `source` is a copy's folder, or its drive."""
    found = [(copy, state) for copy in copies_in(source) for state in copy.states()]
    if not found:
        find_copy(source, source)  # which says why
    entries = _entries(
        [f"{s.made_at:%Y-%m-%d %H:%M} · {s.name} · {counted(s.photos, 'photo')}\n{s.summary}" for _, s in found]
    )
    target = NameAndPlace(parent, found[0][1].name)
    entries.currentRowChanged.connect(lambda n: target.suggest(found[n][1].name))

    def submit() -> None:
        copy, state = found[entries.currentRow()]
        # Left to choose, the restore passes over a newest state that is damaged.
        named = None if state == copy.states()[0] else state
        restore(folder := target.folder(), partial(_from_copy, folder, copy, named, False))

    about = "The records, the photos and the reports are copied to this computer, and each is checked on the way."
    FormDialog(
        parent, "Restore from another drive", "Restore", {"Copy": entries, **target.fields}, submit, about
    ).open()


def _choices(folder: Path) -> tuple[list[_Choice], list[str]]:
    """Newest first, with conflicted copies last. Then the copies whose drives are not connected."""
    files = [(each.made_at, each.label.replace("-", " "), each.file) for each in backups.list_backups(folder)]
    files += [(datetime.fromtimestamp(f.stat().st_mtime), _CONFLICTED, f) for f in conflicted_files(folder)]
    found = [_Choice(at, kind, backups.describe(f), f, partial(_from_backup, folder, f)) for at, kind, f in files]
    away = []
    for drive in known_drives(folder):
        if copy := drive.locate():
            for state in copy.states():
                work = partial(_from_copy, folder, copy, state, True)
                kind = "on the other drive, with the photos"
                found.append(_Choice(state.made_at, kind, state.summary, copy.database(state), work))
        else:
            away.append(drive.folder)
    return sorted(found, key=lambda each: (each.kind != _CONFLICTED, each.made_at), reverse=True), away


def _from_backup(folder: Path, file: Path, progress: Progress) -> tuple[str, str]:
    kept = backups.restore(folder, file, insist=True)
    if file.parent == folder:
        put_aside(file)
    warnings, replaced = photos_lacking(folder), [f"What it replaced is at {kept}"] if kept else []
    return " ".join(["Restored the backup.", *warnings, *replaced]), "caution" if warnings else "sound"


def _from_copy(folder: Path, copy: Copy, state: State | None, insist: bool, progress: Progress) -> tuple[str, str]:
    done = restore_copy(folder, copy, state, progress, insist=insist)
    return " ".join([*done.warnings, done.text]), "caution" if done.warnings else "sound"


def _entries(texts: list[str]) -> QListWidget:
    entries = QListWidget()
    entries.setObjectName("entries")
    entries.setMinimumWidth(460)
    entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    entries.addItems(texts)
    for n in range(entries.count()):  # the style's padding is not counted for two lines
        entries.item(n).setSizeHint(QSize(0, 2 * entries.fontMetrics().lineSpacing() + 18))
    entries.setCurrentRow(0)
    return entries
