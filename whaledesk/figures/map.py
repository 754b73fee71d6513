"""An offline map: the coastline, regions, tracks and sightings. It continues across the 180th meridian."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem, QWidget

from whaledesk.catalogue.records.regions import Region
from whaledesk.figures.style import Inks, plot_font
from whaledesk.geography.coast import land_in_view
from whaledesk.geography.distance import wrapped

_ROLE_COLOURS = {"feeding": "third", "breeding": "second", "stopover": "main", "excluded": "accent", None: "text"}
_TURNS = (-360, 0, 360)
_DOT = 5  # pixels; of the sightings within one dot, only one is drawn


class _Degrees(pg.AxisItem):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        across = self.orientation == "bottom"
        degrees = [round(wrapped(value) if across else value, 6) for value in values]
        sides = "WE" if across else "SN"
        return [
            f"{abs(d):g}°{sides[d > 0] if abs(d) not in (0, 180) else ''}" if across or abs(d) <= 90 else ""
            for d in degrees
        ]


class Map(pg.PlotWidget):
    def __init__(self, inks: Inks, view_box: pg.ViewBox | None = None, parent: QWidget | None = None) -> None:
        axes = {side: _Degrees(side, maxTickLength=0) for side in ("bottom", "left")}
        super().__init__(parent, viewBox=view_box or pg.ViewBox(), axisItems=axes, enableMenu=False)
        self.box = self.getViewBox()
        self.hideButtons()
        self.setAntialiasing(True)
        self.box.disableAutoRange()
        self.box.setLimits(xMin=-540, xMax=540, maxXRange=480, minXRange=0.003, yMin=-200, yMax=200)
        self._land, self._dots = QGraphicsPathItem(), pg.ScatterPlotItem(size=_DOT + 1, antialias=True)
        self._lines = pg.PlotCurveItem(antialias=True)
        for depth, item in ((-3, self._land), (1, self._lines), (2, self._dots)):
            item.setZValue(depth)
            self.box.addItem(item, ignoreBounds=True)
        self._region_items: list[Any] = []
        self._regions: Sequence[Region] = ()
        self._selected: int | None = None
        self._points = self._framed = np.zeros((0, 2))
        self._redraw = QTimer(self, singleShot=True, interval=40)
        self._redraw.timeout.connect(self.draw_view)
        self.box.sigRangeChanged.connect(lambda: self._redraw.start())
        # Until the user moves the map, it keeps framing the same places as the window changes size.
        self.box.sigResized.connect(lambda: self.show_area(self._framed))
        self.box.sigRangeChangedManually.connect(self.release)
        self.set_inks(inks)
        self.show_area(np.array([[-170, -60], [170, 75]]))

    def set_inks(self, inks: Inks) -> None:
        self._inks = inks
        self.setBackground(inks.paper)
        self.box.setBackgroundColor(inks.sea)
        self._land.setBrush(pg.mkBrush(inks.land))
        self._land.setPen(pg.mkPen(inks.muted))
        self._dots.setBrush(pg.mkBrush(inks.main))
        self._dots.setPen(pg.mkPen(inks.paper, width=0.5))
        self._lines.setPen(pg.mkPen(inks.accent, width=1.3))
        for side in ("bottom", "left"):
            axis = self.getAxis(side)
            axis.setPen(pg.mkPen(None))
            axis.setTextPen(inks.text)
            axis.setStyle(tickFont=plot_font(11), maxTextLevel=0)
        self.getAxis("left").setWidth(52)
        self.show_regions(self._regions, self._selected)

    def show_points(self, longitudes: np.ndarray, latitudes: np.ndarray) -> None:
        self._points = np.column_stack([longitudes, latitudes])
        self._redraw.start()

    def show_lines(self, lines: Iterable[np.ndarray]) -> None:
        """Each line is rows of longitude and latitude."""
        parts = [np.zeros((0, 2))]
        for line in lines:
            whole = np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])[:: max(len(line) // 500, 1)]
            parts += [part for turn in _TURNS for part in (whole + np.array([turn, 0]), np.full((1, 2), np.nan))]
        self._lines.setData(*np.vstack(parts).T, connect="finite")

    def show_regions(self, regions: Sequence[Region], selected: int | None = None) -> None:
        self._regions, self._selected = regions, selected
        for item in self._region_items:
            self.box.removeItem(item)
        self._region_items = []
        for region in regions:
            if not region.outline:
                continue
            colour = QColor(getattr(self._inks, _ROLE_COLOURS.get(region.role, "text")))
            style = Qt.PenStyle.DashLine if region.approximate else Qt.PenStyle.SolidLine
            rings = [np.array(ring) for polygon in region.outline for ring in polygon]
            shape = QGraphicsPathItem(_path(ring + np.array([turn, 0]) for turn in _TURNS for ring in rings))
            shape.setPen(pg.mkPen(colour, width=2.6 if region.id == selected else 1.2, style=style))
            colour.setAlpha(60 if region.id == selected else 22)
            shape.setBrush(pg.mkBrush(colour))
            shape.setZValue(-4)
            self._region_items.append(shape)
            for turn in _TURNS:
                name = pg.TextItem(region.name, color=self._inks.text, anchor=(0.5, 1))
                name.setFont(plot_font(12))
                name.setPos((rings[0][:, 0].min() + rings[0][:, 0].max()) / 2 + turn, rings[0][:, 1].max())
                name.setZValue(3)
                name.span = np.ptp(rings[0][:, 0])
                self._region_items.append(name)
        for item in self._region_items:
            self.box.addItem(item, ignoreBounds=True)
        self._redraw.start()

    def show_area(self, points: np.ndarray) -> None:
        """Frame these rows of longitude and latitude, by the shorter way round the world."""
        if not len(points):
            return
        self._framed = points
        east = min((points[:, 0], points[:, 0] % 360), key=lambda each: round(float(np.ptp(each)), 6))
        south, north = points[:, 1].min(), points[:, 1].max()
        margin = max(0.08 * max(np.ptp(east), north - south), 0.06)
        self.box.setAspectLocked(True, max(math.cos(math.radians((south + north) / 2)), 0.3))
        self.box.setRange(
            xRange=(east.min() - margin, east.max() + margin), yRange=(south - margin, north + margin), padding=0
        )

    def release(self) -> None:
        self._framed = np.zeros((0, 2))

    def draw_view(self) -> None:
        (west, east), (south, north) = self.box.viewRange()
        wide, high = (east - west) / 3, (north - south) / 3
        self._land.setPath(
            _path(land_in_view(west - wide, south - high, east + wide, north + high), Qt.FillRule.WindingFill)
        )
        x, y = west + (self._points[:, 0] - west) % 360, self._points[:, 1]
        shown = np.flatnonzero((x <= east) & (y >= south) & (y <= north))
        across, down = (max(int(size / _DOT), 1) for size in (self.box.width(), self.box.height()))
        grid = np.full((across + 1, down + 1), -1)
        grid[
            ((x[shown] - west) / (east - west) * across).astype(int),
            ((y[shown] - south) / (north - south) * down).astype(int),
        ] = shown
        self._dots.setData(x[grid[grid >= 0]], y[grid[grid >= 0]])
        for item in self._region_items:
            if isinstance(item, pg.TextItem):
                item.setVisible(bool(item.span > (east - west) / 40))


class StillMap(Map):
    """A map as a figure, which stays where it is put."""

    def __init__(self, inks: Inks, parent: QWidget | None) -> None:
        super().__init__(inks, parent=parent)
        self.box.setMouseEnabled(False, False)

    def describe_at(self, point: QPointF) -> str:
        return ""

    def dispose(self) -> None:
        self._redraw.stop()
        self.close()
        self.deleteLater()


def _path(rings: Iterable[np.ndarray], rule: Qt.FillRule = Qt.FillRule.OddEvenFill) -> QPainterPath:
    path = QPainterPath()
    path.setFillRule(rule)
    for ring in rings:
        path.addPolygon(pg.functions.arrayToQPolygonF(ring[:, 0], ring[:, 1]))
        path.closeSubpath()
    return path
