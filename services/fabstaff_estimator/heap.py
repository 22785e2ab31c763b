"""Keeping the estimator's resident memory close to what it really holds, under glibc."""

import ctypes
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from malloc.h


def tune_malloc() -> None:
    """Have a forecast's memory given back when it is done. Call this before any thread starts.

    By default each thread that has made a forecast keeps a heap of its own, and large arrays come
    to be put in those heaps, where they leave holes.
    """
    _call_glibc("mallopt", _M_ARENA_MAX, 1)
    _call_glibc("mallopt", _M_MMAP_THRESHOLD, 4 << 20)
    _call_glibc("mallopt", _M_TRIM_THRESHOLD, 16 << 20)


def release_free_memory() -> None:
    """Give back the holes in the heap, which dropped moves and read pages leave.

    A forecast's large arrays cannot use those holes, and would otherwise come on top of them.
    """
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
