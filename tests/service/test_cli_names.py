"""Commands take work centers and crews as files do, ids with a hint, and shifts by start time."""

import json

import pytest

from tests.builders import FOUR_CREWS, START


@pytest.fixture
def fab(system):
    """One operator to a crew, at Dry Etch. 00104 works the first shift, and 00304 is rested."""
    shifts = FOUR_CREWS | {"day_starts": "07:00"}
    system.configure(["Dry Etch", "Litho"], horizon_days=28, shifts=shifts)
    rows = [{"work_center": "Dry Etch", "day": START, "hours": 18}]
    people = [
        {"operator": f"00{number}04", "crew": crew, "qualified": ["Dry Etch"]}
        for number, crew in enumerate("ABCD", start=1)
    ]
    system.send("demand.supplied", rows)
    system.send("roster.replaced", {"operators": people})
    system.start()
    system.until(lambda: system.data("sheets") and system.data("diffs"))
    return system


def last_sent(fab):
    return fab.data("roster")[-1]


def test_a_work_center_is_sent_as_the_fab_spells_it(fab):
    for command in [
        "roster pin 00104 LITHO",
        "roster bar 00204 litho",
        "roster unbar 00204 Litho_",
        "roster qualify 00204 litho",
        "roster withdraw 00204 LITHO",
        "training request 00304 litho",
        "training cancel 00304 litho",
        "training start 00304 litho",
        "training complete 00304 litho",
    ]:
        fab.run(*command.split())
        assert last_sent(fab)["work_center"] == "Litho", command
    assert 'Did you mean "Litho"?' in fab.run("roster", "pin", "00204", "lihto", status=1)


def test_a_joiners_centers_and_crew_are_sent_as_the_fab_spells_them(fab):
    fab.run("roster", "join", "7", "--qualified", "dry-etch|litho", "--qualified=LITHO", "--crew=a")
    assert (last_sent(fab)["qualified"], last_sent(fab)["crew"]) == (["Dry Etch", "Litho"], "A")
    fab.run("roster", "crew", "7", "b")
    assert last_sent(fab)["crew"] == "B"


def test_a_hire_is_the_same_in_any_spelling(fab):
    assert fab.run("what-if", "--hire", "dryetch=a") == fab.run("what-if", "--hire", "Dry Etch=A")


def test_a_qualification_that_hr_misspelt_can_still_be_withdrawn(fab):
    fab.send("operator.qualified", {"operator": "00104", "work_center": "litho"})
    fab.run("roster", "withdraw", "00104", "litho")
    assert last_sent(fab)["work_center"] == "litho"


def test_every_command_offers_the_id_with_its_leading_zeros(fab):
    for command in [
        "roster leave 104",
        "roster leave 104 --from 2026-01-09",
        "roster crew 104 B",
        *(f"roster {verb} 104 Litho" for verb in ("qualify", "withdraw", "pin", "bar", "unbar")),
        *(f"roster {verb} 104" for verb in ("unpin", "cancel")),
        *(f"absence {verb} 104" for verb in ("report", "end")),
        *(f"training {verb} 104 Litho" for verb in ("request", "start", "complete", "cancel")),
        "decline 104 2026-01-05",
        "what-if --leave 104",
    ]:
        assert 'Did you mean "00104"?' in fab.run(*command.split(), status=1), command


def test_a_joiner_with_an_id_like_anothers_needs_new(fab):
    join = "roster", "join", "--crew", "A"
    fab.run(*join, "00105", "--from", "2026-01-09")
    for typed in "104", "105":
        refusal = fab.run(*join, typed, status=1)
        assert f'Did you mean "00{typed}"?' in refusal
        assert "--new" in refusal
    assert last_sent(fab)["operator"] == "00105"
    assert "104 joined" in fab.run(*join, "104", "--new")
    fab.run("roster", "leave", "104")
    assert len(json.loads(fab.run("show", "skills", "--json"))["people"]) == 4


@pytest.mark.parametrize("typed", ["07:00", "7:00", "0"])
def test_a_shift_is_declined_by_its_start_time_or_its_number(fab, typed):
    fab.run("absence", "report", "00104")
    said = fab.run("decline", "00304", START, "--shift", typed)
    assert said.startswith("Recorded: 00304 declined a call on 2026-01-05 at 07:00.")
    assert fab.data("calls")[-1]["shift"] == 0


def test_the_second_shift_is_sent_as_number_one(fab):
    fab.command(["decline", "00304", START, "--shift", "19:00"])
    assert fab.data("calls")[-1]["shift"] == 1


def test_a_wrong_shift_gets_the_fabs_start_times(fab):
    for typed in "08:00", "7", "2", "-1", "night", "0000", "":
        refusal = fab.run("decline", "00304", START, f"--shift={typed}", status=1)
        assert "Shifts start at 07:00, 19:00." in refusal
    assert fab.data("calls") == []
