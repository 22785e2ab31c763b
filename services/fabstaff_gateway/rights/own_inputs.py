"""What an operator may send: only about themselves, and nothing that a supervisor decides."""

from datetime import datetime, timedelta

from fabstaff.events import calls
from fabstaff.events.envelope import Event
from fabstaff.fab import limits
from fabstaff.fab.absence_reports import AbsenceReport
from fabstaff.fab.calendar import is_recent, now_seconds, slots_of
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.entries import CallRequest, Decline, NoOvertime, NoOvertimeRef
from fabstaff.shifts.overview import Overview
from fabstaff_gateway.rights.guard import forbidden

BATCH_EVENTS, BODY_BYTES = 10, 20_000
ABSENCE_DAYS, ABSENCE_DAYS_AHEAD = 14, 31
NO_OVERTIME_ENTRIES = 50


def own_event(event: Event, own: Overview, fab: FabSettings, moment: datetime) -> Event:
    """An operator's event as it is stored: its id, type and data only. Raises 403 if forbidden."""
    data, now = event.data, now_seconds(fab, moment)
    is_answer = isinstance(event, calls.SwapAccepted | calls.SwapDeclined)
    key = "other_operator" if is_answer else "operator"
    if getattr(data, key) != own.operator:
        raise forbidden(f"`{key}` must be your own id, {own.operator}")
    if not (own.on_roster or own.joins):
        raise forbidden("you are not on the roster")
    if getattr(data, "override", None):
        raise forbidden("only a supervisor may override a rule")
    if isinstance(data, CallRequest | Decline):
        data = _answer(data, own, now)
    elif isinstance(data, AbsenceReport):
        data = _absence(data, own, fab, now)
    elif isinstance(data, NoOvertime | NoOvertimeRef):
        data = _days_without_overtime(data, own)
    # The source is part of what makes an event a repeat, so nobody can use up another's ids.
    envelope = event.model_dump(include={"specversion", "id", "type"})
    return type(event)(**envelope, source=f"operator/{own.operator}", data=data)


def _answer(answer: CallRequest | Decline, own: Overview, now: float) -> CallRequest | Decline:
    """A yes or a no to a call that was offered."""
    day, shift = answer.day, answer.shift
    asked = [s for s in own.shifts if s.call and s.day == day and shift in (None, s.shift)]
    if isinstance(answer, CallRequest):
        asked = [s for s in asked if answer.work_center in (None, s.work_center)]
    elif any(s.call != "offered" and s.starts.timestamp() < now for s in asked):
        raise forbidden("that shift has begun. Tell a supervisor.")
    elif any(no.day == day and no.shift in (None, shift) for no in own.declined):
        return answer  # a repeat
    if not (asked := [s for s in asked if s.call != "proposed"]):
        raise forbidden(f"no such call is offered to you on {day}")
    if isinstance(answer, Decline):
        return answer
    # The scheduler checks again, since the call may be cancelled while the yes is on its way.
    place = {"shift": asked[0].shift, "work_center": asked[0].work_center} if not asked[1:] else {}
    return answer.model_copy(update=place | {"if_offered": True})


def _absence(report: AbsenceReport, own: Overview, fab: FabSettings, now: float) -> AbsenceReport:
    """A new absence with its days spelt out, so that the planner cannot read it as a correction."""
    over = [slot for slot in slots_of(fab, own.today) if slot.ends <= now]
    worked = [slot for slot in over if own.crew in fab.shifts.crews_on(slot.day, slot.shift)]
    first = own.today + timedelta(days=bool(worked))
    # Days of absence count as shifts, so that a repeated report adds no day.
    days = [s.day for s in own.shifts if report.shift in (None, s.shift)]
    coming = min(days + [max(first, old.first) for old in own.absences]) if days else first
    new = report.absence(min(first, coming) if report.gives_days else coming)
    starts, ends = new.span(fab)
    if new.first < own.today or ends <= now or any(starts < slot.ends for slot in worked):
        raise forbidden("only a supervisor may enter an absence from a shift that is over")
    if not new.last or (new.last - new.first).days >= ABSENCE_DAYS:
        raise forbidden(f"you may report at most {ABSENCE_DAYS} days. Ask a supervisor.")
    if (new.first - own.today).days > ABSENCE_DAYS_AHEAD:
        raise forbidden(f"you may report at most {ABSENCE_DAYS_AHEAD} days ahead")
    # With one id for each first day, even reports that queue up for the planner stay few.
    new = new.model_copy(update={"id": f"own-{new.first}"})
    for old in own.absences:
        if old != new and (old.id in (new.id, report.id) or old.overlaps(new, fab)):
            raise forbidden(f"you are absent {old} already. Only a supervisor may change that.")
    return AbsenceReport.model_validate(new)


def _days_without_overtime(
    days: NoOvertime | NoOvertimeRef, own: Overview
) -> NoOvertime | NoOvertimeRef:
    """A mark, or its end. A supervisor's mark may be for the operator's health, and so stays."""
    meant = [each for each in own.no_overtime if days.first in (None, each.first)]
    if fixed := next((each for each in meant if not each.own), None):
        raise forbidden(f"you take no overtime {fixed}. Only a supervisor may change that.")
    if isinstance(days, NoOvertimeRef):
        return days
    is_near = (
        is_recent(days.first, own.today) and (days.first - own.today).days <= limits.DAYS_AHEAD
    )
    if not (meant or is_near):
        raise forbidden(f"the days must begin within {limits.DAYS_AHEAD} days from today")
    if not meant and len(own.no_overtime) >= NO_OVERTIME_ENTRIES:
        raise forbidden(f"you may have at most {NO_OVERTIME_ENTRIES} entries. Remove one first.")
    return days.model_copy(update={"own": True})
