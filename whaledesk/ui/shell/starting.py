"""Naming a new catalogue, and choosing a safe place for it."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._files import is_reserved
from whaledesk.catalogue.storage.damage import RESTORING
from whaledesk.catalogue.storage.places import default_place, warning_about
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.widgets.basics import button, column, holding, label, row
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import FORBIDDEN, ask_for_folder, safe_name
from whaledesk.ui.widgets.notice import Notice

_NAME = "Humpback catalogue"


class NameAndPlace:
    """Two `fields` of a form, which together name a folder."""

    def __init__(self, parent: QWidget, name: str) -> None:
        self._parent, self._place = parent, default_place()
        self._name, self._where, self._warning = QLineEdit(), label(wrap=True), Notice()
        place = column(row((self._where, 1), button("Change…", lambda: self._change())), self._warning)
        self.fields: dict[str, QWidget] = {"Name": self._name, "Keep it in": holding(place)}
        self._show_place()
        self.suggest(name)

    def suggest(self, name: str) -> None:
        """A name that is free there, or one that an interrupted restore left."""
        stem = safe_name(name).strip(". ")
        stem = stem if stem and not is_reserved(stem) else _NAME
        folders = (self._place / (f"{stem} {n}" if n > 1 else stem) for n in count(1))
        self._name.setText(next(each.name for each in folders if not each.exists() or (each / RESTORING).exists()))
        self._name.selectAll()

    def folder(self) -> Path:
        typed = self._name.text().strip()
        if not typed.strip(".") or typed != safe_name(typed):
            raise WhaledeskError(f"Enter a name that a folder can have, with none of {' '.join(FORBIDDEN)}")
        if is_reserved(typed):
            raise WhaledeskError(f'Windows does not allow a folder to be called "{typed}". Enter another name.')
        return self._place / typed

    def _change(self) -> None:
        self._place = ask_for_folder(self._name.window(), "Where to keep the catalogue") or self._place
        self._show_place()
        self._name.window().adjustSize()

    def _show_place(self) -> None:
        self._where.setText(str(self._place))
        self._warning.say(warning_about(self._place) or "")


def ask_for_catalogue(parent: QWidget, file: Path, made: Callable[[Catalogue], None]) -> None:
    """It does not go beside the file, which may be on a camera card or among the downloads."""
    target = NameAndPlace(parent, file.stem.replace("_", " "))
    about = (
        f"A catalogue is a folder that holds your records and reports. Importing leaves {file.name} "
        "as it is. The name heads each report, so name the whales or the place."
    )
    FormDialog(
        parent, "A new catalogue", "Continue", target.fields, lambda: made(Catalogue.create(target.folder())), about
    ).open()


def ask_for_empty_catalogue(parent: QWidget, made: Callable[[Catalogue], None]) -> None:
    place = default_place() if default_place().is_dir() else Path.home()
    if not (name := QFileDialog.getSaveFileName(parent, "Name the new catalogue's folder", str(place / _NAME))[0]):
        return

    def make(folder: Path) -> None:
        made(Catalogue.create(folder))

    if warning := warning_about(Path(name)):
        FormDialog(parent, "Not a safe place", "Make it there anyway", {}, partial(make, Path(name)), warning).open()
    else:
        make(Path(name))
