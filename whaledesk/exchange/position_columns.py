"""A sheet's positions, read with an eye on the whole column."""

import re
import statistics

from whaledesk._words import counted
from whaledesk.exchange.date_column import read_each
from whaledesk.exchange.options import Question
from whaledesk.exchange.positions import DECIMAL, Coordinate, read_position, split_position
from whaledesk.exchange.table import Table
from whaledesk.exchange.values import Unreadable, plain_words

Position = tuple[float, float] | Unreadable | None


def read_positions(
    table: Table, columns: dict[str, int], unsigned: str | None
) -> tuple[list[Position], Question | None]:
    """Unsigned longitudes that mirror the western ones are left blank until the user says which they are."""
    if "position" in columns:
        found = read_each(table.column(columns["position"]), lambda cell: read_position(*split_position(cell)))
    else:
        blank = [""] * len(table.rows)
        cells = [table.column(columns[name]) if name in columns else blank for name in ("latitude", "longitude")]
        if plain := _plain_degrees(table, columns, cells, unsigned):
            return plain, None
        found = list(map(_read_pair, *cells))
    south = _headed(table, columns.get("latitude"), "s|south")
    if unsigned is None and _headed(table, columns.get("longitude"), "w|west"):
        unsigned = "west"
    longitudes = [pair[1] for pair in found if isinstance(pair, tuple)]
    western = [-each.degrees for each in longitudes if each.degrees < 0]
    middle = statistics.median(western) if western else 0.0
    query = Unreadable("The longitude has no sign or W, though the others are west. Say which it is.")

    def settle(north: Coordinate, east: Coordinate) -> Position:
        latitude = -north.degrees if south and not north.signed else north.degrees
        if east.signed or unsigned == "east":
            return latitude, east.degrees
        if unsigned == "west":
            return latitude, -east.degrees
        # Near Greenwich and the 180th meridian, both signs belong in one study.
        return query if 15 < middle < 165 and abs(east.degrees - middle) < 5 else (latitude, east.degrees)

    positions = [settle(*pair) if isinstance(pair, tuple) else pair for pair in found]
    if not (doubtful := sum(position is query for position in positions)):
        return positions, None
    text = (
        f"{counted(doubtful, 'longitude')} without a sign or W would lie on the other side of the world from the rest."
    )
    return positions, Question(text, "unsigned_longitudes", {"west": "They are west", "east": "They are east"}, False)


def _plain_degrees(
    table: Table, columns: dict[str, int], cells: list[list[str]], unsigned: str | None
) -> list[Position] | None:
    """Whole columns of decimal degrees that raise no question, which are read far faster together."""
    if not table.rows or not all(all(map(DECIMAL.fullmatch, each)) for each in cells):
        return None
    north, east = ([float(cell) + 0.0 for cell in each] for each in cells)
    turned = _headed(table, columns.get("latitude"), "s|south") or _headed(table, columns.get("longitude"), "w|west")
    least, most = min(east), max(east)
    one_side = most < 0 or (least > 0 and unsigned != "west")
    if turned or not one_side or max(map(abs, north)) > 90 or max(-least, most) > 180:
        return None
    return list(zip(north, east, strict=True))


def _read_pair(latitude: str, longitude: str) -> tuple[Coordinate, Coordinate] | Unreadable | None:
    try:
        return read_position(latitude, longitude)
    except Unreadable as error:
        return error.with_traceback(None)


def _headed(table: Table, index: int | None, hemisphere: str) -> bool:
    """Whether the header gives the hemisphere, as in "Longitude (W)", and not a rule like "N/S"."""
    words = plain_words(table.header[index]) if index is not None else ""
    return bool(re.search(rf"\b({hemisphere})\b", words)) and not re.search(r"\b(n|e|north|east|neg\w*)\b", words)
