"""A plot described as data, which needs no Qt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from whaledesk._tables import Table, number

Colour = Literal["main", "second", "third", "accent", "muted"]
Values = Sequence[float | None]


@dataclass(frozen=True)
class Series:
    """A value a position. Bars stack; a line with bounds has a band, and points have whiskers."""

    name: str
    style: Literal["bars", "line", "dashes", "crosses", "points"]
    values: Values
    colour: Colour = "main"
    lower: Values | None = None
    upper: Values | None = None
    right_axis: bool = False
    digits: int = 0


@dataclass(frozen=True)
class Chart:
    """`labels` name the positions `x`. A line breaks where x leaps by more than `longest_step`."""

    title: str
    caption: str
    x_label: str
    y_label: str
    x: Sequence[float]
    labels: Sequence[str]
    series: Sequence[Series]
    ticks: Sequence[tuple[float, str]] | None = None
    right_label: str | None = None
    y_limit: float | None = None
    longest_step: float = float("inf")

    def describe(self, position: int) -> str:
        """The values at one position, for hovering."""
        lines = [self.labels[position]]
        for series in self.series:
            if series.values[position] is not None:
                line = f"{series.name}: {number(series.values[position], series.digits)}"
                if series.lower and series.upper and series.lower[position] is not None:
                    lower, upper = (number(bound[position], series.digits) for bound in (series.lower, series.upper))
                    line += f" ({lower} to {upper})"
                lines.append(line)
        return "\n".join(lines)

    def table(self) -> Table:
        """The plotted numbers, unrounded."""
        columns: dict[str, Sequence[object]] = {self.x_label: self.labels}
        for series in self.series:
            columns[series.name] = series.values
            if series.lower and series.upper:
                columns |= {f"{series.name}, lower": series.lower, f"{series.name}, upper": series.upper}
        rows = [["" if cell is None else str(cell) for cell in row] for row in zip(*columns.values(), strict=True)]
        return Table(self.caption, list(columns), "l" + "r" * (len(columns) - 1), rows)


@dataclass(frozen=True)
class FlowMap:
    """`places` are longitude and latitude by name, and a flow is its origin, destination and share."""

    title: str
    caption: str
    places: Mapping[str, tuple[float, float]]
    flows: Sequence[tuple[str, str, float]]

    def table(self) -> Table:
        return Table(self.caption, ["From", "To", "Share"], "llr", [list(map(str, flow)) for flow in self.flows])


@dataclass(frozen=True)
class SightingMap:
    """Points and the rings of named regions, as longitude and latitude."""

    title: str
    caption: str
    points: Sequence[tuple[float, float]]
    outlines: Mapping[str, Sequence[tuple[float, float]]]

    def table(self) -> Table:
        return Table(self.caption, ["Longitude", "Latitude"], "rr", [list(map(str, point)) for point in self.points])


@dataclass(frozen=True)
class ForestRow:
    topic: str
    change: str
    estimate: float | None
    lower: float | None
    upper: float | None

    @property
    def name(self) -> str:
        return f"{self.topic}: {self.change}" if self.topic else self.change


@dataclass(frozen=True)
class Forest:
    """Estimates of one quantity. The first row is the one that the others are compared with."""

    title: str
    caption: str
    x_label: str
    rows: Sequence[ForestRow]

    def describe(self, position: int) -> str:
        row = self.rows[position]
        found = f"{number(row.estimate)} ({number(row.lower)} to {number(row.upper)})"
        return f"{row.name}\n{found if row.estimate else 'No estimate'}"

    def table(self) -> Table:
        rows = [[row.name, *(str(x or "") for x in (row.estimate, row.lower, row.upper))] for row in self.rows]
        return Table(self.caption, ["Choice", "Estimate", "Lower", "Upper"], "lrrr", rows)


Picture = Chart | FlowMap | SightingMap | Forest
