"""Recognising the columns that name photos: by their headings, by their values, and by the files at hand."""

import re
from collections.abc import Collection, Mapping, Sequence

from whaledesk.exchange.sheets.cells.photo_names import HAS_SUFFIX, NameIndex, name_of
from whaledesk.exchange.sheets.cells.values import is_blank
from whaledesk.exchange.sheets.columns import headings

_PHOTO = (
    r"(photo(graph)?|foto(grafia)?|image[mn]?|imagen|img|picture|pic|frame|file|filename|filepath|path|archivo|arquivo|"
    r"fichier|jpe?g|slide|media|mediaasset|cliche|bild|datei)e?s?"
)
_VIEW = r"flukes?|tail|cola|cauda|caudale?|dorsale?|left|right|[lr]df?|lhs|rhs|izquierd[oa]|derech[oa]|gauche|droite?"
_AROUND = (
    r"name|names|id|ids|no|nos|nr|num|number|numbers|numero|ref|reference|link|url|location|best|main|other|original|"
    r"source|associated|full|first|second|third|extra|catalog|catalogue|type|asset|encounter|fin|side|l|r|raw|of|the|de|"
    r"del|da|do|du|la|nombre|nome|nom|ruta|\d+|[a-c]"
)
_HEADING = re.compile(rf"(?:(?:{_PHOTO}|{_VIEW}|{_AROUND}) ?)+")
_CAMERA_NAME = re.compile(r"_?(img|dsc[nf]?)[_-]?\d{3,}|\d{4}-?\d\d-?\d\d[_ -]\w*\d{3}", re.IGNORECASE)
_NUMBERS = re.compile(r"[\d\s.,;/&+–-]+")
_SAMPLE = 300
_WILDBOOK = re.compile(r"encounter media asset ?\d+( .+)?")


def names_photos(heading: str) -> bool:
    """Headings like "Best photo" and "File 2" do. "Photo quality" and "No of photos" do not."""
    words = headings.words_of(heading)
    counts = re.search(r"\b(no|nr|num|number|numero|nombre) (of|de)? ?\w+s$|\btype$", words)
    return len(words) < 60 and bool(_HEADING.fullmatch(words) and re.search(rf"\b{_PHOTO}", words) and not counts)


def names_photos_or_a_view(heading: str) -> bool:
    """A heading such as "Left" or "Best fluke" may stand over photos too."""
    return names_photos(heading) or bool(
        re.fullmatch(rf"(?:(?:{_VIEW}|best|fin|side|\d) ?)+", headings.words_of(heading)[:60])
    )


def shows_photos(heading: str, cells: Sequence[str]) -> bool:
    """Whether that is plain without any files to look among."""
    filled = [cell for cell in cells if not is_blank(cell)][:_SAMPLE]
    return names_photos_or_a_view(heading) or _looks_like_names(heading, filled)


def find_photo_columns(columns: Mapping[str, Sequence[str]], ids: Sequence[str], files: NameIndex | None) -> list[str]:
    """The headings of those among `columns` that name photos. `ids` are the whales of the same rows."""
    found, numbered = list[str](), list[str]()
    for heading, column in columns.items():
        filled = column if len(column) <= _SAMPLE else list(filter(None, column))
        cells = [cell for cell in filled[:: max(len(filled) // _SAMPLE, 1)] if not is_blank(cell)]
        if not cells:
            continue
        if wildbook := _WILDBOOK.fullmatch(headings.words_of(heading)):
            found += [] if wildbook[1] else [heading]
        elif sum(bool(_NUMBERS.fullmatch(cell)) for cell in cells) > len(cells) / 2:
            if files and _numbers_photos(heading, cells, filled, files):
                (found if names_photos_or_a_view(heading) else numbered).append(heading)
        elif _looks_like_names(heading, cells) or (files and _names_files(heading, column, ids, files)):
            found.append(heading)
    # Any column of numbers fits a folder of 1.jpg, 2.jpg and so on.
    if files and not found and len(numbered) == 1 and _share(set(ids), files) < 0.5:
        return numbered
    return found


def _looks_like_names(heading: str, cells: list[str]) -> bool:
    cells = [cell for cell in cells if "://" not in cell or cell.startswith("file:")] or [""]
    suffixed = sum(bool(HAS_SUFFIX.search(cell) or _CAMERA_NAME.match(name_of(cell).stem)) for cell in cells)
    if not names_photos(heading):
        return suffixed >= len(cells) / 2 and headings.field_named(heading) != "notes"
    coded = sum(bool(re.search(r"\d", cell)) for cell in cells) > len(cells) / 2 and len(set(cells)) > len(cells) / 2
    return bool(suffixed) or (coded and not headings.words_of(heading).endswith("id"))


def _numbers_photos(heading: str, cells: list[str], column: Sequence[str], files: NameIndex) -> bool:
    """A count of photos repeats itself, and the numbers of photos hardly do."""
    if len(set(cells)) < 0.7 * len(cells):
        return False
    if names_photos_or_a_view(heading):
        return any(files.find(name)[0] for cell in filter(files.may_hold, column) for name in files.split(cell))
    if headings.names_a_measure(heading) or headings.names_another_thing(heading) or headings.names_a_relative(heading):
        return False
    return sum(bool((hit := files.find(cell))[0]) and hit[1] != "frame" for cell in cells) >= 0.8 * len(cells)


def _names_files(heading: str, column: Sequence[str], ids: Sequence[str], files: NameIndex) -> bool:
    cells = {cell for cell in set(column) if not is_blank(cell)}
    if names_photos_or_a_view(heading):
        named = (name for cell in filter(files.may_hold, cells) for name in files.split(cell))
        return any(files.find(name)[0] or (names_photos(heading) and is_folder(name, files)) for name in named)
    # Where files are named after whales, a column of their mothers would fit too.
    whales = set(ids)
    others = sum(cell in whales and cell != id for cell, id in zip(column, ids, strict=True) if cell)
    if headings.names_a_relative(heading) or others > len(cells) / 4 or len(cells & whales) > len(cells) / 2:
        return False
    return _share(cells, files) >= 0.5


def is_folder(text: str, files: NameIndex) -> bool:
    return not (name := name_of(text)).suffix and name.stem in files.folders


def _share(cells: Collection[str], files: NameIndex) -> float:
    """Of as many as could be: the folder may hold only a part of the sheet's photos."""
    firsts = (re.split(r"[;,|\n]", cell, maxsplit=1)[0] for cell in cells if files.may_hold(cell))
    hits = sum(name_of(cell).stem in files.stems for cell in firsts)
    return hits / max(min(len(cells), max(len(files.stems), 4)), 1)
