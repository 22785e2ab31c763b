"""Finding the calls that an entry means, as it may give no more than an operator and a day."""

from collections.abc import Iterator
from datetime import date

from fabstaff.errors import InputError, list_some
from fabstaff.shifts.entries import CallRequest, Decline
from fabstaff.shifts.records import DeclinedCall, OvertimeWorked, StandingCall
from fabstaff.shifts.supervisor.situation import Situation

_Named = CallRequest | Decline


def is_meant(named: _Named, entry: StandingCall | OvertimeWorked | Decline) -> bool:
    same_shift = None in (named.shift, entry.shift) or named.shift == entry.shift
    return (named.operator, named.day) == (entry.operator, entry.day) and same_shift


def calls_ahead(now: Situation, named: _Named) -> Iterator[StandingCall]:
    """The named calls that are not over, whether they stand or are proposed."""
    proposed = now.history.proposed(named.operator, named.day)
    return (c for c in (*now.history.calls, *proposed) if is_meant(named, c))


def calls_over(now: Situation, named: _Named, ended: bool = False) -> list[OvertimeWorked]:
    """The named calls that were worked or missed, or only those whose shift has `ended`."""
    return [
        record
        for record in now.history.overtime
        if is_meant(named, record) and record.status != "recorded"
        if not ended or now.slot(record.day, record.shift).ends <= now.now
    ]


def proposal(operator: str, day: date, shift: int, center: str) -> StandingCall:
    return StandingCall(
        operator=operator, day=day, shift=shift, work_center=center, status="proposed"
    )


def as_alternative(now: Situation, named: _Named) -> Iterator[StandingCall]:
    """The named calls for which the last sheet lists the operator as someone to ask."""
    for shift in now.history.shifts:
        for cover in shift.work_centers if shift.slot.ends > now.now else ():
            call = proposal(named.operator, shift.day, shift.shift, cover.work_center)
            listed = any(each.operator == named.operator for each in cover.alternatives)
            if listed and is_meant(named, call):
                yield call


def call_declined(declined: DeclinedCall) -> Iterator[StandingCall]:
    if declined.work_center and declined.called_for is not None:
        yield proposal(declined.operator, declined.day, declined.called_for, declined.work_center)


def place_of(now: Situation, request: CallRequest) -> tuple[int, str]:
    """The shift and center of a request, from the call that it answers if it does not say."""
    who, center = request.operator, request.work_center
    if center:
        now.fab.require_center(center, f"operator {who} cannot be called to")
    if center and request.shift is not None:
        return request.shift, center
    declined = (c for each in now.history.declined for c in call_declined(each))
    missed = (proposal(*o.key, o.work_center) for o in calls_over(now, request) if o.work_center)
    for calls in calls_ahead(now, request), declined, missed, as_alternative(now, request):
        places = {(c.shift, center or c.work_center) for c in calls if is_meant(request, c)}
        if len(places) == 1:
            return places.pop()
        if places:
            which = (f"{at} on {now.name(request.day, shift)}" for shift, at in sorted(places))
            raise InputError(
                f"operator {who} could be called to {' or '.join(which)}. "
                "Give the shift and the work center."
            )
    raise no_such_call(now, request, " To call them anyway, give the shift and the work center.")


def no_such_call(now: Situation, named: _Named, advice: str = "") -> InputError:
    who, history = named.operator, now.history
    own = sorted(c.key for c in (*history.calls, *history.proposed(who)) if c.operator == who)
    names = list_some([now.name(day, shift) for _, day, shift in own], 5, "; ")
    others = f" Their calls are: {names}." if own else ""
    when = now.name(named.day, named.shift)
    return InputError(f"operator {who} has no call on {when}.{others}{advice}")
