"""Drawing and reshaping an outline on the map."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal

from whaledesk.geography.outlines import Outline

_REACH = 9  # pixels


class SketchingBox(pg.ViewBox):
    """While there are `polygons`, clicks add corners to an open ring, and drags move the corners of closed ones."""

    finished = Signal()

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.polygons: list[list[list[list[float]]]] | None = None
        self._open: list[list[float]] | None = None
        self._held: list[float] | None = None
        self._edges = pg.PlotCurveItem(pen=pg.mkPen("#D55E00", width=2), antialias=True)
        self._corners = pg.ScatterPlotItem(size=9, symbol="s", brush="#FFFFFF", pen=pg.mkPen("#D55E00", width=1.5))
        self._middles = pg.ScatterPlotItem(size=6, brush="#D55E00", pen=pg.mkPen(None))
        for item in (self._edges, self._middles, self._corners):
            item.setZValue(10)
            item.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
            self.addItem(item, ignoreBounds=True)

    def begin(self, outline: Outline, new_ring: bool) -> None:
        """Edit an outline, moved to the turn of the world that is in view, and perhaps start another ring."""
        turn = 360 * round((self.viewRect().center().x() - outline[0][0][0][0]) / 360) if outline else 0
        self.polygons = [[[[x + turn, y] for x, y in ring] for ring in polygon] for polygon in outline]
        self._open = [] if new_ring else None
        self._draw()

    def end(self) -> None:
        self.polygons = self._open = None
        self._draw()

    @property
    def new_ring(self) -> list[list[float]] | None:
        return self._open

    def take_back(self) -> None:
        if self._open:
            self._open.pop()
            self._draw()

    def take_click(self, event: Any) -> None:
        """Clicks come from the scene, since a sighting's dot would keep one that lands on it."""
        if self.polygons is None or not self.sceneBoundingRect().contains(event.scenePos()):
            return
        if self._open is not None and event.button() == Qt.MouseButton.LeftButton:
            if event.double() and self._open and self._nearest([self._open[-1]], event.scenePos()) is not None:
                self.finished.emit()
                return
            self._open.append(self._place(event.scenePos()))
        elif event.button() == Qt.MouseButton.RightButton:
            for ring in self._rings():
                if len(ring) > 3 and (corner := self._nearest(ring, event.scenePos())) is not None:
                    del ring[corner]
        self._draw()

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            self._held = self._grab(event.buttonDownScenePos()) if self.polygons is not None else None
        if self._held is None:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        self._held[:] = self._place(event.scenePos())
        self._draw()

    def _grab(self, point: QPointF) -> list[float] | None:
        """The corner under the pointer; the middle of an edge becomes a new corner."""
        for ring in self._rings():
            if (corner := self._nearest(ring, point)) is not None:
                return ring[corner]
        for ring in self._rings():
            if (edge := self._nearest(_middles(ring).tolist(), point)) is not None:
                ring.insert(edge + 1, self._place(point))
                return ring[edge + 1]
        return None

    def _rings(self) -> list[list[list[float]]]:
        return [ring for polygon in self.polygons or () for ring in polygon] + ([self._open] if self._open else [])

    def _place(self, point: QPointF) -> list[float]:
        place = self.mapSceneToView(point)
        return [round(place.x(), 5), round(min(max(place.y(), -90), 90), 5)]

    def _nearest(self, places: list[list[float]], point: QPointF) -> int | None:
        pixels = np.hypot(*((np.array(places) - self._place(point)) / self.viewPixelSize()).T)
        return int(pixels.argmin()) if pixels.min() <= _REACH else None

    def _draw(self) -> None:
        rings, nothing = self._rings(), np.zeros((0, 2))
        self._edges.setData(
            *np.vstack([nothing, *([*ring, ring[0], [np.nan] * 2] for ring in rings)]).T, connect="finite"
        )
        self._corners.setData(*np.vstack([nothing, *rings]).T)
        self._middles.setData(*np.vstack([nothing, *(_middles(ring) for ring in rings if len(ring) > 2)]).T)


def _middles(ring: list[list[float]]) -> np.ndarray:
    return (np.array(ring) + np.roll(ring, -1, axis=0)) / 2
