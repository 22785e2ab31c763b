"""Finding a table's header, and its columns in the header."""

import pytest

from fabstaff.errors import InputError
from fabstaff.files.read_context import ReadContext
from fabstaff.files.settings import FileSettings
from fabstaff.files.tables.header import Columns
from fabstaff.files.tables.rows import open_table
from tests.unit.folders import workbook

LOG = Columns("moves", ("time",), ("lot", "product", "status"), ("tool",), guessed=("lot",))
TITLES = ["time", "tool", "lot", "remark"]


def opened(tmp_path, *files, **settings):
    paths = [tmp_path / f"{number}.csv" for number in range(len(files))]
    for path, content in zip(paths, files, strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    context = ReadContext(FileSettings.model_validate({"moves": settings}))
    return open_table(paths, LOG, context), context.diagnostics


@pytest.mark.parametrize(
    "header",
    [
        "Time*,Tool *,Lot*",
        "過站時間 Track Out,機台(EQP ID),LOT_ID (批號)",
        'Time (yyyy-mm-dd hh:mm),"Tool\n機台",批號/Lot',
        "Time (plant),Tool (name),Lot",
        "Track Out,Equipment,Lot\nTime,ID,",
        "時間,機台,批號",
        "時間,機台,批號\nTime,Tool,Lot",
        "Time,Where and what,\n,Tool,Lot",
    ],
)
def test_titles_are_found_among_stars_units_translations_and_rows(tmp_path, header):
    (source,), diagnostics = opened(tmp_path, f"{header}\n2026-01-05 08:00,T1,L1\n")
    assert source.header.index == {"time": 0, "tool": 1, "lot": 2}
    assert [row.cells for row in source.rows()] == [["2026-01-05 08:00", "T1", "L1"]]
    assert not diagnostics.warnings


@pytest.mark.parametrize("header", ["Time (in),Time (out),tool", "Time (UTC),tool"])
def test_a_remark_that_changes_the_meaning_is_not_dropped(tmp_path, header):
    with pytest.raises(InputError, match='no column "time"'):
        opened(tmp_path, header)


def test_lines_above_and_ordinary_extra_columns_change_nothing(tmp_path):
    log = (
        "Product:,logic\nshift,time,tool,Lot (parent),Stats,Hold 批號\n1,2026-01-05 08:00,T1,L1,,\n"
    )
    (source,), diagnostics = opened(tmp_path, log)
    assert (source.header.number, source.header.index) == (2, {"time": 1, "tool": 2})
    assert not diagnostics.warnings + diagnostics.notes


def test_a_sheet_that_is_named_must_have_the_columns(tmp_path):
    with pytest.raises(InputError, match=r'\[Feb\] row 1: no column "time"'):
        opened(tmp_path, workbook(Jan=[TITLES], Feb=[TITLES[1:]]), sheet=["Jan", "Feb"])


def test_a_sheet_that_nearly_fits_is_named(tmp_path):
    book = workbook(Jan=[TITLES], Feb=[["when", *TITLES[1:]]], Tools=[["tool", "vendor"]])
    (warning,) = opened(tmp_path, book)[1].warnings
    assert '1 sheet(s) that nearly fit: "Feb" has no column "time"' in warning
    assert 'sheet = ["Jan"]' in warning
    assert not opened(tmp_path, book, sheet=["Jan"])[1].warnings


def test_a_mapped_optional_column_needs_to_be_in_only_one_file(tmp_path):
    files, columns = ["time,tool,Recipe\n", "time,tool\n"], {"product": "Recipe"}
    _, diagnostics = opened(tmp_path, *files, columns=columns)
    assert diagnostics.notes == ['1.csv: no column "Recipe", so its rows have no product.']
    with pytest.raises(InputError, match='no column "Recipe", which product is mapped to'):
        opened(tmp_path, files[1], files[1], columns=columns)
