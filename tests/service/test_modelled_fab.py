"""Simulation from the command line and in the estimator."""

import json

import pytest

from fabstaff_cli.example import foundry
from tests.builders import write_paper_folder
from tests.harness.commands import (
    fabstaff,
)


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
    assert system.until(lambda: system.data("forecasts")[-1] == offline)
    assert "exists already" in fabstaff("simulate", new_fab, "--out", new_fab / "mix.csv", status=1)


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
    days = "--from", "2025-12-28", "--to", "2025-12-29"
    assert "Error of 2 daily forecasts" in fabstaff("backtest", tmp_path, *days)
    assert "is after --to" in fabstaff("backtest", tmp_path, *days[:3], "2025-12-27", status=1)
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
