"""Writing files whole, names that every system accepts, and where the program keeps its own files."""

import errno
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from whaledesk._errors import WhaledeskError

PARTIAL = ".partial"
# What file managers, drives, syncing programs and our own crashes leave in a folder that its owner thinks is empty.
_LITTER = re.compile(
    r"\.ds_store|\._.*|\.localized|icon\r|\.spotlight-v100|\.fseventsd|\.trash.*|\.temporaryitems|\.directory"
    r"|(eh)?thumbs\.db|desktop\.ini|system volume information|\$recycle\.bin|lost\+found|\.dropbox|\..*\.partial",
    re.IGNORECASE,
)
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[1-9¹²³]|lpt[1-9¹²³]) *(\..*)?", re.IGNORECASE)
# Windows stops at 260 characters, and the longest path inside a catalogue takes about 130.
_LONG = 120


def write_whole(path: Path, content: bytes) -> None:
    with writing_whole(path) as file:
        file.write(content)


@contextmanager
def writing_whole(path: Path) -> Iterator[BinaryIO]:
    """Replace a file in one step, so that a failure leaves the old one as it was."""
    require_usable_name(path)
    target = long_path(path)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with replacing(target) as partial, partial.open("wb") as file:
            yield file
            flush(file)
        flush_folder(target.parent)
    except OSError as error:
        cure = "Free some space" if error.errno == errno.ENOSPC else "Close it if it is open"
        raise WhaledeskError(
            f"{path} cannot be written ({error.strerror}). {cure}, or choose another place."
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name to write under. The file takes `path`'s place if the block succeeds, and is removed if not."""
    partial = path.with_name(f".{path.name[:24]}.{os.urandom(4).hex()}{PARTIAL}")
    try:
        yield partial
        rename(partial, path)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


def rename(source: Path, target: Path) -> None:
    """Windows renames no open file, and a virus scanner or an indexer opens each new one for a moment."""
    for pause in (0.02, 0.1, 0.3, 0.6) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def flush(file: BinaryIO) -> None:
    """Return once the file is on the disk itself."""
    file.flush()
    if sys.platform == "darwin":  # where fsync stops at the drive's own cache
        import fcntl

        with suppress(OSError):  # which some network drives refuse
            fcntl.fcntl(file.fileno(), fcntl.F_FULLFSYNC)
            return
    os.fsync(file.fileno())


def flush_folder(folder: Path) -> None:
    """So that a new name outlives a power cut too. Windows and some drives have no such call."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def is_litter(name: str) -> bool:
    return bool(_LITTER.fullmatch(name))


def is_vacant(folder: Path, ignoring: tuple[str, ...] = ()) -> bool:
    """Whether a folder is new, or is empty as far as its owner can see."""
    if not folder.is_dir():
        return not folder.exists()
    return all(is_litter(each.name) or each.name in ignoring for each in folder.iterdir())


def is_reserved(name: str) -> bool:
    """Windows takes these for devices, whatever their ending, and drops a last dot or space in silence."""
    return bool(_DEVICE.fullmatch(name)) or (name.endswith((".", " ")) and name != "..")


def require_usable_name(path: Path) -> None:
    """On Windows, what is written to NUL.csv is thrown away, and what is written to a:b.csv is hidden inside "a"."""
    if sys.platform == "win32":
        for name in path.parts[bool(path.anchor) :]:
            if is_reserved(name) or set(name) & set(':*?"<>|'):
                raise WhaledeskError(f'Windows does not allow the name "{name}" for a file or folder. Choose another.')


def long_path(path: Path) -> Path:
    """The same place, named so that Windows lifts its limit on the length of the paths in it."""
    name = os.path.abspath(path) if sys.platform == "win32" else ""  # noqa: PTH100 - resolving can fail
    if len(name) < _LONG or name.startswith("\\\\?\\"):
        return path
    return Path("\\\\?\\" + ("UNC" + name[1:] if name.startswith("\\\\") else name))


def real_path(path: Path) -> Path:
    """With links followed, where the drive can tell: on Windows some cannot."""
    with suppress(OSError):
        path = path.resolve()
    return long_path(path.absolute())


def is_inside(path: Path, folder: Path) -> bool:
    """Or is the folder itself, however either is spelt."""
    path = real_path(path)
    return folder.exists() and any(each.exists() and each.samefile(folder) for each in (path, *path.parents))


def user_folder() -> Path:
    """For preferences, the log and the demo. WHALEDESK_HOME moves it, as for a copy on a USB stick."""
    from platformdirs import user_data_path

    return Path(os.environ.get("WHALEDESK_HOME") or user_data_path("whaledesk", appauthor=False))


def demo_folder() -> Path:
    return user_folder() / "Simulated demo"
