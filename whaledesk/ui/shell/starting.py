"""Making a catalogue for someone who starts from a file."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.widgets.basics import button, holding, label, row
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import FORBIDDEN, ask_for_folder, documents, safe_name


def ask_for_catalogue(parent: QWidget, file: Path, made: Callable[[Catalogue], None]) -> None:
    """It goes in Documents unless told otherwise: the file may be on a camera card, or among the downloads."""
    place = documents()
    stem = safe_name(file.stem.replace("_", " ")).strip(". ") or "Humpback catalogue"
    names = (f"{stem} {n}" if n > 1 else stem for n in count(1))
    name, where = QLineEdit(next(each for each in names if not (place / each).exists())), label(str(place), wrap=True)
    name.selectAll()

    def change() -> None:
        nonlocal place
        place = ask_for_folder(dialog, "Where to keep the catalogue") or place
        where.setText(str(place))

    def submit() -> None:
        typed = name.text().strip()
        if not typed.strip(".") or typed != safe_name(typed):
            raise WhaledeskError(f"Enter a name that a folder can have, with none of {' '.join(FORBIDDEN)}")
        made(Catalogue.create(place / typed))

    about = (
        f"A catalogue is a folder that holds your records and reports. Importing leaves {file.name} "
        "as it is. The name heads each report, so name the whales or the place."
    )
    fields = {"Name": name, "Keep it in": holding(row((where, 1), button("Change…", change)))}
    dialog = FormDialog(parent, "A new catalogue", "Continue", fields, submit, about)
    dialog.open()
