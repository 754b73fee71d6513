"""A table of text, and the way that numbers are written in one."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """`align` has an l or an r for each column."""

    caption: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]

    def plain_rows(self) -> list[list[str]]:
        """Numbers as a spreadsheet reads them, without the printer's signs."""
        plain = str.maketrans({"−": "-", "–": None, ",": None})
        return [
            [c.translate(plain) if side == "r" else c for c, side in zip(row, self.align, strict=True)]
            for row in self.rows
        ]


def number(value: float | None, digits: int = 0) -> str:
    return "–" if value is None else f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def p_value(value: float | None) -> str:
    return "–" if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"
