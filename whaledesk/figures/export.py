"""A chart as a picture, with or without a display."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QCoreApplication, QEvent, QIODevice, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter, QPen
from PySide6.QtWidgets import QAbstractGraphicsShapeItem, QApplication

from whaledesk.figures.chart import Picture
from whaledesk.figures.drawing import Drawing, plot_of
from whaledesk.figures.map import StillMap
from whaledesk.figures.style import LIGHT


def chart_pdf(chart: Picture, width: int, height: int) -> bytes:
    """A vector picture; the size is in pixels of a 96 dpi screen."""
    with _drawn(chart, width, height) as (plot, buffer):
        writer = QPdfWriter(buffer)
        writer.setResolution(96)
        writer.setPageSize(
            QPageSize(QSizeF(width, height) * 0.75, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        writer.setPageMargins(QMarginsF(0, 0, 0, 0))
        _paint(plot, writer)
        return bytes(buffer.data().data())


def chart_png(chart: Picture, width: int, height: int, scale: int = 3) -> bytes:
    with _drawn(chart, width, height) as (plot, buffer):
        image = QImage(width * scale, height * scale, QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        # Legends and labels ignore a painter's scale, but not this.
        image.setDevicePixelRatio(scale)
        _thicken(plot, scale)
        _paint(plot, image)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())


@cache
def _application() -> QCoreApplication:
    """The window's application, or else one that needs no display."""
    if existing := QApplication.instance():
        return existing
    # Only on Linux can there be no display; elsewhere the native platform has the better fonts.
    headless = sys.platform.startswith("linux") or "QT_QPA_PLATFORM" in os.environ
    return QApplication(["whaledesk", *(["-platform", "offscreen"] if headless else [])])


@contextmanager
def _drawn(chart: Picture, width: int, height: int) -> Iterator[tuple[Drawing, QBuffer]]:
    _application()
    plot, buffer = plot_of(chart, LIGHT, text_size=11), QBuffer()
    try:
        plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        plot.resize(width, height)
        plot.show()
        # Lay the plot out without running the event loop, which could start other work.
        for _ in range(3):
            for item in (plot.centralWidget, *(item for item in plot.scene().items() if item.isWidget())):
                QCoreApplication.sendPostedEvents(item)
        if isinstance(plot, StillMap):
            plot.draw_view()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        yield plot, buffer
    finally:
        plot.dispose()
        QCoreApplication.sendPostedEvents(plot, QEvent.Type.DeferredDelete)


def _thicken(plot: Drawing, scale: int) -> None:
    """A pen's width is in the picture's own pixels, however fine those are."""

    def wider(pen: object) -> QPen:
        found = pg.mkPen(pen)
        found.setWidthF(found.widthF() * scale)
        return found

    for item in plot.scene().items():
        drawn = item.item if isinstance(item, pg.ItemSample) else item
        if isinstance(drawn, pg.PlotCurveItem) or (drawn is not item and isinstance(drawn, pg.PlotDataItem)):
            drawn.opts["pen"] = wider(drawn.opts["pen"])
        elif isinstance(item, QAbstractGraphicsShapeItem) and item.pen().isCosmetic():
            item.setPen(wider(item.pen()))


def _paint(plot: Drawing, device: QPaintDevice) -> None:
    painter = QPainter(device)
    try:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        for item in plot.scene().items():
            if hasattr(item, "setExportMode"):
                item.setExportMode(True, {"antialias": True, "painter": painter})
        plot.scene().prepareForPaint()
        source = QRectF(0, 0, plot.width(), plot.height())
        plot.scene().render(painter, source, source)
    finally:
        painter.end()
