"""Overtime that was worked without a call, and days on which an operator takes none."""

from fabstaff.errors import InputError, list_some
from fabstaff.fab.calendar import Slot, instant_in, slots_of
from fabstaff.shifts.entries import NoOvertime, NoOvertimeRef, OvertimeRef, OvertimeReport
from fabstaff.shifts.history import overtime_kept_since
from fabstaff.shifts.operators import SheetOperator
from fabstaff.shifts.records import OvertimeWorked
from fabstaff.shifts.supervisor.situation import Outcome, Situation

_NOT_CALLS = "recorded", "missed"


def record(now: Situation, report: OvertimeReport) -> Outcome:
    """Add overtime to an operator's month, in place of any record that it overlaps."""
    who, day, history = report.operator, report.day, now.history
    if not any(each.operator == who for each in history.overtime):  # a leaver is still paid
        now.require(who)
    if not (since := overtime_kept_since(now.today)) <= day <= now.today:
        raise InputError(f"overtime can be recorded from {since} to {now.today}, and not for {day}")
    if report.work_center:
        now.fab.require_center(report.work_center, f"operator {who} cannot have worked at")
    operator = now.staff(history, [who], day).get(who)
    own = _regular_shifts(operator, report)
    calls = [o for o in history.overtime if o.operator == who and o.status not in _NOT_CALLS]
    standing = [now.slot(c.day, c.shift) for c in history.calls if c.operator == who]
    that_day = [s.ends for s in (*own, *standing, *(c.slot for c in calls)) if s.day == day]
    starts = _start(now, report) or max(that_day, default=now.slot(day, 0).starts)
    shift = [slot for slot in slots_of(now.fab, day) if slot.starts <= starts][-1]
    seconds = round(report.hours * 3600) if report.hours else shift.seconds
    span = shift._replace(starts=starts, ends=starts + seconds)

    # Hours inside the shift of a call that is over say how much of that call was worked.
    same_shift = (call for call in calls if call.key == (who, day, shift.shift))
    corrected = next(same_shift, None) if _start(now, report) and span.ends <= shift.ends else None
    others = [*standing, *(call.slot for call in calls if call != corrected)]
    for kind, slots in ("regular shift", own), ("call", others):
        for slot in filter(span.overlaps, slots):
            raise InputError(
                f"that overtime of operator {who} overlaps their {kind} on "
                f"{now.name(slot.day, slot.shift)}, which counts already. Give the time at which "
                "it began."
            )
    recorded = (o for o in history.overtime if (o.operator, o.status) == (who, "recorded"))
    replaced = [each for each in recorded if span.overlaps(each.slot)]
    named = dict(operator.named(day)) if operator else {"operator": who}
    worked = OvertimeWorked.during(
        now.fab, span, **named, work_center=report.work_center, status="recorded"
    )
    if corrected:
        replaced.append(corrected)
        hours = {"starts": worked.starts, "ends": worked.ends, "status": "accepted"}
        worked = corrected.model_copy(update=hours)
    kept = [each for each in history.overtime if each not in replaced]
    instead = "".join(f", not {_in_words(each)}" for each in replaced if each != worked)
    happened = f"{who} worked overtime for {_in_words(worked)}{instead}"
    return history.changed(overtime=[*kept, worked]), happened


def withdraw(now: Situation, named: OvertimeRef) -> Outcome:
    """Take recorded overtime off an operator's month."""
    who, history, starts = named.operator, now.history, _start(now, named)
    own = [o for o in history.overtime if (o.operator, o.status) == (who, "recorded")]
    meant = [
        each
        for each in own
        if each.day == named.day and named.shift in (None, each.shift)
        if named.starts is None or each.slot.starts == starts
    ]
    if len(meant) != 1:
        records = list_some([_in_words(each) for each in meant or own[::-1]], 5, "; ")
        fault = "several records, so give the start" if meant else "no such record"
        raise InputError(
            f"the overtime of operator {who} on {named.day} has {fault}."
            + f" Recorded are: {records}." * bool(own)
        )
    history = history.changed(overtime=[each for each in history.overtime if each not in meant])
    return history, f"{who} did not work overtime for {_in_words(meant[0])}"


def block(now: Situation, days: NoOvertime) -> Outcome:
    """Keep calls away from some of an operator's days."""
    now.require(who := days.operator)
    if days.last and days.last < now.today:
        raise InputError(f"the days of operator {who} {days} are over: it is {now.today}")
    entries = now.history.no_overtime
    replaced = [each for each in entries if (each.operator, each.first) == (who, days.first)]
    kept = [each for each in entries if each not in replaced]
    instead = "".join(f", no longer {each}" for each in replaced if str(each) != str(days))
    return now.history.changed(
        no_overtime=[*kept, days]
    ), f"{who} takes no overtime {days}{instead}"


def unblock(now: Situation, named: NoOvertimeRef) -> Outcome:
    """Let an operator be called again on days that were blocked."""
    who, entries = named.operator, now.history.no_overtime
    own = [each for each in entries if each.operator == who]
    meant = [each for each in own if named.first in (None, each.first)]
    if len(meant) != 1:
        listed = list_some([str(each) for each in own], 5, "; ")
        raise InputError(
            f"operator {who} takes no overtime {listed}. Give the first day of the entry to lift."
            if own
            else f"operator {who} has no days without overtime"
        )
    history = now.history.changed(no_overtime=[each for each in entries if each not in meant])
    return history, f"{who} takes overtime again {meant[0]}"


def _start(now: Situation, named: OvertimeRef) -> int | None:
    if named.starts is not None:
        return instant_in(now.fab, named.day, named.starts)
    return None if named.shift is None else now.slot(named.day, named.shift).starts


def _regular_shifts(operator: SheetOperator | None, report: OvertimeReport) -> list[Slot]:
    """The regular shifts that an operator worked on the day of a report."""
    if operator is None or operator.crew_on(report.day) is None:
        return []
    schedule = operator.schedule
    others = {*schedule.calls, *schedule.missed}
    return sorted(s for s in schedule.shifts if s.day == report.day and s not in others)


def _in_words(worked: OvertimeWorked) -> str:
    return f"{round(worked.hours, 2):g} hours from {worked.starts:%Y-%m-%d at %H:%M}"
