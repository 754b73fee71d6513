"""Moving files between two drives, either of which may be failing."""

import hashlib
import os
import sys
from pathlib import Path
from typing import BinaryIO

from whaledesk._files import flush, replacing

_PIECE = 2**20


class BadSource(Exception):
    """The file to be copied is missing, cannot be read, or is not what its hash says."""


def digest(path: Path) -> str | None:
    """A file's SHA-256, or None if it cannot be read."""
    try:
        with path.open("rb") as file:
            # Or the answer would come from memory, whatever the drive holds.
            if sys.platform == "linux":
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def copy_verified(source: Path, target: Path, sha256: str) -> int:
    """Copy a file, and give it its name only once it has been read back. Returns its size.

    An OSError is the target's fault.
    """
    try:
        original = source.open("rb")
    except OSError as error:
        raise BadSource from error
    with original, replacing(target) as partial:
        read = hashlib.sha256()
        with partial.open("wb") as file:
            while piece := _read(original):
                read.update(piece)
                file.write(piece)
            if read.hexdigest() != sha256:
                raise BadSource
            flush(file)
        if digest(partial) != sha256:
            raise OSError(0, "what was read back differs from what was written")
        return original.tell()


def _read(file: BinaryIO) -> bytes:
    try:
        return file.read(_PIECE)
    except OSError as error:
        raise BadSource from error
