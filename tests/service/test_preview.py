"""A preview from the command line, against what happens when the same event is then sent."""

import json

import pytest

from tests.harness.floor import day, open_floor

PLACE = {"operator": "A2", "work_center": "Litho"}
CASES = [
    (["--absence", f"A0={day(0)}..{day(1)}"], "absence.reported", {"from": day(0), "to": day(1)}),
    (["--absence", f"A0={day(1)}.."], "absence.reported", {"from": day(1), "to": None}),
    (["--pin", "A2=litho"], "operator.pinned", PLACE),
    (["--bar", "A0=Litho"], "operator.barred", {"work_center": "Litho"}),
    (["--leave", "A0"], "operator.left", {}),
    (["--leave", f"A0={day(4)}"], "operator.left", {"effective": day(4)}),
]


@pytest.mark.parametrize(("options", "kind", "data"), CASES)
def test_a_preview_is_what_then_happens(system, options, kind, data):
    open_floor(system)
    for absent in "C0", "C2":  # so that there are calls already, and little cover is left
        earlier = {"operator": absent, "from": day(1), "to": day(2)}
        system.answer("sheets", system.send("absence.reported", earlier))
    known = system.data("plans")[-1]["warnings"] + system.sheet()["warnings"]
    foreseen = json.loads(system.run("what-if", *options, "--json"))

    event = system.send(kind, {"operator": "A0"} | data)
    plan, diff = system.answer("plans", event), system.answer("sheets", event)

    def on_the_sheet(items):
        return [each | {"reason": ""} for each in items if each["day"] <= day(6)]

    grown = [gap for gap in diff["uncovered"] if gap["operators"] > gap["previous_operators"]]
    assert on_the_sheet(foreseen["sheet_changes"]) == on_the_sheet(diff["changes"]) != []
    assert on_the_sheet(foreseen["uncovered"]) == on_the_sheet(grown)
    assert foreseen["cost"] == plan["cost"]
    assert foreseen["planned_changes"] == plan["planned_changes"]
    gained = {*plan["warnings"], *system.sheet()["warnings"]} - {*known}
    assert gained == {each for each in foreseen["warnings"] if "this preview" not in each.lower()}


def test_a_preview_prints_the_calls_and_the_gaps_of_a_far_holiday(system):
    open_floor(system)
    holidays = [f"--absence={who}={day(40)}..{day(41)}" for who in ("A0", "C0", "C2", "D0", "D2")]
    printed = system.run("what-if", *holidays)
    assert "Litho on 2026-02-14 at 00:00 would be 1 short" in printed
    assert "called to Litho" in system.run("what-if", holidays[0])
    assert "OPERATOR=FROM[..TO]" in system.run("what-if", "--absence", "A0", status=1)
