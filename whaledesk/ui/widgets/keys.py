"""Single keys for panels that are worked from the keyboard."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from whaledesk.ui.widgets.photo_view import Viewpoint


def bind(panel: QWidget, keys: Mapping[str, Callable[[], object]], *, repeats: bool = False) -> None:
    """Keys act while the focus is anywhere in the panel. One held down must not decide twice."""
    for key, action in keys.items():
        shortcut = QShortcut(QKeySequence(key), panel, lambda action=action: action())
        shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        shortcut.setAutoRepeat(repeats)


def bind_zoom(panel: QWidget, viewpoint: Viewpoint) -> None:
    keys: dict[str, Callable[[], object]] = {
        "+": lambda: viewpoint.zoom_by(1.4),
        "=": lambda: viewpoint.zoom_by(1.4),
        "-": lambda: viewpoint.zoom_by(1 / 1.4),
        "Home": viewpoint.reset,
        "Ctrl+Left": lambda: viewpoint.pan_by(-0.2, 0),
        "Ctrl+Right": lambda: viewpoint.pan_by(0.2, 0),
        "Ctrl+Up": lambda: viewpoint.pan_by(0, -0.2),
        "Ctrl+Down": lambda: viewpoint.pan_by(0, 0.2),
    }
    bind(panel, keys, repeats=True)
