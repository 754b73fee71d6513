"""The manual's window: its pages, a search, and the way back."""

from dataclasses import dataclass

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QMainWindow

from whaledesk._words import counted
from whaledesk.ui.manual.pages import CONTENTS, linked_page, read_pages, search
from whaledesk.ui.manual.reader import Reader
from whaledesk.ui.services.theme import Theme, icon, program_icon
from whaledesk.ui.widgets.basics import button, card, column, holding, label, row
from whaledesk.ui.widgets.notice import Notice

_ADDRESS = Qt.ItemDataRole.UserRole


@dataclass
class _Visit:
    page: str
    anchor: str
    scrolled: int | None = None


class Manual(QMainWindow):
    """It has no parent, so that it can be read while a dialog holds the main window."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._pages = {page.name: page for page in read_pages()}
        self._visits, self._at = [_Visit(CONTENTS, "")], 0
        self.setWindowIcon(program_icon())
        self.resize(QGuiApplication.primaryScreen().availableSize().boundedTo(QSize(1140, 820)) - QSize(0, 40))

        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.addAction(icon("magnify"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.textChanged.connect(self._list)
        self.search.returnPressed.connect(self._next_entry)
        self.entries = QListWidget()
        self.entries.setWordWrap(True)
        self.entries.setObjectName("entries")
        self.entries.setAccessibleName("Pages")
        self.entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.entries.currentItemChanged.connect(self._choose)
        self.entries.itemClicked.connect(self._choose)
        self.found, self.problem = label(role="quiet", wrap=True), Notice()
        self.reader = Reader(theme)
        self.reader.anchorClicked.connect(self._follow)
        self.back = button("Back", lambda: self._step(-1), symbol="arrow-left")
        self.forward = button("Forward", lambda: self._step(1), symbol="arrow-right")
        side = holding(column(row(self.back, self.forward), self.search, self.found, (self.entries, 1)))
        side.setFixedWidth(250)
        sheet = card(self.reader)
        self.problem.float_over(sheet, "bottom")
        self.setCentralWidget(holding(row(side, (sheet, 1), spacing=12, margins=(12, 12, 12, 12))))

        keys = QKeySequence.StandardKey
        QShortcut(keys.Back, self, self.back.click)
        QShortcut(keys.Forward, self, self.forward.click)
        QShortcut(keys.Find, self, self._find)
        QShortcut(keys.Close, self, self.close)
        QShortcut(keys.Cancel, self, self._escape)
        theme.changed.connect(self._redraw)
        self._list()
        self._draw()
        self.reader.setFocus()

    @property
    def page(self) -> str:
        return self._visits[self._at].page

    def go(self, address: str) -> None:
        """Show a page of the manual, or a section such as "curating.md#undo"."""
        name, _, anchor = address.partition("#")
        if name not in self._pages:
            self.problem.say(f"{name} is not a page of the manual. It is with whaledesk's source.")
            return
        visit = self._visits[self._at]
        visit.scrolled = self.reader.verticalScrollBar().value()
        if (visit.page, visit.anchor) != (name, anchor):
            self._at += 1
        self._visits[self._at :] = [_Visit(name, anchor)]
        self._draw()

    def _follow(self, link: QUrl) -> None:
        if link.isRelative():
            self.go(f"{linked_page(self.page, link.path())}#{link.fragment()}")
        elif not QDesktopServices.openUrl(link):
            self.problem.say(f"No browser would open {link.toString()}")

    def _step(self, by: int) -> None:
        self._visits[self._at].scrolled = self.reader.verticalScrollBar().value()
        self._at += by
        self._draw()

    def _redraw(self) -> None:
        self._step(0)

    def _draw(self) -> None:
        visit = self._visits[self._at]
        self.problem.say("")
        self.setWindowTitle(f"{self._pages[visit.page].title} – whaledesk manual")
        self.reader.show_page(self._pages[visit.page])
        self.reader.verticalScrollBar().setValue(0)
        self.reader.scrollToAnchor(visit.anchor)
        self.reader.mark(self.search.text().split())
        if visit.scrolled is not None:
            self.reader.verticalScrollBar().setValue(visit.scrolled)
        self.back.setEnabled(self._at > 0)
        self.forward.setEnabled(self._at < len(self._visits) - 1)
        self._point_at_page()

    def _list(self) -> None:
        query, pages = self.search.text().strip(), list(self._pages.values())
        entries = [] if query else [(page.title, page.name) for page in pages]
        for hit in search(pages, query):
            place = " ▸ ".join(dict.fromkeys([hit.page.title, hit.section.heading]))
            entries.append((f"{place}\n{hit.excerpt}", f"{hit.page.name}#{hit.section.anchor}"))
        self.entries.blockSignals(True)
        self.entries.clear()
        for text, address in entries:
            QListWidgetItem(text, self.entries).setData(_ADDRESS, address)
        self.entries.blockSignals(False)
        self.found.setText(counted(len(entries), "section") if entries else "No section has all of these words.")
        self.found.setVisible(bool(query))
        if not query:
            self.reader.mark([])
            self._point_at_page()

    def _point_at_page(self) -> None:
        if not self.search.text().strip():
            self.entries.blockSignals(True)
            self.entries.setCurrentRow(list(self._pages).index(self.page))
            self.entries.blockSignals(False)

    def _choose(self, item: QListWidgetItem | None) -> None:
        if item is not None:
            self.go(item.data(_ADDRESS))

    def _next_entry(self) -> None:
        if self.entries.count():
            self.entries.setCurrentRow((self.entries.currentRow() + 1) % self.entries.count())

    def _find(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _escape(self) -> None:
        if self.search.text():
            self.search.clear()
        else:
            self.close()
