"""The commands for calls, swaps, overtime and absences, and what every change prints."""

import csv
import json

import openpyxl
import pytest

from tests.builders import FOUR_CREWS, START
from tests.harness.floor import day

PEOPLE = [
    {"operator": id, "crew": crew, "qualified": ["Etch"], "name": name, "phone": f"+886-{id}"}
    for id, crew, name in [
        ("001", "A", "Ann Lee"),
        ("002", "B", "Bo Lee"),
        ("003", "C", "Cy Wu"),
        ("004", "C", "陳怡君"),
        ("005", "D", "Di Fu"),
    ]
]


def configure(system, start=START):
    shifts = FOUR_CREWS | {"day_starts": "07:00"}
    centers = [{"id": "Etch", "fixed_hours_per_day": 12}]
    return system.configure(centers, start=start, horizon_days=28, shifts=shifts)


@pytest.fixture
def fab(system):
    """Etch needs one a shift. 001 works the first two days, when 003 and 004 are rested."""
    configure(system)
    system.send("roster.replaced", {"operators": PEOPLE})
    system.start()
    system.until(lambda: system.data("sheets") and system.data("diffs"))
    return system


def run(fab, command, status=0):
    """A command's output, however it was wrapped."""
    return " ".join(fab.run(*command.split(), status=status).split())


def calls_of(fab):
    shifts = json.loads(fab.run("call", "list", "--json"))["shifts"]
    calls = (call for shift in shifts for c in shift["work_centers"] for call in c["calls"])
    return {call["operator"]: call["status"] for call in calls}


def test_a_sick_call_prints_its_date_then_whom_to_phone_and_who_is_next(fab):
    said = run(fab, "absence report 001 --kind sick")
    (first,) = calls_of(fab)
    (second,) = {"003", "004"} - {first}
    pieces = ["Recorded: 001", "2026-01-05", "Whom to phone", f"+886-{first}", f"+886-{second}"]
    places = [said.index(piece) for piece in [*pieces, "Plan 2"]]
    assert places == sorted(places)
    assert fab.data("roster")[-1] == {"operator": "001", "kind": "sick"}
    assert f"next 1 {second}" in run(fab, "call list")


def test_a_call_is_offered_accepted_found_needless_and_cancelled(fab):
    run(fab, "absence report 001")
    run(fab, f"call offer 004 {START} --shift 0 --work-center etch")
    assert calls_of(fab) == {"004": "offered"}
    run(fab, f"call accept 004 {START} --shift 07:00")
    assert "004 has an accepted call to Etch for the 07:00 shift" in run(fab, "show arrangements")

    said = run(fab, "absence cancel 001")
    assert "2026-01-05 at 07:00 is no longer needed" in said
    assert "(accepted; no longer needed)" in run(fab, "show sheet")
    advised = said.partition("(+886-004): fabstaff ")[2].partition(" Shift sheet")[0]
    assert "(+886-004) that their call on 2026-01-05 at 07:00 is off" in run(fab, advised)
    assert calls_of(fab) == {}


def test_only_a_new_gap_is_spelt_out_and_a_decline_can_be_undone(fab):
    run(fab, "absence report 001")
    run(fab, f"decline 003 {START}")
    assert "Etch on 2026-01-05 at 07:00 is 1 short" in run(fab, f"call decline 004 {START}")
    said = run(fab, f"overtime block 002 --from {day(3)} --weekday Sunday,sat")
    assert "short" not in said
    assert "1 earlier gap remains" in said
    assert "002 takes no overtime on Sat, Sun from 2026-01-08 until" in run(
        fab, "show arrangements"
    )
    run(fab, "overtime unblock 002")
    assert "+886-003" in run(fab, f"decline 003 {START} --undo")
    entered = json.loads(fab.run("show", "arrangements", "--json"))
    assert [each["operator"] for each in entered["declined"]] == ["004"]
    assert (len(entered["absences"]), entered["no_overtime"]) == (1, [])


def test_a_call_that_breaks_a_rule_needs_a_reason(fab):
    run(fab, "absence report 001")
    offer = f"call offer 002 {START} --shift 0 --work-center Etch"  # 002 works that night
    refusal = run(fab, offer, status=1)
    assert "rest" in refusal
    assert "--override REASON" in refusal
    run(fab, f"{offer} --override flood")
    assert "override: flood" in run(fab, "call list")


def test_a_swap_shows_in_both_weeks_until_it_is_undone(fab):
    def days_of(who):
        week = json.loads(fab.run("show", "sheet", "--operator", who, "--json"))
        return [shift["day"] for shift in week["shifts"]]

    swap = f"swap 001 {day(0)} 003 {day(3)}"
    run(fab, swap)
    assert days_of("001") == [day(1), day(3), day(4), day(5)]
    assert "001 swaps the 07:00 shift of 2026-01-05 with 003" in run(
        fab, "show sheet --operator 003"
    )
    run(fab, f"{swap} --undo")
    assert days_of("001") == [day(0), day(1), day(4), day(5)]


def test_a_request_for_a_swap_is_listed_and_then_rejected_or_approved(fab):
    asked = {"operator": "001", "day": day(0), "other_operator": "003", "other_day": day(3)}
    swap = f"swap 001 {day(0)} 003 {day(3)}"
    for answer, said in ("reject", "was rejected"), ("approve", "was swapped"):
        fab.answer("sheets", fab.send("swap.requested", asked))
        assert "and waits for 003" in run(fab, "show arrangements")
        assert "003 has not yet accepted" in run(fab, f"{swap} --approve", status=1)
        fab.answer("sheets", fab.send("swap.accepted", asked))
        assert "and waits for a supervisor" in run(fab, "show arrangements")
        assert said in run(fab, f"{swap} --{answer}")
        assert json.loads(fab.run("show", "arrangements", "--json"))["swap_requests"] == []
    assert "only one of" in run(fab, f"{swap} --approve --undo", status=1)


