"""The life of a call: offered, accepted, declined, cancelled or missed.

proposed ─► offered ─► accepted ─► worked ◄─► missed
    ▲ ▼        ▼          ▲ ▼
    └─────── declined ────┘          Cancelling takes a call back to before it was offered.
"""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from fabstaff.errors import InputError, list_some
from fabstaff.shifts.entries import CallRequest, Decline
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.records import DeclinedCall, OvertimeWorked, StandingCall
from fabstaff.shifts.situation import Outcome, Situation, reason_to_override, with_reason
from fabstaff.shifts.standing import obstacle

_Named = CallRequest | Decline


def agree(now: Situation, request: CallRequest, status: Literal["offered", "accepted"]) -> Outcome:
    """Record that a call was offered or accepted. An offer never takes back a yes."""
    who, history = request.operator, now.history
    ahead = any(_calls(now, request))
    if not ahead and status == "accepted" and (over := _overtime(now, request, ended=True)):
        return _with_status(history, over, "accepted"), f"{who} worked the call {_on(now, over[0])}"
    now.require(who)
    now.require_near(request.day)
    if request.shift is not None:
        _require_not_over(now, request, request.shift)
    shift, center = _place(now, request)
    slot, key = now.slot(request.day, shift), (who, request.day, shift)
    _require_not_over(now, request, shift)
    earlier = next((call for call in history.calls if call.key == key), None)
    if earlier and earlier.status == "accepted":
        status = "accepted"
    verb = "accepted" if status == "accepted" else "was offered"
    happened = f"{who} {verb} a call to {center} on {now.name(request.day, shift)}"
    repeated = earlier and (earlier.status, earlier.work_center) == (status, center)
    if repeated and not request.override:
        return history, happened

    history = history.changed(
        calls=[call for call in history.calls if call.key != key],
        declined=list(_declines_but(now, who, request.day, shift)),
        overtime=[o for o in history.overtime if o.key != key or o.status == "recorded"],
    )
    staff = now.staff(history, [who], request.day)
    named = dict(staff[who].named(request.day))
    call = StandingCall(**named, day=request.day, shift=shift, work_center=center, status=status)
    refusal = f"operator {who} cannot be called to {center} on {now.name(request.day, shift)}"
    if why := obstacle(now.fab, staff, call, slot):
        raise InputError(f"{refusal}: {who} {why}")
    rules = staff[who].objections_to_call(slot, center)
    broken = [f"{who} {rule.of_one(now.fab.sheet)}" for rule in rules]
    given = request.override or (earlier.override if earlier else None)
    call = call.model_copy(update={"override": reason_to_override(refusal, broken, given)})
    return history.changed(calls=[*history.calls, call]), with_reason(happened, call.override)


def decline(now: Situation, named: Decline) -> Outcome:
    """Record a no. It must answer a call, since a wrong date would leave the real call in force."""
    who, history = named.operator, now.history
    happened = f"{who} declined a call on {now.name(named.day, named.shift)}"
    if history.has_declined(who, named.day, named.shift):
        return history, happened
    calls = list(_calls(now, named))
    if not calls and _overtime(now, named):
        return no_show(now, named)
    answered_before = any(_is_meant(named, each) for each in history.declined)
    if not (asked := calls or list(_alternatives(now, named))) and not answered_before:
        raise _no_call(now, named)
    call = {"work_center": asked[0].work_center, "called_for": asked[0].shift} if asked else {}
    history = history.changed(
        declined=[*history.declined, DeclinedCall(**dict(named), **call)],
        calls=[call for call in history.calls if call not in calls],
    )
    return _expecting_next(history, calls), happened


def withdraw_decline(now: Situation, named: Decline) -> Outcome:
    """Take back a no. The call returns to the operator, unless someone else has been asked."""
    who, history, when = named.operator, now.history, now.name(named.day, named.shift)
    if not (withdrawn := [each for each in history.declined if _is_meant(named, each)]):
        raise InputError(f"operator {who} has declined no call on {when}")
    declined = list(_declines_but(now, who, named.day, named.shift))
    back = [*history.next_to_call, *(call for each in withdrawn for call in _declined_call(each))]
    happened = f"{who} no longer declines a call on {when}"
    return history.changed(declined=declined, next_to_call=back), happened


def cancel(now: Situation, named: Decline) -> Outcome:
    """Call off a call that stands. The part of it that has been worked still counts."""
    who, history, when = named.operator, now.history, now.name(named.day, named.shift)
    if not (off := [call for call in history.calls if _is_meant(named, call)]):
        if any(_calls(now, named)):
            raise InputError(
                f"the call of operator {who} on {when} is only proposed, so there is nothing to "
                "cancel. Decline it to have someone else called."
            )
        if _overtime(now, named):
            raise InputError(f"the call of operator {who} on {when} is over. Record a no-show.")
        raise _no_call(now, named)
    slots = (now.slot(call.day, call.shift) for call in off)
    parts = (call.worked(now.fab, slot, now.now) for call, slot in zip(off, slots, strict=True))
    history = history.changed(
        calls=[call for call in history.calls if call not in off],
        overtime=[*history.overtime, *(record for part in parts for record in part)],
    )
    return history, f"the call of {who} {_on(now, off[0])} was cancelled"


