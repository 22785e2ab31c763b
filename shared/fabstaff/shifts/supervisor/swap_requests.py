"""Swaps that one operator asks for, a colleague accepts and a supervisor approves.

Operators read the refusals, so each step before the approval looks only at its sender's own side,
and gives no cause that is personal. The approval makes every check.
"""

from datetime import date

from fabstaff.errors import InputError
from fabstaff.fab import limits
from fabstaff.shifts.entries import SwapRequest
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.records import RequestedSwap
from fabstaff.shifts.supervisor.situation import Outcome, Situation
from fabstaff.shifts.supervisor.swaps import obstacle, own_shift, swap


def ask(now: Situation, request: SwapRequest) -> Outcome:
    """Put a swap to a colleague. One that was declined or rejected may be asked for again."""
    history, who, known = now.history, request.operator, _find(now, request)
    if _is_made(now, request):
        return swap(now, request)
    if known and known.is_open and known.operator != who:
        raise InputError(f"there is {_in_words(known)} already. Accept that instead.")
    if known and known.is_open:
        return history, f"{_in_words(known)} was made"
    for each, day in (who, request.day), (request.other_operator, request.other_day):
        _require(now, each, day)
    own = [each for each in history.swap_requests if each.operator == who]
    closed = [each for each in own if not each.is_open]
    if len(own) - len(closed) >= limits.SWAP_REQUESTS:
        raise InputError(
            f"operator {who} has {limits.SWAP_REQUESTS} open requests for a swap, "
            "which is the most. Withdraw one first."
        )
    slot = own_shift(now, now.staff(history, [who], request.day), who, request.day)
    shifts = request.model_dump(exclude={"override"})  # only a supervisor may break a rule
    asked = RequestedSwap(**shifts, status="requested", shift=slot.shift)
    stale = closed if len(closed) >= limits.SWAP_REQUESTS else []
    return _replaced(history, [asked, *stale], asked), f"{_in_words(asked)} was made"


def withdraw(now: Situation, request: SwapRequest) -> Outcome:
    """Drop a request, whatever its answer so far."""
    asked = _made_by_asker(now, request)
    return _replaced(now.history, [asked]), f"{_in_words(asked)} was withdrawn"


def accept(now: Situation, request: SwapRequest) -> Outcome:
    """Record the colleague's yes, if they have that shift to give and are free for the other."""
    if _is_made(now, request):
        return swap(now, request)
    asked, who = _still_open(_made_by_asker(now, request)), request.other_operator
    _require(now, who, asked.other_day)
    staff = now.staff(now.history, [who], asked.day, asked.other_day)
    slot = own_shift(now, staff, who, asked.other_day)
    if obstacle(staff, staff[who], now.slot(asked.day, asked.shift)):
        raise InputError(f"operator {who} is not free on {now.name(asked.day, asked.shift)}")
    return _answered(now, asked.model_copy(update={"other_shift": slot.shift}), "accepted")


def decline(now: Situation, request: SwapRequest) -> Outcome:
    """Record the colleague's no, which may follow their yes."""
    return _answered(now, _made_by_asker(now, request), "declined")


def approve(now: Situation, request: SwapRequest) -> Outcome:
    """Make a swap that the colleague has accepted, if it keeps the rules as things now stand."""
    if not _is_made(now, request):
        asked = _still_open(_existing(now, request))
        if asked.status != "accepted":
            raise InputError(f"{asked.other_operator} has not yet accepted {_in_words(asked)}")
    return swap(now, request)


def reject(now: Situation, request: SwapRequest) -> Outcome:
    """Record a supervisor's no, before or after the colleague's answer."""
    return _answered(now, _existing(now, request), "rejected")


def _require(now: Situation, operator: str, day: date) -> None:
    if operator not in now.operators:  # `now.require` would suggest other people's ids
        raise InputError(f"operator {operator} is not on the roster")
    if day < now.today:
        raise InputError(f"{day} is over: it is {now.today}")
    now.require_near(day)


def _is_made(now: Situation, request: SwapRequest) -> bool:
    return any(each.key == request.key for each in now.history.swaps)


def _find(now: Situation, request: SwapRequest) -> RequestedSwap | None:
    return next((each for each in now.history.swap_requests if each.key == request.key), None)


def _existing(now: Situation, request: SwapRequest) -> RequestedSwap:
    if asked := _find(now, request):
        return asked
    if _is_made(now, request):
        raise InputError("that swap has been made. A supervisor can undo it.")
    raise InputError(f"{_in_words(request)} was never made, or was withdrawn, or has lapsed")


def _made_by_asker(now: Situation, request: SwapRequest) -> RequestedSwap:
    """The request, if the two are named in its order. Otherwise an asker could accept their own."""
    asked = _existing(now, request)
    if asked.operator != request.operator:
        raise InputError(f"it was {asked.operator} who asked for that swap, not {request.operator}")
    return asked


def _still_open(asked: RequestedSwap) -> RequestedSwap:
    if not asked.is_open:
        raise InputError(f"{_in_words(asked)} was {asked.status}. It has to be made again.")
    return asked


def _answered(now: Situation, asked: RequestedSwap, status: str) -> Outcome:
    answered = asked.model_copy(update={"status": status if asked.is_open else asked.status})
    return _replaced(now.history, [asked], answered), f"{_in_words(asked)} was {answered.status}"


def _replaced(history: ShiftHistory, old: list[RequestedSwap], *new: RequestedSwap) -> ShiftHistory:
    keys = {each.key for each in old}
    kept = [each for each in history.swap_requests if each.key not in keys]
    return history.changed(swap_requests=[*kept, *new])


def _in_words(asked: SwapRequest) -> str:
    theirs = f"{asked.other_operator}'s of {asked.other_day}"
    return f"{asked.operator}'s request to swap their shift of {asked.day} for {theirs}"
