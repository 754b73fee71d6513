"""Choosing a report's letterhead, and checking another report's bundle."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.analysis.abundance.one_click import repeat
from whaledesk.report import stored
from whaledesk.report.bundle import read_bundle
from whaledesk.report.documents.letterhead import Letterhead, read_letterhead, read_logo, save_letterhead
from whaledesk.report.reproducing import agreement, differences
from whaledesk.ui.services.context import ANALYSING, Context
from whaledesk.ui.widgets.basics import button, holding, label, row
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_open

_ABOUT = (
    "The name and logo head each report of this catalogue. The report also says how many survey days would give "
    "this precision next season, and how many years it would take to detect this decline. With R_max and a recovery "
    "factor, it gives the potential biological removal."
)


def ask_for_letterhead(context: Context, parent: QWidget, saved: Callable[[], None]) -> None:
    try:
        before = read_letterhead(context.catalogue.folder)
    except WhaledeskError:
        before = Letterhead()  # the workspace has said so, and saving mends it
    name, preview, logo = QLineEdit(before.organisation), label(role="quiet"), before.logo
    precision = _percentage(before.precision, 1, " % standard error")
    decline = _percentage(before.decline, 0.5, " % a year")
    r_max, recovery = _factor(before.r_max, 0.5, 0.01), _factor(before.recovery_factor, 1, 0.1)
    preview.setFixedHeight(44)

    def show(chosen: bytes) -> None:
        nonlocal logo
        logo, picture = chosen, QPixmap()
        preview.setText("None")
        if picture.loadFromData(logo):
            smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            preview.setPixmap(picture.scaled(130, 44, *smooth))
        remove.setEnabled(bool(logo))

    def choose() -> None:
        try:
            if path := ask_to_open(dialog, "The logo", "Pictures (*.png *.jpg *.jpeg *.tif *.tiff)"):
                show(read_logo(path))
                dialog.problem.say("")
        except WhaledeskError as error:
            dialog.problem.say(str(error), "insufficient")

    def submit() -> None:
        aims = (round(box.value() / 100, 4) for box in (precision, decline))
        factors = (box.value() or None for box in (r_max, recovery))
        save_letterhead(context.catalogue.folder, Letterhead(name.text().strip(), logo, *aims, *factors))
        saved()

    remove = button("Remove", lambda: show(b""))
    picker = holding(row((preview, 1), button("Choose…", choose), remove))
    fields = {"Organisation": name, "Logo": picker, "Precision": precision, "Decline": decline}
    fields |= {"R_max": r_max, "Recovery factor": recovery}
    dialog = FormDialog(parent, "Name, logo and aims", "Save", fields, submit, _ABOUT)
    show(logo)
    dialog.open()


def check_bundle(context: Context, parent: QWidget) -> None:
    """Work a bundle's numbers out again, and keep the result as a report."""
    if not (path := ask_to_open(parent, "A report's bundle", "Bundles (*.zip)")):
        return

    def work(progress: Progress) -> tuple[int, list[str], str]:
        run = read_bundle(path).run
        again = repeat(run, progress)
        progress(1.0, "Saving")
        # It may be of another catalogue, so it is neither up to date nor out of date.
        kept = replace(again, provenance=replace(again.provenance, revision=""))
        return stored.store(context.catalogue, kept), differences(run, again), agreement(run, again)

    def done(result: tuple[int, list[str], str]) -> None:
        id, found, agreed = result
        context.go.emit("Reports", id)
        context.runs_changed.emit()
        if found:
            shown = " ".join(dict.fromkeys([*found[:2], found[-1]]))
            context.notice.emit(f"{path.name} gives {counted(len(found), 'difference')}: {shown}", "caution")
        else:
            context.notice.emit(f"Worked out again from {path.name}, {agreed}.", "sound")

    context.tasks.start(ANALYSING, work, done, title="Checking the bundle")


def _factor(value: float | None, most: float, step: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox(decimals=3, maximum=most, singleStep=step)
    box.setSpecialValueText("Not given")
    box.setValue(value or 0)
    return box


def _percentage(share: float, least: float, suffix: str) -> QDoubleSpinBox:
    box = QDoubleSpinBox(decimals=1, minimum=least, maximum=50, suffix=suffix)
    box.setValue(100 * share)
    return box
