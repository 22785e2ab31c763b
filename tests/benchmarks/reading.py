"""reading mix-shift's log beside a bare csv.reader pass, and memory at ten times its size"""

import csv
import gzip
import re
import shutil
import subprocess
import sys
from collections import deque
from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import pytest

from fabstaff.errors import InputError
from fabstaff.files.folder import FabFolder
from fabstaff.offline import Inputs
from tests.benchmarks.measure import verdict
from tests.datasets import dataset

LOG = "moves.csv.gz"
LOG_DAYS = 70
ROUNDS = 3
MOST = 2.5  # times the bare pass
PEAK = """
import re, sys
from pathlib import Path
from fabstaff.files.check import check_folder
from fabstaff.offline import Inputs
folder = Path(sys.argv[1])
{}
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def cpu_seconds(function):
    started = process_time()
    function()
    return process_time() - started


def bare_pass(folder):
    (path,) = folder.glob("moves.csv*")
    with (gzip.open if path.name == LOG else open)(
        path, "rt", encoding="utf-8", newline=""
    ) as file:
        deque(csv.reader(file), maxlen=0)


def compare(folder, readers):
    """The least of a few rounds, taken in turn, so that other load falls on all alike."""
    readers = {"csv.reader": lambda: bare_pass(folder), **readers}
    rounds = [[cpu_seconds(read) for read in readers.values()] for _ in range(ROUNDS)]
    bare, *others = map(min, zip(*rounds, strict=True))
    print(f"  {'csv.reader':34} {bare:5.1f} s")
    for name, seconds in zip(list(readers)[1:], others, strict=True):
        ratio = seconds / bare
        target = f"at most {MOST}: {verdict(ratio <= MOST)}"
        print(f"  {name:34} {seconds:5.1f} s, {ratio:.1f} times ({target})")


def rewritten(source, folder, copies, day_of):
    """The log again, as several gzip members, with each date replaced by `day_of(date, copy)`."""
    folder.mkdir()
    for name in "fab.toml", "mix.csv":
        shutil.copy(source / name, folder)
    header, _, rows = gzip.decompress((source / LOG).read_bytes()).partition(b"\n")

    @cache
    def written(day, copy):
        return day_of(date.fromisoformat(day.decode()), copy).encode()

    with (folder / LOG).open("wb") as file:
        file.write(gzip.compress(header + b"\n"))
        for copy in copies:
            dated = re.sub(rb"(?m)^[\d-]{10}", lambda day, copy=copy: written(day[0], copy), rows)
            file.write(gzip.compress(dated, compresslevel=1))
    return folder


def unpacked(source, folder):
    folder.mkdir()
    shutil.copy(source / "fab.toml", folder)
    (folder / "moves.csv").write_bytes(gzip.decompress((source / LOG).read_bytes()))
    return folder


def peak_mb(statement, folder):
    command = [sys.executable, "-c", PEAK.format(statement), folder]
    return int(subprocess.run(command, capture_output=True, check=True).stdout) * 1024 / 1e6


def refusal_seconds(source, folder):
    """Of a log that would unpack to 100 GB."""
    folder.mkdir()
    shutil.copy(source / "fab.toml", folder)
    member = gzip.compress(b"2018-01-01 00:10:13,Litho\n" * 4_000_000)
    with (folder / LOG).open("wb") as file:
        file.writelines([gzip.compress(b"time,work_center\n"), *[member] * 1000])

    def read():
        with suppress(InputError):
            deque(FabFolder(folder).move_columns(), maxlen=0)
            raise AssertionError("the file was not refused")

    return cpu_seconds(read)


def compare_memory(source, scratch):
    """A forecast keeps 91 days, more than the log has, so it can be flat only from twice that."""
    if sys.platform != "linux":
        pytest.skip("peak memory is read from /proc")

    def earlier(day, copy):
        return str(day - timedelta(copy * LOG_DAYS))

    longer = [rewritten(source, scratch / str(n), reversed(range(n)), earlier) for n in (2, 10)]
    for name, statement in {
        "check": "assert not len(check_folder(folder).diagnostics)",
        "into a forecast's log": "Inputs(folder).recent_moves",
    }.items():
        once, twice, tenfold = (peak_mb(statement, folder) for folder in [source, *longer])
        print(
            f"  {name}: {once:.0f} MB, {twice:.0f} MB at twice the days, {tenfold:.0f} MB at ten "
            f"times (within a tenth of twice: {verdict(tenfold < 1.1 * twice)})"
        )


def run():
    source = dataset("mix-shift")
    compare(
        source,
        {
            "checked, into a forecast's log": lambda: Inputs(source).recent_moves,
            "checked, as an object a move": lambda: deque(FabFolder(source).moves(), maxlen=0),
        },
    )
    with TemporaryDirectory() as scratch:
        plain = unpacked(source, Path(scratch, "plain"))
        compare(plain, {"the same log, not compressed": lambda: Inputs(plain).recent_moves})
        american = rewritten(source, Path(scratch, "us"), [0], lambda day, _: f"{day:%m/%d/%Y}")
        compare(american, {"the same log with 01/31/2018": lambda: Inputs(american).recent_moves})
        refusal = refusal_seconds(source, Path(scratch, "endless"))
        print(f"  a gzip of 100 GB is refused in {refusal:.1f} s")
        compare_memory(source, Path(scratch))
