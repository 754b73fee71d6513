"""Every plot's typeface and colours: Okabe and Ito's, which colour-blind readers can tell apart."""

from dataclasses import dataclass
from functools import cache

from PySide6.QtGui import QFont, QFontDatabase

from whaledesk._resources import resource

FAMILY = "Open Sans"


@dataclass(frozen=True)
class Inks:
    paper: str
    text: str
    grid: str
    main: str
    second: str = "#E69F00"
    third: str = "#009E73"
    accent: str = "#D55E00"
    muted: str = "#B4BFC8"
    sea: str = "#EAF3F9"
    land: str = "#E3DDCE"


LIGHT = Inks(paper="#FFFFFF", text="#33414E", grid="#E6EAEE", main="#0072B2")
DARK = Inks(
    paper="#1F272F",
    text="#C9D3DC",
    grid="#303B46",
    main="#56B4E9",
    accent="#F0803C",
    muted="#586673",
    sea="#16212B",
    land="#39423F",
)


@cache
def load_fonts() -> list[str]:
    """The families of other scripts. A machine with no display often has no fonts, and plots would have no text."""
    families = [
        QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(file)))[:1]
        for file in sorted(resource("fonts").rglob("*.tt[fc]"))
    ]
    return [name for found in families for name in found if not name.startswith(FAMILY)]


def plot_font(pixels: int) -> QFont:
    font = QFont([FAMILY, *load_fonts()])
    font.setPixelSize(pixels)
    return font
