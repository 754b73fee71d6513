"""Getting a catalogue back from its copy, into a new folder or over what is left of it."""

import errno
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._files import PARTIAL, is_inside, is_reserved, is_vacant, real_path, require_usable_name
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted, listed
from whaledesk.catalogue.storage import backups
from whaledesk.catalogue.storage.damage import RESTORING, has_remains
from whaledesk.catalogue.storage.database import DATABASE
from whaledesk.catalogue.storage.drive_copy import drives
from whaledesk.catalogue.storage.drive_copy.layout import (
    Contents,
    Copy,
    State,
    copies_in,
    photo_path,
    photos_in,
    photos_named,
)
from whaledesk.catalogue.storage.drive_copy.transfer import BadSource, copy_verified, digest


@dataclass
class Restored:
    """`replaced` is where the database that was there before is kept."""

    folder: Path
    state: State
    passed_over: int
    photos: int = 0
    missing: list[str] = field(default_factory=list)
    replaced: Path | None = None

    @property
    def text(self) -> str:
        kept = f" What it replaced is kept as {self.replaced}" if self.replaced else ""
        return (
            f"Restored {self.state.name} as it was on {self.state.made_at:%Y-%m-%d at %H:%M}, with "
            f"{counted(self.photos, 'photo')}, to {self.folder}.{kept}"
        )

    @property
    def warnings(self) -> list[str]:
        found = ["The newest state in the copy is damaged, so this is an earlier one."] if self.passed_over else []
        if self.missing:
            found.append(
                f"{counted(len(self.missing), 'file is', 'files are')} missing or damaged in the copy: "
                f"{listed(self.missing, 5)}. Importing a photo again puts it back."
            )
        return found


def find_copy(folder: Path, source: Path) -> tuple[Copy, State | None]:
    """The copy that `source` means: its folder, its drive, or one of its databases, which also names a state."""
    source = real_path(source)
    if source.is_file():
        copy = Copy(source.parents[1])
        return copy, next((state for state in copy.states() if copy.database(state) == source), None)
    found = [copy for copy in copies_in(source) if copy.states()]
    if len(found) > 1 and (identity := backups.identity_of(folder)):
        found = [copy for copy in found if copy.states()[0].identity == identity] or found
    if len(found) > 1:
        names = listed(copy.folder.name for copy in found)
        raise WhaledeskError(f"{source} holds the copies of several catalogues: {names}. Choose one of those folders.")
    if found:
        return found[0], None
    if copies_in(source):
        raise WhaledeskError(f"The copy in {source} was never finished, or its lists are damaged. Use another copy.")
    if (source / DATABASE).is_file():
        raise WhaledeskError(f"{source} is a catalogue itself, not a copy of one. Open it.")
    raise WhaledeskError(f"There is no copy of a catalogue in {source}. Connect its drive, or choose another folder.")


def is_state(file: Path) -> bool:
    """Whether a database file is one of a copy's."""
    file = real_path(file)
    return file.is_file() and file.parent.name == "records" and Copy(file.parents[1]).exists


def restore_copy(
    folder: Path, copy: Copy, state: State | None = None, progress: Progress = silent, *, insist: bool = False
) -> Restored:
    """From the newest state that is whole, unless one is named. The database comes last."""
    require_usable_name(folder)
    folder = real_path(folder)
    try:
        if is_inside(folder, copy.folder):
            raise WhaledeskError(f"{folder} is inside the copy. Choose a folder on this computer.")
        was_catalogue = (folder / DATABASE).exists() or has_remains(folder)
        if not was_catalogue and not is_vacant(folder):
            raise WhaledeskError(f"{folder} is not a catalogue, and is in use. Name a new or empty folder.")
        progress(0.0, "Checking the copy")
        state, contents, passed_over = _whole_state(copy, state)
        result = Restored(folder, state, passed_over)
        backups.require_restorable(folder, copy.database(state), insist=insist)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / RESTORING).write_text("This catalogue is being restored. Restore it again to finish.", "utf-8")
        _restore(copy, contents, result, progress)
        (folder / RESTORING).unlink()
        is_newest = not passed_over and [state] == copy.states()[:1]
        drives.remember(folder, copy, state.made_at, drives.stamp_of(folder) if is_newest else "", len(result.missing))
    except OSError as error:
        raise WhaledeskError(
            f"The restore to {folder} was not finished ({error.strerror}). Check that the drive is connected and that "
            "this computer has room. Restoring again goes on from where it stopped."
        ) from error
    return result


