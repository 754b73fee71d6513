"""The drives that a catalogue is copied to: when each last was, and whether it is connected now."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

import msgspec

from whaledesk._errors import WhaledeskError
from whaledesk._files import long_path, write_whole
from whaledesk.catalogue.storage import lineage, places
from whaledesk.catalogue.storage.database import DATABASE
from whaledesk.catalogue.storage.drive_copy.layout import Copy


class Drive(msgspec.Struct, frozen=True):
    """`within` is the copy's place on its drive, which stays when the drive gets another letter or name."""

    folder: str
    within: str
    identity: str | None
    copied_at: datetime
    stamp: str
    missing: int = 0
    checked_up_to: str = ""
    same_disk: bool = False

    def seems_current(self, folder: Path) -> bool:
        """Without opening the database, which a long import may have locked."""
        try:
            return self.stamp.startswith(_file_stamp(folder))
        except OSError:
            return False

    def leads_to(self, copy: Copy) -> bool:
        found = self.locate()
        return found is not None and found.folder.samefile(copy.folder)

    def locate(self) -> Copy | None:
        """The copy, if its drive is connected."""
        for folder in (Path(self.folder), *(top / self.within for top in places.drives())):
            with suppress(OSError, WhaledeskError):
                copy = Copy(long_path(folder))
                if copy.exists and all(state.identity in (None, self.identity) for state in copy.states()[:1]):
                    return copy
        return None


def stamp_of(folder: Path) -> str:
    """Changes whenever the database does. The log counts too, since some drives keep times to two seconds."""
    return f"{_file_stamp(folder)}{lineage.last_step(folder / DATABASE)}"


def on_one_disk(folder: Path, other: Path) -> bool:
    """A folder that is synced to the cloud outlives its disk."""
    return folder.stat().st_dev == other.stat().st_dev and not places.synced_by(other)


def known_drives(folder: Path) -> list[Drive]:
    """The latest first. They are kept outside the database, so that they can lead to a copy when that is lost."""
    try:
        return msgspec.json.decode(_file(folder).read_bytes(), type=list[Drive])
    except (OSError, msgspec.DecodeError):
        return []


def connected_copies(folder: Path) -> dict[Copy, bool]:
    """Each with whether it lacks the latest work."""
    return {copy: each.stamp != stamp_of(folder) for each in known_drives(folder) if (copy := each.locate())}


def drive_for(folder: Path, copy: Copy) -> Drive | None:
    return next((each for each in known_drives(folder) if each.leads_to(copy)), None)


def remember(folder: Path, copy: Copy, copied_at: datetime, stamp: str, missing: int, checked_up_to: str = "") -> None:
    within = copy.folder.relative_to(places.drive_of(copy.folder)).as_posix()
    identity, same_disk = lineage.identity(folder / DATABASE), on_one_disk(folder, copy.folder)
    drive = Drive(str(copy.folder), within, identity, copied_at, stamp, missing, checked_up_to, same_disk)
    others = [each for each in known_drives(folder) if each.folder != drive.folder and not each.leads_to(copy)]
    with suppress(WhaledeskError):  # a read-only catalogue can be copied all the same
        _write(folder, [drive, *others])


def forget(folder: Path, drive: Drive) -> None:
    _write(folder, [each for each in known_drives(folder) if each.folder != drive.folder])


def _file_stamp(folder: Path) -> str:
    status = (folder / DATABASE).stat()
    return f"{status.st_mtime_ns} {status.st_size} "


def _write(folder: Path, drives: list[Drive]) -> None:
    write_whole(_file(folder), msgspec.json.format(msgspec.json.encode(drives)))


def _file(folder: Path) -> Path:
    return folder / "backups" / "drives.json"
