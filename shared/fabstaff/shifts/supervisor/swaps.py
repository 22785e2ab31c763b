"""Exchanging two regular shifts, and undoing that."""

from collections.abc import Iterator
from datetime import date

from fabstaff.errors import InputError
from fabstaff.fab.calendar import Slot, slots_of
from fabstaff.shifts.entries import SwapRequest
from fabstaff.shifts.operators import SheetOperator
from fabstaff.shifts.records import Swap
from fabstaff.shifts.staff import Staff
from fabstaff.shifts.supervisor.situation import Outcome, Situation, reason_to_override, with_reason


def swap(now: Situation, request: SwapRequest) -> Outcome:
    """Give each of two operators the other's shift, if that keeps the rules for both."""
    history, people = now.history, (request.operator, request.other_operator)
    days = request.day, request.other_day
    if repeated := next((each for each in history.swaps if each.key == request.key), None):
        return history, _in_words(now, repeated)
    for who, day in zip(people, days, strict=True):
        now.require(who)
        now.require_near(day)
    before = now.staff(history, people, *days)
    one, other = (own_shift(now, before, *each) for each in zip(people, days, strict=True))
    agreed = Swap(**dict(request), shift=one.shift, other_shift=other.shift)
    refusal = f"operators {people[0]} and {people[1]} cannot swap"
    for _, taker, day, shift in agreed.halves:
        if why := obstacle(before, before[taker], now.slot(day, shift)):
            raise InputError(f"{refusal}: {taker} {why} on {now.name(day, shift)}")

    after = now.staff(history.changed(swaps=[*history.swaps, agreed]), people, *days)
    broken = [
        f"{taker} {why} on {now.name(day, shift)}"
        for giver, taker, day, shift in agreed.halves
        for why in _broken_rules(now, after[giver], after[taker], now.slot(day, shift))
    ]
    override = reason_to_override(refusal, broken, request.override)
    agreed = agreed.model_copy(update={"override": override})
    asked = [each for each in history.swap_requests if each.key.isdisjoint(agreed.key)]
    history = history.changed(swaps=[*history.swaps, agreed], swap_requests=asked)
    return history, with_reason(_in_words(now, agreed), override)


def cancel_swap(now: Situation, request: SwapRequest) -> Outcome:
    """Give two operators their own shifts back, unless one of the two has been worked."""
    history, which = now.history, f"{request.operator} with {request.other_operator}"
    agreed = next((each for each in history.swaps if each.key == request.key), None)
    if agreed is None:
        raise InputError(f"there is no swap of {which} for {request.day} and {request.other_day}")
    days = agreed.day, agreed.other_day
    void = agreed in now.staff(history, [agreed.operator], *days).void_swaps
    for _, taker, day, shift in () if void else agreed.halves:
        if now.slot(day, shift).ends <= now.now:
            raise InputError(
                f"the swap of {which} cannot be undone: {taker}'s shift on "
                f"{now.name(day, shift)} is over. Report an absence for the other shift instead."
            )
    history = history.changed(swaps=[each for each in history.swaps if each != agreed])
    return history, f"the swap of {which} ({request.day} for {request.other_day}) was undone"


def own_shift(now: Situation, staff: Staff, who: str, day: date) -> Slot:
    """The shift of an operator's crew on a day, if it is theirs to give."""
    operator = staff[who]
    own = [slot for slot in slots_of(now.fab, day) if operator.crew_on(day) in staff.crews_on(slot)]
    if operator.gives.intersection(own) or (not own and day in {s.day for s in operator.takes}):
        raise InputError(f"operator {who} has a swap on {day} already. Undo that first.")
    if not own:
        raise InputError(f"operator {who} has no regular shift on {day}")
    if own[0].ends <= now.now:
        raise InputError(f"the shift of operator {who} on {now.name(day, own[0].shift)} is over")
    return own[0]


def obstacle(staff: Staff, taker: SheetOperator, slot: Slot) -> str | None:
    """Why an operator cannot take a shift, whatever rules are overridden."""
    if not taker.on(slot.day).person:
        return "is not on the roster"
    if taker.misses_most(slot):
        return "is absent"
    if slot in taker.schedule.shifts or taker.crew_on(slot.day) in staff.crews_on(slot):
        return "has a shift already"
    return None


def _broken_rules(
    now: Situation, giver: SheetOperator, taker: SheetOperator, slot: Slot
) -> Iterator[str]:
    center = giver.center_on(slot.day)
    if center and not giver.is_qualified(center, slot.day):
        center = None  # a trainee was no cover there, so nobody need stand in
    if center and not taker.is_qualified(center, slot.day):
        yield f"is not qualified for {center}"
    others = taker.schedule.copy(without=slot)
    for rule in (*taker.objections(slot, center), *others.broken_by_shift(slot)):
        yield rule.of_one(now.fab.sheet)


def _in_words(now: Situation, agreed: Swap) -> str:
    one, other = (f"{giver}'s shift of {now.name(d, s)}" for giver, _, d, s in agreed.halves)
    return f"{one} was swapped for {other}"
