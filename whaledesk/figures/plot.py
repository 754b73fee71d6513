"""Drawing a chart with pyqtgraph."""

import html
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QWidget

# After PySide6, which makes pyqtgraph use it rather than any other Qt that is installed.
import pyqtgraph as pg  # isort: skip

from whaledesk.figures.chart import Chart, Series, Values
from whaledesk.figures.style import FAMILY, Inks, plot_font

_HEADROOM = 1.04


class Plot(pg.GraphicsLayoutWidget):
    """One chart. Both axes start at zero and share their grid lines."""

    def __init__(self, chart: Chart, inks: Inks, text_size: int = 12, parent: QWidget | None = None) -> None:
        self.chart = chart
        self._item: Any = None
        super().__init__(parent)
        self._inks, self._size = inks, text_size
        self.setBackground(inks.paper)
        self.setAntialiasing(True)
        self.ci.setContentsMargins(2, 4, 6, 2)
        self.ci.setSpacing(0)
        self._legend = pg.LegendItem(colCount=len(chart.series), horSpacing=2, verSpacing=0)
        self._item = self.addPlot(row=1, col=0, enableMenu=False)
        self._item.setMouseEnabled(False, False)
        self._item.hideButtons()

        left, right = ([s for s in chart.series if s.right_axis == side] for side in (False, True))
        step, count = round_scale(_highest(left), chart.y_limit)
        self._top = step * count
        right_step = _round_up(_highest(right) / count, whole=True)
        self._axes(step, right_step if right else None, count)
        floor = np.zeros(len(chart.x))
        for series in chart.series:
            self._draw(series, step / right_step if series.right_axis else 1.0, floor)
        if len(chart.series) > 1:
            self.addItem(self._legend, row=0, col=0)
            self._legend.layout.setContentsMargins(0, 0, 0, 0)
            self._legend.setMaximumSize(self._legend.layout.minimumSize())
            self._legend.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
            self.ci.layout.setAlignment(self._legend, Qt.AlignmentFlag.AlignHCenter)
        self._item.setRange(
            xRange=(min(chart.x) - 0.6, max(chart.x) + 0.6), yRange=(0, self._top * _HEADROOM), padding=0
        )
        self._label_positions()

    def describe_at(self, point: QPointF) -> str:
        position = self.position_at(point)
        return "" if position is None else self.chart.describe(position)

    def position_at(self, point: QPointF) -> int | None:
        """Which of the chart's positions lies under a point of the widget."""
        scene = self.mapToScene(point.toPoint())
        if not self._item.vb.sceneBoundingRect().contains(scene):
            return None
        distance = np.abs(np.array(self.chart.x) - self._item.vb.mapSceneToView(scene).x())
        return int(distance.argmin()) if distance.min() <= 0.6 else None

    def dispose(self) -> None:
        """A plot left to the garbage collector crashes the process at exit."""
        self._item = None
        self.close()
        self.deleteLater()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._item is not None:
            self._label_positions()

    def _label_positions(self) -> None:
        ticks = list(self.chart.ticks or zip(self.chart.x, self.chart.labels, strict=True))
        span = max(self.chart.x) - min(self.chart.x) + 1.2
        room = (max(len(label) for _, label in ticks) + 0.9) * 0.58 * self._size
        least = room * span / max(self.width() - 110, 60)
        kept: list[tuple[float, str]] = []
        for tick in reversed(ticks):
            if not kept or kept[-1][0] - tick[0] >= least:
                kept.append(tick)
        self._item.getAxis("bottom").setTicks([kept, []])

    def _axes(self, step: float, right_step: float | None, count: int) -> None:
        chart, font = self.chart, plot_font(self._size)
        style = {"color": self._inks.text, "font-size": f"{self._size}px", "font-family": FAMILY}
        for side, label, unit in (
            ("bottom", chart.x_label, None),
            ("left", chart.y_label, step),
            ("right", chart.right_label, right_step),
        ):
            if label is None:
                continue
            self._item.showAxis(side)
            axis = self._item.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(pg.mkPen(self._inks.muted if unit is None else None))
            axis.setTextPen(self._inks.text)
            axis.setStyle(tickFont=font, tickLength=0, tickTextOffset=5, hideOverlappingLabels=False)
            axis.setLabel(html.escape(label), **style)
            if unit is None:
                axis.setHeight(3.4 * self._size)
            else:
                texts = [f"{round(n * unit, 6):,.10g}" for n in range(count + 1)]
                axis.setTicks([[(n * step, text) for n, text in enumerate(texts)], []])
                axis.setWidth((max(map(len, texts)) * 0.58 + 2.5) * self._size)
        for n in range(1, count + 1):
            line = pg.PlotCurveItem([min(chart.x) - 1, max(chart.x) + 1], [n * step] * 2, pen=pg.mkPen(self._inks.grid))
            line.setZValue(-10)
            self._item.addItem(line)

    def _draw(self, series: Series, scale: float, floor: np.ndarray) -> None:
        colour = QColor(getattr(self._inks, series.colour))
        x, y = np.array(self.chart.x, dtype=float), _array(series.values) * scale
        if series.style == "bars":
            heights = np.nan_to_num(y)
            item = pg.BarGraphItem(x=x, y0=floor.copy(), height=heights, width=0.72, brush=colour, pen=pg.mkPen(None))
            item.setZValue(-5)
            floor += heights
            self._item.addItem(item)
        elif series.style == "points":
            peers = [each for each in self.chart.series if each.style == "points"]
            x = x + 0.16 * (peers.index(series) - (len(peers) - 1) / 2)
            for at, *ends in zip(
                x, _array(series.lower or series.values), _array(series.upper or series.values), strict=True
            ):
                if np.isfinite(ends).all():
                    self._item.plot([at, at], np.minimum(ends, 2 * self._top), pen=pg.mkPen(colour, width=1.8))
            known = ~np.isnan(y)
            item = self._item.plot(
                x[known], y[known], pen=None, symbol="o", symbolSize=9, symbolBrush=colour, symbolPen=pg.mkPen(None)
            )
        else:
            dashed = series.style == "dashes"
            pen = pg.mkPen(colour, width=1.8, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
            symbol = {"line": "o", "crosses": "x"}.get(series.style)
            size = 9 if symbol == "x" else 6 if len(x) <= 40 else 3.5
            look = {"pen": None if symbol == "x" else pen, "symbol": symbol, "symbolSize": size, "antialias": True}
            # Only for the legend, which takes the symbol's colour from a point.
            item = pg.PlotDataItem([0], [0], symbolBrush=colour, symbolPen=pg.mkPen(None), **look)
            for part in self._stretches(x, y):
                self._item.plot(x[part], y[part], symbolBrush=colour, symbolPen=pg.mkPen(None), **look)
            if series.lower and series.upper:
                self._band(x, _array(series.lower), np.where(np.isnan(y), np.nan, _array(series.upper)), colour)
        self._legend.addItem(item, html.escape(series.name))
        label = self._legend.items[-1][1]
        label.setText(
            f"{html.escape(series.name)}&nbsp;&nbsp;", color=self._inks.text, size=f"{self._size}px", family=FAMILY
        )

    def _band(self, x: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: QColor) -> None:
        shade = QColor(colour)
        shade.setAlpha(48)
        # An interval with no upper limit runs off the top.
        upper = np.minimum(np.where(np.isnan(upper) & ~np.isnan(lower), np.inf, upper), 2 * self._top)
        for part in self._stretches(x, lower):
            across = x[part] if len(part) > 1 else x[part] + np.array([-0.15, 0.15])
            edges = (pg.PlotCurveItem(across, np.resize(edge[part], len(across))) for edge in (lower, upper))
            band = pg.FillBetweenItem(*edges, brush=shade)
            band.setZValue(-2)
            self._item.addItem(band)

    def _stretches(self, x: np.ndarray, y: np.ndarray) -> Iterator[np.ndarray]:
        """Runs of positions that a line may join."""
        known = np.flatnonzero(~np.isnan(y))
        breaks = np.flatnonzero((np.diff(known) > 1) | (np.diff(x[known]) > self.chart.longest_step)) + 1
        return (part for part in np.split(known, breaks) if len(part))


def _array(values: Values) -> np.ndarray:
    return np.array([np.nan if value is None else value for value in values], dtype=float)


def _highest(series: list[Series]) -> float:
    stack = sum((np.nan_to_num(_array(s.values)) for s in series if s.style == "bars"), np.zeros(1))
    values = max([float(stack.max()), *(value for s in series for value in s.values if value is not None)])
    upper = max((value for s in series for value in s.upper or () if value is not None), default=0.0)
    # One wild interval must not flatten everything else. A share has its own limit.
    return max(values, upper if upper <= 1 else min(upper, 3 * values))


def round_scale(highest: float, limit: float | None) -> tuple[float, int]:
    """A round step between grid lines, and how many steps reach the highest value."""
    highest = highest or 1.0
    step = _round_up(min(highest, limit or highest) / 5, whole=limit is None)
    return step, max(math.ceil(min(highest, limit or highest) / step - 1e-9), 1)


def _round_up(value: float, *, whole: bool) -> float:
    value = max(value, 1.0 if whole else 1e-3)
    power = 10.0 ** math.floor(math.log10(value))
    return next(m * power for m in (1, 2, 2.5, 5, 10) if m * power >= value * (1 - 1e-9) and (m * power != 2.5))
