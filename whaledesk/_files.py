"""Writing files whole, and where the program keeps its own."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from whaledesk._errors import WhaledeskError


def write_whole(path: Path, content: bytes) -> None:
    with writing_whole(path) as file:
        file.write(content)


@contextmanager
def writing_whole(path: Path) -> Iterator[BinaryIO]:
    """Replace a file in one step, so that a failure leaves the old one as it was."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        cure = "Free some space" if error.errno == errno.ENOSPC else "Close it if it is open"
        raise WhaledeskError(
            f"{path} cannot be written ({error.strerror}). {cure}, or choose another place."
        ) from error


def user_folder() -> Path:
    """For preferences, the log and the demo. WHALEDESK_HOME moves it, as for a copy on a USB stick."""
    from platformdirs import user_data_path

    return Path(os.environ.get("WHALEDESK_HOME") or user_data_path("whaledesk", appauthor=False))


def demo_folder() -> Path:
    return user_folder() / "Simulated demo"
