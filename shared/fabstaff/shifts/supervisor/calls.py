"""The life of a call: offered, accepted, declined, cancelled or missed.

A call that is not over may be declined at any step, and accepted after that. Cancelling takes it
back to before it was offered.

    proposed ─► offered ─► accepted ─► worked ◄─► missed
"""

from collections.abc import Iterator
from datetime import date
from math import inf
from typing import Literal

from fabstaff.errors import InputError, list_some
from fabstaff.fab.calendar import Slot
from fabstaff.shifts.entries import CallRequest, Decline
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.records import DeclinedCall, OvertimeWorked, StandingCall
from fabstaff.shifts.standing import obstacle
from fabstaff.shifts.supervisor.named_calls import (
    as_alternative,
    call_declined,
    calls_ahead,
    calls_over,
    is_meant,
    no_such_call,
    place_of,
    proposal,
)
from fabstaff.shifts.supervisor.situation import Outcome, Situation, reason_to_override, with_reason


def agree(now: Situation, request: CallRequest, status: Literal["offered", "accepted"]) -> Outcome:
    """Record that a call was offered or accepted. An offer never takes back a yes."""
    who, history = request.operator, now.history
    ahead = list(calls_ahead(now, request))
    if request.if_offered and not any(
        call.status != "proposed" and request.work_center in (None, call.work_center)
        for call in ahead
    ):
        raise InputError(f"operator {who} has no call on {request.day} that is still offered")
    if not ahead and status == "accepted" and (over := calls_over(now, request, ended=True)):
        return _confirm(now, over)
    now.require(who)
    now.require_near(request.day)
    if request.shift is not None:
        _require_not_over(now, request, request.shift)
    shift, center = place_of(now, request)
    slot, key = now.slot(request.day, shift), (who, request.day, shift)
    _require_not_over(now, request, shift)
    earlier = next((call for call in history.calls if call.key == key), None)
    if earlier and earlier.agreed_slot not in (None, slot):
        earlier = None
    if earlier and earlier.status == "accepted":
        status = "accepted"
    verb = "accepted" if status == "accepted" else "was offered"
    happened = f"{who} {verb} a call to {center} on {now.name(request.day, shift)}"
    repeated = earlier and (earlier.status, earlier.work_center) == (status, center)
    if repeated and not request.override:
        return history, happened

    since = earlier.since if earlier else _counted_from(now, request, slot)
    history = history.changed(
        calls=[_giving_way(call, slot, center) for call in history.calls if call.key != key],
        declined=list(_declines_but(now, who, request.day, shift)),
        overtime=[o for o in history.overtime if o.key != key or o.status == "recorded"],
    )
    staff = now.staff(history, [who], request.day)
    named = dict(staff[who].named(request.day))
    call = StandingCall(
        **named,
        day=request.day,
        shift=shift,
        work_center=center,
        status=status,
        since=since,
        agreed_slot=slot,
    )
    refusal = f"operator {who} cannot be called to {center} on {now.name(request.day, shift)}"
    if why := obstacle(now.fab, staff, call, slot):
        raise InputError(f"{refusal}: {who} {why}")
    rules = staff[who].objections_to_call(slot, center)
    broken = [f"{who} {rule.of_one(now.fab.sheet)}" for rule in rules]
    given = request.override or (earlier.override if earlier else None)
    call = call.model_copy(update={"override": reason_to_override(refusal, broken, given)})
    return history.changed(calls=[*history.calls, call]), with_reason(happened, call.override)


def _counted_from(now: Situation, request: CallRequest, slot: Slot) -> int | None:
    """When a new call's hours begin, if not with its shift. A call brought back keeps its own."""
    earlier = [each.slot.starts for each in calls_over(now, request) if each.shift == slot.shift]
    return min([int(now.now), *earlier]) if slot.starts < now.now else None


def _giving_way(call: StandingCall, slot: Slot, center: str) -> StandingCall:
    """A call as it is once the supervisor has chosen someone for a center's shift under way."""
    same_place = call.place == (slot.day, slot.shift, center)
    if same_place and call.status == "proposed" and not call.since:
        return call.model_copy(update={"since": slot.starts})
    return call


def _confirm(now: Situation, calls: list[OvertimeWorked]) -> Outcome:
    """Record that calls which are over were worked, unless their hours were recorded instead."""
    who, history = calls[0].operator, now.history
    recorded = [o.slot for o in history.overtime if (o.operator, o.status) == (who, "recorded")]
    for call in calls:
        if any(map(call.slot.overlaps, recorded)):
            raise InputError(
                f"operator {who} has overtime recorded during the call {_on(now, call)}. "
                "Withdraw that first, or it would count twice."
            )
    return _with_status(history, calls, "accepted"), f"{who} worked the call {_on(now, calls[0])}"


