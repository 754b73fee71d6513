"""A catalogue folder: opening it, reading it and editing it."""

import getpass
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection

from whaledesk._errors import WhaledeskError
from whaledesk._files import flush_folder, is_vacant, long_path, real_path, rename, require_usable_name
from whaledesk.catalogue.storage import history
from whaledesk.catalogue.storage.backups import back_up_if_due
from whaledesk.catalogue.storage.damage import DamagedCatalogue, has_remains
from whaledesk.catalogue.storage.database import DATABASE, is_damage, open_engine, raw, transaction
from whaledesk.catalogue.storage.drive_copy.layout import Copy
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.upgrade import bring_up_to_date, build

_UNFINISHED = DATABASE + ".new"
_LEFT_BY_A_CRASH = (_UNFINISHED, _UNFINISHED + "-journal")


def is_catalogue(folder: Path) -> bool:
    return long_path(folder / DATABASE).is_file()


def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def same_person(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


class Catalogue:
    """Safe to share between threads: each read or edit has a connection of its own."""

    def __init__(self, folder: Path, author: str | None = None) -> None:
        folder = folder.parent if folder.name == DATABASE else folder
        folder = long_path(folder)
        if not is_catalogue(folder):
            _refuse_remains(folder)
            raise WhaledeskError(
                f"There is no catalogue at {folder}. Check the folder's name, or import a sheet to start one."
            )
        self.folder = real_path(folder)
        self.author = author or login_name()
        self.engine = open_engine(self.folder / DATABASE)
        try:
            with self.read() as connection:
                is_empty = not raw(connection).execute("SELECT 1 FROM sqlite_master").fetchone()
            if is_empty:
                raise DamagedCatalogue(self.folder, "has been emptied")
            bring_up_to_date(self.engine, self.folder / DATABASE)
        except WhaledeskError as error:
            if is_damage(error):
                raise DamagedCatalogue(self.folder, "is damaged") from error
            raise

    @classmethod
    def create(cls, folder: Path, author: str | None = None) -> "Catalogue":
        """Start a catalogue in a new or empty folder. Its file appears only once it is whole."""
        require_usable_name(folder)
        folder = long_path(folder)
        if is_catalogue(folder):
            raise WhaledeskError(f"{folder} already holds a catalogue. Open it, or choose another folder.")
        _refuse_remains(folder)
        try:
            if not is_vacant(folder, _LEFT_BY_A_CRASH):
                raise WhaledeskError(f"{folder} is not a catalogue, and is in use. Name a new or empty folder.")
            folder.mkdir(parents=True, exist_ok=True)
            for name in _LEFT_BY_A_CRASH:
                (folder / name).unlink(missing_ok=True)
            build(folder / _UNFINISHED)
            rename(folder / _UNFINISHED, folder / DATABASE)
            flush_folder(folder)
        except OSError as error:
            raise WhaledeskError(
                f"A catalogue cannot be made at {folder} ({error.strerror}). Choose a place where you can write."
            ) from error
        return cls(folder, author)

    @property
    def name(self) -> str:
        return self.folder.name

    def read(self) -> AbstractContextManager[Connection]:
        return transaction(self.engine, self.folder, write=False)

    def write(self) -> AbstractContextManager[Connection]:
        """A transaction outside the log, for the log itself and for stored runs."""
        return transaction(self.engine, self.folder, write=True)

    @contextmanager
    def edit(self, description: str) -> Iterator[Editor]:
        """One transaction, logged with its author and its inverse."""
        with self.write() as connection:
            editor = Editor(connection, description, self.author)
            yield editor
            history.record(editor)

    def undo(self, id: int | None = None) -> history.Step:
        """Undo the edit with this id, or the latest."""
        return self._replay(id, undo=True)

    def redo(self, id: int | None = None) -> history.Step:
        return self._replay(id, undo=False)

    def _replay(self, id: int | None, *, undo: bool) -> history.Step:
        with self.write() as connection:
            if id is None:
                step = (history.next_undo if undo else history.next_redo)(connection)
                if step is None:
                    raise WhaledeskError(f"There is nothing to {'undo' if undo else 'redo'}.")
                id = step.id
            return history.replay(connection, id, self.author, undo=undo)


def _refuse_remains(folder: Path) -> None:
    """A folder that has lost its database, or a copy on a drive, is neither a catalogue nor free for a new one."""
    if Copy(folder).exists:
        raise WhaledeskError(
            f"{folder} is the copy of a catalogue. Restore it, from the File menu or with: "
            f'whaledesk backup NEW_FOLDER --restore "{folder}"'
        )
    if has_remains(folder):
        raise DamagedCatalogue(folder, "is missing")


@contextmanager
def open_or_create(folder: Path, *, keep: bool = True) -> Iterator[Catalogue]:
    """The catalogue in a folder, backed up if that is due.

    A new one stays only if the block succeeds and `keep` is set.
    """
    folder = long_path(folder)
    if is_catalogue(folder) or folder.name == DATABASE:
        catalogue = Catalogue(folder)
        if keep:
            back_up_if_due(catalogue.folder)
        yield catalogue
    elif not keep:
        with tempfile.TemporaryDirectory(prefix="whaledesk-") as scratch:
            yield Catalogue.create(Path(scratch))
    else:
        existed = folder.exists()
        catalogue = Catalogue.create(folder)
        try:
            yield catalogue
        except BaseException:
            with suppress(OSError):
                (folder / DATABASE).unlink()
                if not existed:
                    folder.rmdir()
            raise
