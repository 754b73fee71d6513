"""A chart on the screen, with its values on hover and a menu to export it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QMenu, QToolTip

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk.exchange.formats.spreadsheet import csv_bytes
from whaledesk.figures.chart import Picture
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, column, label, row, tooltip
from whaledesk.ui.widgets.files import ask_to_save

if TYPE_CHECKING:
    from whaledesk.figures.drawing import Drawing

_EXPORTS = {"png": "Picture (PNG)", "pdf": "Vector picture (PDF)", "csv": "Data (CSV)"}


class ChartCard(QFrame):
    def __init__(self, context: Context, least_height: int = 210) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setMinimumSize(250, least_height)
        self.chart: Picture | None = None
        self.plot: Drawing | None = None
        self._context = context
        self._title = label(role="heading")
        self.export_menu = QMenu(self)
        for suffix, name in _EXPORTS.items():
            self.export_menu.addAction(f"{name}…").triggered.connect(lambda _=False, s=suffix: self._export(s))
        export = button("Export", lambda: None, "link")
        export.setMenu(self.export_menu)
        self._layout = column(row(self._title, None, export), spacing=0, margins=(14, 8, 8, 6))
        self.setLayout(self._layout)
        context.theme.changed.connect(self._draw)

    def show_chart(self, chart: Picture | None) -> None:
        """With no chart, the card hides."""
        self.chart = chart
        self._draw()
        if self.parentWidget() is not None:
            self.setHidden(chart is None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseMove and isinstance(event, QMouseEvent) and self.plot:
            text = self.plot.describe_at(event.position())
            QToolTip.showText(event.globalPosition().toPoint(), text and tooltip(text), self)
        return False

    def _draw(self) -> None:
        if self.plot is not None:
            self._layout.removeWidget(self.plot)
            self.plot.dispose()
            self.plot = None
        if self.chart is not None:
            from whaledesk.figures.drawing import plot_of  # slow to load, and not needed for the window to open

            self._title.setText(self.chart.title)
            self._title.setToolTip(tooltip(self.chart.caption))
            self.plot = plot_of(self.chart, self._context.theme.inks, parent=self)
            self.plot.setAccessibleName(self.chart.caption)
            self.plot.viewport().installEventFilter(self)
            self._layout.addWidget(self.plot, 1)

    def _export(self, suffix: str) -> None:
        from whaledesk.figures.export import chart_pdf, chart_png

        chart = self.chart
        try:
            if chart and (
                path := ask_to_save(self, "Export", f"{chart.title}.{suffix}", f"{_EXPORTS[suffix]} (*.{suffix})")
            ):
                if suffix == "csv":
                    write_whole(path, csv_bytes(chart.table().header, chart.table().rows))
                else:
                    write_whole(path, (chart_png if suffix == "png" else chart_pdf)(chart, 720, 380))
                self._context.notice.emit(f"Saved {path}", "sound")
        except WhaledeskError as error:
            self._context.complain(error)
