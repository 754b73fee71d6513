"""The few kinds of block that a report is made of. All their text is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

from whaledesk._tables import Table
from whaledesk.figures.chart import Chart, FlowMap


@dataclass(frozen=True)
class Chapter:
    title: str
    subtitle: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""  # a few words in bold before the text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Answer:
    headline: str
    text: str


@dataclass(frozen=True)
class Notice:
    """`tone` is a verdict, or "simulated"."""

    tone: str
    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class Figure:
    """One chart across the page, or several in two columns. Sizes are in pixels of a 96 dpi screen."""

    caption: str
    charts: Sequence[Chart | FlowMap]
    height: int = 250

    @property
    def width(self) -> int:
        return 640 if len(self.charts) == 1 else 315


Block = Chapter | Heading | Paragraph | Bullets | Answer | Notice | Figure | Table


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    footer: str
    blocks: Sequence[Block]
