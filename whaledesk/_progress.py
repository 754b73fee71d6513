"""How slow functions report progress and are cancelled."""

from collections.abc import Callable

# Called with the share done and what is happening. It cancels the work by raising.
Progress = Callable[[float, str], None]


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""


def silent(share: float, message: str) -> None:
    """Progress that nobody watches."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Map one step's progress onto its part of a longer job."""
    return lambda share, message: progress(start + share * (end - start), message)
