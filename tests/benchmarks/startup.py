"""the start of a command, against an import of typer, rich and pydantic-settings"""

import subprocess
import sys
from functools import partial
from statistics import median

from tests.benchmarks.measure import seconds, verdict

BASELINE = "-c", "import typer, rich, pydantic_settings"
COMMANDS = "--help", "check --help", "plan --help", "show --help", "roster leave --help"
ROUNDS = 11


def time_python(*arguments):
    command = [sys.executable, *arguments]
    return seconds(partial(subprocess.run, command, check=True, capture_output=True))


def run():
    """Each round times everything once, so that a change in the machine's load hits all alike."""
    runs = [BASELINE, *(("-m", "fabstaff_cli", *command.split()) for command in COMMANDS)]
    rounds = [[time_python(*arguments) for arguments in runs] for _ in range(ROUNDS)]
    baseline, *times = map(median, zip(*rounds, strict=True))
    print(f"  {'the import':28}  {baseline * 1e3:4.0f} ms")
    for command, time in zip(COMMANDS, times, strict=True):
        ratio = time / baseline
        target = f" (at most 2: {verdict(ratio <= 2)})" if command == "--help" else ""
        print(f"  fabstaff {command:19}  {time * 1e3:4.0f} ms  {ratio:3.1f} times{target}")
