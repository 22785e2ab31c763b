"""The entry point of the `fabstaff` command.

Every import is inside a function, so that Ctrl-C is handled from the first moment.
"""


def main() -> None:
    """Run the command that the process's arguments name."""
    try:
        import os
        from signal import SIGINT

        from fabstaff_cli.runtime.signals import unwinding_on

        # numpy's matrices here are small, and its threads would only spin on the other cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with unwinding_on(SIGINT):
            from fabstaff_cli.app import run

            run()
    except KeyboardInterrupt:
        raise SystemExit(130) from None
