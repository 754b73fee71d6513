"""The widget that draws each kind of picture."""

import numpy as np
from PySide6.QtWidgets import QWidget

from whaledesk.catalogue.records.regions import Region
from whaledesk.figures.chart import FlowMap, Forest, Picture, SightingMap
from whaledesk.figures.flows import FlowPlot
from whaledesk.figures.forest import ForestPlot
from whaledesk.figures.map import StillMap
from whaledesk.figures.plot import Plot
from whaledesk.figures.style import Inks


class SightingPlot(StillMap):
    def __init__(self, chart: SightingMap, inks: Inks, parent: QWidget | None) -> None:
        super().__init__(inks, parent)
        self.chart = chart
        points = np.array(chart.points).reshape(-1, 2)
        self.show_regions(
            [
                Region(n, name, [[ring]], None, None, None, False)
                for n, (name, ring) in enumerate(chart.outlines.items())
            ]
        )
        self.show_points(*points.T)
        self.show_area(np.vstack([points, *map(np.array, chart.outlines.values())]))


Drawing = Plot | FlowPlot | ForestPlot | SightingPlot


def plot_of(chart: Picture, inks: Inks, text_size: int = 12, parent: QWidget | None = None) -> Drawing:
    if isinstance(chart, FlowMap):
        return FlowPlot(chart, inks, text_size, parent)
    if isinstance(chart, Forest):
        return ForestPlot(chart, inks, text_size, parent)
    if isinstance(chart, SightingMap):
        return SightingPlot(chart, inks, parent)
    return Plot(chart, inks, text_size, parent)
