"""Which files and sheets of a folder make up a table."""

import gzip
import re
import tomllib

import pytest

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.folder import FabFolder
from tests.unit.folders import all_moves, folder_of, workbook, write

LOG = "time,work_center\n2026-01-05 08:00,Litho\n"


def folder_with(path, names, **files):
    for name in names:
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_text(LOG)
    return FabFolder(write(path, {"files": files}))


def found(folder, table="moves"):
    return [file.relative_to(folder.path).as_posix() for file in folder.find(table)]


def said(folder):
    return "\n".join(folder.context.diagnostics.notes + folder.context.diagnostics.warnings)


@pytest.mark.parametrize(
    "parts",
    [
        ["moves_2026-01.csv", "moves_2026-02.csv.gz"],
        ["moves-202601.xls", "Moves-202602.XLSX"],
        ["moves (2).csv", "moves (10).csv"],
        ["moves_part2.txt", "moves_part10.txt"],
        ["moves Feb 2026.csv", "moves Jan 2026.csv"],
        ["moves_2026年1月.csv", "moves_2026年2月.csv"],
        ["2026-WW01_moves.csv", "2026-WW02_moves.csv"],
        ["MES_moves_export_202601.csv", "MES_moves_export_202602.csv"],
        ["moves/2025/12.csv", "moves/2026/1.csv"],
        ["moves.parquet/part-0.snappy.parquet", "moves.parquet/part-1.snappy.parquet"],
    ],
)
def test_the_parts_of_a_log_are_found_without_a_setting(tmp_path, parts):
    others = ["moves_2026-01_old.csv", "~$moves_3.xlsx", "._moves_3.csv", "moves_summary.csv"]
    folder = folder_with(tmp_path, [*parts, *others, "removes.csv", "moves.parquet.crc"])
    assert found(folder) == parts
    assert said(folder) == f"moves: read as one table from 2 files: {', '.join(parts)}."


@pytest.mark.parametrize("other", ["moves_2026-01.csv", "moves.xls", "moves.html", "moves/1.csv"])
def test_a_plain_file_is_read_alone(tmp_path, other):
    folder = folder_with(tmp_path, ["moves.csv", other])
    assert (found(folder), said(folder)) == (["moves.csv"], "")


def test_a_part_that_cannot_be_read_is_not_passed_over(tmp_path):
    with pytest.raises(InputError, match=r"moves_2\.ods is not read"):
        found(folder_with(tmp_path, ["moves_1.csv", "moves_1.zip", "moves_2.ods"]))


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("roster", ["roster_2026-01.csv", "roster_2026-02.csv"]),
        ("roster", ["roster_A.csv", "roster_B.xlsx"]),
        ("roster", ["roster [A班].csv", "roster [B班].csv"]),
        ("mix", ["mix_v2.csv", "mix_v10.csv"]),
        ("moves", ["moves_v1.csv", "moves_v2.csv"]),
    ],
)
def test_files_that_may_be_versions_need_one_of_two_settings(tmp_path, table, names):
    with pytest.raises(InputError, match="could each be") as error:
        found(folder_with(tmp_path, names), table)
    one, every = map(tomllib.loads, re.findall(r"(file = .*?) (?:under|to read)", str(error.value)))
    assert found(folder_with(tmp_path, [], **{table: one}), table) == names[-1:]
    assert found(folder_with(tmp_path, [], **{table: every}), table) == names


def test_a_single_labelled_file_is_used_and_named(tmp_path):
    folder = folder_with(tmp_path, ["roster_20260105.csv", "mix_v2.csv", "tools_2026.csv"])
    assert found(folder, "roster") + found(folder, "mix") == ["roster_20260105.csv", "mix_v2.csv"]
    assert not found(folder, "tools")
    assert "roster_20260105.csv: read as the roster." in said(folder)
    assert 'set file = "mix_v2.csv" under [files.mix]' in said(folder)


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("log*.csv", ["log1.csv", "log2.CSV", "log10.csv", "log[1].csv"]),
        ("log[1].csv", ["log[1].csv"]),
        (["log10.csv", "./log1*.csv"], ["log10.csv", "log1.csv"]),
        ("*_old.csv", ["log1_old.csv"]),
        ("**/*-*.csv", ["mes/a-b.csv"]),
        ("mes", ["mes/a-b.csv"]),
    ],
)
def test_a_setting_takes_names_patterns_and_folders(tmp_path, setting, expected):
    names = ["log1.csv", "log2.CSV", "log10.csv", "log[1].csv", "log1_old.csv", "mes/a-b.csv"]
    names += ["plan-staffing.csv", "skipped/1/a-b.csv", "mes/~$a-b.csv", "mes/_SUCCESS"]
    assert found(folder_with(tmp_path, names, moves={"file": setting})) == expected


def test_a_backup_that_a_pattern_matches_is_named(tmp_path):
    folder = folder_with(tmp_path, ["a.csv", "a - Copy.csv"], moves={"file": "a*"})
    assert found(folder) == ["a.csv"]
    assert said(folder) == 'moves: left out 1 backup(s) or output(s): "a - Copy.csv".'


def test_a_pattern_must_match(tmp_path):
    with pytest.raises(InputError, match=r'no file in .* matches "log\*.csv"'):
        found(folder_with(tmp_path, [], moves={"file": "log*.csv"}))


@pytest.mark.parametrize("moves", [{}, {"file": "moves_*"}])
def test_the_number_of_files_is_limited(tmp_path, monkeypatch, moves):
    monkeypatch.setattr(limits, "FILES", 2)
    with pytest.raises(InputError, match="too many files: the limit is 2"):
        found(folder_with(tmp_path, [f"moves_{n}.csv" for n in range(3)], moves=moves))


def test_the_limit_on_size_holds_for_all_files_together(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "LOG_BYTES", 1_000_000)
    part = "".join(f"{n:09}\n" for n in range(60_000)).encode()
    folder = folder_of(tmp_path, **{"moves_1": part, "moves_2.csv.gz": gzip.compress(part)})
    with pytest.raises(InputError, match="2 files of moves are too large: the limit is 1 MB"):
        found(folder)


@pytest.mark.parametrize(
    ("sheet", "days"),
    [("*", [1, 2, 3]), ("ww*", [1, 2]), (["extra", "WW 1", "ww1"], [3, 1]), (["WW9"], [4])],
)
def test_sheets_are_chosen_by_title_or_pattern(tmp_path, sheet, days):
    sheets = {
        title: [["time", "work_center"], [f"2026-01-0{day} 08:00", "Litho"]]
        for day, title in enumerate(["WW1", "WW2", "Extra", "WW9"], start=1)
    }
    log = workbook(hidden=["WW9"], **sheets)
    folder = folder_of(tmp_path, {"files": {"moves": {"sheet": sheet}}}, moves=log)
    assert [move["time"].day for move in all_moves(folder)] == days
