"""Finding the columns of a date's parts, and of a position, from their values alone."""

import re
import statistics
from collections.abc import Collection
from itertools import pairwise, product

from whaledesk.exchange.sheets.cells.positions import read_coordinate
from whaledesk.exchange.sheets.cells.values import Unreadable
from whaledesk.exchange.sheets.columns.contents import Contents
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS

_ROWS = 2000
_MOST_TRIED = 12


def find_date_parts(contents: Contents, free: Collection[int]) -> dict[str, int]:
    """A count can pass for a month, so the three must lie side by side or put the rows in order, and have no rival."""
    years = [n for n in free if contents[n] == "year"]
    numbers = [n for n in free if contents[n] == "number"]
    if len(years) != 1:
        return {}
    if not any(contents.within(n, 1, 366) for n in numbers):
        return {"year": years[0]}
    months = [n for n in numbers if contents.within(n, 1, 12)][:_MOST_TRIED]
    days = [n for n in numbers if contents.within(n, 1, 31) and not contents.within(n, 1, 12)][:_MOST_TRIED]
    rows = contents.table.rows[:_ROWS]
    dates = {
        triple: [tuple(int(row[n]) for n in triple) for row in rows if all(_is_small(row[n]) for n in triple)]
        for triple in product(years, months, days)
    }
    found = [triple for triple, each in dates.items() if _in_order(each)]
    if len(found) != 1:
        # Whales are seen several to a day, so the true columns give the fewest dates.
        fewest = min((len(set(each)) for each in dates.values()), default=0)
        found = [triple for triple, each in dates.items() if len(set(each)) == fewest]
        found = found if len(found) == 1 and max(found[0]) - min(found[0]) == 2 else []
    return dict(zip(DATE_PARTS, found[0], strict=True)) if found else {}


def _is_small(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 5


def _in_order(dates: list[tuple[int, ...]]) -> bool:
    steps = [after > before for before, after in pairwise(dates) if after != before]
    return len(steps) >= 5 and not 0.05 < statistics.fmean(steps) < 0.95


def order_coordinates(contents: Contents, pair: list[int]) -> list[tuple[int, int]]:
    """Each way in which two columns of degrees can be the latitude and the longitude of places at sea."""
    ways = {(north, east): _points(contents, north, east) for north, east in (pair, pair[::-1])}
    most = max(map(len, ways.values()))
    ways = {way: points for way, points in ways.items() if points and len(points) > 0.8 * most}
    if len(ways) < 2:
        return list(ways)
    import numpy as np

    from whaledesk.geography.coast import on_land

    return [way for way, points in ways.items() if on_land(*np.array(points).T[::-1]).mean() < 0.8] or list(ways)


def _points(contents: Contents, north: int, east: int) -> list[tuple[float, float]]:
    points = []
    for row in contents.table.rows[:: max(len(contents.table.rows) // 100, 1)]:
        try:
            pair = read_coordinate(row[north], "NS"), read_coordinate(re.sub("^O|O$", "W", row[east]), "EW")
        except Unreadable:
            continue
        if pair[0] and pair[1]:
            points.append((pair[0].degrees, pair[1].degrees))
    return points
