"""The menu bar and its keyboard shortcuts."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records.station import read_station
from whaledesk.catalogue.storage import history
from whaledesk.ui.overview.safety_dialogs import show_drives
from whaledesk.ui.services.context import Context
from whaledesk.ui.shell.frame import Commands, Frame
from whaledesk.ui.shell.help import WALK_THROUGHS, Help, licences_file
from whaledesk.ui.shell.screens import SIDEBAR, WORKSPACES
from whaledesk.ui.who_is_this.asking import Asker
from whaledesk.ui.widgets.basics import unmnemonic
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import show_outside

_Key = QKeySequence.StandardKey


class Menus(QObject):
    def __init__(self, window: Frame, commands: Commands, help: Help, asker: Asker) -> None:
        super().__init__(window)
        self._window, self._commands = window, commands
        self._steps: tuple[history.Step | None, history.Step | None] = (None, None)
        bar = window.menuBar()
        file, edit, view, about = (bar.addMenu(name) for name in ("&File", "&Edit", "&View", "&Help"))

        self._add(file, "&New catalogue…", commands.new_catalogue, _Key.New)
        self._add(file, "&Open a catalogue…", commands.choose_catalogue, _Key.Open)
        self._recent = file.addMenu("Open a recen&t one")
        self._recent.aboutToShow.connect(self._list_recent)
        self._add(file, "Open the simulated &demo", commands.open_demo)
        file.addSeparator()
        self._add(file, "Who i&s this?…", asker.choose, "Ctrl+Shift+O")
        self._imports = [
            self._add(file, "&Import a sheet, a track or regions…", commands.choose_import, "Ctrl+I"),
            self._add(file, "Import &photos…", commands.choose_photos, "Ctrl+Shift+I"),
        ]
        self._need_catalogue = [
            self._add(file, "&Export…", self._export, "Ctrl+E"),
            self._add(file, "Show the catalogue's &folder", self._show_folder),
            self._add(file, "&Close the catalogue", commands.close_catalogue, _Key.Close),
        ]
        file.addSeparator()
        self._of_curator = [
            self._add(file, "&Hand out a field copy…", self._hand_out),
            self._add(file, "&Merge a station's work…", self._merge),
        ]
        self._hand_back = self._add(file, "Hand back new &work…", self._hand_in)
        file.addSeparator()
        self._need_catalogue.append(self._add(file, "&Back up now", self._back_up))
        self._add(file, "&Restore a backup…", commands.choose_backup)
        self._need_catalogue.append(self._add(file, "&Keep a copy on another drive…", partial(self._ask, show_drives)))
        self._add(file, "Restore from &another drive…", commands.choose_copy)
        file.addSeparator()
        self._add(file, "&Quit", window.close, "Ctrl+Q")

        self.undo = self._add(edit, "", partial(self._replay, undo=True), _Key.Undo)
        self.redo = self._add(edit, "", partial(self._replay, undo=False))
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        edit.addSeparator()
        self._add(edit, "&Paste a photo to ask who it is", asker.paste, _Key.Paste)
        self._add(edit, "Your &name…", self.ask_name, "Ctrl+U")

        keys = {name: f"Ctrl+{number % 10}" for number, name in enumerate(WORKSPACES, 1)} | {"Day": "Ctrl+D"}
        for name in SIDEBAR:
            self._need_catalogue.append(self._add(view, name, partial(self._go, name), keys[name]))
        view.addSeparator()
        looks = QActionGroup(self)
        for text, choice in (("Follow the &system", "system"), ("&Light", "light"), ("&Dark", "dark")):
            action = self._add(view, text, partial(self._choose_look, choice))
            action.setCheckable(True)
            action.setChecked(choice == window.theme.choice)
            looks.addAction(action)

        self._add(about, "&Manual", help.show_manual, "F1")
        self._need_catalogue.append(self._add(about, "About this &screen", help.explain_screen, "Shift+F1"))
        about.addSeparator()
        for title, page in WALK_THROUGHS.items():
            self._add(about, title, partial(help.show_manual, page))
        self._add(about, "Save the sample &files…", help.save_samples)
        self._add(about, "Start the &demo afresh", commands.renew_demo)
        about.addSeparator()
        if licences_file().is_file():
            self._add(about, "Third-party &licences", help.licences)
        self._add(about, "&About whaledesk", help.about)

    def update(self) -> None:
        workspaces = self._window.workspaces
        self._steps, station = (None, None), None
        if workspaces:
            with workspaces.context.catalogue.read() as connection:
                station = read_station(connection)
                self._steps = history.next_undo(connection), history.next_redo(connection)
        for action, verb, step in zip((self.undo, self.redo), ("&Undo", "&Redo"), self._steps, strict=True):
            action.setText(f"{verb}: {unmnemonic(step.description[:70])}" if step else verb)
        for action in self._need_catalogue:
            action.setEnabled(workspaces is not None)
        for action in self._of_curator:
            action.setEnabled(workspaces is not None and station is None)
        self._hand_back.setEnabled(station is not None)
        self.allow_edits(workspaces is not None)

    def allow_edits(self, allowed: bool) -> None:
        for action in self._imports:
            action.setEnabled(allowed)
        for action, step in zip((self.undo, self.redo), self._steps, strict=True):
            action.setEnabled(allowed and step is not None)

    def ask_name(self) -> None:
        window = self._window
        name = QLineEdit(window.preferences.author)
        name.selectAll()

        def submit() -> None:
            if not name.text().strip():
                raise WhaledeskError("Enter a name or initials.")
            window.preferences.set_text("author", " ".join(name.text().split()))
            if window.workspaces:
                window.workspaces.context.catalogue.author = window.preferences.author
                window.workspaces.context.changed.emit()

        FormDialog(
            window,
            "Your name",
            "Save",
            {"Name": name},
            submit,
            "It is recorded with each edit, score and verdict. A second reviewer enters their own.",
        ).open()

    def _add(self, menu: QMenu, text: str, act: Callable[[], object], key: _Key | str | None = None) -> QAction:
        def attempt() -> None:
            try:
                act()
            except WhaledeskError as error:
                self._window.complain(error)

        action = menu.addAction(text)
        action.triggered.connect(attempt)
        if key is not None:
            action.setShortcut(QKeySequence(key))
        return action

    def _list_recent(self) -> None:
        self._recent.clear()
        for folder in self._window.preferences.recent:
            self._add(self._recent, unmnemonic(folder.name), partial(self._commands.open_folder, folder))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)

    def _go(self, name: str) -> None:
        if self._window.workspaces:
            self._window.workspaces.context.notice.emit("", "")
            self._window.workspaces.go(name)

    def _replay(self, *, undo: bool) -> None:
        if workspaces := self._window.workspaces:
            workspaces.context.edit_slowly(
                "Undoing" if undo else "Redoing",
                lambda catalogue, _: catalogue.undo() if undo else catalogue.redo(),
                lambda step: f"{'Undid' if undo else 'Redid'}: {step.description}",
            )

    def _choose_look(self, choice: str) -> None:
        self._window.preferences.set_text("theme", choice)
        self._window.theme.choose(choice)

    def _export(self) -> None:
        from whaledesk.ui.exporting import ExportDialog

        if workspaces := self._window.workspaces:
            ExportDialog(workspaces.context, self._window).open()

    def _show_folder(self) -> None:
        if self._window.workspaces:
            show_outside(self._window.workspaces.context.catalogue.folder)

    def _hand_out(self) -> None:
        from whaledesk.ui.stations.dialogs import hand_out

        self._ask(hand_out)

    def _hand_in(self) -> None:
        from whaledesk.ui.stations.dialogs import hand_in

        self._ask(hand_in)

    def _merge(self) -> None:
        from whaledesk.ui.stations.dialogs import choose_parcel

        self._ask(choose_parcel)

    def _ask(self, dialog: Callable[[Context, QWidget], None]) -> None:
        if self._window.workspaces:
            dialog(self._window.workspaces.context, self._window)

    def _back_up(self) -> None:
        if self._window.safekeeper:
            self._window.safekeeper.back_up_now()
