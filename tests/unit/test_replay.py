"""Replays of small fabs. A center has one shift a day, and needs an operator for 24 moves."""

import json
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fabstaff.errors import InputError
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.forecasting.build import forecasts_from, make_forecast
from fabstaff.studies.replay.chart import chart
from fabstaff.studies.replay.run import replay
from tests.builders import START, fab_of, roster_of, settings_of, toml_of
from tests.harness.commands import fabstaff, in_this_process
from tests.unit.logs import log_of, steady
from tests.unit.models import model_of, step

CENTERS = [{"id": center, "minutes_per_move": 60} for center in "XY"]
SETTINGS = {"horizon_days": 14, "shifts": {"per_day": 1, "availability": 1}}
HISTORY, DAYS = range(-24, -10), range(-10, 0)
STEADY = steady(48, range(-24, 0)) + steady(24, range(-24, 0), "Y")


def day(number):
    return START + timedelta(number)


def team(centers, **changed):
    """Operators a, b, c... at these centers, qualified for both."""
    people = {
        who: {"qualified": "X|Y", "work_center": center.strip() or None}
        for who, center in zip("abcd", centers, strict=False)
    }
    return {who: person | changed.get(who, {}) for who, person in people.items()}


def replayed(people, moves=STEADY, first=-10, last=None, demand=(), **settings):
    fab, plan = fab_of(CENTERS, **SETTINGS | settings), ProductionPlan(demand=demand)
    until = None if last is None else day(last)
    return replay(fab, roster_of(people), log_of(moves), plan, START, day(first), until)


def totals(result):
    return {name: way.cost.total for name, way in result.ways.items()}


def headcount(result, center):
    return [sum(a.work_center == center for a in each.assignments) for each in result.days]


def supplied(center, hours, days):
    return [{"work_center": center, "day": day(n), "hours": hours} for n in days]


def test_a_misplaced_operator_is_reassigned_once_and_never_moving_pays_overtime_every_day():
    result = replayed(team("XYY"))
    assert [each.day for each in result.days] == [*map(day, DAYS)]
    assert totals(result) == {
        "never_moving": 10 * 2400,
        **dict.fromkeys(["fabstaff", "paper", "hindsight"], 1200),
    }
    assert (result.cost.reassignment, result.ways["fabstaff"].of_never_moving) == (1200, 0.05)


def test_the_ratio_is_null_if_never_moving_costs_nothing():
    way = replayed(team("XXY")).ways["fabstaff"]
    assert (way.cost.total, way.of_never_moving) == (0, None)


def test_a_morning_sees_no_move_of_its_own_day_or_later():
    def assignments(x, y):
        past = steady(48, range(-24, -9)) + steady(24, range(-24, -9), "Y")
        moves = past + steady(x, range(-9, 0)) + steady(y, range(-9, 0), "Y")
        return [each.assignments for each in replayed(team("XXY"), moves).days]

    same, swapped = assignments(48, 24), assignments(6, 240)
    assert same[:2] == swapped[:2]
    assert same[-1] != swapped[-1]


def test_work_done_after_the_first_morning_does_not_revive_a_lapsed_qualification():
    def result(**later):
        people = team("XYY", b={"qualified": "Y"}, c=later)
        signed = [STEADY[0] | {"operator": "c"}, STEADY[48 * 16] | {"operator": "c"}]
        moves = [*signed, *(move for n, move in enumerate(STEADY) if n not in (0, 48 * 16))]
        return replayed(people, moves, qualifications={"lapse_days": 12})

    assert result().cost.training == 3600  # c last worked at X 14 days before the first morning
    assert result(last_worked={"X": day(-1)}) == result()


def test_the_papers_way_plans_once_a_horizon():
    people = team("XXYY", a={"leaves": day(-8)})
    paper = replayed(people, horizon_days=6).ways["paper"]
    assert paper.cumulative == [0, 0, 2400, 4800, 7200, 9600, *[9600 + 1200] * 4]


