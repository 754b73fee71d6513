"""Journeys between areas as arrows on the map."""

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from whaledesk.figures.chart import FlowMap
from whaledesk.figures.map import StillMap
from whaledesk.figures.plot import pg
from whaledesk.figures.style import Inks, plot_font

_FAINTEST = 0.005
_COLOURS = ("main", "accent", "third", "second", "text")


class FlowPlot(StillMap):
    def __init__(self, chart: FlowMap, inks: Inks, text_size: int, parent: QWidget | None) -> None:
        super().__init__(inks, parent)
        self.chart, self._size = chart, text_size
        points = np.array(list(chart.places.values()))
        points[:, 0] = min((points[:, 0], points[:, 0] % 360), key=lambda east: round(float(np.ptp(east)), 6))
        at = dict(zip(chart.places, points, strict=True))
        origins = list(dict.fromkeys(origin for origin, _, _ in chart.flows))
        middle = points.mean(axis=0)
        self.show_area(np.vstack([points, middle + 1.2 * (points - middle)]))
        taken = list(points)
        for origin, destination, share in chart.flows:
            if share >= _FAINTEST:
                colour = QColor(getattr(inks, _COLOURS[origins.index(origin) % len(_COLOURS)]))
                self._arrow(at[origin], at[destination], share, colour)
                # Labels are wide, so they keep apart mainly by height.
                spots = at[origin] + np.linspace(0.15, 0.8, 14)[:, None] * (at[destination] - at[origin])
                room = np.abs((spots[:, None] - np.array(taken)) / (5, 1)).max(axis=2).min(axis=1)
                taken.append(spots[np.argmax(room >= min(room.max(), np.ptp(points, axis=0).max() / 16))])
                self._write(f"{100 * share:.0f} % to {destination}", taken[-1], colour, (0.5, 0.5))
        self.box.addItem(pg.ScatterPlotItem(*points.T, size=9, brush=inks.text, pen=inks.paper), ignoreBounds=True)
        for name, point in at.items():
            far_end = np.mean([at[other][1] for other in at if (other in origins) != (name in origins)])
            self._write(name, point, inks.text, (0.5, 1.25 if point[1] > far_end else -0.25))

    def _arrow(self, start: np.ndarray, end: np.ndarray, share: float, colour: QColor) -> None:
        squeeze = np.array([self.box.state["aspectLocked"], 1])
        along = (end - start) * squeeze
        across = np.array([-along[1], along[0]])
        head = [start + (0.89 * along + side * across) / squeeze for side in (0.03, -0.03)]
        tip = start + 0.95 * (end - start)
        pen = pg.mkPen(colour, width=1 + 5 * share)
        for line in ([start, tip], [head[0], tip, head[1]]):
            self.box.addItem(pg.PlotCurveItem(*np.array(line).T, pen=pen, antialias=True), ignoreBounds=True)

    def _write(self, text: str, point: np.ndarray, colour: QColor | str, anchor: tuple[float, float]) -> None:
        item = pg.TextItem(text, color=colour, anchor=anchor, fill=pg.mkBrush(self._inks.paper))
        item.setFont(plot_font(self._size))
        item.setPos(*point)
        item.setZValue(5)
        self.box.addItem(item, ignoreBounds=True)
