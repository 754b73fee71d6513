"""Giving back the room that a day takes: first by removing photos, which can be undone, and then for good."""

from PySide6.QtWidgets import QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.day import arranging
from whaledesk.catalogue.day.stacks import Day
from whaledesk.catalogue.photos import removal
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.waiting import wait_for


def ask_to_keep_the_best(context: Context, parent: QWidget, day: Day) -> None:
    context.cards.require_idle()
    with context.catalogue.read() as connection:
        space = removal.space_of(
            connection, context.catalogue.folder, spare := arranging.spare_photos(connection, day.date)
        )
    if not spare:
        raise WhaledeskError(
            "This day has only its best frames left." if not day.unsorted else "Sort the photos into stacks first."
        )
    undecided = sum(each.subject == "fluke" and each.undecided for each in day.stacks)
    about = (
        f"This removes {counted(len(spare), 'photo')} ({removal.in_gigabytes(space.bytes)}). It keeps the best "
        "frames of each stack with their RAW files, and any photo that you rated four stars or more. Undo brings the "
        "rest back, until you free their space."
    )
    if undecided:
        about += f"\n\n{counted(undecided, 'stack is', 'stacks are')} not decided yet, and may hide a second whale."

    def outcome(removed: int) -> str:
        return f"Removed {counted(removed, 'photo')}. To get the room back, choose Disk, and free the space."

    def submit() -> None:
        context.edit_slowly(
            "Removing photos", lambda catalogue, _: arranging.keep_only_best(catalogue, day.date), outcome
        )

    FormDialog(parent, "Keep only the best frames", "Remove the rest", {}, submit, about).open()


def ask_to_free_space(context: Context, parent: QWidget) -> None:
    context.cards.require_idle()
    space = wait_for(parent, "Measuring…", lambda: removal.freeable(context.catalogue))
    if not space.files:
        raise WhaledeskError("There is no space to free. Remove photos first, or keep only a day's best frames.")
    about = (
        f"This deletes {counted(space.files, 'file')} ({removal.in_gigabytes(space.bytes)}) for good: the photos that "
        "were removed, on any day, and those of imports that were undone or never finished. It cannot be undone, and "
        "a backup of the records that was made before will lack these photos."
    )

    def submit() -> None:
        context.cards.require_idle()
        context.edit_slowly(
            "Freeing the space", removal.free_space, lambda done: f"Freed {removal.in_gigabytes(done.bytes)}."
        )

    FormDialog(parent, "Free the space of removed photos", "Delete for good", {}, submit, about).open()
