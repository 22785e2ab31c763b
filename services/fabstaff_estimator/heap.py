"""Keeping the estimator's resident memory close to what it really holds."""

import ctypes
import sys


def release_free_memory() -> None:
    """Have glibc give back the holes in its heap, which dropped moves and read pages leave.

    A forecast's large arrays cannot use those holes, and would otherwise come on top of them.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
