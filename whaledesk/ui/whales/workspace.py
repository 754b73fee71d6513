"""The Whales workspace: the wall, the table and a whale's page."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QBoxLayout, QStackedLayout, QWidget

from whaledesk.catalogue.queries.whale_cards import any_whale_has_a_photo
from whaledesk.ui.records.table import Shortlist
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.whales.wall import WhaleWall
from whaledesk.ui.widgets.basics import button, row

if TYPE_CHECKING:
    from whaledesk.ui.whales.page import WhalePage
    from whaledesk.ui.whales.table import WhaleTable

_WALL, _TABLE, _VIEW = "Wall", "Table", "whales_view"


class Whales(Workspace):
    """It opens as it was last left, but as a table while no whale has a photo. Each part is built when it is wanted."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.page: WhalePage | None = None
        self._pages = QStackedLayout(self)
        self._listing: WhaleWall | WhaleTable | None = None
        self._switched = False

    @cached_property
    def wall(self) -> WhaleWall:
        wall = WhaleWall(self.context)
        wall.heading.insertLayout(1, self._switch(_WALL))
        self._pages.addWidget(wall)
        return wall

    @cached_property
    def table(self) -> "WhaleTable":
        from whaledesk.ui.whales.table import WhaleTable

        table = WhaleTable(self.context)
        table.heading.insertLayout(1, self._switch(_TABLE))
        table.setFocusProxy(table.view)
        self._pages.addWidget(table)
        return table

    def reload(self) -> None:
        """The wall, the table and the page reload for themselves."""
        if not self._switched and not self._on_a_page:
            self._back()

    def present(self, subject: object) -> None:
        if not isinstance(subject, int):
            if self._listing is None and not self._on_a_page:
                self._back()
            return
        if self.page is None:
            from whaledesk.ui.whales.page import WhalePage

            self.page = WhalePage(self.context)
            self.page.closed.connect(self._back)
            self._pages.addWidget(self.page)
        self.page.present(subject)
        self._turn_to(self.page)

    def prepare(self, size: QSize) -> None:
        if self._listing is None and not self._on_a_page:
            self._back()
            if isinstance(self._listing, WhaleWall):
                self._listing.prepare(size)

    @property
    def _on_a_page(self) -> bool:
        return self.page is not None and self._pages.currentWidget() is self.page

    def _switch(self, current: str) -> QBoxLayout:
        buttons = []
        for name, symbol in ((_WALL, "view-grid-outline"), (_TABLE, "table")):
            each = button(name, partial(self._choose, name), "switch", symbol)
            each.setProperty("current", name == current)
            buttons.append(each)
        return row(*buttons, spacing=4, margins=(12, 0, 0, 0))

    def _choose(self, name: str) -> None:
        self._switched = True
        self.context.preferences.set_text(_VIEW, name)
        if name == _TABLE and isinstance(wall := self._listing, WhaleWall):
            self.table.present(Shortlist("The wall's whales", wall.view.ids) if wall.bar.filter.narrows else "")
        self._listing = self.wall if name == _WALL else self.table
        self._turn_to(self._listing)

    def _back(self) -> None:
        if self._listing is None or not self._switched:
            with self.context.catalogue.read() as connection:
                as_wall = self.context.preferences.text(_VIEW) != _TABLE and any_whale_has_a_photo(connection)
            self._listing = self.wall if as_wall else self.table
        self._turn_to(self._listing)

    def _turn_to(self, page: QWidget) -> None:
        moved = self._pages.currentWidget() is not page
        self._pages.setCurrentWidget(page)
        self.setFocusProxy(page)
        if moved and self.isVisible():
            page.setFocus()
