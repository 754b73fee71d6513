"""The grid in which a listing's rows are shown."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QApplication

from whaledesk._progress import Progress
from whaledesk.catalogue.queries.column_filter import as_text
from whaledesk.exchange.formats.spreadsheet import delimited
from whaledesk.ui.records.model import RecordModel
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.filtered_tables import FilteredView

_COPIED = 2000


class RecordView(FilteredView):
    def __init__(self, context: Context, model: RecordModel, searched: Callable[[], np.ndarray]) -> None:
        super().__init__(searched)
        self._context, self._records = context, model

    def current_value(self) -> str:
        index = self.currentIndex()
        return as_text((self._records.record(index.row()) or {}).get(self._records.columns[index.column()].key))

    def copy_rows(self) -> None:
        """On a worker, since it may be all of 400,000."""
        catalogue, listing, columns = self._context.catalogue, self._records.listing, self._records.columns
        ids = self._records.ids[self.selected_rows()].tolist()

        def work(progress: Progress) -> str:
            parts = []
            for start in range(0, len(ids), _COPIED):
                progress(start / len(ids), "Copying")
                with catalogue.read() as connection:
                    found = listing.rows(connection, some := ids[start : start + _COPIED])
                parts.append(delimited(([c.text(found[id]) for c in columns] for id in some if id in found), "\t"))
            return "".join(parts)

        self._context.tasks.start(self, work, QApplication.clipboard().setText, title="Copying")
