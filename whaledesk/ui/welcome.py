"""The page shown when no catalogue is open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from whaledesk.ui.theme import program_icon
from whaledesk.ui.widgets.basics import button, column, holding, label, row, tooltip, unmnemonic


def welcome_page(
    recent: list[Path],
    new: Callable[[], None],
    browse: Callable[[], None],
    demo: Callable[[], None],
    open_folder: Callable[[Path], None],
) -> QWidget:
    picture = QLabel()
    picture.setPixmap(program_icon().pixmap(96, 96))
    words = [
        picture,
        label("whaledesk", "figure"),
        label("From photo-identification records to an abundance report, with no network.", "quiet"),
    ]
    buttons = [
        button("New catalogue…", new, "primary"),
        button("Open a catalogue…", browse),
        button("Try the simulated demo", demo),
    ]
    for each in buttons:
        each.setProperty("large", True)
    if recent:
        words.append(label("Recent catalogues", "heading"))
    for each_label in words:
        each_label.setAlignment(Qt.AlignmentFlag.AlignCenter)
    links = [button(unmnemonic(folder.name), partial(open_folder, folder), "link") for folder in recent]
    for link, folder in zip(links, recent, strict=True):
        link.setToolTip(tooltip(str(folder)))
    start = row(None, *buttons, None, spacing=12, margins=(0, 14, 0, 22))
    return holding(column(None, *words[:3], start, *words[3:], *(row(None, link, None) for link in links), None))
