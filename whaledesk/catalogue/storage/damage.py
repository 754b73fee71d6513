"""A catalogue whose database is lost, emptied or damaged, and what there is to restore it from."""

from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.storage.backups import list_backups
from whaledesk.catalogue.storage.conflicted import CONFLICTED, conflicted_files
from whaledesk.catalogue.storage.database import DATABASE
from whaledesk.catalogue.storage.drive_copy.drives import known_drives

# Stands in a folder from the start of a restore to its end, so that an interrupted one can go on there.
RESTORING = "restoring.txt"


class DamagedCatalogue(WhaledeskError):
    """`finding` is what is wrong, without the cure."""

    def __init__(self, folder: Path, state: str) -> None:
        self.folder, self.finding = folder, f"The database of the catalogue {folder} {state}."
        super().__init__(f"{self.finding} {_cure(folder)}")


def has_remains(folder: Path) -> bool:
    """Whether a folder without a database was a catalogue."""
    try:
        return bool(
            list_backups(folder)
            or (folder / RESTORING).is_file()
            or known_drives(folder)
            or conflicted_files(folder)
            or (folder / f".{DATABASE}.icloud").exists()
            or any((folder / "photos").glob(f"[0-9a-f][0-9a-f]/{'[0-9a-f]' * 64}.*"))
        )
    except OSError:
        return False


def _cure(folder: Path) -> str:
    if (folder / f".{DATABASE}.icloud").exists():
        return "iCloud has taken it off this computer. In the Finder, choose Download Now for the folder."
    if (folder / RESTORING).is_file():
        return "It was being restored from another drive. Restore it again, to the same folder, to finish."
    sources = [(each.made_at, each.file.name) for each in list_backups(folder) if each.label != CONFLICTED]
    have = [counted(len(sources), "backup")] if sources else []
    if drives := known_drives(folder):
        sources += [(each.copied_at, each.folder) for each in drives]
        have.append("a copy on another drive")
    if rivals := conflicted_files(folder):
        have.append(f"a conflicted copy, {rivals[0].name}")
    if not have:
        return "It has no backups. Look for the file in the bin, or restore a copy from another drive."
    when, name = max(sources) if sources else (None, str(rivals[0]))
    newest = f" The newest is from {when:%Y-%m-%d %H:%M}." if when else ""
    return (
        f"It has {' and '.join(have)}.{newest} Restore a backup, from the File menu or with: "
        f'whaledesk backup "{folder}" --restore "{name}"'
    )
