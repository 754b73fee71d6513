"""An open catalogue: the sidebar and its workspaces, each built when it is first wanted."""

from contextlib import suppress

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QFrame, QLabel, QListWidget, QListWidgetItem, QMenu, QStackedWidget, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records.station import read_station
from whaledesk.catalogue.storage.lookups import read_setting
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.services.theme import icon, program_icon
from whaledesk.ui.shell.screens import SIDEBAR
from whaledesk.ui.widgets.basics import button, column, label, row, set_tone, tooltip, unmnemonic
from whaledesk.ui.widgets.notice import Notice


class Workspaces(QWidget):
    def __init__(self, context: Context, notice: Notice) -> None:
        super().__init__()
        self.context, self.notice = context, notice
        self._built: dict[str, Workspace] = {}
        self._stack = QStackedWidget()
        self.sidebar = QListWidget()
        self.sidebar.setAccessibleName("Workspaces")
        self.sidebar.setIconSize(QSize(20, 20))
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for name, (symbol, _) in SIDEBAR.items():
            self.sidebar.addItem(QListWidgetItem(icon(symbol, "#DCE8F1"), f" {name}"))
        self.simulated = label("Simulated data", "badge")
        self.field_copy = label(role="quiet", wrap=True)
        set_tone(self.simulated, "simulated")
        self.setLayout(row(self._panel(), (self._stack, 1), spacing=0))

        self.sidebar.currentRowChanged.connect(lambda n: self._stack.setCurrentWidget(self.workspace(list(SIDEBAR)[n])))
        self.sidebar.itemClicked.connect(self._enter)
        self.sidebar.itemActivated.connect(self._enter)
        context.go.connect(self.go)
        context.notice.connect(self.notice.say)
        context.changed.connect(self._show_state)
        self._show_state()
        self.go("Overview")
        self._lull = QTimer(self, interval=400)
        self._lull.timeout.connect(self._prepare_whales)
        self._lull.start()

    @property
    def current(self) -> str:
        return list(SIDEBAR)[self.sidebar.currentRow()]

    def workspace(self, name: str) -> Workspace:
        if name not in self._built:
            _, build = SIDEBAR[name]
            self._built[name] = build(self.context)
            self._stack.addWidget(self._built[name])
        return self._built[name]

    def go(self, name: str, subject: object = None) -> None:
        self.workspace(name).present(subject)
        # Left alone, focus would fall on the workspace's first button, whatever that does.
        self.sidebar.setFocus()
        self.sidebar.setCurrentRow(list(SIDEBAR).index(name))
        if self.workspace(name).focusProxy():
            self.workspace(name).setFocus()

    def _prepare_whales(self) -> None:
        """Building the wall takes longer than a screen of it should, so that is done in the first quiet moment."""
        if self.isVisible() and self.context.tasks.idle:
            self._lull.stop()
            with suppress(WhaledeskError):  # it is told when the screen is opened
                self.workspace("Whales").prepare(self._stack.size())

    def _panel(self) -> QFrame:
        logo = QLabel()
        logo.setPixmap(program_icon().pixmap(30, 30))
        name = label(self.context.catalogue.name, "quiet", wrap=True)
        name.setToolTip(tooltip(str(self.context.catalogue.folder)))
        head = column(
            row(logo, label("whaledesk", "heading"), None),
            name,
            self.field_copy,
            row(self.simulated, None),
            spacing=6,
            margins=(6, 0, 0, 6),
        )
        imports = button("Import…", lambda: None)
        menu = QMenu(imports)
        menu.addAction("A sheet, a track or regions…").triggered.connect(self.context.import_wanted)
        menu.addAction("A folder of photos…").triggered.connect(self.context.photos_wanted)
        imports.setMenu(menu)
        self._author = button("", self.context.name_wanted.emit, symbol="account-outline")
        self._author.setToolTip(tooltip("Who is working now. Scores and verdicts are recorded under this name."))
        panel = QFrame()
        panel.setObjectName("rail")
        panel.setFixedWidth(184)
        panel.setLayout(column(head, (self.sidebar, 1), imports, self._author, margins=(10, 16, 10, 14)))
        return panel

    def _enter(self) -> None:
        self.notice.say("", "")
        self.go(self.current)

    def _show_state(self) -> None:
        self._author.setText(unmnemonic(self.context.catalogue.author[:16]))
        with self.context.catalogue.read() as connection:
            station = read_station(connection)
            self.field_copy.setText(f"Field copy: {station.name}" if station else "")
            self.field_copy.setHidden(station is None)
            self.simulated.setHidden(read_setting(connection, "simulation") is None)
