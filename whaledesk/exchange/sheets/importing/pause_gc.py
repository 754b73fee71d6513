"""Pausing Python's search for garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """An import makes millions of objects and no cycles, so searching them for garbage only takes time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            # This ages them all at once, or the next allocation would search them after all.
            gc.freeze()
            gc.unfreeze()
            gc.enable()
