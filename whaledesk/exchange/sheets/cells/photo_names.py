"""The names of photos as a sheet writes them, and looking them up among those of files."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal
from urllib.parse import unquote

from whaledesk.exchange.sheets.cells.values import is_blank, narrow, plain_words, tidy

_SUFFIX = r"\.(?:jpe?g|jpe|jfif|tiff?|png|hei[cf]|nef|nrw|cr[23w]|arw|dng|orf|raf|rw2|pef|raw|psd|bmp|gif|webp)"
HAS_SUFFIX = re.compile(rf"(?<=[^\s*]){_SUFFIX}(?![^\W_])", re.IGNORECASE)
_ENDING = re.compile(rf"(?:\s*{_SUFFIX})+$")
_LINK = re.compile(r'=HYPERLINK\(\s*"([^"]*)".*', re.IGNORECASE)
_NO_PHOTO = re.compile(
    r"no( (photos?|images?|pictures?|pics?|fluke|file))?|n|y|yes|x|0|missing|lost|not taken|sin fotos?|sem fotos?",
    re.IGNORECASE,
)
_AFTER_SUFFIX = re.compile(rf"({_SUFFIX})(?:['\"]?(?:\s*(?:[,;|&+/]|\b(?:and|y|et|e)\b)\s*)+|['\"]?\s+)", re.IGNORECASE)
_STRONG, _WEAK = re.compile(r"[;|\r\n\t]"), re.compile(r",|\s(?:[&+/]|and|y|et)\s")
_BEFORE_A_PATH = re.compile(rf"(?:{_STRONG.pattern}|{_WEAK.pattern}).*[\\/]", re.DOTALL)
_THOUSANDS = re.compile(r"([1-9]\d{0,2})[,.\s](\d{3})")  # 1,300 is one number, but 411,412 may be two
_RANGE = re.compile(r"(\D*|.*[_ ])(\d{2,5})\s*(?:[-–]|to)\s*\1?(\d{2,5})")
_FRAME = re.compile(r"(?:_|^dsc[nf]?|^img[pe]?|^_dsc|^gopr|^p[\da-c]\d\d)(\d{3,5})$")
_LONGEST_RANGE = 200

# How closely a file's name fits: to the letter, but for case and the suffix; apart from accents, spaces and zeros; or
# only in the camera's number for the frame.
Fit = Literal["exact", "spelling", "frame"]


@dataclass(frozen=True, slots=True)
class PhotoName:
    """In small letters with composed accents. `folders` run from the nearest outwards."""

    stem: str
    suffix: str
    folders: tuple[str, ...]


def folded(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFC", narrow(tidy(text)).casefold())


@lru_cache(maxsize=2**16)
def name_of(text: str) -> PhotoName:
    if "://" in text:
        text = unquote(text.partition("?")[0])
    *folders, name = [part.strip() for part in re.split(r"[\\/]+", folded(text)) if part.strip(" .")] or [""]
    ending = _ENDING.search(name)
    suffix = name[name.rindex(".") :] if ending else ""
    return PhotoName(name[: ending.start()] if ending else name, suffix, tuple(reversed(folders)))


def loosely(stem: str) -> str:
    """The same for `Nuñez 0042`, `nunez_42` and `Nunez%2042`."""
    words = plain_words(unquote(re.sub(r"(?<=\d)[.,]0$", "", stem)))
    return re.sub(r"(?<!\d) | (?!\d)", "", re.sub(r"(?<!\d)0+(?=\d)", "", words))


class NameIndex:
    """Files by their names, which may have folders before them. A file is known by its place among `names`."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names

    @cached_property
    def parsed(self) -> list[PhotoName]:
        return list(map(name_of.__wrapped__, self.names))

    @cached_property
    def stems(self) -> dict[str, list[int]]:
        return self._by(lambda stem: stem)

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        return self._by(loosely)

    @cached_property
    def _frames(self) -> dict[str, list[int]]:
        return self._by(lambda stem: frame[1].lstrip("0") if (frame := _FRAME.search(stem)) else "")

    @cached_property
    def folders(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for place, name in enumerate(self.parsed):
            for folder in set(name.folders):
                found[folder].append(place)
        return dict(found)

    @cached_property
    def _keys(self) -> set[str]:
        """Each name's last number, or else its first word and all its words run together."""
        keys = set[str]()
        for stem in (*self.stems, *self.folders):
            keys.update(_numbers_in(stem)[-1:] or [*_words_in(stem)[:1], loosely(stem)])
        return keys

    def _by(self, key: Callable[[str], str]) -> dict[str, list[int]]:
        found = defaultdict(list)
        for place, name in enumerate(self.parsed):
            found[key(name.stem)].append(place)
        found.pop("", None)
        return dict(found)

    def may_hold(self, cell: str) -> bool:
        """A quick look, which only rules a cell out."""
        return not (self._keys.isdisjoint(_numbers_in(cell)) and self._keys.isdisjoint(_words_in(cell)))

    def find(self, text: str) -> tuple[list[int], Fit]:
        """The files of this name, whatever their suffixes and folders."""
        stem = name_of(text).stem
        if found := self.stems.get(stem):
            return found, "exact"
        if found := self._loose.get(loose := loosely(stem)):
            return found, "spelling"
        return [] if name_of(text).suffix else self._frames.get(loose, []), "frame"

    def split(self, cell: str) -> list[str]:
        """The names in a cell. A comma or a space parts two names unless a file has it in its own."""
        if link := _LINK.fullmatch(cell):
            cell = link[1]
        if is_blank(cell) or (_NO_PHOTO.fullmatch(cell) and folded(cell) not in self.stems):
            return []
        several = len(HAS_SUFFIX.findall(cell)) > 1
        if not several and name_of(cell).stem in self.stems and not _BEFORE_A_PATH.search(cell):
            return [cell]
        if grouped := _THOUSANDS.fullmatch(cell):
            number = grouped[1] + grouped[2]
            if len(number) < 6 or self.find(number)[0]:
                return [number]
        bare = re.sub(r"^(?:c\(|[\[{])(.*)[)\]}]$", r"\1", cell, flags=re.DOTALL)
        pieces = _STRONG.split(_AFTER_SUFFIX.sub("\\1\n", bare))
        names = (name for piece in pieces for name in self._names_in(piece, (_WEAK, re.compile(r"\s+"))))
        return list(dict.fromkeys(names))

    def _names_in(self, piece: str, separators: Sequence[re.Pattern[str]]) -> list[str]:
        piece = piece.strip().strip("'\"“”,").strip()
        if is_blank(piece) or _NO_PHOTO.fullmatch(piece):
            return []
        if self.find(piece)[0] and not self._starts_with_a_name(piece):
            return [piece]
        if run := self._range(piece):
            return run
        if not separators:
            return [piece]
        parts = [name for part in separators[0].split(piece) for name in self._names_in(part, separators[1:])]
        found = [name for name in parts if self.find(name)[0]]
        numbered = [name for name in parts if re.search(r"\d\d", name) or HAS_SUFFIX.search(name)]
        if separators[0] is _WEAK:
            return parts if found or len(numbered) == len(parts) else [piece]
        # "Salt 12.jpg" is one name that is missing, and not the file 12.jpg.
        alike = len(set(map(_shape, parts))) == 1
        return parts if len(found) == len(parts) or (alike and numbered) else [piece]

    def _starts_with_a_name(self, piece: str) -> bool:
        """As `a1, day/a2` does, where `Maui, Hawaii/a2` is one path."""
        parted = _BEFORE_A_PATH.search(piece)
        first = piece[: parted.start()] if parted else ""
        return bool(first) and (bool(self.find(first)[0]) or _shape(first) == _shape(piece))

    def _range(self, piece: str) -> list[str]:
        """IMG_0042-0045, of which some frames may have been deleted."""
        if not (run := _RANGE.fullmatch(piece)):
            return []
        start, first = run[1], run[2]
        last = first[: -len(run[3])] + run[3]
        if not 0 < int(last) - int(first) <= _LONGEST_RANGE:
            return []
        names = (f"{start}{number:0{len(first)}}" for number in range(int(first), int(last) + 1))
        return [name for name in names if self.find(name)[0]]


def _shape(name: str) -> str:
    return re.sub(r"\d+", "9", name_of(name).stem)


def _numbers_in(text: str) -> list[str]:
    if grouped := _THOUSANDS.fullmatch(text):
        return [grouped[1], grouped[2].lstrip("0"), grouped[1] + grouped[2]]
    return [number.lstrip("0") for number in re.findall(r"\d+", narrow(unquote(text)))]


def _words_in(text: str) -> list[str]:
    text = unquote(text)
    return re.findall(r"[^\W\d_]+", text.lower() if text.isascii() else plain_words(text))
