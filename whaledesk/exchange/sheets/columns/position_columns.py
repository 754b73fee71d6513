"""A sheet's positions, read with an eye on the whole column."""

import re
import statistics
from dataclasses import dataclass, field

from whaledesk._words import counted, listed, quoted
from whaledesk.exchange.sheets.cells.positions import DECIMAL, Coordinate, read_position, split_position
from whaledesk.exchange.sheets.cells.values import Unreadable, is_blank, plain_words
from whaledesk.exchange.sheets.columns.date_column import read_each
from whaledesk.exchange.sheets.columns.outlying_positions import Cells, belongs_west, lonely
from whaledesk.exchange.sheets.options import Question
from whaledesk.exchange.sheets.tables.table import Table

Position = tuple[float, float] | Unreadable | None

_SIDES = {"west": "They are west", "east": "They are east"}
_HEMISPHERES = {"latitude": ("n", "s", "north", "south"), "longitude": ("e", "w", "o", "east", "west")}
_LETTER_O = re.compile(r"(?<![A-Za-z])O(?=\s*\d|$)")
_LANGUAGES = {
    "west": """fecha latitud longitud individuo individu sexo sexe hora heure ballena baleia baleine identifiant codigo
        annee ano mois mes jour dia lieu secteur zona localidad posicion posicao coordenadas observador observateur""",
    "east": "datum breite lange breitengrad langengrad zeit uhrzeit jahr tijd breedtegraad lengtegraad",
}
_FINER = (r"(?:\b|lat|lon|long)(min|mins|minutes?)\b|\b(lat|lon|long) ?m\b", r"(sec|secs|seconds?)\b")


@dataclass
class Positions:
    values: list[Position]
    question: Question | None = None
    warnings: list[str] = field(default_factory=list)


def read_positions(table: Table, columns: dict[str, int], unsigned: str | None) -> Positions:
    """A position that the others make doubtful is left blank, until the user says what it is."""
    if not columns.keys() & {"position", "latitude", "longitude"}:
        return Positions([None] * len(table.rows))
    if unsigned is None and _headed(table, columns.get("longitude"), "w|west|oeste|ouest"):
        unsigned = "west"
    south, warnings = _headed(table, columns.get("latitude"), "s|south|sur|sul|sud"), list[str]()
    if unsigned is None and _headed(table, columns.get("longitude"), "o"):
        unsigned = _side_by_language(table)
    if "position" in columns:
        backwards = bool(re.search(r"lon.*lat|\bx y\b", plain_words(table.header[columns["position"]])))
        both, question = _without_letter_o(table, table.column(columns["position"]), unsigned, warnings)
        found = read_each(both, lambda cell: read_position(*split_position(cell, backwards)))
    else:
        cells = [_whole_cells(table, columns, name, warnings) for name in ("latitude", "longitude")]
        if not south and (plain := _plain_degrees(cells, unsigned)):
            return _queried(table, Positions(plain, None, warnings), None, unsigned)
        cells[1], question = _without_letter_o(table, cells[1], unsigned, warnings)
        found = list(map(_read_pair, *cells))

    def settle(north: Coordinate, east: Coordinate) -> Position:
        return (
            -north.degrees if south and not north.signed else north.degrees,
            -east.degrees if unsigned == "west" and not east.signed else east.degrees,
        )

    values = [settle(*pair) if isinstance(pair, tuple) else pair for pair in found]
    signs = [(pair[0].signed, pair[1].signed) if isinstance(pair, tuple) else (False, False) for pair in found]
    return _queried(table, Positions(values, question, warnings), signs, unsigned)


def _without_letter_o(
    table: Table, cells: list[str], answer: str | None, warnings: list[str]
) -> tuple[list[str], Question | None]:
    """O is west in Spanish, Portuguese and French, and east in German and Dutch."""
    if not (lettered := [cell for cell in cells if "O" in cell and _LETTER_O.search(cell)]):
        return cells, None
    others = {letter for cell in set(cells) for letter in re.findall(r"(?<![A-Za-z])[WEL](?![A-Za-z])", cell)}
    # Beside an E it must be west. Beside a W it may be east, or only another hand's way of writing west.
    side = answer or _side_by_language(table) or ("west" if others and "W" not in others else None)
    if side is None:
        text = f"In {quoted(lettered[0])}, O could be west (oeste, ouest) or east (Ost). Which are these longitudes?"
        return cells, Question(text, "unsigned_longitudes", _SIDES, blocking=False)
    if answer is None:
        warnings.append(f"The letter O in longitudes such as {quoted(lettered[0])} was read as {side}.")
    return [_LETTER_O.sub(side[0].upper(), cell) for cell in cells], None


def _side_by_language(table: Table) -> str | None:
    words = set(plain_words(" ".join(table.header)).split())
    sides = [side for side, telling in _LANGUAGES.items() if words & set(telling.split())]
    return sides[0] if len(sides) == 1 else None


