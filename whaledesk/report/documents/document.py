"""The few kinds of block that a report is made of. All their text is plain text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from whaledesk._tables import Table
from whaledesk.figures.chart import Picture


@dataclass(frozen=True)
class Chapter:
    title: str
    subtitle: str


@dataclass(frozen=True)
class PageBreak:
    pass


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
    charts: Sequence[Picture]
    height: int = 250

    @property
    def width(self) -> int:
        return 640 if len(self.charts) == 1 else 315


Block = Chapter | PageBreak | Heading | Paragraph | Bullets | Answer | Notice | Figure | Table


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    footer: str
    blocks: Sequence[Block]
    organisation: str = ""
    logo: bytes = b""


def printable(text: str) -> str:
    """Without the control characters that no format can hold, and with a number kept beside its per cent sign."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
    return re.sub(r"(?<=\d) %", "\u00a0%", re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", text))
