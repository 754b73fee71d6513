"""The window's light and dark looks."""

from string import Template

import qtawesome
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from whaledesk._resources import resource
from whaledesk.figures.style import DARK, LIGHT, Inks, plot_font

# Each colour in the light look, then in the dark.
_COLOURS = {
    "window": ("#F3F5F7", "#161C22"),
    "card": (LIGHT.paper, DARK.paper),
    "stripe": ("#F8FAFB", "#232C35"),
    "sidebar": ("#10344D", "#0E2232"),
    "text": ("#1C2833", "#E4EAF0"),
    "quiet": ("#566472", "#9FADBA"),
    "faint": ("#8995A1", "#6F7D8A"),
    "line": ("#E0E5EA", "#2E3944"),
    "border": ("#C3CCD5", "#465461"),
    "hover": ("#EAF1F6", "#2A3642"),
    "selected": ("#D6E9F6", "#27465E"),
    "mark": ("#FFE69A", "#6B5415"),
    "accent": ("#0B6BA3", "#6DBDEB"),
    "button": ("#0B6BA3", "#1B74AB"),
    "button_hover": ("#095987", "#2384C0"),
    "sound": ("#00684E", "#6FDDB9"),
    "sound_wash": ("#DDF3EB", "#173B33"),
    "caution": ("#7F4C00", "#F5C56B"),
    "caution_wash": ("#FCEFD3", "#41351A"),
    "problem": ("#A33508", "#FFA987"),
    "problem_wash": ("#FCE5DB", "#48271C"),
}
_ROLES = {
    "Window": "window",
    "Base": "card",
    "AlternateBase": "stripe",
    "Button": "card",
    "Text": "text",
    "WindowText": "text",
    "ButtonText": "text",
    "PlaceholderText": "faint",
    "Highlight": "selected",
    "HighlightedText": "text",
    "ToolTipBase": "card",
    "ToolTipText": "text",
    "Link": "accent",
}


class Theme(QObject):
    """`choice` is "light", "dark", or "system" to follow the desktop."""

    changed = Signal()

    def __init__(self, choice: str, parent: QObject) -> None:
        super().__init__(parent)
        self.choice, self.dark = choice, False
        self._apply()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    @property
    def inks(self) -> Inks:
        return DARK if self.dark else LIGHT

    def colour(self, name: str) -> QColor:
        return QColor(_COLOURS[name][self.dark])

    def choose(self, choice: str) -> None:
        self.choice = choice
        self._apply()

    def _apply(self) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        system = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.dark = system if self.choice == "system" else self.choice == "dark"
        colours = {name: pair[self.dark] for name, pair in _COLOURS.items()}
        template = Template(resource("window.qss").read_text(encoding="utf-8"))
        sheet = template.substitute(colours, icons=resource("icons").as_posix())
        if sheet != application.styleSheet():
            if not application.styleSheet():
                application.setStyle("Fusion")
                application.setFont(plot_font(13))
            palette = QPalette(self.colour("card"), self.colour("window"))
            for role, name in _ROLES.items():
                palette.setColor(QPalette.ColorRole[role], self.colour(name))
                if role.endswith("Text"):
                    palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], self.colour("faint"))
            application.setPalette(palette)
            application.setStyleSheet(sheet)
        self.changed.emit()


def icon(name: str, colour: str = "#7C8A97") -> QIcon:
    """A Material Design icon. The default grey reads on both looks."""
    return qtawesome.icon(f"mdi6.{name}", color=colour, color_selected=colour, color_active=colour)


def program_icon() -> QIcon:
    return QIcon(str(resource("icons", "whaledesk.svg")))
