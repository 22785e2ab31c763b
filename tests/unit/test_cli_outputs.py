"""`example` and `simulate --out` write what the name promises, whole or not at all."""

import signal
from datetime import datetime

import openpyxl
import pytest

import fabstaff as library
from fabstaff.files.export import moves as export
from fabstaff.files.folder import FabFolder
from fabstaff.simulation import report
from fabstaff_cli.example import foundry
from tests.builders import write_paper_folder
from tests.harness.commands import fabstaff


@pytest.fixture
def modelled(tmp_path):
    folder = write_paper_folder(tmp_path / "fab")
    (folder / "tools.csv").write_text("tool_group,work_center,machines\n1E5,W1,2\n")
    (folder / "routes.csv").write_text("product,step,tool_group,minutes\n007,010,1E5,31.3\n")
    (folder / "mix.csv").write_text("from,product,lots_per_day\n2025-12-01,007,11\n")
    return folder


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture(params=[(signal.SIGINT, 130), (signal.SIGTERM, 143)], ids=["Ctrl-C", "SIGTERM"])
def interruption(request):
    """A signal and its exit status. Tests that a script starts with `&` would ignore SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield request.param
    signal.signal(signal.SIGINT, before)


def moves_in(folder):
    return [move for batch in FabFolder(folder).moves() for move in batch]


def test_the_papers_example_has_the_papers_plan(tmp_path):
    fabstaff("example", tmp_path / "paper", "--paper")
    plan = library.plan(tmp_path / "paper")
    assert [level.p_star for level in plan.staffing] == [3, 2, 2, 2, 1]
    assert plan.cost.above_ideal == 13_200
    ours, reference = FabFolder(tmp_path / "paper"), FabFolder(write_paper_folder(tmp_path / "t"))
    assert (ours.roster(), ours.demand()) == (reference.roster(), reference.demand())


def test_without_the_flag_the_example_is_the_foundry_in_any_empty_folder(out):
    fabstaff("example", out)
    assert FabFolder(out).fab.name == "foundry"
    assert "is not empty" in fabstaff("example", out, "--paper", status=1)
    assert "cannot write" in fabstaff("example", out / "fab.toml", status=1)


def test_an_interrupted_example_leaves_nothing(out, monkeypatch, interruption):
    number, status = interruption
    monkeypatch.setattr(foundry, "_moves", lambda: signal.raise_signal(number))
    handlers = list(map(signal.getsignal, (signal.SIGINT, signal.SIGTERM)))
    for folder in out, out / "new":
        assert fabstaff("example", folder, status=status) == ""
        assert list(out.iterdir()) == []
    assert list(map(signal.getsignal, (signal.SIGINT, signal.SIGTERM))) == handlers


@pytest.mark.parametrize("name", ["s.csv", "s.csv.gz", "s.xlsx"])
def test_an_interrupted_simulation_leaves_nothing(modelled, out, monkeypatch, interruption, name):
    number, status = interruption

    def write_a_move_and_stop(experiment, fab, sinks, progress):
        sinks[0]([{"time": datetime(2026, 1, 1), "work_center": "W1"}])
        assert not (out / name).exists()
        signal.raise_signal(number)

    monkeypatch.setattr(report, "run_with_moves", write_a_move_and_stop)
    assert fabstaff("simulate", modelled, "--out", out / name, status=status) == ""
    assert list(out.iterdir()) == []


@pytest.mark.parametrize("name", ["moves.xlsx", "moves.XLSX", "moves.csv.gz", "moves.tsv"])
def test_every_format_reads_back_as_the_same_moves(modelled, name):
    fabstaff("simulate", modelled, "--days", 3, "--out", modelled / "moves.csv")
    expected = moves_in(modelled)
    assert {(move["product"], move["step"], move["tool"]) for move in expected} == {
        ("007", "010", "1E5")
    }
    (modelled / "moves.csv").unlink()
    fabstaff("simulate", modelled, "--days", 3, "--out", modelled / name)
    assert moves_in(modelled) == expected


def test_a_workbook_has_times_as_times_and_names_as_text(out):
    move = {"time": datetime(2026, 1, 1), "lot": "=1+1", "product": "007", "work_center": "W1"}
    with export.new_move_log(out / "s.xlsx") as write:
        write([move])
    assert list(out.iterdir()) == [out / "s.xlsx"]
    time, lot, product, *_ = openpyxl.load_workbook(out / "s.xlsx").active[2]
    assert (time.value, lot.value, lot.data_type, product.value) == (
        move["time"],
        "=1+1",
        "s",
        "007",
    )


def test_more_moves_than_a_sheet_holds_are_refused(modelled, out, monkeypatch):
    monkeypatch.setattr(export, "EXCEL_ROWS", 11)
    refusal = fabstaff("simulate", modelled, "--out", out / "s.xlsx", status=1)
    assert "at most 10 moves. Write .csv" in refusal
    assert list(out.iterdir()) == []


@pytest.mark.parametrize("name", ["s.csv", "s.txt", "s", "s.2026-01"])
def test_a_name_that_promises_nothing_else_gets_csv(modelled, out, name):
    fabstaff("simulate", modelled, "--days", 1, "--out", out / name)
    assert (out / name).read_text().startswith("time,lot,product,step,tool,work_center\n")


@pytest.mark.parametrize(
    "name", ["s.xls", "s.json", "s.parquet", "s.zip", "s.xlsx.gz", "taken.csv"]
)
def test_a_misleading_or_taken_name_is_refused_before_simulating(modelled, out, monkeypatch, name):
    (out / "taken.csv").write_text("mine")
    monkeypatch.setattr(report, "run_with_moves", None)
    refusal = fabstaff("simulate", modelled, "--out", out / name, status=1)
    assert ("exists already" if name == "taken.csv" else "must end in .csv, ") in refusal
    assert [path.read_text() for path in out.iterdir()] == ["mine"]