def photos_lacking(folder: Path) -> list[str]:
    """The warning, if any, after restoring a backup: it may name photos whose space has been freed since."""
    lacking = len(photos_named(folder / DATABASE).keys() - photos_in(folder)[0])
    cure = "Restore the copy on another drive, or import the files again."
    subject = counted(lacking, "photo of this backup is", "photos of this backup are")
    return [f"{subject} no longer in the catalogue's folder. {cure}"] if lacking else []


def _whole_state(copy: Copy, wanted: State | None) -> tuple[State, Contents, int]:
    """With the number of later ones that are not."""
    lists = [number for file, number in copy.numbered().items() if file.suffix == ".gz"]
    for state in [wanted] if wanted else copy.states():
        if (contents := copy.contents(state)) and digest(copy.database(state)) == state.sha256:
            return state, contents, 0 if wanted else sum(number > state.number for number in lists)
    raise WhaledeskError(
        f"The records in {copy.folder} are damaged, or cannot be read. Choose another state or another copy. "
        "Nothing was changed."
    )


def _restore(copy: Copy, contents: Contents, result: Restored, progress: Progress) -> None:
    folder, database = result.folder, copy.database(result.state)
    names = photos_named(database)
    lacking = _restore_photos(copy, folder, sorted({*contents.photos, *names}), portion(progress, 0.02, 0.95))
    result.photos = len(names.keys() - lacking)
    result.missing = sorted(names[name] for name in lacking if name in names)
    for name, file in contents.files.items():
        target = folder.joinpath(*map(_usable, name.split("/")))
        try:
            if not target.exists():  # one that is still there may well be newer
                target.parent.mkdir(parents=True, exist_ok=True)
                copy_verified(copy.file(file.sha256), target, file.sha256)
        except BadSource:
            _require_connected(copy)
            result.missing.append(name)
    progress(0.96, "Restoring the records")
    result.replaced = backups.restore(folder, database, insist=True)


def _restore_photos(copy: Copy, folder: Path, names: list[str], progress: Progress) -> set[str]:
    """Returns those that neither the folder nor the copy has whole."""
    there, others = photos_in(folder)
    for file in others:
        if file.suffix == PARTIAL:
            file.unlink()
    size, lacking = 0, set()
    for name in set(names) - there:
        with suppress(OSError):
            size += photo_path(copy.folder, name).stat().st_size
    if (free := shutil.disk_usage(folder).free) < size:
        raise OSError(errno.ENOSPC, f"it needs {size / 1e6:,.1f} MB, and there is room for {free / 1e6:,.1f} MB")
    for n, name in enumerate(names):
        progress(n / len(names), f"Restoring photo {n + 1:,} of {len(names):,}")
        target = photo_path(folder, name)
        if name not in there or digest(target) != name[:64]:
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                copy_verified(photo_path(copy.folder, name), target, name[:64])
            except BadSource:
                _require_connected(copy)
                lacking.add(name)
    return lacking


def _require_connected(copy: Copy) -> None:
    """A pulled drive must not pass for a copy whose files are all damaged."""
    if not copy.exists:
        raise OSError(errno.ENODEV, "the drive is gone")


def _usable(name: str) -> str:
    """The file may come from a system with other rules for names, and must stay inside the catalogue."""
    name = "".join("-" if character in '\\:*?"<>|' or character < " " else character for character in name)
    return f"_{name}_" if is_reserved(name) or name in ("", "..") else name