def test_hindsight_knows_of_a_surge_and_is_never_dearer_than_another_way():
    moves = steady(lambda n: 48 if n in HISTORY else 24, range(-24, 0))
    moves += steady(lambda n: 24 if n in HISTORY else 48, range(-24, 0), "Y")
    costs = totals(replayed(team("XXY"), moves))
    assert costs.pop("hindsight") == 1200 < min(costs.values())


def test_supplied_demand_is_priced_in_place_of_the_moves():
    result = replayed(team("XXY"), demand=supplied("X", 96, [-3]))
    assert result.ways["never_moving"].cumulative == [0] * 7 + [4800] * 3


def test_a_silent_day_is_named_and_not_priced():
    result = replayed(team("XYY"), [move for move in STEADY if move["time"].date() != day(-4)])
    assert (result.unpriced_days, totals(result)["never_moving"]) == ([day(-4)], 9 * 2400)
    assert f"silent, at one center or at all, on {day(-4)}" in result.warnings[0]


def test_without_work_centers_every_way_has_the_same_good_start_for_nothing():
    result = replayed(team("   ", a={"qualified": "Y"}, b={"qualified": "Y"}))
    assert set(totals(result).values()) == {0}
    assert headcount(result, "X") == [2] * 10
    assert "no work_center for 3 operator(s)" in result.assumptions[0]


def test_a_joiner_without_a_center_is_placed_in_every_way_for_nothing():
    result = replayed(team("XY ", c={"joins": day(-7)}))
    assert set(totals(result).values()) == {3 * 2400}
    assert headcount(result, "X") == [1] * 3 + [2] * 7
    assert "no work_center for 1 joiner(s)" in result.assumptions[-1]


def test_someone_must_be_employed_on_one_of_the_days():
    result = replayed(team("X", a={"joins": day(-1)}))
    assert totals(result)["never_moving"] == (9 * 3 + 2) * 2400
    with pytest.raises(InputError, match="nobody on the roster is employed between"):
        replayed(team("X", a={"joins": day(-1)}), last=-2)


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        (-11, None, "2025-12-25 cannot be replayed. Choose days from 2025-12-26 to 2026-01-03"),
        (-5, -1, "2026-01-04 cannot be replayed. Choose days from"),
        (-5, -6, "is after the last"),
        (0, None, "not before the fab's today, 2026-01-05"),
        (-400, -2, "at most 366 days, and these are 399"),
    ],
)
def test_days_that_cannot_be_replayed_are_refused(first, last, message):
    moves = [move for move in STEADY if move["time"].date() < day(-1) or move["time"].hour < 3]
    with pytest.raises(InputError, match=message):
        replayed(team("XXY"), moves, first, last)


@pytest.mark.slow
def test_the_mornings_of_a_fab_with_a_model_are_forecast_as_the_services_would():
    model = model_of({"X": 4}, {"A": [step("X", 30)]})
    fab = fab_of(CENTERS, forecast={"use_model": "always"}, simulation={"replicates": 2})
    plan = ProductionPlan(mix=[{"from": day(-24), "product": "A", "lots_per_day": 9}])
    log, days = log_of(STEADY), [day(-2), day(-1)]
    mornings = list(forecasts_from(fab, log, plan, days, model))
    assert mornings == [make_forecast(fab, log, plan, each, model) for each in days]
    assert mornings[0].method == "model"


def test_the_chart_has_a_line_for_each_way_and_keeps_users_text_as_text():
    result = replayed(team("XYY"), costs={"currency": "<b>&"})
    svg = ElementTree.fromstring(chart(result, "<script>fab</script>"))
    lines = [line.get("points").split() for line in svg.findall("{*}polyline")]
    assert [len(points) for points in lines] == [11] * 4
    bottom = float(lines[0][0].split(",")[1])
    heights = sorted(bottom - float(points[-1].split(",")[1]) for points in lines)
    assert heights[0] / heights[-1] == pytest.approx(1200 / 24000, abs=0.001)
    texts = [text.text for text in svg.findall("{*}text")]
    assert texts[0].startswith("<script>fab</script>: ")
    assert "<b>&24,000 (1.00)" in texts


