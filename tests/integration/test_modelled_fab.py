"""Simulation from the command line and in the estimator."""

import json
import signal
import subprocess
import sys

import psutil
import pytest

from fabstaff_cli.example import foundry
from tests.builders import write_paper_folder
from tests.integration.system import eventually, fabstaff
from tests.unit.logs import at
from tests.unit.models import model_of, step


@pytest.fixture
def new_fab(tmp_path):
    foundry.write(tmp_path)
    (tmp_path / "moves.csv").unlink()
    return tmp_path


def test_a_fab_without_history_is_planned_from_its_model_as_offline(system, new_fab):
    system.name = foundry.NAME
    system.start()
    assert "Forecast method: model" in system.run("load", new_fab)
    assert system.data("plans") == [json.loads(fabstaff("plan", new_fab, "--json"))]


def test_simulated_moves_are_the_same_history_whether_fed_or_written(system, new_fab):
    system.name = foundry.NAME
    system.start()
    system.run("load", new_fab)
    system.run("simulate", new_fab, "--days", 35, "--feed", "--out", new_fab / "moves.csv.gz")
    offline = json.loads(fabstaff("forecast", new_fab, "--json"))
    assert (offline["method"], offline["history"]["last_day"]) == ("routes", "2026-01-04")
    assert eventually(lambda: system.data("forecasts")[-1] == offline)
    assert "exists already" in fabstaff("simulate", new_fab, "--out", new_fab / "mix.csv", status=1)


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_a_long_simulation_holds_up_neither_ingest_nor_a_stop(system, stop, status):
    system.configure("X", horizon_days=366, simulation={"replicates": 200})
    system.send("model.supplied", model_of({"X": 99}, {"A": [step("X", 1)] * 99}).model_dump())
    system.send("mix.changed", [{"from": "2026-01-01", "product": "A", "lots_per_day": 1000}])
    system.start("estimator")
    (process,) = system.services.processes.values()
    eventually(lambda: len(psutil.Process(process.pid).children()) > 2)

    system.send("moves.completed", {"moves": [{"time": at(0, 9), "work_center": "X"}]})
    system.drain("moves")
    assert system.data("forecasts") == []
    workers = psutil.Process(process.pid).children()
    process.send_signal(stop)
    assert process.wait(30) == status
    assert eventually(lambda: not any(map(at_work, workers)))


def at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_simulate_and_study_warm_up_on_a_mix_that_begins_today(new_fab):
    (new_fab / "mix.csv").write_text("from,product,lots_per_day\n2026-01-05,logic,7\n")
    # A logic lot makes 78 steps, of which 16 are measured on 60% of the lots.
    expected = pytest.approx(7 * (62 + 16 * 0.6), rel=0.03)
    report = json.loads(fabstaff("simulate", new_fab, "--days", 10, "--json"))
    assert sum(report["moves_per_day"].values()) == expected
    study = json.loads(fabstaff("study", new_fab, "--replicates", 2, "--json"))
    assert study["moves_per_day"] == expected


def test_the_studies_print_their_tables(tmp_path):
    foundry.write(tmp_path)
    assert "pairs of solutions are identical" in fabstaff("study", tmp_path, "--replicates", 3)
    assert "beside that of the 28-day mean" in fabstaff("backtest", tmp_path)
    assert "Most loaded tool groups" in fabstaff("simulate", tmp_path, "--days", 5)
    assert "simulated" in fabstaff("interference", tmp_path, "--simulate")


def test_the_papers_matrix_is_printed_and_needs_the_papers_model(tmp_path):
    folder = write_paper_folder(tmp_path)
    lines = fabstaff("plan", folder, "--model", "paper", "--matrix").splitlines()
    assert ["W1,1", "3,600", "0", "3,600", "3,600", "3,600", "2,400", "[1]", "1"] in map(
        str.split, lines
    )
    assert "goes with --model paper" in fabstaff("plan", folder, "--matrix", status=1)
    assert "has no model" in fabstaff("study", folder, status=1)


def test_simpy_and_the_mip_solver_load_only_when_used(tmp_path):
    script = (
        "import sys, fabstaff, fabstaff_cli.main, fabstaff_estimator.service, "
        "fabstaff_planner.service; fabstaff.plan(sys.argv[1]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, write_paper_folder(tmp_path)]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "fabstaff.staffing.solvers.min_cost_flow" in loaded
    assert not loaded & {"simpy", "loky", "ortools.linear_solver"}
