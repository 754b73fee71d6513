"""Region outlines from GeoJSON, KML, shapefiles and tables of corners."""

import io
import json
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from whaledesk._errors import WhaledeskError
from whaledesk._resources import resource
from whaledesk._words import counted, listed, quoted
from whaledesk.catalogue.records.values import ROLES, RegionRecord
from whaledesk.exchange.formats.xml import xml_text
from whaledesk.exchange.sheets.cells.positions import read_coordinate
from whaledesk.exchange.sheets.cells.values import plain_words, tidy
from whaledesk.exchange.sheets.tables.table import read_table
from whaledesk.exchange.sheets.text.decoding import LARGEST_FILE, decode, read_bytes
from whaledesk.geography.outlines import crosses_itself, tidy_outline

_NAMES = ("name", "region", "region name", "area name", "site", "province", "title", "label", "nom", "nombre")
_WGS84 = "Export it in WGS 84 longitude and latitude (EPSG:4326)."

# A shape's properties, and its polygons as rings of corners.
_Shape = tuple[dict[str, Any], list]


@dataclass
class RegionFile:
    regions: list[RegionRecord] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(resource("regions").glob("*.geojson"))}


def preset_title(path: Path) -> str:
    return json.loads(path.read_text(encoding="utf-8"))["name"]


def read_regions(path: Path, encoding: str | None = None) -> RegionFile:
    """Shapes with one name become one region."""
    readers = {
        ".geojson": _geojson,
        ".json": _geojson,
        ".kml": _kml,
        ".kmz": _kml,
        ".shp": _shapefile,
        ".zip": _shapefile,
    }
    found, by_name = RegionFile(), dict[str, RegionRecord]()
    shapes = list(readers.get(path.suffix.lower(), _corner_table)(path, encoding, found.warnings))
    areas = [(properties, polygons) for properties, polygons in shapes if polygons]
    if not areas:
        raise WhaledeskError(f"{path.name} has no polygons. A region must be an area, not a line or a point.")
    if len(areas) < len(shapes):
        found.warnings.append(f"{path.name} has {counted(len(shapes) - len(areas), 'shape')} with no area, left out.")
    for number, (properties, polygons) in enumerate(areas, 1):
        facts = {plain_words(str(key)): tidy(str(value)) for key, value in properties.items() if value is not None}
        name = next(
            (facts[key] for key in _NAMES if facts.get(key)), f"{path.stem} {number}" if len(areas) > 1 else path.stem
        )
        try:
            outline = tidy_outline(polygons)
        except (TypeError, ValueError, KeyError, WhaledeskError) as error:
            reason = error if isinstance(error, WhaledeskError) else "Its coordinates are not rings of corners."
            raise WhaledeskError(f"{path.name}, shape {number} ({quoted(name)}): {reason}") from None
        role = facts.get("role", "").casefold() or None
        if role not in (None, *ROLES):
            raise WhaledeskError(
                f"{path.name}, {quoted(name)}: the role {quoted(role or '')} is unknown. "
                f"Use {listed(ROLES, joiner='or')}."
            )
        if crosses_itself(outline):
            found.warnings.append(f"The outline of {name} crosses itself. Check it on the map.")
        if earlier := by_name.get(name.casefold()):
            by_name[name.casefold()] = replace(earlier, outline=earlier.outline + outline)
        else:
            approximate = facts.get("approximate", "").casefold() in ("true", "1", "yes")
            by_name[name.casefold()] = RegionRecord(
                name, outline, role, facts.get("group") or None, facts.get("parent") or None, approximate
            )
    found.regions = list(by_name.values())
    return found


def _polygons(geometry: Any) -> list:
    kind = geometry.get("type") if geometry else None
    if kind == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
    return (
        [geometry["coordinates"]]
        if kind == "Polygon"
        else list(geometry["coordinates"])
        if kind == "MultiPolygon"
        else []
    )


def _geojson(path: Path, encoding: str | None, warnings: list[str]) -> Iterator[_Shape]:
    text = decode(path.name, read_bytes(path), encoding)
    warnings += text.warnings
    try:
        root = json.loads(text.content)
        if root.get("crs") and not re.search("CRS84|4326|4269|4258", json.dumps(root["crs"])):
            raise WhaledeskError(f"{path.name} is in projected coordinates. {_WGS84}")
        for feature in root["features"] if root["type"] == "FeatureCollection" else [root]:
            yield dict(feature.get("properties") or {}), _polygons(feature.get("geometry", feature))
    except json.JSONDecodeError as error:
        raise WhaledeskError(
            f"{path.name}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        raise WhaledeskError(f"{path.name} is JSON but not GeoJSON. Export the regions as GeoJSON.") from None


def _kml(path: Path, encoding: str | None, warnings: list[str]) -> Iterator[_Shape]:
    from defusedxml import ElementTree

    data = _unzipped(path, ".kml").get(".kml") if path.suffix.lower() == ".kmz" else None
    text = xml_text(path, data, encoding)
    warnings += text.warnings
    try:
        root = ElementTree.fromstring(text.content)
    except ElementTree.ParseError as error:
        raise WhaledeskError(
            f"{path.name}, line {error.position[0]}: this is not valid KML. Export it again."
        ) from None
    for mark in root.findall(".//{*}Placemark"):
        properties = {each.get("name"): each.findtext("{*}value") for each in mark.findall(".//{*}Data")}
        properties |= {each.get("name"): each.text for each in mark.findall(".//{*}SimpleData")}
        properties |= {"name": mark.findtext("{*}name")} if mark.findtext("{*}name") else {}
        polygons = []
        for polygon in mark.findall(".//{*}Polygon"):
            rings = [
                ring
                for side in ("outer", "inner")
                for ring in polygon.findall(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
            ]
            polygons.append(
                [[corner.split(",") for corner in re.sub(r"\s*,\s*", ",", ring.text or "").split()] for ring in rings]
            )
        yield properties, polygons


def _shapefile(path: Path, encoding: str | None, warnings: list[str]) -> Iterator[_Shape]:
    import shapefile

    if path.suffix.lower() == ".zip":
        parts = _unzipped(path, ".shp")
    else:
        parts = {".shp": read_bytes(path)}
        parts |= {
            p.suffix.lower(): read_bytes(p)
            for p in path.parent.iterdir()
            if p.stem == path.stem and p.suffix.lower() in (".dbf", ".prj", ".cpg")
        }
    if parts.get(".prj", b"").lstrip().upper().startswith(b"PROJ"):
        raise WhaledeskError(f"{path.name} is in projected coordinates. {_WGS84}")
    page = parts.get(".cpg", b"").decode("ascii", "ignore").strip()
    try:
        shapes = shapefile.Reader(shp=io.BytesIO(parts[".shp"])).shapes()
        # Latin-1 keeps the bytes, so that the names can be decoded as any other text of a user's is.
        records = (
            shapefile.Reader(dbf=io.BytesIO(parts[".dbf"]), encoding="latin-1").records() if ".dbf" in parts else None
        )
        rows = [record.as_dict() for record in records or ()]
        words = "\n".join(value for row in rows for value in row.values() if isinstance(value, str))
        text = decode(path.name, words.encode("latin-1"), encoding or _code_page(page))
        warnings += text.warnings
        for number, shape in enumerate(shapes):
            properties = {
                key: value.encode("latin-1").decode(text.encoding) if isinstance(value, str) else value
                for key, value in (rows[number] if rows else {}).items()
            }
            yield properties, _polygons(shape.__geo_interface__) if shape.points else []
    except (shapefile.ShapefileException, struct.error, ValueError, IndexError, KeyError, MemoryError) as error:
        raise WhaledeskError(f"{path.name} is not a readable shapefile. Export it again, or as GeoJSON.") from error


def _code_page(declared: str) -> str | None:
    """A .cpg file says UTF-8, 1251, ANSI 1251 or 88591."""
    number = re.fullmatch(r"(?:ANSI|OEM)?\s*(8859)?-?(\d+)", declared, re.IGNORECASE)
    return (f"iso8859-{number[2]}" if number[1] else f"cp{number[2]}") if number else declared or None


def _unzipped(path: Path, suffix: str) -> dict[str, bytes]:
    """The archive's one file of a kind, and its namesakes, by suffix. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:
            files = [info for info in archive.infolist() if not Path(info.filename).name.startswith(".")]
            stems = [Path(info.filename).with_suffix("") for info in files if info.filename.lower().endswith(suffix)]
            if len(stems) != 1 or sum(info.file_size for info in files) > LARGEST_FILE:
                raise WhaledeskError(
                    f"{path.name} should hold one {suffix} file of ordinary size. Unpack it and choose the file."
                )
            return {
                Path(i.filename).suffix.lower(): archive.read(i)
                for i in files
                if Path(i.filename).with_suffix("") == stems[0]
            }
    except (zipfile.BadZipFile, RuntimeError, OSError, ValueError):
        raise WhaledeskError(f"{path.name} is a damaged archive. Unpack it, or export it again.") from None


def _corner_table(path: Path, encoding: str | None, warnings: list[str]) -> Iterator[_Shape]:
    """A row a corner, in order; PID numbers the polygons as in PBSmapping."""
    wanted = {
        "east": ("x", "longitude", "lon", "long"),
        "north": ("y", "latitude", "lat"),
        "name": _NAMES,
        "part": ("pid",),
    }
    table = read_table(path, lambda cell: any(plain_words(cell) in names for names in wanted.values()), None, encoding)
    warnings += table.notes
    header = [plain_words(name) for name in table.header]
    at = {key: header.index(name) for key, names in wanted.items() for name in reversed(names) if name in header}
    if "east" not in at or "north" not in at:
        raise WhaledeskError(
            f"{path.name} is not a file of regions. Use GeoJSON, KML, a shapefile, or a table of name, "
            "longitude, latitude."
        )
    rings: dict[tuple[str, str], list] = {}
    for number, row in zip(table.numbers, table.rows, strict=True):
        try:
            east, north = read_coordinate(row[at["east"]], "EW"), read_coordinate(row[at["north"]], "NS")
            if east is None or north is None:
                raise WhaledeskError("The corner is blank. Give its longitude and latitude.")
        except WhaledeskError as error:
            raise WhaledeskError(f"{path.name}, row {number}: {error}") from None
        name, part = (row[at[key]] if key in at else "" for key in ("name", "part"))
        rings.setdefault((name, part), []).append((east.degrees, north.degrees))
    return (({"name": name}, [[ring]]) for (name, _), ring in rings.items())
