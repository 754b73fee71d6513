"""The one file that a station hands back: a zip of its work as JSON, and its new photos under their hashes."""

import hashlib
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import msgspec
from sqlalchemy import select

from whaledesk._errors import WhaledeskError
from whaledesk._files import writing_whole
from whaledesk._progress import Progress, silent
from whaledesk.catalogue.photos.originals import Picture, keep_original
from whaledesk.catalogue.records.station import read_station
from whaledesk.catalogue.review.policy import read_policy
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.stations.work import TABLES, Work, fields_of, gather
from whaledesk.imaging.decoding import LARGEST_FILE, SUFFIXES

SUFFIX = ".whalework"
_MANIFEST = "work.json"
_LARGEST_MANIFEST = 500_000_000
_MOST_PHOTOS = 500_000


@dataclass(frozen=True)
class Parcel:
    """`steps` are the UUIDs of the field copy's whole log, which show whether one parcel follows another."""

    format: str
    station: str
    copy: str
    origin: str
    steps: list[str]
    one_reviewer: bool
    work: Work

    @property
    def pictures(self) -> list[Picture]:
        rows = self.work.added.get("photo", {}).values()
        return [Picture(row["sha256"], row["suffix"], row["file_name"]) for row in rows]


def hand_back(catalogue: Catalogue, path: Path, progress: Progress = silent) -> Parcel:
    """Each parcel holds all the station's work, so a lost one costs nothing."""
    with catalogue.read() as connection:
        if (station := read_station(connection)) is None:
            raise WhaledeskError(f"{catalogue.name} is not a field copy, so it has no work to hand back.")
        steps = list(connection.scalars(select(schema.operation.c.uuid).order_by(schema.operation.c.id)))
        alone, work = read_policy(connection).alone, gather(connection, station)
    parcel = Parcel(schema.FORMAT, station.name, station.copy, station.origin, steps, alone, work)
    pictures = parcel.pictures
    with writing_whole(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_MANIFEST, msgspec.json.encode(parcel), zipfile.ZIP_DEFLATED)
        for n, picture in enumerate(pictures):
            progress(n / len(pictures), "Packing the photos")
            original = picture.original(catalogue.folder)
            data = original.read_bytes() if original.is_file() else b""
            if hashlib.sha256(data).hexdigest() != picture.sha256:
                raise WhaledeskError(
                    f"The original of {picture.file_name} is missing or damaged. Import it again to put it back."
                )
            archive.writestr(f"photos/{picture.sha256}", data)
    return parcel


def read_parcel(path: Path) -> Parcel:
    with _opened(path) as archive:
        content = _member(archive, _MANIFEST, _LARGEST_MANIFEST, path)
        if msgspec.json.decode(content, type=_Header).format > schema.FORMAT:
            raise WhaledeskError(f"{path.name} was made by a newer whaledesk. Update whaledesk to merge it.")
        parcel = msgspec.json.decode(content, type=Parcel)
        _check(parcel)
        if len(parcel.pictures) > _MOST_PHOTOS:
            raise WhaledeskError(f"{path.name} has over {_MOST_PHOTOS:,} photos. Use a fresh field copy each season.")
        return parcel


def unpack_photos(path: Path, parcel: Parcel, folder: Path, progress: Progress) -> None:
    """A photo is filed under the hash of its content, so no name in the archive decides where anything goes."""
    wanted = [picture for picture in parcel.pictures if not picture.original(folder).is_file()]
    with _opened(path) as archive:
        for n, picture in enumerate(wanted):
            progress(n / len(wanted), "Copying the photos")
            data = _member(archive, f"photos/{picture.sha256}", LARGEST_FILE, path)
            if hashlib.sha256(data).hexdigest() != picture.sha256:
                raise ValueError
            keep_original(folder, data, picture.suffix, picture.file_name)


def damaged(path: Path) -> WhaledeskError:
    return WhaledeskError(
        f"{path.name} is damaged, or is not a station's work. Ask the station to hand its work back again. "
        "Nothing was changed."
    )


@dataclass(frozen=True)
class _Header:
    format: str


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except OSError as error:
        raise WhaledeskError(f"{path} cannot be read ({error.strerror}). Check that its drive is connected.") from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        msgspec.MsgspecError,
        KeyError,
        ValueError,
        EOFError,
        RuntimeError,
    ) as error:
        raise damaged(path) from error


def _member(archive: zipfile.ZipFile, name: str, largest: int, path: Path) -> bytes:
    if archive.getinfo(name).file_size > largest:
        raise WhaledeskError(f"{path.name} holds a file of over {largest // 10**6} MB, which is too large to merge.")
    with archive.open(name) as member:
        return member.read(largest)


def _check(parcel: Parcel) -> None:
    work, tables = parcel.work, {table.name: table for table in TABLES}
    for name in (*work.added, *work.changed, *work.deleted):
        table = tables[name]
        known = set(fields_of(table))
        required = {each for each in known if not table.c[each].nullable}
        added, changed = work.added.get(name, {}).values(), work.changed.get(name, {}).values()
        if not all(required <= row.keys() for row in added) or not all(
            row.keys() <= known and not any(isinstance(value, list | dict) for value in row.values())
            for row in (*added, *changed)
        ):
            raise ValueError
    if work.changed.get("photo") or not all(
        re.fullmatch("[0-9a-f]{64}", str(each.sha256)) and each.suffix in SUFFIXES for each in parcel.pictures
    ):
        raise ValueError