def decline(now: Situation, named: Decline) -> Outcome:
    """Record a no. It must answer a call, since a wrong date would leave the real call in force."""
    who, history = named.operator, now.history
    happened = f"{who} declined a call on {now.name(named.day, named.shift)}"
    if history.has_declined(who, named.day, named.shift):
        return history, happened
    calls = list(calls_ahead(now, named))
    if not calls and calls_over(now, named):
        return no_show(now, named)
    answered_before = any(is_meant(named, each) for each in history.declined)
    if not (asked := calls or list(as_alternative(now, named))) and not answered_before:
        raise no_such_call(now, named)
    call = {"work_center": asked[0].work_center, "called_for": asked[0].shift} if asked else {}
    stood = next((each for each in calls if each in history.calls), None)
    history = history.changed(
        declined=[*history.declined, DeclinedCall(**dict(named), **call, stood=stood)],
        calls=[call for call in history.calls if call not in calls],
    )
    return _expecting_next(history, calls), happened


def withdraw_decline(now: Situation, named: Decline) -> Outcome:
    """Take back a no. The call is as it was, though a proposal yields to anyone asked since."""
    who, history, when = named.operator, now.history, now.name(named.day, named.shift)
    if not (withdrawn := [each for each in history.declined if is_meant(named, each)]):
        raise InputError(f"operator {who} has declined no call on {when}")
    declined = list(_declines_but(now, who, named.day, named.shift))
    back = [*history.next_to_call, *(call for each in withdrawn for call in call_declined(each))]
    happened = f"{who} no longer declines a call on {when}"
    stood = [each.stood for each in withdrawn if each.stood and is_meant(named, each.stood)]
    calls = [*history.calls, *(c for c in stood if now.slot(c.day, c.shift).ends > now.now)]
    return history.changed(declined=declined, calls=calls, next_to_call=back), happened


def cancel(now: Situation, named: Decline) -> Outcome:
    """Call off a call that stands. The part of it that has been worked still counts."""
    who, history, when = named.operator, now.history, now.name(named.day, named.shift)
    meant = (call for call in history.calls if is_meant(named, call))
    if not (off := [c for c in meant if not c.is_tentative(now.slot(c.day, c.shift), now.now)]):
        if any(calls_ahead(now, named)):
            raise InputError(
                f"the call of operator {who} on {when} is only proposed, so there is nothing to "
                "cancel. Decline it to have someone else called."
            )
        if calls_over(now, named):
            raise InputError(f"the call of operator {who} on {when} is over. Record a no-show.")
        raise no_such_call(now, named)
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
    calls = list(calls_ahead(now, named))
    begun = [call for call in calls if now.slot(call.day, call.shift).starts < now.now]
    records = calls_over(now, named) + [
        record
        for call in begun
        for record in call.model_copy(update={"off_since": None}).worked(
            now.fab, now.slot(call.day, call.shift), until=inf
        )
    ]
    if not records and calls:  # with `start` pinned, today's first shift is always about to begin
        raise InputError(
            f"the call of operator {who} {_on(now, calls[0])} has not begun. Decline it instead."
        )
    if not records:
        raise no_such_call(now, named)
    if len(records) > 1:
        shifts = list_some([now.name(each.day, each.shift) for each in records], separator="; ")
        raise InputError(f"operator {who} had several calls that day, so give the shift: {shifts}")
    history = history.changed(calls=[call for call in history.calls if call not in begun])
    history = _expecting_next(_with_status(history, records, "missed"), begun)
    return history, f"{who} did not come for the call {_on(now, records[0])}"


def _on(now: Situation, call: StandingCall | OvertimeWorked) -> str:
    return f"on {now.name(call.day, call.shift)}"


def _with_status(history: ShiftHistory, records: list[OvertimeWorked], status: str) -> ShiftHistory:
    others = [record for record in history.overtime if record not in records]
    changed = [record.model_copy(update={"status": status}) for record in records]
    return history.changed(overtime=[*others, *changed])


def _expecting_next(history: ShiftHistory, off: list[StandingCall]) -> ShiftHistory:
    """The history with the first on each list of alternatives due to get a call that is off."""
    expected = [*history.next_to_call]
    for call in off:
        listed = history.alternatives(*call.place)
        others = (proposal(each.operator, *call.place) for each in listed)
        expected += [c for c in others if c not in expected and not history.has_declined(*c.key)][
            :1
        ]
    return history.changed(next_to_call=expected)


def _declines_but(now: Situation, who: str, day: date, shift: int | None) -> Iterator[DeclinedCall]:
    """The declines without one shift's. A whole day's decline still holds for its other shifts."""
    for each in now.history.declined:
        if not is_meant(Decline(operator=who, day=day, shift=shift), each):
            yield each
        elif each.shift is None and shift is not None:
            for other in range(now.fab.shifts.per_day):
                if other != shift:
                    call = dict(each) if other == each.called_for else {}
                    yield DeclinedCall(**call | {"operator": who, "day": day, "shift": other})


def _require_not_over(now: Situation, request: CallRequest, shift: int) -> None:
    if now.slot(request.day, shift).ends <= now.now:
        raise InputError(
            f"the shift of {now.name(request.day, shift)} is over. If operator {request.operator} "
            "worked it without a call, record that with `fabstaff overtime record`."
        )
