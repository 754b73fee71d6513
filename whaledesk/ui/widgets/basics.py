"""Labels, buttons and boxes. Every label is plain text, so nothing a user typed is read as markup."""

import html
from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)  # fmt: skip

from whaledesk.ui.services.theme import icon

# A widget, a layout, or None for spare space; in a pair with how much it stretches.
Part = QWidget | QLayout | None | tuple[QWidget | QLayout, int]

PAGE_MARGINS = (20, 14, 20, 14)


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    if wrap:
        widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        widget.setMinimumWidth(40)
    return widget


def set_tone(widget: QWidget, tone: str) -> None:
    widget.setProperty("tone", tone)
    widget.style().unpolish(widget)
    widget.style().polish(widget)


def tooltip(text: str) -> str:
    return f"<span style='white-space: pre-wrap'>{html.escape(text)}</span>"


def unmnemonic(text: str) -> str:
    """A user's text for a button or a menu, where an ampersand would underline a letter."""
    return " ".join(text.split()).replace("&", "&&")


def button(text: str, action: Callable[[], object], role: str = "", symbol: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", role)
    widget.setAutoDefault(False)
    widget.setCursor(Qt.CursorShape.PointingHandCursor)
    if symbol:
        widget.setIcon(icon(symbol, "#FFFFFF") if role == "primary" else icon(symbol))
    widget.clicked.connect(lambda: action())
    return widget


def tick_box(text: str, ticked: bool) -> QCheckBox:
    box = QCheckBox(text)
    box.setChecked(ticked)
    return box


def choice(options: Iterable[tuple[str, object]] = ()) -> QComboBox:
    """A list of (text, value) that never forces its panel wider."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(5)
    box.setMaxVisibleItems(16)
    set_options(box, options)
    return box


def set_options(box: QComboBox, options: Iterable[tuple[str, object]]) -> None:
    """Replace the options without a signal, keeping the current one if it is still there."""
    current, blocked = box.currentData() if box.count() else object(), box.blockSignals(True)
    box.clear()
    for text, value in options:
        box.addItem(text, value)
    pick(box, current)
    box.blockSignals(blocked)


def pick(box: QComboBox, value: object) -> None:
    box.setCurrentIndex(next((n for n in range(box.count()) if box.itemData(n) == value), 0))


def row(*parts: Part, spacing: int = 8, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing, margins)


def column(*parts: Part, spacing: int = 8, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing, margins)


def form() -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(6)
    return layout


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setObjectName("content")
    widget.setLayout(layout)
    return widget


def card(*parts: Part, spacing: int = 6) -> QFrame:
    frame = QFrame()
    frame.setObjectName("card")
    frame.setLayout(column(*parts, spacing=spacing, margins=(14, 11, 14, 11)))
    return frame


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(holding(layout))
    return area


def clear(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            clear(inner)


def empty_state(symbol: str, title: str, text: str, *actions: QWidget) -> QWidget:
    """A screen with nothing on it yet, which says what to do next."""
    picture, words = QLabel(), label(text, "quiet", wrap=True)
    picture.setPixmap(icon(symbol).pixmap(56, 56))
    words.setFixedWidth(430)
    heading = label(title, "title")
    for part in (picture, heading, words):
        part.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return holding(column(None, picture, heading, row(None, words, None), row(None, *actions, None), None, spacing=12))


def _filled(layout: QBoxLayout, parts: Iterable[Part], spacing: int, margins: tuple[int, int, int, int]) -> QBoxLayout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(*margins)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout
