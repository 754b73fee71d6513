"""What a column holds, judged from a sample of its values and without its heading."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Literal

from whaledesk.exchange.sheets.cells import values
from whaledesk.exchange.sheets.cells.dates import NeedsOrder, read_date
from whaledesk.exchange.sheets.cells.values import Unreadable, is_blank
from whaledesk.exchange.sheets.tables.table import Table

# A "code" has letters and digits, as most IDs do. "degrees" could be a latitude or a longitude.
Content = Literal[
    "nothing", "time", "date", "year", "number", "degrees", "decimal", "position", "file", "key", "sex", "age_class",
    "feature", "code", "word", "text",
]  # fmt: skip

_SAMPLE = 200
_LONGEST = 120  # the start of a longer cell shows enough
_MOST = 0.7  # real columns have strays
_UNKNOWN = ("0", "-1", "-9", "-99", "-999")
_CLOCK = re.compile(r"([01]?\d|2[0-3])[:h][0-5]\d(:[0-5]\d([.,]\d+)?)?\s*([ap]\.?m\.?|z|[-+]\d\d:?\d\d)?", re.I)
# Its parts are all parted alike, which tells a date from degrees and minutes.
_DATE_FORM = re.compile(r"\d{1,4}([-/._: ])\d\d?\1\d{1,4}(?![\d_.-])|\d{8}$|.*[^\W\d_]{3}|.*[年ivx]", re.IGNORECASE)
_DEGREES = re.compile(
    r"[-+−]?(1[0-7]\d|0?\d?\d)[.,]\d{3,}\s*°?\s*[NSEWO]?|"
    r"[NSEWO]?\s*[-+−]?\d{1,3}[^\d.,:/-]{1,3}[0-5]?\d([.,]\d+\W{0,2}|[^\d.,:/-]{1,2}[0-5]?\d([.,]\d+)?\W{0,2})\s*[NSEWO]?"
)
_FORMS: dict[Content, re.Pattern[str]] = {
    "number": re.compile(r"#?\d{1,12}(\.0)?\??"),
    "degrees": _DEGREES,
    "decimal": re.compile(r"[-+−]?\d*[.,]?\d+(e[-+]?\d+)?( ?(m|ft|km|kn|kts?|km/h|°C?|%))?", re.IGNORECASE),
    "position": re.compile(r"\(?-?\d\d?\.\d{3,}[,; ]+-?\d{1,3}\.\d{3,}\)?"),
    "file": re.compile(
        r".*\.(jpe?g|tiff?|png|hei[cf]|nef|cr[23]|arw|dng|orf|raf|rw2|psd)|_?(img|dsc[nf]?)[_-]?\d{3,}.*|"
        r"\d{4}-?\d\d-?\d\d[_ -]\w*\d{3}.*",
        re.IGNORECASE,
    ),
    "key": re.compile(r"(urn:|https?://)\S+|[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}", re.IGNORECASE),
}
_CODE = re.compile(r"(?=.*\d)(?=.*[^\W\d_]|\d+[-/_]\d)[\w#?./-]{1,24}( [\w#?./-]{1,8})?")
_LISTED = re.compile(r"\s*[,;&+|]\s*|\s+(?=[^\W\d_]+-?\d)")
_WORDS = re.compile(r"[^\W\d_][\w'’.-]*( [\w'’.-]+){0,2}")
_CHOICES: dict[Content, Callable[[str], str | None]] = {
    "sex": values.read_sex,
    "age_class": values.read_age_class,
    "feature": values.read_feature,
}


class Contents:
    """`contents[index]` is what that column mostly holds. Each is looked at once, when it is first asked for."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._rows = table.rows[:: max(len(table.rows) // _SAMPLE, 1)]
        self._found: dict[int, Content] = {}

    def __getitem__(self, index: int) -> Content:
        if index not in self._found:
            self._found[index] = _judge(self.sample(index))
        return self._found[index]

    def holding(self, *contents: Content) -> list[int]:
        return [index for index in range(len(self.table.header)) if self[index] in contents]

    def sample(self, index: int) -> list[str]:
        """Filled cells from all through the column."""
        cells = [row[index] for row in self._rows if not is_blank(row[index])]
        if len(cells) < _SAMPLE / 10 and len(self._rows) < len(self.table.rows):
            cells = [cell for cell in filter(None, self.table.column(index)) if not is_blank(cell)][:_SAMPLE]
        return cells

    def within(self, index: int, least: int, most: int) -> bool:
        """Whether the column holds whole numbers in this range, but for a stray and the usual marks for unknown."""
        cells = [cell.removesuffix(".0") for cell in self.sample(index) if cell not in _UNKNOWN]
        inside = sum(cell.isdecimal() and len(cell) < 9 and least <= int(cell) <= most for cell in cells)
        return bool(cells) and inside >= 0.95 * len(cells)


def first_of_list(cell: str) -> str:
    return _LISTED.split(cell, maxsplit=1)[0]


def _judge(cells: list[str]) -> Content:
    def mostly(fits: Callable[[str], object]) -> bool:
        strays = (cell for cell in cells if not fits(cell[:_LONGEST]))
        return next(islice(strays, int((1 - _MOST) * len(cells)), None), None) is None

    if not cells:
        return "nothing"
    if mostly(_CLOCK.fullmatch):
        return "time"
    if mostly(is_date):
        return "date"
    years = range(1900, datetime.date.today().year + 1)
    if mostly(lambda cell: len(cell) == 4 and cell.isdecimal() and int(cell) in years):
        return "year"
    for content, form in _FORMS.items():
        if mostly(form.fullmatch):
            return content
    for content, read in _CHOICES.items():
        meant = {cell: _chosen(cell, read) for cell in set(cells)}
        # One letter alone could stand for anything, and A, C and J for boats.
        spelt = any(len(cell) > 1 and value for cell, value in meant.items())
        varied = content == "sex" and {"female", "male"} <= set(meant.values())
        if (spelt or varied) and sum(meant[cell] != "" for cell in cells) >= 0.9 * len(cells):
            return content
    if mostly(lambda cell: _CODE.fullmatch(first_of_list(cell)) or _FORMS["number"].fullmatch(first_of_list(cell))):
        return "code"
    return "word" if mostly(_WORDS.fullmatch) else "text"


def is_date(cell: str) -> bool:
    if _DATE_FORM.match(cell):
        with suppress(Unreadable):
            try:
                return len(read_date(cell).date) == 10
            except NeedsOrder:
                return True
    return False


def _chosen(cell: str, read: Callable[[str], str | None]) -> str | None:
    """Empty for a cell that is none of the choices."""
    try:
        return read(cell)
    except Unreadable:
        return ""
