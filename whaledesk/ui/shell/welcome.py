"""The page shown when no catalogue is open."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QLabel, QPushButton, QWidget

from whaledesk.ui.services.theme import program_icon
from whaledesk.ui.shell.frame import Commands
from whaledesk.ui.shell.help import WALK_THROUGHS, Help
from whaledesk.ui.widgets.basics import button, column, holding, label, row, tooltip, unmnemonic


def welcome_page(commands: Commands, help: Help, folders: Sequence[Path]) -> QWidget:
    picture = QLabel()
    picture.setPixmap(program_icon().pixmap(96, 96))
    words = [
        picture,
        label("whaledesk", "figure"),
        label("From photo-identification records to an abundance report, with no network.", "quiet"),
    ]
    for each_label in words:
        each_label.setAlignment(Qt.AlignmentFlag.AlignCenter)
    buttons = [
        button("Start from a spreadsheet…", commands.choose_import, "primary"),
        button("New catalogue…", commands.new_catalogue),
        button("Open a catalogue…", commands.choose_catalogue),
        button("Try the simulated demo", commands.open_demo),
    ]
    for each in buttons:
        each.setProperty("large", True)
    recent = []
    for folder in folders:
        recent.append(button(unmnemonic(folder.name[:50]), partial(commands.open_folder, folder), "link"))
        recent[-1].setToolTip(tooltip(str(folder)))
    guides = [button(title, partial(help.show_manual, page), "link") for title, page in WALK_THROUGHS.items()]
    guides.append(button("The whole manual (F1)", help.show_manual, "link"))
    lists = [*([_links("Recent catalogues", recent)] if recent else []), _links("Step by step", guides)]
    start = row(None, *buttons, None, spacing=12, margins=(0, 14, 0, 0))
    restore = row(None, button("Restore a catalogue from another drive…", commands.choose_copy, "link"), None)
    restore.setContentsMargins(0, 0, 0, 14)
    return holding(column(None, *words, start, restore, row(None, *lists, None, spacing=60), None))


def _links(title: str, links: list[QPushButton]) -> QBoxLayout:
    lines = column(row(None, label(title, "heading"), None), *links, spacing=4)
    lines.setAlignment(Qt.AlignmentFlag.AlignTop)
    return lines