def no_show(now: Situation, named: Decline) -> Outcome:
    """Record that a call was not worked, which takes its hours off the operator's month."""
    who, history = named.operator, now.history
    calls = list(_calls(now, named))
    begun = [call for call in calls if now.slot(call.day, call.shift).starts < now.now]
    records = _overtime(now, named) + [
        OvertimeWorked.during(now.fab, now.slot(call.day, call.shift), **dict(call))
        for call in begun
    ]
    if not records and calls:  # with `start` pinned, today's first shift is always about to begin
        raise InputError(
            f"the call of operator {who} {_on(now, calls[0])} has not begun. Decline it instead."
        )
    if not records:
        raise _no_call(now, named)
    if len(records) > 1:
        shifts = list_some([now.name(each.day, each.shift) for each in records], separator="; ")
        raise InputError(f"operator {who} had several calls that day, so give the shift: {shifts}")
    history = history.changed(calls=[call for call in history.calls if call not in begun])
    history = _expecting_next(_with_status(history, records, "missed"), begun)
    return history, f"{who} did not come for the call {_on(now, records[0])}"


def _is_meant(named: _Named, entry: StandingCall | OvertimeWorked | Decline) -> bool:
    same_shift = None in (named.shift, entry.shift) or named.shift == entry.shift
    return (named.operator, named.day) == (entry.operator, entry.day) and same_shift


def _on(now: Situation, call: StandingCall | OvertimeWorked) -> str:
    return f"on {now.name(call.day, call.shift)}"


def _calls(now: Situation, named: _Named) -> Iterator[StandingCall]:
    """The named calls that are not over, whether they stand or are proposed."""
    return (c for c in (*now.history.calls, *now.history.proposed()) if _is_meant(named, c))


def _overtime(now: Situation, named: _Named, ended: bool = False) -> list[OvertimeWorked]:
    """The named calls that were worked or missed, or only those whose shift has `ended`."""
    return [
        record
        for record in now.history.overtime
        if _is_meant(named, record) and record.status != "recorded"
        if not ended or now.slot(record.day, record.shift).ends <= now.now
    ]


def _with_status(history: ShiftHistory, records: list[OvertimeWorked], status: str) -> ShiftHistory:
    others = [record for record in history.overtime if record not in records]
    changed = [record.model_copy(update={"status": status}) for record in records]
    return history.changed(overtime=[*others, *changed])


def _proposal(operator: str, day: date, shift: int, center: str) -> StandingCall:
    return StandingCall(
        operator=operator, day=day, shift=shift, work_center=center, status="proposed"
    )


def _alternatives(now: Situation, named: _Named) -> Iterator[StandingCall]:
    """The named calls for which the last sheet lists the operator as someone to ask."""
    for shift in now.history.shifts:
        for cover in shift.work_centers if shift.slot.ends > now.now else ():
            call = _proposal(named.operator, shift.day, shift.shift, cover.work_center)
            listed = any(each.operator == named.operator for each in cover.alternatives)
            if listed and _is_meant(named, call):
                yield call


def _declined_call(declined: DeclinedCall) -> Iterator[StandingCall]:
    if declined.work_center and declined.called_for is not None:
        yield _proposal(declined.operator, declined.day, declined.called_for, declined.work_center)


def _expecting_next(history: ShiftHistory, off: list[StandingCall]) -> ShiftHistory:
    """The history with the first on each list of alternatives due to get a call that is off."""
    expected = [*history.next_to_call]
    covers = {(s.day, s.shift, c.work_center): c for s in history.shifts for c in s.work_centers}
    for call in off:
        place = call.day, call.shift, call.work_center
        listed = covers[place].alternatives if place in covers else []
        others = (_proposal(each.operator, *place) for each in listed)
        expected += [c for c in others if c not in expected and not history.has_declined(*c.key)][
            :1
        ]
    return history.changed(next_to_call=expected)


def _declines_but(now: Situation, who: str, day: date, shift: int | None) -> Iterator[DeclinedCall]:
    """The declines without one shift's. A whole day's decline still holds for its other shifts."""
    for each in now.history.declined:
        if not _is_meant(Decline(operator=who, day=day, shift=shift), each):
            yield each
        elif each.shift is None and shift is not None:
            for other in range(now.fab.shifts.per_day):
                if other != shift:
                    call = dict(each) if other == each.called_for else {}
                    yield DeclinedCall(**call | {"operator": who, "day": day, "shift": other})


def _place(now: Situation, request: CallRequest) -> tuple[int, str]:
    """The shift and center of a request, from the call that it answers if it does not say."""
    who, center = request.operator, request.work_center
    if center and center not in now.fab.center_ids:
        raise InputError(f"operator {who} cannot be called to {now.fab.not_a_center(center)}")
    if center and request.shift is not None:
        return request.shift, center
    declined = (c for each in now.history.declined for c in _declined_call(each))
    missed = (_proposal(*o.key, o.work_center) for o in _overtime(now, request) if o.work_center)
    for calls in _calls(now, request), declined, missed, _alternatives(now, request):
        places = {(c.shift, center or c.work_center) for c in calls if _is_meant(request, c)}
        if len(places) == 1:
            return places.pop()
        if places:
            which = (f"{at} on {now.name(request.day, shift)}" for shift, at in sorted(places))
            raise InputError(
                f"operator {who} could be called to {' or '.join(which)}. "
                "Give the shift and the work center."
            )
    raise _no_call(now, request, " To call them anyway, give the shift and the work center.")


def _require_not_over(now: Situation, request: CallRequest, shift: int) -> None:
    if now.slot(request.day, shift).ends <= now.now:
        raise InputError(
            f"the shift of {now.name(request.day, shift)} is over. If operator {request.operator} "
            "worked it without a call, record that with `fabstaff overtime record`."
        )


def _no_call(now: Situation, named: _Named, advice: str = "") -> InputError:
    who, history = named.operator, now.history
    own = sorted(c.key for c in (*history.calls, *history.proposed()) if c.operator == who)
    names = list_some([now.name(day, shift) for _, day, shift in own], 5, "; ")
    others = f" Their calls are: {names}." if own else ""
    when = now.name(named.day, named.shift)
    return InputError(f"operator {who} has no call on {when}.{others}{advice}")
