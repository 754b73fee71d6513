"""The names of a scan's files, read against the catalogue's whales."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sqlalchemy import Connection

from whaledesk.catalogue.records import imports, whale_lists
from whaledesk.exchange.photos.names.options import Known, NameOptions
from whaledesk.exchange.photos.names.pattern import Named, Pattern, Reading, Source, read_names
from whaledesk.exchange.photos.photo_scan import Scan


@dataclass(frozen=True)
class Naming:
    """What the names of a whole scan say, those of its copies too."""

    pattern: Pattern
    readings: Mapping[Path, Reading]


def known_of(connection: Connection) -> Known:
    whales = imports.known_whales(connection)
    names = {number: whale.name for number, whale in whales.items() if whale.name and not whale.retired}
    return Known(whales.keys(), names, whale_lists.alias_owners(connection))


def named(path: Path, roots: Sequence[Path], taken: datetime | None = None) -> Named:
    """`roots` are the folders that were chosen."""
    root = next((each for each in roots if path.is_relative_to(each)), path.parent)
    folders = (*reversed(path.parent.relative_to(root).parts), root.name or root.resolve().name)
    stem, *printable = (text.encode("utf-8", "replace").decode() for text in (path.stem, *folders))
    return Named(stem, tuple(printable), taken)


def read_scan_names(scan: Scan, source: Source, options: NameOptions, known: Known) -> Naming:
    times = {photo.path: photo.metadata.taken for photo in scan.photos}
    paths = sorted({*times, *(path for path, _ in (*scan.copies, *scan.removed))})
    roots = scan.folders
    pattern = read_names([named(path, roots, times.get(path)) for path in paths], source, options, known)
    return Naming(pattern, dict(zip(paths, pattern.readings, strict=True)))


def source_of_ids(scan: Scan, known: Known) -> Source | None:
    """Where the names plainly have IDs: ones that the catalogue knows, that come back, or that have a side."""
    sources: tuple[Source, ...] = ("file", "folder")
    for source in sources:
        pattern = read_scan_names(scan, source, NameOptions(), known).pattern
        read, whales = [each for each in pattern.readings if each.whale], pattern.whales
        if len(whales) < 2 or len(read) < 0.6 * len(pattern.readings):
            continue
        coded = all(re.search(r"[^\W\d_].*\d{3}", whale) for whale in whales)
        returning = len({each.text for each in read}) > len(whales) or source == "folder"
        if sum(map(known.has, whales)) > len(whales) / 2 or (coded and returning):
            return source
    return None
