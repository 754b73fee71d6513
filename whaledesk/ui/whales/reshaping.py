"""Merging two whales and splitting one, each with a preview."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLineEdit, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed
from whaledesk.catalogue.queries.whale_details import WhaleDetails, whale_details
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.review import identity
from whaledesk.exchange.sheets.cells.values import read_id
from whaledesk.ui.records.table import UNDO_HINT
from whaledesk.ui.services.context import Context
from whaledesk.ui.whales.portrait import Portrait
from whaledesk.ui.widgets.basics import choice, holding, label, row
from whaledesk.ui.widgets.dialogs import FormDialog


def ask_to_merge(context: Context, parent: QWidget, whale: WhaleDetails, other_number: str = "") -> FormDialog:
    number, effects = whale.facts["number"], label(wrap=True)
    other, kept = QLineEdit(other_number), choice([(number, True), ("The other whale's", False)])
    ours, theirs = Portrait(context), Portrait(context)
    ours.show_whale(whale)
    portraits = holding(row(ours, theirs))

    def pair() -> tuple[int, int]:
        with context.catalogue.read() as connection:
            other_id = whales.find_whale(connection, other.text().strip())
        return (whale.id, other_id) if kept.currentData() else (other_id, whale.id)

    def preview() -> None:
        try:
            ids = pair()
            with context.catalogue.read() as connection:
                found = identity.preview_merge(connection, *ids)
                theirs.show_whale(whale_details(connection, ids[kept.currentData()]))
        except WhaledeskError:
            found = identity.MergePreview(["Enter another whale's number."], [])
            theirs.show_whale(None)
        effects.setText("\n".join(found.effects))
        dialog.problem.say(" ".join(["If these are one whale:", *found.conflicts[:4]]) if found.conflicts else "")
        dialog.ok.setText("Merge anyway" if found.conflicts else "Merge")
        # Enter after typing the number must not carry anyone past a warning.
        dialog.ok.setDefault(not found.conflicts)
        dialog.adjustSize()

    def submit() -> None:
        identity.merge_whales(context.catalogue, *pair())
        context.notice.emit(f"Merged {number} and {other.text().strip()}. {UNDO_HINT}", "sound")
        context.changed.emit()

    fields = {"The other whale": other, "Number to keep": kept, "Photos": portraits, "What will happen": effects}
    dialog = FormDialog(
        parent, f"Merge {number} with another whale", "Merge", fields, submit, "History can undo this at any time."
    )
    dialog.setMinimumWidth(700)
    other.textChanged.connect(preview)
    kept.currentIndexChanged.connect(preview)
    preview()
    dialog.open()
    return dialog


def ask_to_split(context: Context, parent: QWidget, whale: WhaleDetails, sighting_ids: Sequence[int]) -> None:
    if not 0 < len(sighting_ids) < len(whale.sightings):
        context.notice.emit(
            "Choose, in the list, the sightings that are of another whale: some, but not all.", "caution"
        )
        return
    with context.catalogue.read() as connection:
        number = QLineEdit(whales.next_number(connection))

    def submit() -> None:
        identity.split_whale(context.catalogue, whale.id, sighting_ids, read_id(number.text())[0])
        context.notice.emit(f"Split {number.text().strip()} from {whale.facts['number']}. {UNDO_HINT}", "sound")
        context.changed.emit()

    dates = listed(whale.sightings[id]["date"] or "no date" for id in sighting_ids)
    photos = sum(each.sighting_id in sighting_ids for each in whale.evidence)
    about = (
        f"The new whale takes {counted(len(sighting_ids), 'sighting')} ({dates}), "
        f"with {counted(photos, 'photo or biopsy', 'photos or biopsies')}. "
        f"{whale.facts['number']} keeps the other {len(whale.sightings) - len(sighting_ids):,}, and its name, "
        "sex and other IDs."
    )
    FormDialog(parent, f"Split {whale.facts['number']}", "Split", {"New number": number}, submit, about).open()
