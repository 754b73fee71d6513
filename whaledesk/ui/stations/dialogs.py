"""Handing out a field copy, handing work back, and merging it."""

from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.exchange.stations.field_copy import make_field_copy
from whaledesk.exchange.stations.merging import Merge, merge_parcel
from whaledesk.exchange.stations.parcel import SUFFIX, hand_back
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_open, ask_to_save

_WIDTH = 480
_KINDS = f"A station's work (*{SUFFIX})"


def hand_out(context: Context, parent: QWidget) -> None:
    name, photos = QLineEdit(maxLength=30), QSpinBox(minimum=1, maximum=99, value=3)

    def submit() -> None:
        station, each = name.text().strip(), photos.value()
        if not station:
            raise WhaledeskError("Name the station. Its provisional numbers will start with the name.")
        if folder := ask_to_save(parent, "Name the field copy's folder", f"{context.catalogue.name} for {station}"):
            context.tasks.start(
                hand_out,
                lambda progress: make_field_copy(context.catalogue, folder, station, each, progress),
                lambda made: context.notice.emit(
                    f"{folder} has {counted(made.whales, 'whale')} and {counted(made.photos, 'photo')}. "
                    "The station opens it as a catalogue.",
                    "sound",
                ),
                title="Making the field copy",
            )

    about = "A catalogue of its own, with every identified sighting and each whale's best photos, ready to match."
    FormDialog(
        parent, "Hand out a field copy", "Make it…", {"Station": name, "Photos of each feature": photos}, submit, about
    ).open()


def hand_in(context: Context, parent: QWidget) -> None:
    if path := ask_to_save(parent, "Hand back new work", f"{context.catalogue.name} {date.today()}{SUFFIX}", _KINDS):
        context.tasks.start(
            hand_in,
            lambda progress: hand_back(context.catalogue, path, progress).work.added,
            lambda added: context.notice.emit(
                f"{path} has {counted(len(added['sighting']), 'new sighting')} and "
                f"{counted(len(added['photo']), 'photo')}. Give it to the curator, and carry on working here.",
                "sound",
            ),
            title="Packing the work",
        )


def choose_parcel(context: Context, parent: QWidget) -> None:
    if path := ask_to_open(parent, "Merge a station's work", _KINDS):
        preview_merge(context, path, parent)


def preview_merge(context: Context, path: Path, parent: QWidget) -> None:
    def submit() -> None:
        context.edit_slowly(
            "Merging",
            lambda catalogue, progress: merge_parcel(catalogue, path, progress=progress),
            lambda result: " ".join([f"Merged the work of {result.station}.", *_waiting(result), *result.warnings]),
            cancellable=True,
        )

    def show(result: Merge) -> None:
        about = "\n\n".join([f"{path.name}, from {result.station}:", *result.effects, *result.warnings])
        verb, act = ("Merge", submit) if result.is_new else ("", lambda: None)
        dialog = FormDialog(parent, "Merge a station's work", verb, {}, act, about)
        dialog.resize(_WIDTH, dialog.heightForWidth(_WIDTH))
        dialog.open()

    context.tasks.start(
        preview_merge, lambda _: merge_parcel(context.catalogue, path, dry_run=True), show, title="Reading the work"
    )


def _waiting(result: Merge) -> list[str]:
    return [f"{counted(result.to_review, 'question waits', 'questions wait')} in Review, under Stations."] * bool(
        result.to_review
    )