def _queried(table: Table, found: Positions, signs: list[tuple[bool, bool]] | None, unsigned: str | None) -> Positions:
    """Without `signs`, only a minus was written. A standard layout has signed degrees, and is taken at its word."""
    points = [each for each in found.values if isinstance(each, tuple)]
    if table.fields is not None or not points:
        return found
    cells = Cells(points)
    western = [-east for _, east in points if east < 0] if signs else []
    any_signed = points[0][1] < 0 if signs is None else any(east for _, east in signs)
    middle = statistics.median(western) if western else 0.0
    query = Unreadable("The longitude has no sign or W, though the others are west. Say which it is.")
    for n, point in enumerate(found.values if western or cells.has_strays else ()):
        if not isinstance(point, tuple):
            continue
        north_signed, east_signed = signs[n] if signs else (point[0] < 0, point[1] < 0)
        # Near Greenwich and the 180th meridian, both signs belong in one study.
        mirrored = (15 < middle < 165 and abs(point[1] - middle) < 5) or cells.mirrors_west(point)
        if unsigned is None and not east_signed and mirrored:
            found.values[n] = query
        elif why := cells.slip(point, north_signed):
            found.values[n] = Unreadable(why)
    if doubtful := sum(each is query for each in found.values):
        text = f"{counted(doubtful, 'longitude')} without a sign or W would lie east, though the rest are west."
        found.question = Question(text, "unsigned_longitudes", _SIDES, blocking=False)
    elif unsigned is None and not any_signed and belongs_west(points):
        text = "No longitude has a sign or a letter. As east, they lie inland; as west, at sea."
        found.question = Question(text, "unsigned_longitudes", _SIDES, blocking=False)
        inland = Unreadable("The longitude has no sign or W, and would lie inland. Say which side it is.")
        found.values = [inland if isinstance(each, tuple) else each for each in found.values]
    elif alone := lonely(found.values, cells):
        rows = listed((table.numbers[n] for n in alone), 5)
        found.warnings.append(f"Check the position in row {rows}: it is over 1,000 km from all the others.")
    return found


def _whole_cells(table: Table, columns: dict[str, int], name: str, warnings: list[str]) -> list[str]:
    """A coordinate's text, with the minutes, seconds and hemisphere that have columns of their own."""
    if name not in columns:
        return [""] * len(table.rows)
    parts, cells = [columns[name]], table.column(columns[name])
    if table.keyed:
        return cells
    free = [n for n in range(len(table.header)) if n not in columns.values()]
    for unit in _FINER:
        headed = [n for n in free if re.search(unit, plain_words(table.header[n]))]
        named = [n for n in headed if plain_words(table.header[n]).startswith(name[:2])]
        finer = parts[-1] + 1 if parts[-1] + 1 in headed else next(iter(named), None)
        if finer is None or not _mostly(table.column(parts[-1]), r"[NSEW]?\s*[-+]?\d{1,3}(\.0+)?°?"):
            break
        parts.append(finer)
    # Another column of N or S could be a yes and no, a size or the wind, so its heading must say.
    sides = [n for n in free if _names_hemisphere(table.header[n], follows=n == parts[-1] + 1)]
    parts += [n for n in sides if _mostly(table.column(n), "|".join(_HEMISPHERES[name]))][:1]
    if len(parts) == 1:
        return cells
    warnings.append(f"The {name} was put together from {listed(quoted(table.header[n]) for n in parts)}.")
    return [_joined([row[n] for n in parts], _HEMISPHERES[name]) for row in table.rows]


def _joined(texts: list[str], hemispheres: tuple[str, ...]) -> str:
    if is_blank(texts[0]):
        return ""
    if texts[-1].casefold() in hemispheres:
        letter, texts = texts[-1][0].upper(), texts[:-1]
        texts += [] if letter in texts[0].upper() else [letter]
    return " ".join(text for text in texts if not is_blank(text))


def _names_hemisphere(heading: str, follows: bool) -> bool:
    words = plain_words(heading)
    named = r"\bhem|^(n|north) ?(or )?(s|south)$|^(e|east) ?(or )?(w|west)$|^w ?e$|^(lat|lon)\w* ?(ref|dir|n ?s|e ?w)"
    return bool(re.search(named, words) or (follows and re.fullmatch(r"column \d+|[nsew]|dir( 2)?", words)))


def _mostly(cells: list[str], pattern: str) -> bool:
    filled = [cell for cell in cells[:2000] if not is_blank(cell)]
    return bool(filled) and sum(bool(re.fullmatch(pattern, c, re.IGNORECASE)) for c in filled) >= 0.8 * len(filled)


def _plain_degrees(cells: list[list[str]], unsigned: str | None) -> list[Position] | None:
    """Whole columns of decimal degrees on one side of Greenwich, which are read far faster together."""
    if not cells[0] or not all(all(map(DECIMAL.fullmatch, each)) for each in cells):
        return None
    north, east = ([float(cell.replace(",", ".")) + 0.0 for cell in each] for each in cells)
    least, most = min(east), max(east)
    one_side = most < 0 or (least > 0 and unsigned != "west")
    if not one_side or max(map(abs, north)) > 90 or max(-least, most) > 180:
        return None
    return list(zip(north, east, strict=True))


def _read_pair(latitude: str, longitude: str) -> tuple[Coordinate, Coordinate] | Unreadable | None:
    try:
        return read_position(latitude, longitude)
    except Unreadable as error:
        return error.with_traceback(None)


def _headed(table: Table, index: int | None, hemisphere: str) -> bool:
    """Whether the header gives the hemisphere, as in "Longitude (W)", and not a rule like "N/S"."""
    heading = table.header[index] if index is not None else ""
    words = plain_words(re.sub(r"\bd\W*m\W*s\b", "", heading, flags=re.IGNORECASE))
    return bool(re.search(rf"\b({hemisphere})\b", words)) and not re.search(r"\b(n|e|north|east|neg\w*)\b", words)
