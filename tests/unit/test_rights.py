"""The rules for an operator's inputs that depend on the time, and the limits of what is shown."""

from datetime import UTC, datetime, timedelta
from typing import get_args

import pytest
from fastapi import HTTPException
from pydantic import BaseModel

from fabstaff.events.calls import CallDeclined, OvertimeBlocked
from fabstaff.events.floor import AbsenceReported
from fabstaff.shifts.entries import NoOvertime
from fabstaff.shifts.overview import Overview
from fabstaff.shifts.own_shifts import OwnShift
from fabstaff.shifts.sheet import ShiftSheet
from fabstaff.streams.admin.tokens import Caller
from fabstaff_gateway.rights.display import SHOWN, json_for
from fabstaff_gateway.rights.own_inputs import own_event
from fabstaff_gateway.rights.refusals import refusal_for
from tests.builders import FOUR_CREWS, START, fab_of
from tests.harness.floor import day

FAB = fab_of(["Litho"], start=None, shifts=FOUR_CREWS)
MIDNIGHT = datetime(2026, 1, 5, tzinfo=UTC)


def shift(offset, call=None):
    starts = MIDNIGHT + timedelta(days=offset)
    times = {"starts": starts, "ends": starts + timedelta(hours=12)}
    return OwnShift(day=starts.date(), shift=0, work_center="Litho", call=call, **times)


def stored(kind, data, hour, crew="A", **own):
    """The data that is stored of an event which is sent on the 5th. Crew A works until noon."""
    known = {"today": START, "timezone": "UTC", "has_crews": True, "on_roster": True}
    overview = Overview(operator="me", crew=crew, **known | own)
    event = kind.of({"operator": "me"} | data, "test")
    return own_event(event, overview, FAB, MIDNIGHT + timedelta(hours=hour)).data


def test_an_absence_may_begin_with_the_shift_under_way_but_not_with_one_that_is_over():
    assert str(stored(AbsenceReported, {}, 6, shifts=[shift(0), shift(1)]).first) == day(0)
    for data in {}, {"to": day(3)}:
        assert str(stored(AbsenceReported, data, 13, shifts=[shift(1)]).first) == day(1)
    with pytest.raises(HTTPException, match="a shift that is over"):
        stored(AbsenceReported, {"from": day(0), "to": day(1)}, 13, shifts=[shift(1)])


def test_a_run_of_days_includes_the_days_off_before_the_next_shift():
    report = stored(AbsenceReported, {"to": day(3)}, 13, crew="C", shifts=[shift(2)])
    assert (str(report.first), str(report.last)) == (day(0), day(3))


def test_a_call_that_has_begun_may_be_declined_only_if_it_was_never_accepted():
    assert stored(CallDeclined, {"day": day(0)}, 1, shifts=[shift(0, "offered")]).day == START
    with pytest.raises(HTTPException, match="has begun"):
        stored(CallDeclined, {"day": day(0)}, 1, shifts=[shift(0, "accepted")])


def test_with_50_entries_of_days_without_overtime_one_can_only_be_replaced():
    entries = [NoOvertime(operator="me", first=day(n), last=day(n), own=True) for n in range(50)]
    assert stored(OvertimeBlocked, {"from": day(49), "to": None}, 1, no_overtime=entries)
    with pytest.raises(HTTPException, match="at most 50"):
        stored(OvertimeBlocked, {"from": day(50), "to": None}, 1, no_overtime=entries)


@pytest.mark.parametrize(
    "reason",
    [
        "operator other is not on the roster",
        "operator me has a new trouble, which costs 2,400",
        "a fault in fabstaff: KeyError('other')",
    ],
)
def test_a_refusal_of_unknown_form_or_about_someone_else_is_withheld(reason):
    assert refusal_for("operator", AbsenceReported.of({"operator": "me"}, "test"), reason) is None


def test_the_rule_that_a_call_would_break_is_told_to_the_operator_and_not_to_a_feed():
    event = CallDeclined.of({"operator": "me", "day": day(0)}, "test")
    reason = f"operator me cannot be called to Litho on {day(0)} at 07:00: me is absent"
    assert [refusal_for(role, event, reason) for role in ("operator", "feed")] == [reason, None]


def test_a_display_gets_no_field_and_no_model_that_is_not_listed():
    class Bonus(BaseModel):
        amount: int = 500

    class LaterSheet(ShiftSheet):
        bonus: Bonus = Bonus()

    display, sheet = Caller(name="wall", role="display"), {"version": 1, "plan_version": 2}
    shown = json_for(display, LaterSheet(**sheet, shifts=[]))
    assert shown == '{"version":1,"plan_version":2,"shifts":[]}'
    assert json_for(display, Bonus()) == "{}"


def test_no_model_is_shown_whole_as_its_later_fields_would_be_too():
    def models_in(annotation):
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return [annotation]
        return [model for part in get_args(annotation) for model in models_in(part)]

    def check(model, fields):
        for name in fields.keys() - {"epoch", "time"}:  # a diff gets these from its envelope
            inner = models_in(model.model_fields[name].annotation)
            assert bool(inner) == (fields[name] is not True), (model, name)
            for each in inner:
                check(each, fields[name].get("__all__", fields[name]))

    for model, fields in SHOWN.items():
        check(model, fields)