def folder_with(path, centers, moves=STEADY):
    path.mkdir()
    (path / "fab.toml").write_text(toml_of(settings_of(CENTERS, **SETTINGS)))
    rows = [f"{who},X|Y,{person['work_center']}\n" for who, person in team(centers).items()]
    (path / "roster.csv").write_text("operator,qualified,work_center\n" + "".join(rows))
    rows = [f"{move['time']},{move['work_center']}\n" for move in moves]
    (path / "moves.csv").write_text("time,work_center\n" + "".join(rows))
    return path


@pytest.fixture
def command(tmp_path, monkeypatch):
    """The start of a command for a fab with a misplaced operator, in an empty current folder."""
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    return "replay", folder_with(tmp_path / "fab", "XYY"), "--from", day(-3)


def test_the_json_has_each_days_assignments_and_the_cost_and_comes_without_a_file(command):
    result = json.loads(fabstaff(*command, "--to", day(-2), "--json"))
    assert [each["day"] for each in result["days"]] == ["2026-01-02", "2026-01-03"]
    assert result["days"][0]["assignments"][0] == {"operator": "a", "work_center": "X"}
    assert result["cost"] == {"overtime": 0, "training": 0, "reassignment": 1200, "total": 1200}
    assert list(Path().iterdir()) == []


def test_the_saving_is_told_and_the_chart_takes_no_other_files_place(command):
    (taken := Path("replay-2026-01-02-2026-01-04.svg")).write_text("mine")
    for _ in range(2):
        done = in_this_process(command, {})
        assert "would have saved 6,000, or 83% of the cost of never moving" in done.stdout
        assert "is in replay-2026-01-02-2026-01-04-2.svg" in done.stderr
    assert (taken.read_text(), len(list(Path().iterdir()))) == ("mine", 2)


def test_a_chart_can_be_named_or_left_out(command):
    fabstaff(*command, "--no-chart")
    fabstaff(*command, "--json", "--chart", "cost.svg")
    assert [path.name for path in Path().iterdir()] == ["cost.svg"]


def test_a_current_folder_that_cannot_be_written_to_does_not_fail_the_run(command):
    Path.cwd().rmdir()  # permissions would not stop root
    done = in_this_process(command, {})
    assert (done.returncode, "would have saved" in done.stdout) == (0, True)
    assert "No chart: cannot write replay-" in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--chart", "cost.png"], "must end in .svg"),
        (["--chart", "taken.svg"], "exists already"),
        (["--chart", "nowhere/cost.svg"], "nowhere is not a folder that can be written to"),
        (["--chart", "cost.svg", "--no-chart"], "not both"),
        (["--to", "2026-01-01"], "is after the last"),
        (["--to", "2026-01-05"], "not before the fab's today"),
    ],
)
def test_bad_options_are_refused_before_the_log_is_read(command, options, message):
    Path("taken.svg").touch()
    (command[1] / "moves.csv").write_text("time,work_center\nunreadable,X\n")
    assert message in fabstaff(*command, *options, status=1)


@pytest.mark.parametrize(
    ("centers", "verdict"),
    [("XXY", "the same as never moving. Even in hindsight"), ("XYY", "3,600 more than never")],
)
def test_it_is_said_when_fabstaff_would_not_have_helped(tmp_path, centers, verdict):
    # The last day turns out to suit the roster's centers.
    moves = steady(48, range(-24, -1)) + steady(24, range(-24, -1), "Y")
    moves += steady(24 * centers.count("X"), [-1]) + steady(24 * centers.count("Y"), [-1], "Y")
    folder = folder_with(tmp_path / "fab", centers, moves)
    said = fabstaff("replay", folder, "--from", day(-1), "--no-chart")
    assert f"fabstaff would not have helped: it would have cost {verdict}" in said
