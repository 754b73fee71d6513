"""An open catalogue: the sidebar and its workspaces, each built when it is first wanted."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QLabel, QListWidget, QListWidgetItem, QStackedWidget, QWidget

from whaledesk.catalogue.lookups import read_setting
from whaledesk.ui.analysis.workspace import Analysis
from whaledesk.ui.desk import Desk, Workspace
from whaledesk.ui.overview.workspace import Overview
from whaledesk.ui.records.history import History
from whaledesk.ui.records.sightings import Sightings
from whaledesk.ui.records.surveys import Surveys
from whaledesk.ui.records.whales import Whales
from whaledesk.ui.reports.workspace import Reports
from whaledesk.ui.theme import icon, program_icon
from whaledesk.ui.widgets.basics import button, column, label, row, set_tone, tooltip
from whaledesk.ui.widgets.notice import Notice

WORKSPACES: dict[str, tuple[str, Callable[[Desk], Workspace]]] = {
    "Overview": ("view-dashboard-outline", Overview),
    "Whales": ("fingerprint", Whales),
    "Sightings": ("binoculars", Sightings),
    "Surveys": ("ferry", Surveys),
    "Analysis": ("chart-line", Analysis),
    "Reports": ("file-chart-outline", Reports),
    "History": ("history", History),
}


class Workbench(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk = desk
        self._built: dict[str, Workspace] = {}
        self._stack = QStackedWidget()
        self.notice = Notice(button("Close", lambda: desk.notice.emit("", ""), "link"))
        self._above = column(self.notice)
        self.sidebar = QListWidget()
        self.sidebar.setAccessibleName("Workspaces")
        self.sidebar.setIconSize(QSize(20, 20))
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for name, (symbol, _) in WORKSPACES.items():
            self.sidebar.addItem(QListWidgetItem(icon(symbol, "#DCE8F1"), f" {name}"))
        self.simulated = label("Simulated data", "badge")
        set_tone(self.simulated, "simulated")
        self.setLayout(row(self._panel(), (column(self._above, (self._stack, 1), spacing=0), 1), spacing=0))

        self.sidebar.currentRowChanged.connect(
            lambda n: self._stack.setCurrentWidget(self.workspace(list(WORKSPACES)[n]))
        )
        self.sidebar.itemClicked.connect(self._clear_good_news)
        desk.go.connect(self.go)
        desk.notice.connect(self._say)
        desk.changed.connect(self._mark_simulated)
        self._mark_simulated()
        self.go("Overview")

    @property
    def current(self) -> str:
        return list(WORKSPACES)[self.sidebar.currentRow()]

    def workspace(self, name: str) -> Workspace:
        if name not in self._built:
            self._built[name] = WORKSPACES[name][1](self.desk)
            self._stack.addWidget(self._built[name])
        return self._built[name]

    def go(self, name: str, subject: object = None) -> None:
        self.workspace(name).present(subject)
        self.sidebar.setCurrentRow(list(WORKSPACES).index(name))

    def _panel(self) -> QFrame:
        logo = QLabel()
        logo.setPixmap(program_icon().pixmap(30, 30))
        name = label(self.desk.catalogue.name, "quiet", wrap=True)
        name.setToolTip(tooltip(str(self.desk.catalogue.folder)))
        head = column(
            row(logo, label("whaledesk", "heading"), None),
            name,
            row(self.simulated, None),
            spacing=6,
            margins=(6, 0, 0, 6),
        )
        panel = QFrame()
        panel.setObjectName("sidebar")
        panel.setFixedWidth(184)
        panel.setLayout(
            column(head, (self.sidebar, 1), button("Import…", self.desk.import_wanted.emit), margins=(10, 16, 10, 14))
        )
        return panel

    def _say(self, text: str, tone: str) -> None:
        self.notice.say(text, tone)
        self._above.setContentsMargins(*((20, 12, 20, 0) if text else (0, 0, 0, 0)))

    def _clear_good_news(self) -> None:
        if self.notice.property("tone") == "sound":
            self._say("", "")

    def _mark_simulated(self) -> None:
        with self.desk.catalogue.read() as connection:
            self.simulated.setHidden(read_setting(connection, "simulation") is None)
