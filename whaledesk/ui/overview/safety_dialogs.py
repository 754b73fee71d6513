"""Choosing a drive for the copy, looking after the copies, and settling a conflicted database."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.storage.conflicted import conflicted_copies, put_aside
from whaledesk.catalogue.storage.drive_copy import drives
from whaledesk.catalogue.storage.lineage import NeedsConsent
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, column, holding, label, row
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_for_folder

_MOST_STEPS = 8


def choose_drive(context: Context, parent: QWidget) -> None:
    if chosen := ask_for_folder(parent, "The drive, or a folder on it, to keep the copy in"):
        _copy(context, parent, chosen)


def show_drives(context: Context, parent: QWidget) -> None:
    """With none yet, go straight to choosing one."""
    folder = context.catalogue.folder
    if not (known := drives.known_drives(folder)):
        choose_drive(context, parent)
        return

    def lines(drive: drives.Drive) -> QWidget:
        copy = drive.locate()

        def start(check_all: bool) -> None:
            dialog.accept()
            if copy:
                _copy(context, parent, copy.folder, check_all=check_all)

        def forget() -> None:
            dialog.accept()
            context.copier.tasks.finish()
            try:
                drives.forget(folder, drive)
            except WhaledeskError as error:
                context.complain(error)
            else:
                context.copier.problem = ""
                context.notice.emit(f"{drive.folder} is left as it is, and will not be brought up to date.", "sound")
            context.copier.changed.emit()

        actions = [button("Copy now", lambda: start(False)), button("Check every photo", lambda: start(True))]
        for action in actions:
            action.setEnabled(copy is not None)
        state = f"Copied on {drive.copied_at:%Y-%m-%d at %H:%M}. The drive is {'' if copy else 'not '}connected."
        place = label(str(copy.folder) if copy else drive.folder, wrap=True)
        buttons = row(*actions, None, button("Stop using it", forget, "link"))
        return holding(column(place, label(state, "quiet"), buttons, spacing=4))

    def add() -> None:
        dialog.accept()
        choose_drive(context, parent)

    content = holding(column(*map(lines, known), row(button("Add another drive…", add, "link"), None), spacing=14))
    about = "While this catalogue is open, each copy is brought up to date whenever its drive is connected."
    dialog = FormDialog(parent, "Copies on other drives", "", {"": content}, lambda: None, about)
    dialog.open()


def settle_conflict(context: Context, parent: QWidget) -> None:
    if not (found := conflicted_copies(context.catalogue.folder)):
        context.copier.changed.emit()
        return
    rival, steps = found[0], found[0].steps or []

    def keep_ours() -> None:
        context.notice.emit(f"The conflicted copy is now among the backups, as {put_aside(rival.file).name}.", "sound")
        context.copier.changed.emit()

    shown = steps[:_MOST_STEPS] + ([f"and {len(steps) - _MOST_STEPS:,} more"] if steps[_MOST_STEPS:] else [])
    about = f"{rival.finding} Keeping this version moves the other one to the backups, so nothing is lost."
    if steps:
        about += (
            " Then do these steps again here. If the other version has more work than this one, choose it in "
            "File ▸ Restore a backup."
        )
    fields = {"": label("\n".join(shown), "quiet", wrap=True)} if steps else {}
    FormDialog(parent, "Two versions of the catalogue", "Keep this version", fields, keep_ours, about).open()


def _copy(context: Context, parent: QWidget, chosen: Path, *, check_all: bool = False, insist: bool = False) -> None:
    def again() -> None:
        _copy(context, parent, chosen, check_all=check_all, insist=True)

    def failed(error: Exception) -> None:
        if isinstance(error, NeedsConsent):
            FormDialog(parent, "The copy has newer work", "Copy all the same", {}, again, str(error)).open()
        else:
            context.complain(error)

    context.notice.emit("", "")
    context.copier.copy_to(chosen, failed, check_all=check_all, insist=insist)
