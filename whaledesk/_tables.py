"""A table of text, and the way that numbers are written in one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_INTERVAL = re.compile(r"(\S+) \((\S+) to (.+)\)")


@dataclass(frozen=True)
class Table:
    """`align` has an l or an r for each column."""

    caption: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]

    def plain(self) -> tuple[list[str], list[list[str]]]:
        """The header and rows for a spreadsheet: no printer's signs, and an interval in columns of its own."""
        signs = str.maketrans({"−": "-", "–": None, ",": None, "*": None})
        header, columns = [], []
        for n, (name, side) in enumerate(zip(self.header, self.align, strict=True)):
            cells = [row[n].translate(signs).strip() if side == "r" else row[n] for row in self.rows]
            parts = [_INTERVAL.fullmatch(cell) if side == "r" else None for cell in cells]
            header.append(name)
            columns.append([part[1] if part else cell for part, cell in zip(parts, cells, strict=True)])
            if any(parts):
                header += [f"{name}, lower", f"{name}, upper"]
                columns += [[part[end] if part else "" for part in parts] for end in (2, 3)]
        return header, [list(row) for row in zip(*columns, strict=True)]


def number(value: float | None, digits: int = 0) -> str:
    return "–" if value is None else f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def p_value(value: float | None) -> str:
    return "–" if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"
