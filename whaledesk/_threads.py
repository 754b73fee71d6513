"""Work on every core, for jobs such as decoding that let go of Python's lock."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
# Each holds a whole photo in memory.
_MOST_WORKERS = 4


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """It knows only the libraries that are loaded, and SciPy brings a BLAS of its own."""
    return ThreadpoolController()


class _OneBlasThread:
    """The limit holds for the whole process, so it is lifted only when the last thread that wants it has finished."""

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                libraries = _libraries("scipy.linalg" in sys.modules)
                self._limit.enter_context(libraries.limit(limits=1, user_api="blas"))
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.close()


ONE_BLAS_THREAD = _OneBlasThread()


@contextmanager
def in_parallel(work: Callable[[_Job], _Result], jobs: Iterable[_Job]) -> Iterator[Iterator[_Result]]:
    """The results in order. Leaving the block drops the jobs that have not begun."""
    # One more than the cores, since a worker is often waiting for a disk.
    workers = ThreadPoolExecutor(min((os.cpu_count() or 1) + 1, _MOST_WORKERS))
    try:
        # The cores are full already, and BLAS's own threads would only spin.
        with ONE_BLAS_THREAD:
            yield workers.map(work, jobs)
    finally:
        workers.shutdown(cancel_futures=True)
