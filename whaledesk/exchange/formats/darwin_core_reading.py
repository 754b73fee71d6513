"""Reading Darwin Core occurrences, as a plain table or from an archive. Nothing is ever unpacked to disk."""

import csv
import hashlib
import io
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.exchange.sheets.tables.delimited import MOST_ROWS
from whaledesk.exchange.sheets.tables.table import Table
from whaledesk.exchange.sheets.text.decoding import LARGEST_FILE, decode, read_bytes

_LARGEST_DESCRIPTOR = 5_000_000
_MOST_COLUMNS = 2000
_COLUMNS = {
    "id": ("organismID", "individualID", "organismName"),
    "date": ("eventDate",),
    **{part: (part,) for part in ("year", "month", "day", "sex")},
    "time": ("eventTime",),
    "latitude": ("decimalLatitude",),
    "longitude": ("decimalLongitude",),
    "region": ("locality", "waterBody"),
    "age_class": ("lifeStage",),
    "encounter": ("eventID",),
    "name": ("organismName",),
    "observer": ("recordedBy",),
    "notes": ("occurrenceRemarks",),
}
_WGS84 = ("", "epsg:4326", "wgs84", "wgs 84", "4326", "unknown", "not recorded")


def as_darwin_core(table: Table) -> Table | None:
    if table.find("occurrenceID") is None and table.find("basisOfRecord") is None:
        return None
    if table.find("eventDate") is None and table.find("year") is None:
        return None
    fields = table.fields_named(_COLUMNS)
    if fields.get("name") == fields.get("id"):
        fields.pop("name", None)
    status, datum = table.find("occurrenceStatus"), table.find("geodeticDatum")
    refused = {
        number: "The record says that the animal was absent, so it is not a sighting."
        for number, row in zip(table.numbers, table.rows, strict=True)
        if status is not None and row[status].casefold() == "absent"
    }
    other = next((row[datum] for row in table.rows if datum is not None and row[datum].casefold() not in _WGS84), None)
    notes = [f"Positions in the datum {quoted(other)} were taken as WGS 84, unconverted."] if other else []
    nameless = "These Darwin Core records name no individuals: they have no organismID."
    return replace(table, fields=fields, refused=refused, notes=(*table.notes, *notes), nameless=nameless)


def is_archive(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(PurePosixPath(name).name == "meta.xml" for name in archive.namelist())
    except (OSError, zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def read_archive(path: Path) -> Table:
    """The archive's occurrences. Where they extend a core of events, each takes its event's date and place."""
    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            header, rows = _Archive(path.name, archive).occurrences()
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
        raise WhaledeskError(f"{path.name} is damaged or has a password. Download or export it again.") from error
    except (ParseError, DefusedXmlException, ValueError, TypeError, csv.Error) as error:
        raise WhaledeskError(
            f"{path.name} is not laid out as its meta.xml says ({error}). Unzip it and import its occurrence table."
        ) from error
    return Table(path.name, hashlib.sha256(data).hexdigest(), header, list(rows.values()), list(rows))


class _Archive:
    def __init__(self, name: str, archive: zipfile.ZipFile) -> None:
        self.name, self.archive = name, archive
        found = [entry for entry in archive.namelist() if PurePosixPath(entry).name == "meta.xml"]
        if not found:
            raise WhaledeskError(
                f"{name} has no meta.xml, so is no Darwin Core Archive. Unzip it and import its sheet."
            )
        self.descriptor = PurePosixPath(min(found, key=len))

    def occurrences(self) -> tuple[list[str], dict[int, list[str]]]:
        root = fromstring(self._member(str(self.descriptor), _LARGEST_DESCRIPTOR))
        parts = {(part.tag.rpartition("}")[2], _term(part.get("rowType", ""))): part for part in root}
        if (core := parts.get(("core", "Occurrence"))) is not None:
            return self._table(core)[:2]
        events, occurrences = parts.get(("core", "Event")), parts.get(("extension", "Occurrence"))
        if events is None or occurrences is None:
            raise WhaledeskError(f"{self.name} holds no occurrences. Choose an archive of occurrences or of events.")
        terms, rows, links = self._table(occurrences)
        event_terms, event_rows, event_links = self._table(events)
        by_link = {event_links[n]: dict(zip(event_terms, row, strict=True)) for n, row in event_rows.items()}
        header = list(dict.fromkeys([*terms, *event_terms]))
        for number, row in rows.items():
            own, event = dict(zip(terms, row, strict=True)), by_link.get(links[number], {})
            rows[number] = [own.get(term) or event.get(term, "") for term in header]
        return header, rows

    def _member(self, name: str, limit: int) -> bytes:
        if name not in self.archive.namelist():
            raise WhaledeskError(f"{self.name} lacks {quoted(name)}, which its meta.xml names. Download it again.")
        if (size := self.archive.getinfo(name).file_size) > limit:
            raise WhaledeskError(
                f"{self.name}: {quoted(name)} unpacks to over {limit // 10**6} MB. Download a smaller selection."
            )
        with self.archive.open(name) as member:
            return member.read(size + 1)  # bounded, in case the stated size is false

    def _table(self, part: Element) -> tuple[list[str], dict[int, list[str]], dict[int, str]]:
        """The terms, and by line number the rows and the IDs that join them."""
        locations = [(each.text or "").strip() for each in part.findall("{*}files/{*}location")]
        if len(locations) != 1:
            raise ValueError("a table must be one file")
        content = self._member(str(self.descriptor.parent / locations[0]), LARGEST_FILE)
        text = decode(f"{self.name}: {locations[0]}", content, part.get("encoding", "utf-8")).content
        fields = {_term(each.get("term", "")): each for each in part.findall("{*}field")}
        if len(fields) > _MOST_COLUMNS:
            raise ValueError(f"it has over {_MOST_COLUMNS:,} columns")
        places = [(int(each.get("index", -1)), each.get("default", "")) for each in fields.values()]
        link = next((int(each.get("index", 0)) for tag in ("id", "coreid") for each in part.findall("{*}" + tag)), 0)
        quote, skipped = part.get("fieldsEnclosedBy", '"'), int(part.get("ignoreHeaderLines", 0))
        reader = csv.reader(
            io.StringIO(text, newline=""),
            delimiter=part.get("fieldsTerminatedBy", ",").replace(r"\t", "\t"),
            quotechar=quote or None,
            quoting=csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE,
            strict=True,
        )
        rows, links, width = {}, {}, 0
        for number, row in enumerate(reader, 1):
            if number > MOST_ROWS:
                raise WhaledeskError(f"{self.name} has over {MOST_ROWS:,} rows. Download a smaller selection.")
            width = width or len(row)
            if number > skipped and any(row):
                if len(row) != width or max([link, *(index for index, _ in places)]) >= width:
                    raise ValueError(f"line {number} of {locations[0]} has {len(row)} cells")
                rows[number] = [(row[index].strip() if index >= 0 else "") or default for index, default in places]
                links[number] = row[link]
        return list(fields), rows, links


def _term(address: str) -> str:
    return address.rpartition("/")[2]
