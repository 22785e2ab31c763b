"""Planned changes, training time and expiry in the terminal and the workbook."""

from datetime import datetime

import openpyxl
import pytest

from fabstaff.fab.arrangements import Training
from fabstaff.files.export.plan import export_plan
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.staffing.analysis.what_if import WhatIfResult
from fabstaff.staffing.plan import Lapse
from fabstaff_cli.views.analysis import what_if_view
from fabstaff_cli.views.arrangements import Entered, arrangements_view
from fabstaff_cli.views.people import Skills, skills_view
from fabstaff_cli.views.plan import plan_view
from fabstaff_cli.views.sheet import sheet_view
from tests.unit.planned import planned, with_trainee
from tests.unit.test_arrangements import day
from tests.unit.test_figures import lines_of
from tests.unit.test_sheet_planned import fab_and_plan

MOVE = planned("A2", 7, "Y", "X")
TRAINING = planned("B1", 14, "Y", "X", ready=21, needs_training=True, training_cost=3600)


def plan_of(*changes, **others):
    return fab_and_plan(*changes, **others)[1]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (MOVE, "2026-01-12 A2 A Y -> X"),
        (TRAINING, "2026-01-19 B1 B Y -> X, with training, ready on 2026-01-26"),
        (planned("A9", 1, None, "X", name="[red]"), "2026-01-06 A9 [red] A starts at X"),
        (planned("A0", 1, "X", None), "2026-01-06 A0 A leaves X"),
        (planned("A0", 1, "X", "X", needs_training=True), "2026-01-06 A0 A requalifies at X"),
    ],
)
def test_the_plan_lists_each_kind_of_planned_change(change, words):
    assert f"{words} It pays." in lines_of(plan_view(plan_of(change)))


def test_a_plan_without_planned_changes_does_not_mention_them():
    assert "planned" not in " ".join(lines_of(plan_view(plan_of()))).lower()


def test_a_long_list_is_cut_short_unless_all_is_asked_for():
    plan = plan_of(TRAINING, *(planned(f"A{n}", 14, None, "X") for n in range(10, 209)))
    short, full = (lines_of(plan_view(plan, all_changes)) for all_changes in (False, True))
    assert [sum("It pays." in line for line in lines) for lines in (short, full)] == [10, 200]
    assert "Planned changes: 200, 1 with training" in short
    assert "And 190 more. `plan`, `show` and `what-if` list all with --all-changes." in short


def test_the_plan_and_the_sheet_say_until_when_a_trainee_trains():
    fab, plan = fab_and_plan()
    plan = with_trainee(with_trainee(plan, "A0", ready=4), "B0", ready=4)
    assert "In training, and ready to work on 2026-01-09: A0, B0" in lines_of(plan_view(plan))
    assert "A0* (ready 2026-01-09)" in " ".join(lines_of(sheet_view(make_sheet(fab, plan)[0])))


def test_a_what_if_that_changes_nobody_today_lists_what_is_new_and_dropped():
    kept = planned("C2", 21, "Y", "X")
    reworded = kept.model_copy(update={"reason": "It pays more."})
    result = WhatIfResult.between(plan_of(MOVE, kept), plan_of(TRAINING, reworded), "")
    lines = lines_of(what_if_view(result))
    assert "Planned changes: 1 new, 1 dropped, 1 as before" in lines
    assert [line for line in lines if "2026" in line] == [
        "dropped 2026-01-12 A2 A Y -> X",
        "new 2026-01-19 B1 B Y -> X, with training, ready on 2026-01-26 It pays.",
    ]


def test_the_skills_matrix_tells_expiry_from_disuse_and_has_what_is_planned():
    lapses = [
        Lapse(operator="A2", work_center="X", day=day(9)),
        Lapse(operator="A2", work_center="Y", day=day(8), expires=True),
    ]
    plan = with_trainee(plan_of(MOVE), "A0", ready=4).model_copy(update={"lapses": lapses})
    header, _, a0, _, a2, *_ = lines_of(skills_view(Skills.of(plan)))
    assert header.endswith("Qualified Will lapse soon Certificate expires Planned")
    assert a0 == "A0 A X, ready on 2026-01-09"
    assert a2 == "A2 A Y X, Y X on 2026-01-14 Y on 2026-01-13 2026-01-12: Y -> X"


def test_the_arrangements_have_what_is_planned_for_those_who_train():
    trainings = [
        Training(operator="A0", work_center="X", status="started", since=day(-3)),
        Training(operator="B1", work_center="X", status="requested", since=day(0)),
    ]
    plan = with_trainee(plan_of(MOVE, TRAINING, arranged={"trainings": trainings}), "A0", ready=4)
    lines = lines_of(arrangements_view(plan, Entered.of(plan, ShiftHistory())))
    assert lines[0] == "A0 has training for X, started on 2026-01-02, ready on 2026-01-09"
    assert [line.split()[1] for line in lines if "It pays." in line] == ["B1"]


def test_the_workbook_has_planned_changes_and_their_trainings_with_text_as_text(tmp_path):
    training = TRAINING.model_copy(update={"name": "=1+1", "reason": "=B1 left"})
    plan = with_trainee(plan_of(MOVE, training), "A0", ready=4)
    book = openpyxl.load_workbook(*export_plan(plan, tmp_path / "plan.xlsx"))
    ninth, twelfth, nineteenth, ready = (datetime(2026, 1, n) for n in (9, 12, 19, 26))
    assert list(book["Planned changes"].values) == [
        ("day", "operator", "name", "crew", "from", "to", "needs_training", "ready", "reason"),
        (twelfth, "A2", None, "A", "Y", "X", "no", None, "It pays."),
        (nineteenth, "B1", "=1+1", "B", "Y", "X", "yes", ready, "=B1 left"),
    ]
    assert [book["Planned changes"][cell].data_type for cell in ("C3", "I3")] == ["s", "s"]
    assert list(book["Training"].values)[1:] == [
        ("A0", None, "A", "X", 0, None, ninth),
        ("B1", "=1+1", "B", "X", 3600, nineteenth, ready),
    ]

    export_plan(plan, tmp_path / "plan.csv")
    assert (tmp_path / "plan-planned-changes.csv").read_text("utf-8-sig").splitlines()[2] == (
        "2026-01-19,B1,'=1+1,B,Y,X,yes,2026-01-26,'=B1 left"
    )
