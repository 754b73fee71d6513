"""Where a catalogue is safe to keep, and which drives this computer has."""

import os
import re
import string
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from whaledesk._files import real_path

# Each service by the name of the folder that it syncs: "OneDrive - Marine Lab", "Dropbox (Personal)".
_SERVICES = {
    "OneDrive": r"OneDrive( ?-.*)?",
    "Dropbox": r"(.+ )?Dropbox( ?[(-].*)?",
    "iCloud": r"iCloud ?Drive|Mobile Documents",
    "Google Drive": r"Google ?Drive([ -].*)?|My Drive|Shared drives",
    "Nextcloud": r"Nextcloud\d*",
    "ownCloud": r"ownCloud\d*",
    "Box": r"Box Sync|Box-Box",
    "pCloud": r"pCloud ?Drive",
    "a cloud service": r"CloudStorage",
}
# Others are known by what they keep at the top of that folder, whatever its name.
_MARKS = {".dropbox.cache": "Dropbox", ".stfolder": "Syncthing", ".nextcloudsync.log": "Nextcloud"}
_NETWORK = re.compile(r"nfs4?|cifs|smb3|smbfs|afpfs|webdav|davfs|fuse\.(sshfs|rclone|gvfsd-fuse|davfs)")


def default_place() -> Path:
    """For new catalogues. Documents and Desktop are often synced without their owner knowing; the home is not."""
    return Path(os.environ.get("WHALEDESK_HOME") or Path.home()) / "Whale catalogues"


def warning_about(folder: Path) -> str | None:
    """Why a catalogue should not be kept here."""
    folder = real_path(folder)
    if service := synced_by(folder):
        risk = f"is synced by {service}, which can damage a catalogue while it is open, or split it into two versions"
    elif _is_on_network(folder):
        risk = "is on a network drive, where a dropped connection or a second computer can damage a catalogue"
    else:
        return None
    return f"This folder {risk}. Keep the catalogue on this computer instead, such as in {default_place()}."


def drives() -> list[Path]:
    """The top folder of each drive that may be connected."""
    if sys.platform == "win32":
        return [Path(f"{letter}:\\") for letter in string.ascii_uppercase[2:]]
    return [top for top, kind in _mounts().items() if kind != "autofs" and not _NETWORK.fullmatch(kind)]


def drive_of(folder: Path) -> Path:
    return next((each for each in (folder, *folder.parents) if os.path.ismount(each)), Path(folder.anchor))


def synced_by(folder: Path) -> str | None:
    for service, pattern in _SERVICES.items():
        if any(re.fullmatch(pattern, name, re.IGNORECASE) for name in folder.parts):
            return service
    for name in ("OneDrive", "OneDriveCommercial", "OneDriveConsumer"):
        if os.environ.get(name) and folder.is_relative_to(os.environ[name]):
            return "OneDrive"
    with suppress(OSError):
        # A Mac leaves these two where they were, and shows them in iCloud Drive as well.
        cloud = Path.home() / "Library" / "Mobile Documents" / "com~apple~CloudDocs"
        for name in ("Documents", "Desktop"):
            if folder.is_relative_to(real_path(Path.home()) / name) and os.path.lexists(cloud / name):
                return "iCloud"
        for top in (folder, *folder.parents):
            if marked := [service for mark, service in _MARKS.items() if (top / mark).exists()]:
                return marked[0]
    return None


def _is_on_network(folder: Path) -> bool:
    """A Windows drive letter that stands for a share has been resolved to the share's own name by now."""
    if folder.drive:
        return not folder.drive.endswith(":")
    mounts = _mounts()
    return bool(_NETWORK.fullmatch(next((mounts[top] for top in (folder, *folder.parents) if top in mounts), "")))


def _mounts() -> dict[Path, str]:
    """Each mounted drive's kind of file system."""
    try:
        if sys.platform == "darwin":
            return _mac_mounts(os.fsdecode(subprocess.run(["/sbin/mount"], capture_output=True, timeout=5).stdout))
        return _linux_mounts(os.fsdecode(Path("/proc/self/mounts").read_bytes()))
    except (OSError, subprocess.TimeoutExpired):
        return {}


def _mac_mounts(table: str) -> dict[Path, str]:
    return {Path(top): kind for top, kind in re.findall(r" on (/.*) \((\w+)[,)]", table)}


def _linux_mounts(table: str) -> dict[Path, str]:
    rows = (line.split(" ") for line in table.splitlines())
    return {Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), row[1])): row[2] for row in rows}
