"""The entry point of the `fabstaff` command.

Every import is inside a function, so that Ctrl-C is handled from the first moment.
"""

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from malloc.h


def main() -> None:
    """Run the command that the process's arguments name."""
    try:
        import os
        from signal import SIGINT

        from fabstaff_cli.runtime.signals import unwinding_on

        # numpy's matrices here are small, and its threads would only spin on the other cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        _tune_malloc()
        with unwinding_on(SIGINT):
            from fabstaff_cli.app import run

            run()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


def _tune_malloc() -> None:
    """Have glibc give back the memory of a forecast when it is done.

    By default each thread that has made one keeps a heap of its own, and large arrays come to be
    put in those heaps, where they leave holes.
    """
    import ctypes
    import sys

    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 1)
        mallopt(_M_MMAP_THRESHOLD, 4 << 20)
        mallopt(_M_TRIM_THRESHOLD, 16 << 20)
