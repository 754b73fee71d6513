"""Giving memory back after a photograph has been decoded."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_M_ARENA_MAX = -8
_LARGE_BLOCK = 2**22


def return_large_blocks() -> None:
    """Left alone, glibc keeps freed blocks of up to 32 MB for each worker thread. Other allocators do not."""
    if platform.system() == "Linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        library.mallopt(_M_MMAP_THRESHOLD, _LARGE_BLOCK)
        library.mallopt(_M_TRIM_THRESHOLD, 4 * _LARGE_BLOCK)
        # Otherwise each task's thread leaves a heap of its own behind.
        library.mallopt(_M_ARENA_MAX, 1)
