"""A listing that can be searched, and as a table also sorted and edited."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QAbstractItemView,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QWidget,
)

from whaledesk._progress import Progress
from whaledesk._words import counted, listed
from whaledesk.catalogue.queries.column_filter import ColumnValues
from whaledesk.catalogue.queries.listings import Index, Listing
from whaledesk.ui.records.model import Column, RecordDelegate, RecordModel
from whaledesk.ui.records.view import RecordView
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.services.theme import icon
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, column, label, row
from whaledesk.ui.widgets.row_menu import RowMenu, add_buttons, add_entry
from whaledesk.ui.widgets.tables import TableView, selected_rows

UNDO_HINT = "Undo, in the Edit menu, reverses that."


@dataclass(frozen=True)
class Shortlist:
    """Particular rows to show, and what they have in common."""

    title: str
    ids: np.ndarray


class RecordBrowser(Workspace):
    """A listing under a search box, in any kind of view."""

    selection_changed = Signal()

    def __init__(
        self,
        context: Context,
        title: str,
        noun: str,
        model: RecordModel,
        view: QAbstractItemView,
        empty: QWidget,
        sort: str,
        descending: bool = False,
    ) -> None:
        super().__init__(context)
        self._noun, self._sort, self._descending = noun, sort, descending
        self._index: Index | None = None
        self._wanted: int | None = None
        self._shortlist: Shortlist | None = None
        self._buttons: list[QPushButton] = []
        self._searched = np.zeros(0, dtype=np.int64)
        self.model, self.view = model, view
        model.setParent(self)
        view.setModel(model)
        view.setAccessibleName(title)
        view.selectionModel().selectionChanged.connect(self.selection_changed)
        if isinstance(view, TableView):
            view.add_actions = self._add_actions
        else:
            RowMenu(view, self._add_actions)

        self.search = QLineEdit(placeholderText=f"Search {title.lower()}", clearButtonEnabled=True)
        self.search.addAction(icon("magnify"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.setMaximumWidth(340)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._enter_table)
        QShortcut(QKeySequence.StandardKey.Find, self, self._find)
        self.count = label(role="quiet")
        hint = "Double-click a cell, or press F2, to change it." if any(each.save for each in model.columns) else ""
        self._show_all = button("", lambda: self.present(""), "link")
        self._show_all.hide()
        self._tools = row((self.search, 3), self._show_all, None)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.view)
        self._pages.addWidget(empty)
        self._title = label(title, "title")
        self.heading, self.body = row(self._title, None), row((self._pages, 1), spacing=12)
        self._hint = label(hint, "quiet")
        self._foot = foot = row(self.count, None, self._hint)
        self.setLayout(column(self.heading, self._tools, (self.body, 1), foot, spacing=10, margins=PAGE_MARGINS))

    def add_button(
        self,
        text: str,
        symbol: str,
        action: Callable[[], object],
        *,
        needs_rows: bool = False,
        key: Qt.Key | None = None,
    ) -> QPushButton:
        widget = button(text, action, symbol=symbol)
        self._tools.addWidget(widget)
        self._buttons.append(widget)
        if needs_rows:
            widget.setEnabled(False)
            self.selection_changed.connect(lambda: widget.setEnabled(self.view.selectionModel().hasSelection()))
        if key is not None:
            widget.setProperty("key", QKeySequence(key).toString())
            QShortcut(QKeySequence(key), self.view, widget.click, context=Qt.ShortcutContext.WidgetShortcut)
        return widget

    def selected_ids(self) -> list[int]:
        return self.model.ids[selected_rows(self.view)].tolist()

    def current(self) -> dict[str, Any] | None:
        index = self.view.currentIndex()
        return self.model.record(index.row()) if index.isValid() and self.view.selectionModel().hasSelection() else None

    def reveal(self, id: int) -> None:
        """Select a row once the table has been read again."""
        self.present("")
        self._wanted = id

    def present(self, subject: object) -> None:
        if isinstance(subject, str | Shortlist):
            self._shortlist = subject if isinstance(subject, Shortlist) else None
            self._show_all.setText(f"{subject.title} only: show all" if isinstance(subject, Shortlist) else "")
            self._show_all.setVisible(self._shortlist is not None)
            self.search.setText(subject if isinstance(subject, str) else "")
            self._filter()

    def embed(self, heading: QWidget) -> None:
        """Suit a tab of another workspace, which has its own title and margins."""
        self._title.hide()
        self.heading.insertWidget(0, heading, 100)
        if layout := self.layout():
            layout.setContentsMargins(0, 10, 0, 0)

    @property
    def is_empty(self) -> bool:
        return self._index is not None and not len(self._index.ids)

    def reload(self) -> None:
        self.model.forget()
        self.selection_changed.emit()
        sort = self._sort

        def work(progress: Progress) -> Index:
            with self.context.catalogue.read() as connection:
                return self.model.listing.index(connection, sort, progress)

        if self._index is None:
            self.count.setText("Reading…")
        self.context.tasks.start(self, work, self._indexed)

    def _indexed(self, index: Index) -> None:
        self._index = index
        self._pages.setCurrentIndex(0 if len(index.ids) else 1)
        self._hint.setVisible(not self.is_empty)
        self._filter()
        if self._wanted is not None:
            self._select(self._wanted, 0)
            self._wanted = None
        self.selection_changed.emit()

    def _filter(self) -> None:
        # Moving the rows under an open editor would throw away what is being typed.
        if self._index is None or self.view.state() == QAbstractItemView.State.EditingState:
            return
        ids, total = self._index.find(self.search.text(), self._descending), len(self._index.ids)
        if self._shortlist is not None:
            ids = ids[np.isin(ids, self._shortlist.ids)]
        self._searched = ids
        ids = self._narrowed(ids)
        self.count.setText(f"{f'{len(ids):,} of ' if len(ids) < total else ''}{counted(total, self._noun)}")
        if not np.array_equal(ids, self.model.ids):
            current = self.view.currentIndex()
            kept = (int(self.model.ids[current.row()]), current.column()) if current.isValid() else None
            self.model.show_ids(ids)
            if kept:
                self._select(*kept)
            self.selection_changed.emit()

    def _narrowed(self, ids: np.ndarray) -> np.ndarray:
        return ids

    def _add_actions(self, menu: QMenu) -> None:
        add_buttons(menu, self._buttons)

    def _select(self, id: int, section: int) -> None:
        for position in np.flatnonzero(self.model.ids == id):
            self.view.setCurrentIndex(self.model.index(int(position), section))

    def _find(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _enter_table(self) -> None:
        self.view.setFocus()
        if len(self.model.ids):
            self.view.setCurrentIndex(self.model.index(0, 0))


class RecordTable(RecordBrowser):
    def __init__(
        self,
        context: Context,
        title: str,
        noun: str,
        listing: Listing,
        columns: Sequence[Column],
        empty: QWidget,
        sort: str,
        descending: bool = False,
    ) -> None:
        model = RecordModel(context, listing, columns)
        view = RecordView(context, model, lambda: self._searched)
        super().__init__(context, title, noun, model, view, empty, sort, descending)
        self.filters = view.filters
        self.filters.titles = {n: each.filtered_as for n, each in enumerate(columns)}
        self.filters.wanted.connect(self._read_column)
        self.filters.changed.connect(self._filter)
        self._filtered, self._unfilter = label(), button("Clear the filters", self.filters.clear, "link")
        self._filtered.setMinimumWidth(1)
        self._unfilter.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)  # or the foot would grow
        self._unfilter.hide()
        self._foot.insertWidget(1, self._filtered)
        self._foot.insertWidget(2, self._unfilter)
        view.setItemDelegate(RecordDelegate(self.model, view))
        view.setEditTriggers(TableView.EditTrigger.DoubleClicked | TableView.EditTrigger.EditKeyPressed)
        view.itemDelegate().closeEditor.connect(self._filter, Qt.ConnectionType.QueuedConnection)
        header = view.horizontalHeader()
        for n, each in enumerate(columns):
            view.setColumnWidth(n, max(each.width, header.sectionSizeHint(n)))
        header.setStretchLastSection(True)
        header.setSectionsClickable(True)
        header.setSortIndicatorShown(True)
        order = Qt.SortOrder.DescendingOrder if self._descending else Qt.SortOrder.AscendingOrder
        header.setSortIndicator(next((n for n, each in enumerate(columns) if each.key == self._sort), -1), order)
        header.sortIndicatorChanged.connect(self._sorted)

    def present(self, subject: object) -> None:
        """What another screen points to must not be hidden by a filter that was left on."""
        if isinstance(subject, str | Shortlist):
            self.filters.clear()
        super().present(subject)

    def reload(self) -> None:
        super().reload()
        self.filters.refresh()

    def _narrowed(self, ids: np.ndarray) -> np.ndarray:
        titles = listed(map(self.filters.title, sorted(self.filters.rules)), 4)
        waiting = self.filters.is_waiting
        self._filtered.setText(f"{'Filtering' if waiting else 'Filtered'} by {titles}{'…' * waiting}" if titles else "")
        self._unfilter.setVisible(bool(titles))
        return self.filters.narrowed(ids)

    def _add_actions(self, menu: QMenu) -> None:
        index = self.view.currentIndex()
        if index.isValid() and self.view.selectionModel().hasSelection() and self.model.columns[index.column()].save:
            add_entry(menu, "Change the cell", lambda: self.view.edit(index), "F2")
        super()._add_actions(menu)

    def _read_column(self, section: int) -> None:
        catalogue, listing, key = self.context.catalogue, self.model.listing, self.model.columns[section].key

        def work(progress: Progress) -> ColumnValues:
            with catalogue.read() as connection:
                return listing.column(connection, key, progress)

        self.context.tasks.start((self, section), work, partial(self.filters.supply, section))

    def _sorted(self, section: int, order: Qt.SortOrder) -> None:
        key, self._descending = self.model.columns[section].key, order == Qt.SortOrder.DescendingOrder
        if key == self._sort:
            self._filter()
        else:
            self._sort = key
            super().reload()
