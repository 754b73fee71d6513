"""The second versions of a database that syncing programs leave when two computers have changed it."""

import re
from dataclasses import dataclass
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._files import rename
from whaledesk._words import counted
from whaledesk.catalogue.storage.backups import new_name
from whaledesk.catalogue.storage.database import DATABASE
from whaledesk.catalogue.storage.lineage import steps_only_in

CONFLICTED = "conflicted-copy"
# The wording differs by service and by language: "catalogue (Ann's conflicted copy 2026-03-01).sqlite",
# "catalogue-LAPTOP.sqlite", "catalogue 2.sqlite", "catalogue.sqlite (conflict)". So any name of this shape counts.
_NAME = re.compile(r"catalogue.+\.sqlite|catalogue\.sqlite[ ._(-].*(conflict|\d\)).*(?<!-journal)", re.IGNORECASE)


@dataclass(frozen=True)
class ConflictedCopy:
    """`steps` is the work that it has and the catalogue lacks, or None if it cannot be read."""

    file: Path
    steps: list[str] | None

    @property
    def finding(self) -> str:
        if self.steps is None:
            holds = "It cannot be read."
        elif self.steps:
            holds = f"It has {counted(len(self.steps), 'step')} of work that this catalogue lacks."
        else:
            holds = "This catalogue has all of its work."
        return f"{self.file.name} is a conflicted copy of the database, such as a synced folder makes. {holds}"


def conflicted_files(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if _NAME.fullmatch(file.name) and file.is_file())
    except OSError:
        return []


def conflicted_copies(folder: Path) -> list[ConflictedCopy]:
    found = []
    for file in conflicted_files(folder):
        try:
            found.append(ConflictedCopy(file, steps_only_in(file, folder / DATABASE)))
        except WhaledeskError:
            found.append(ConflictedCopy(file, None))
    return found


def put_aside(file: Path) -> Path:
    """Among the backups, where it is never thinned and can still be restored."""
    target = new_name(file.parent, CONFLICTED)
    try:
        target.parent.mkdir(exist_ok=True)
        rename(file, target)
    except OSError as error:
        raise WhaledeskError(f"{file} cannot be moved ({error.strerror}). Pause the syncing, and try again.") from error
    return target
