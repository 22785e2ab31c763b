"""a log of 200,000 moves in each format, and workbook libraries on the same .xlsx"""

import csv
import random
import subprocess
import sys
from datetime import datetime, timedelta
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt

from tests.unit.folders import write

ROWS = 200_000
XLS_ROWS = 50_000  # on each sheet
HEADER = ["time", "work_center", "lot", "product", "step", "operator"]
MEASURED = """
import re, sys, time
from collections import deque
from pathlib import Path
from fabstaff.files.folder import FabFolder
from fabstaff.files.moves import reader
from fabstaff.files.sources.formats import sheets_of
from fabstaff.files.sources.text import TextFile
path, started = Path(sys.argv[1]), time.process_time()
{}
peak = re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]
print(time.process_time() - started, int(peak) * 1024 / 1e6)
"""
AS_MOVES = f"assert sum(map(len, FabFolder(path.parent).move_columns())) == {ROWS}"
LIBRARIES = {
    "fabstaff": "deque(sheets_of(TextFile(path), print)[0].rows_after(0), 0)",
    "openpyxl": "import openpyxl; book = openpyxl.load_workbook(path, read_only=True)\n"
    "for row in book.active.values: list(map(str, row))",
    "python_calamine": "import python_calamine; book = python_calamine.load_workbook(path)\n"
    "for row in book.get_sheet_by_index(0).iter_rows(): list(map(str, row))",
}


def moves():
    pick, start = random.Random(0).randrange, datetime(2026, 1, 1)
    for n in range(ROWS):
        time = start + timedelta(seconds=13 * n)
        yield [time, "Litho", f"L{pick(5_000)}", "logic", 10 * pick(300), f"{pick(200):05}"]


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([HEADER, *rows])


def write_parquet(path, rows):
    pq.write_table(pa.table(list(map(list, zip(*rows, strict=True))), names=HEADER), path)


def write_xlsx(path, rows):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER, *rows]):
            sheet.write_row(number, 0, row)


def write_xls(path, rows):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss")
    for first in range(0, ROWS, XLS_ROWS):
        sheet = book.add_sheet(str(first))
        for number, row in enumerate([HEADER, *rows[first : first + XLS_ROWS]]):
            for at, cell in enumerate(row):
                sheet.write(number, at, cell, xlwt.Style.default_style if at else dated)
    book.save(path)


def write_html(path, rows):
    lines = ("".join(f"<td>{cell}</td>" for cell in row) for row in [HEADER, *rows])
    path.write_text("<table>" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>")


WRITERS = {
    "csv": write_csv,
    "parquet": write_parquet,
    "xlsx": write_xlsx,
    "xls": write_xls,
    "html": write_html,
}


def report(name, statement, path):
    command = [sys.executable, "-c", MEASURED.format(statement), path]
    seconds, peak = map(float, subprocess.check_output(command).split())
    print(f"  {name:34} {seconds:5.1f} s of CPU, {peak:4.0f} MB")


def run():
    if sys.platform != "linux":
        pytest.skip("peak memory is read from /proc")
    rows = list(moves())
    with TemporaryDirectory() as scratch:
        for ending, write_log in WRITERS.items():
            folder = write(Path(scratch, ending), {"files": {"moves": {"sheet": "*"}}})
            write_log(log := folder / f"moves.{ending}", rows)
            report(f".{ending}, as checked moves", AS_MOVES, log)
        for library in filter(find_spec, LIBRARIES):
            report(f".xlsx as text, by {library}", LIBRARIES[library], f"{scratch}/xlsx/moves.xlsx")