def test_payroll_follows_confirmations_no_shows_and_recorded_hours(fab, tmp_path):
    def hours():
        people = json.loads(fab.run("overtime", "export", "--json"))["operators"]
        return {p["operator"]: (p["confirmed_hours"], p["unconfirmed_hours"]) for p in people}

    run(fab, "absence report 001")
    run(fab, f"call offer 003 {START} --shift 0 --work-center Etch")
    fab.answer("sheets", configure(fab, start=day(2)))
    assert hours() == {"003": (0, 12)}
    run(fab, f"call no-show 003 {START}")
    run(fab, f"overtime record 004 {START} --starts 9:00 --hours 2.5 --work-center etch")
    assert hours() == {"003": (0, 0), "004": (2.5, 0)}
    run(fab, f"call accept 003 {START} --shift 0")
    run(fab, f"overtime withdraw 004 {START}")
    assert "Mon 2026-01-05 07:00 to 19:00" in fab.run(
        "overtime", "export", "--out", tmp_path / "o.csv"
    )
    (row,) = csv.DictReader((tmp_path / "o.csv").read_text("utf-8-sig").splitlines())
    assert (row["operator"], row["confirmed_hours"]) == ("\t003", "12")
    assert "no longer kept" in run(fab, "overtime export 2025-10", status=1)
    assert "YYYY-MM" in run(fab, "overtime export January", status=1)


def test_absences_are_told_apart_by_kind_and_id_and_may_be_part_of_a_shift(fab):
    run(fab, f"absence report 001 --from {day(1)} --to {day(11)} --kind holiday --id h")
    run(fab, f"absence report 001 --from {day(0)} --to {day(3)} --kind sick")
    run(fab, f"absence end 001 --on {day(2)} --kind sick")
    said = run(fab, "absence report 002 --from-time 19:00 --to-time 21:00")
    assert "but not from 19:00 to 21:00" in said
    entered = json.loads(fab.run("show", "arrangements", "--json"))["absences"]
    assert {each.get("kind"): each["to"] for each in entered} == {
        "holiday": day(11),
        "sick": day(1),
        None: day(0),
    }
    assert "id h" in run(fab, "show arrangements")
    assert "away 19:00 to 21:00" in run(fab, "show sheet --operator 002")
    run(fab, "absence cancel 001 --id h")
    assert "holiday" not in run(fab, "show arrangements")
    assert '--to-time: "9" is not a time' in run(fab, "absence report 002 --to-time 9", status=1)


def test_roster_changes_print_their_calls_and_warnings_and_can_be_undone(fab):
    said = run(fab, "roster leave 001")
    assert said.startswith("Recorded: 001 left, as of today, 2026-01-05. Whom to phone")
    run(fab, "roster reinstate 001")
    assert calls_of(fab) == {}
    assert "002 would rest under 11 hours" in run(fab, f"roster crew 002 C --from {day(2)}")
    run(fab, f"roster leave 002 --from {day(9)}")
    run(fab, "roster cancel 002 --change crew")
    assert run(fab, "show arrangements").startswith("002 is gone from 2026-01-14")
    run(fab, "roster join 009 --crew D --qualified Etch --phone +886-9")
    assert fab.data("roster")[-1]["phone"] == "+886-9"


def test_without_a_scheduler_a_change_succeeds_with_a_note(fab):
    fab.stop("scheduler")
    said = run(fab, "roster leave 001")
    assert "The shift sheet does not show this yet. The scheduler" in said
    assert "Plan 2" in said


def test_a_day_far_in_the_past_is_questioned(fab, monkeypatch):
    request = "training request 001 Etch --due"
    assert "in the past" not in run(fab, f"{request} {day(-31)}")
    assert "Warning: 2025-12-04 is 32 days in the past" in run(fab, f"{request} {day(-32)}")

    monkeypatch.setattr("fabstaff_cli.live.days.declines", lambda _: True)
    sent = fab.data("roster")
    assert "nothing was recorded" in run(fab, "roster leave 001 --from 2025-01-09", status=1)
    assert fab.data("roster") == sent
    run(fab, f"{request} {day(-40)} --yes")


def test_a_person_is_found_by_id_or_name_and_the_sheet_is_a_grid_or_a_file(fab, tmp_path):
    for typed, found in [("1", "001"), ("ANN LEE", "001"), ("wu, cy", "003"), ("怡君", "004")]:
        assert fab.run("show", "sheet", "--operator", typed).startswith(found)
    refusal = run(fab, "show sheet --operator lee", status=1)
    assert "001 Ann Lee (crew A); 002 Bo Lee (crew B)" in refusal
    assert "nobody has the id or name" in run(fab, "show sheet --operator zed", status=1)

    assert "Sun 11 Jan" in fab.run("show", "sheet", "--grid", "--out", tmp_path / "week.xlsx")
    _, first, *_ = openpyxl.load_workbook(tmp_path / "week.xlsx").worksheets[0].values
    assert first == ("001 Ann Lee", "A", *["07:00 Etch", "07:00 Etch", "", ""] * 2)[:9]
    assert "exists already" in fab.run("show", "sheet", "--out", tmp_path / "week.xlsx", status=1)
