"""An operator's calendar, read as a calendar app reads it."""

import re
from datetime import UTC, date, datetime, time, timedelta

import pytest
from icalendar import Calendar

from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.files.export.calendar import calendar_file
from fabstaff.shifts.own_shifts import own_shifts
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.staffing.planning import make_plan
from tests.builders import fab_of, forecast_of, roster_of
from tests.unit.week import Week, crews_of

CHANGED = datetime(2026, 1, 5, tzinfo=UTC)


def file_of(sheet, operator, fab="test", changed=CHANGED):
    return calendar_file(fab, operator, own_shifts(sheet, operator), sheet.version, changed)


def events_of(*arguments, **options):
    """Each event's properties as written, by a reader that shares no code with the writer."""
    text = file_of(*arguments, **options).decode().replace("\r\n ", "")
    bodies = re.findall(r"BEGIN:VEVENT\r\n(.*?)\r\nEND:VEVENT\r\n", text, re.DOTALL)
    return [dict(line.split(":", 1) for line in body.split("\r\n")) for body in bodies]


def night_sheet(start, zone="Europe/Berlin", day_starts="07:00", center="X"):
    """Two days on which `night` works every second shift."""
    crews = {"rotation_start": str(start), "crews": {"A": "1", "B": "2"}, "day_starts": day_starts}
    fab = fab_of([center], start=start, timezone=zone, shifts=crews, sheet={"days": 2})
    people = {"day": "A", "night": "B"}
    roster = roster_of({who: {"qualified": [center], "crew": c} for who, c in people.items()})
    plan, _ = make_plan(fab, roster, forecast_of({center: [10] * 5}, start=start))
    return make_sheet(fab, plan)[0]


@pytest.mark.parametrize(
    ("start", "day_starts", "nights"),
    [
        (date(2026, 3, 28), "07:00", ["0328T1800", "0329T0500", "0329T1700", "0330T0500"]),
        (date(2026, 10, 24), "07:00", ["1024T1700", "1025T0600", "1025T1800", "1026T0600"]),
        # The first night begins at 02:30, which the clock shows twice.
        (date(2026, 10, 24), "14:30", ["1025T0030", "1025T1330", "1026T0130", "1026T1330"]),
    ],
)
def test_a_night_keeps_its_wall_clock_times_when_the_clocks_change(start, day_starts, nights):
    events = events_of(night_sheet(start, day_starts=day_starts), "night")
    times = [event[end] for event in events for end in ("DTSTART", "DTEND")]
    assert times == [f"2026{each}00Z" for each in nights]


def test_a_shift_keeps_its_id_when_its_center_changes_and_as_days_pass():
    people = crews_of(a=2) | {"a3": {"qualified": "X|Y", "crew": "A", "work_center": "X"}}
    week = Week(people, {"X": 18, "Y": 0})
    week.replan(pins=[OperatorAtCenter(operator="a3", work_center="X")])
    before = events_of(week.sheet, "a3")
    week.replan(pins=[OperatorAtCenter(operator="a3", work_center="Y")])
    after = events_of(week.sheet, "a3")
    assert [event["UID"] for event in after] == [event["UID"] for event in before]
    assert (before[0]["SUMMARY"], after[0]["SUMMARY"]) == ("Shift: X", "Shift: Y")
    assert int(after[0]["SEQUENCE"]) > int(before[0]["SEQUENCE"])

    week.at(13)
    assert events_of(week.sheet, "a3")[0]["UID"] == before[1]["UID"]


def test_no_two_shifts_share_an_id_across_people_and_fabs():
    sheet = Week(crews_of(a=2)).sheet
    calendars = [events_of(sheet, who, fab) for who in ("a1", "a2") for fab in ("north", "south")]
    assert len({event["UID"] for events in calendars for event in events}) == 16


def test_the_sequence_rises_although_a_restore_lowers_the_version():
    sheet = Week().sheet
    lost, restored = (sheet.model_copy(update={"version": version}) for version in (900, 3))
    later = events_of(restored, "a1", changed=CHANGED + timedelta(hours=1))
    assert int(later[0]["SEQUENCE"]) > int(events_of(lost, "a1")[0]["SEQUENCE"])


def test_a_call_shows_once_it_is_offered_and_goes_when_declined():
    def first_day():
        return [e for e in events_of(week.sheet, "c1") if e["DTSTART"].startswith("20260106")]

    week = Week()
    week.absent("a1", 1)
    assert first_day() == []
    week.send("call.offered", "c1", 1, shift=0)
    (offered,) = first_day()
    week.send("call.accepted", "c1", 1, shift=0)
    (accepted,) = first_day()
    assert (offered["SUMMARY"], offered["STATUS"]) == ("Overtime offered: X", "TENTATIVE")
    assert (accepted["SUMMARY"], accepted["STATUS"]) == ("Overtime: X", "CONFIRMED")
    assert offered["UID"] == accepted["UID"]
    week.send("call.declined", "c1", 1)
    assert first_day() == []


def test_an_absence_takes_out_a_whole_shift_and_is_noted_on_part_of_one():
    week = Week()
    week.absent("a1", 1)
    week.absent("a1", 4, from_time=time(9), to_time=time(11), kind="dentist")
    events = events_of(week.sheet, "a1")
    assert [event["DTSTART"][:8] for event in events] == ["20260105", "20260109", "20260110"]
    assert events[1]["DESCRIPTION"] == r"You are away from 09:00 to 11:00\, fab time."


def test_a_center_s_name_stays_text_in_lines_of_at_most_75_bytes():
    center = r"蝕刻; wet, a\n\N%2C:END:VEVENT " + "蝕" * 40
    sheet = night_sheet(date(2026, 1, 5), center=center)
    escaped = r"蝕刻\; wet\, a\\n\\N%2C:END:VEVENT " + "蝕" * 40
    assert [event["LOCATION"] for event in events_of(sheet, "night")] == [escaped] * 2
    lines = file_of(sheet, "night").split(b"\r\n")
    assert max(len(line.decode().encode()) for line in lines) <= 75


def test_someone_without_shifts_gets_a_valid_calendar_so_that_apps_drop_the_old_ones():
    calendar = Calendar.from_ical(file_of(Week().sheet, "left"))
    assert [part.name for part in calendar.subcomponents] == ["VTIMEZONE"]
