"""Several estimates of one quantity, a row each, against a line at the one reported."""

import html

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFontMetrics
from PySide6.QtWidgets import QWidget

from whaledesk.figures.chart import Forest
from whaledesk.figures.plot import pg, round_scale
from whaledesk.figures.style import FAMILY, Inks, plot_font


class ForestPlot(pg.PlotWidget):
    def __init__(self, chart: Forest, inks: Inks, text_size: int, parent: QWidget | None) -> None:
        super().__init__(parent, background=inks.paper, enableMenu=False)
        self.chart = chart
        self.setAntialiasing(True)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.getPlotItem().setContentsMargins(2, 4, 18, 2)
        rows, reported = chart.rows, chart.rows[0]
        highest = max(row.estimate or 0 for row in rows)
        # One wild interval must not squeeze the rest.
        step, count = round_scale(min(max(row.upper or 0 for row in rows), 2 * highest) or highest, None)
        top, font = step * count, plot_font(text_size)
        self.setRange(xRange=(0, top), yRange=(0.5 - len(rows), 0.7), padding=0)
        names = [(-n, row.name) for n, row in enumerate(rows)]
        for side, ticks in (("left", names), ("bottom", [(n * step, f"{n * step:,.0f}") for n in range(count + 1)])):
            axis = self.getAxis(side)
            axis.setPen(pg.mkPen(inks.muted if side == "bottom" else None))
            axis.setTextPen(inks.text)
            axis.setStyle(tickFont=font, tickLength=0, tickTextOffset=6, hideOverlappingLabels=False)
            axis.setTicks([ticks, []])
        self.getAxis("left").setWidth(max(QFontMetrics(font).horizontalAdvance(name) for _, name in names) + 14)
        bottom, style = self.getAxis("bottom"), {"font-size": f"{text_size}px", "font-family": FAMILY}
        bottom.enableAutoSIPrefix(False)
        bottom.setLabel(html.escape(chart.x_label), color=inks.text, **style)
        bottom.setHeight(3.4 * text_size)

        shade = QColor(inks.main)
        shade.setAlpha(30)
        band = {"x0": [reported.lower], "x1": [reported.upper], "y0": [-len(rows)], "y1": [1]}
        self.addItem(pg.BarGraphItem(**band, brush=shade, pen=pg.mkPen(None)))
        dashes = pg.mkPen(inks.main, style=Qt.PenStyle.DashLine)
        self.plot([reported.estimate] * 2, [-len(rows), 1], pen=dashes)
        for n, row in enumerate(rows):
            if n and row.topic != rows[n - 1].topic:
                self.plot([0, top], [0.5 - n] * 2, pen=pg.mkPen(inks.muted, width=0.5))
            colour = inks.text if n else inks.main
            if row.estimate is None:
                note = pg.TextItem("no estimate", color=inks.text, anchor=(0, 0.5))
                note.setFont(font)
                note.setPos(0, -n)
                self.addItem(note)
                continue
            self.plot([row.lower, row.upper], [-n, -n], pen=pg.mkPen(colour, width=1.5))
            self.plot([row.estimate], [-n], symbol="o", symbolSize=8, symbolBrush=colour, symbolPen=pg.mkPen(None))

    def describe_at(self, point: QPointF) -> str:
        n = round(-self.getViewBox().mapSceneToView(self.mapToScene(point.toPoint())).y())
        return self.chart.describe(n) if 0 <= n < len(self.chart.rows) else ""

    def dispose(self) -> None:
        self.close()
        self.deleteLater()
