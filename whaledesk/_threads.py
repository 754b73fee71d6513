"""Work on every core, for jobs such as decoding that let go of Python's lock."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
# Each holds a whole photo in memory.
_MOST_WORKERS = 4


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def in_parallel(work: Callable[[_Job], _Result], jobs: Iterable[_Job]) -> Iterator[Iterator[_Result]]:
    """The results in order. Leaving the block drops the jobs that have not begun."""
    workers = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_WORKERS))
    try:
        # The cores are full already, and BLAS's own threads would only spin.
        with _libraries().limit(limits=1):
            yield workers.map(work, jobs)
    finally:
        workers.shutdown(cancel_futures=True)
