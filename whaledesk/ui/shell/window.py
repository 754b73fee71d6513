"""The main window: which catalogue is open, and the commands that act on it as a whole."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QByteArray, QLockFile, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragLeaveEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QProgressBar

from whaledesk._errors import WhaledeskError
from whaledesk._files import demo_folder
from whaledesk._progress import Cancelled
from whaledesk.catalogue.storage.damage import DamagedCatalogue, has_remains
from whaledesk.catalogue.storage.drive_copy.layout import Copy
from whaledesk.catalogue.storage.store import Catalogue, is_catalogue
from whaledesk.ui.services.context import EDITING, Context
from whaledesk.ui.services.memory import return_large_blocks
from whaledesk.ui.services.theme import program_icon
from whaledesk.ui.shell.frame import Frame
from whaledesk.ui.shell.help import Help
from whaledesk.ui.shell.menus import Menus
from whaledesk.ui.shell.restoring import Work, ask_to_restore, ask_to_restore_copy
from whaledesk.ui.shell.safekeeping import Safekeeper, claim, copy_before_closing
from whaledesk.ui.shell.starting import ask_for_catalogue, ask_for_empty_catalogue
from whaledesk.ui.shell.welcome import welcome_page
from whaledesk.ui.shell.workspaces import Workspaces
from whaledesk.ui.who_is_this.asking import Asker, files_in, is_question
from whaledesk.ui.widgets.basics import button, column, holding, label, row
from whaledesk.ui.widgets.files import IMPORTS, ask_for_folder, ask_to_open
from whaledesk.ui.widgets.notice import Notice
from whaledesk.ui.widgets.waiting import wait_for, wait_with_progress


class MainWindow(Frame):
    def __init__(self) -> None:
        super().__init__()
        return_large_blocks()
        self._lock: QLockFile | None = None
        self._waiting: list[Path] = []
        self.setWindowIcon(program_icon())
        self.setAcceptDrops(True)
        self.setMinimumSize(1000, 540)  # 1366 by 768 at 125 %, less a title bar and a task bar
        # The title bar and the borders are extra, and would push the status bar off a small screen.
        self.resize((QGuiApplication.primaryScreen().availableSize() - QSize(8, 40)).boundedTo(QSize(1360, 800)))
        self.restoreGeometry(QByteArray.fromHex(self.preferences.text("geometry").encode()))

        self._doing, self._bar = label(role="quiet"), QProgressBar(textVisible=False, maximum=1000)
        self._bar.setFixedWidth(180)
        self.cancel_button = button("Cancel", self._cancel, "link")
        self.activity = holding(row(None, self._doing, self._bar, self.cancel_button, margins=(0, 0, 12, 0)))
        self._indexing = label(role="quiet")
        self._indexing.setIndent(10)
        self._indexing.setMinimumWidth(192)  # so that a message begins under the page, and not the sidebar
        self.statusBar().addWidget(self._indexing)
        self.problem = Notice(button("Close", lambda: self.problem.say(""), "link"))
        self.statusBar().addWidget(self.problem.slot(self, "bottom"), 1)
        self.statusBar().addPermanentWidget(self.activity)
        self.statusBar().setFixedHeight(28)
        self.statusBar().setSizeGripEnabled(False)
        self.help = Help(self)
        self.asker = Asker(self, self)
        self.menus = Menus(self, self, self.help, self.asker)
        self.close_catalogue()

    def open_folder(self, folder: Path) -> None:
        try:
            self.show_catalogue(Catalogue(folder))
        except DamagedCatalogue as error:
            self.complain(error)
            with suppress(WhaledeskError):  # it has nothing to be restored from, which the error has said
                ask_to_restore(self, error.folder, self._restore, error.finding)
        except WhaledeskError as error:
            if Copy(folder).exists:
                self._offer_copy(folder)
            else:
                self.complain(error)

    def show_catalogue(self, catalogue: Catalogue) -> None:
        if (
            self._lock is None
            or self.workspaces is None
            or self.workspaces.context.catalogue.folder != catalogue.folder
        ):
            lock = claim(catalogue.folder)
        else:
            lock, self._lock = self._lock, None
        self._leave()
        self._lock = lock
        catalogue.author = self.preferences.author
        context = Context(catalogue, self.theme, self.preferences, self)
        self.workspaces = Workspaces(context, self.problem)
        context.setParent(self.workspaces)
        self.safekeeper = Safekeeper(context, self.workspaces)
        context.import_wanted.connect(self.choose_import)
        context.photos_wanted.connect(self.choose_photos)
        context.name_wanted.connect(self.menus.ask_name)
        context.changed.connect(self.menus.update)
        context.changed.connect(self._next_import)
        context.tasks.changed.connect(self._show_activity)
        context.indexer.tasks.progressed.connect(self._show_indexing)
        context.indexer.tasks.changed.connect(self._indexing.clear)
        context.tasks.progressed.connect(self._show_progress)
        self.preferences.remember(catalogue.folder)
        self.setCentralWidget(self.workspaces)
        self.setWindowTitle(f"{catalogue.name.replace('[*]', '[ *]')} – whaledesk")
        self.menus.update()

    def close_catalogue(self) -> None:
        self._leave()
        welcome = welcome_page(self, self.help, self.preferences.recent)
        self.setCentralWidget(holding(column((welcome, 1), margins=(20, 12, 20, 12))))
        self.setWindowTitle("whaledesk")
        self.menus.update()

    def new_catalogue(self) -> None:
        try:
            ask_for_empty_catalogue(self, self.show_catalogue)
        except WhaledeskError as error:
            self.complain(error)

    def choose_catalogue(self) -> None:
        if folder := ask_for_folder(self, "Open a catalogue's folder"):
            self.open_folder(folder)

    def open_demo(self) -> None:
        from whaledesk.demo import open_demo

        try:
            self.show_catalogue(wait_for(self, "Preparing the simulated demo…", lambda: open_demo(demo_folder())))
        except WhaledeskError as error:
            self.complain(error)

    def renew_demo(self) -> None:
        """The old one is kept, since someone may have put real work into it."""
        folder = demo_folder()
        kept = folder.with_name(f"{folder.name} until {datetime.now():%Y-%m-%d %H.%M.%S}")
        self.close_catalogue()
        if used := folder.exists():
            lock = claim(folder)
            try:
                folder.rename(kept)
            except OSError as error:
                raise WhaledeskError(
                    f"{folder} cannot be moved aside ({error.strerror}). Close any file of it, and try again."
                ) from error
            finally:
                lock.unlock()
        self.open_demo()
        if used and self.workspaces:
            self.say(f"This is a fresh demo. The old one is at {kept}", "sound")

    def choose_backup(self) -> None:
        """With no catalogue open, as when it is too damaged to open, ask which."""
        if (
            folder := self.workspaces.context.catalogue.folder
            if self.workspaces
            else ask_for_folder(self, "The catalogue's folder")
        ):
            if Copy(folder).exists:
                self._offer_copy(folder)
            else:
                ask_to_restore(self, folder, self._restore)

    def choose_copy(self) -> None:
        if source := ask_for_folder(self, "The drive, or the folder on it, that has the copy"):
            self._offer_copy(source)

    def choose_import(self) -> None:
        if path := ask_to_open(self, "Import a file", IMPORTS):
            self.import_files([path])

    def choose_photos(self) -> None:
        if folder := ask_for_folder(self, "A folder of photos, or a camera card"):
            self.import_files([folder])

    def import_files(self, paths: list[Path]) -> None:
        """Preview each file in turn, once the one before it is in, so that duplicates between them show."""

        def start(catalogue: Catalogue) -> None:
            self.show_catalogue(catalogue)
            QTimer.singleShot(0, self, lambda: self.import_files(paths))  # once the dialog has gone

        if paths and self.workspaces is None:
            ask_for_catalogue(self, paths[0], start)
        else:
            self._waiting = paths
            self._next_import()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if (asking := is_question(event.mimeData())) or files_in(event.mimeData()):
            # Always a copy, or the program that it came from may delete its file.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.say("Drop to ask who this is. You can import it from there." if asking else "", "")

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.say("", "")

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        self.say("", "")
        paths = files_in(event.mimeData())
        if is_question(event.mimeData()):
            self.asker.take(event.mimeData())
        elif paths and (is_catalogue(paths[0]) or has_remains(paths[0]) or Copy(paths[0]).exists):
            self.open_folder(paths[0])
        else:
            self.import_files(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.preferences.set_text("geometry", bytes(self.saveGeometry().toHex().data()).decode())
        self.help.close()
        if self.workspaces and self._lock:
            self.workspaces.context.finish()
            copy_before_closing(self, self.workspaces.context.catalogue.folder)
        self.asker.forget()
        self._finish()
        self.asker.finish()
        super().closeEvent(event)

    def _next_import(self) -> None:
        if not self.workspaces or not self._waiting:
            return
        from whaledesk.ui.importing.routing import start_next_import

        if dialog := start_next_import(self.workspaces.context, self._waiting, self):
            dialog.rejected.connect(self._waiting.clear)
            dialog.open()

    def _offer_copy(self, source: Path) -> None:
        try:
            ask_to_restore_copy(self, source, self._restore)
        except WhaledeskError as error:
            self.complain(error)

    def _restore(self, folder: Path, work: Work) -> None:
        self.close_catalogue()
        lock = claim(folder)
        try:
            text, tone = wait_with_progress(self, f"Restoring {folder.name}", work, "Stop")
        except Cancelled:
            text, tone = "The restore was stopped. Restoring again goes on from where it was.", "caution"
        finally:
            lock.unlock()
            with suppress(WhaledeskError):
                self.show_catalogue(Catalogue(folder))
        self.say(text, tone)

    def _finish(self) -> None:
        if self.workspaces and self.safekeeper:
            self.workspaces.context.finish()
            self.safekeeper.stop()
        if self._lock:
            self._lock.unlock()
        self._lock = None

    def _leave(self) -> None:
        self._waiting = []
        self.asker.forget()
        self._finish()
        self.workspaces = self.safekeeper = None
        self.activity.hide()
        self.problem.say("")

    def _show_activity(self) -> None:
        if self.workspaces is None:
            return
        tasks = self.workspaces.context.tasks
        self.activity.setVisible(bool(tasks.shown))
        self.cancel_button.setVisible(any(task.cancellable for task in tasks.shown))
        self.menus.allow_edits(not tasks.is_running(EDITING))

    def _show_progress(self, share: float, message: str) -> None:
        self._doing.setText(message)
        self._bar.setMaximum(1000 if share else 0)
        self._bar.setValue(round(1000 * share))

    def _show_indexing(self, share: float, message: str) -> None:
        self._indexing.setText(message if share else "")

    def _cancel(self) -> None:
        if self.workspaces:
            self.workspaces.context.tasks.cancel_shown()
