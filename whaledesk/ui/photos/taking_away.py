"""Removing photos, or unmarking the animals in them. A photo that has been matched is never taken in silence."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from whaledesk._words import counted, listed
from whaledesk.catalogue.photos import crops, removal
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.records.table import UNDO_HINT
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.dialogs import FormDialog


def take_away(context: Context, parent: QWidget, marked: Sequence[Evidence], photo_ids: Sequence[int] | None) -> None:
    """With no `photo_ids`, the photos stay, and only their `marked` animals go."""

    def edit(catalogue: Catalogue) -> None:
        if photo_ids is None:
            crops.drop_evidence(catalogue, [each.id for each in marked])
        else:
            removal.remove_photos(catalogue, photo_ids)

    def submit() -> None:
        if context.edit(edit):
            done = (
                f"Unmarked {counted(len(marked), 'animal')}."
                if photo_ids is None
                else f"Removed {counted(len(photo_ids), 'photo')}. Their space is freed under Day, with Disk."
            )
            context.notice.emit(f"{done} {UNDO_HINT}", "sound")

    if matched := [each for each in marked if each.whale]:
        names, whales = (listed(dict.fromkeys(getattr(e, name) for e in matched), 3) for name in ("title", "whale"))
        about = (
            f"{names} {'is' if len(matched) == 1 else 'are'} matched to whale {whales}. The sighting stays, but "
            "without this photo and its scores, which estimates that go by photo quality need."
        )
        verb = "Unmark" if photo_ids is None else "Remove"
        FormDialog(parent, f"{verb} a matched photo?", verb, {}, submit, about).open()
    elif marked or photo_ids:
        submit()
