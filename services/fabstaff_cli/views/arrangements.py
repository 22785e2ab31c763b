"""All that supervisors have entered and that still holds, as lines for people."""

from collections.abc import Iterator
from datetime import date
from typing import Self

from rich.console import RenderableType

from fabstaff.fab.arrangements import Arrangements
from fabstaff.shifts.entries import NoOvertime
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.records import DeclinedCall, RequestedSwap, StandingCall, Swap
from fabstaff.staffing.plan import Plan
from fabstaff_cli.views.people import ready_on
from fabstaff_cli.views.planned import planned_view


class Entered(Arrangements):
    """A plan's arrangements and the sheet's entries, as `show arrangements --json` prints them."""

    calls: list[StandingCall]
    declined: list[DeclinedCall]
    swaps: list[Swap]
    swap_requests: list[RequestedSwap]
    no_overtime: list[NoOvertime]

    @classmethod
    def of(cls, plan: Plan, history: ShiftHistory) -> Self:
        return cls(
            **dict(plan.arrangements),
            calls=[call for call in history.calls if call.status != "proposed"],
            declined=history.declined,
            swaps=history.swaps,
            swap_requests=[each for each in history.swap_requests if each.is_open],
            no_overtime=history.no_overtime,
        )


def arrangements_view(
    plan: Plan, entered: Entered, all_changes: bool = False
) -> Iterator[RenderableType]:
    """What was entered, and what is planned for the operators whom that concerns."""
    entries = list(entries_in_words(plan, entered))
    yield from (words for _, words in entries)
    if not entries:
        yield (
            "There are no absences, pins, bars, trainings, changes dated ahead, standing calls, "
            "declines, swaps or days without overtime."
        )
    concerned = {operator for operators, _ in entries for operator in operators}
    theirs = [change for change in plan.planned_changes if change.operator in concerned]
    yield from planned_view(theirs, all_changes, title="Planned changes of these operators")


def entries_in_words(plan: Plan, entered: Entered) -> Iterator[tuple[set[str], str]]:
    """Each entry as a line, after the operators whom it concerns."""

    def line(operator: str, words: str, *others: str) -> tuple[set[str], str]:
        return {operator, *others}, f"{operator} {words}"

    def shift(day: date, number: int | None) -> str:
        known = number is not None and plan.shift_starts[number : number + 1]
        return f"the {known[0]:%H:%M} shift of {day}" if known else str(day)

    for away in entered.absences:
        yield line(away.operator, f"is absent {away.label}")
    for pin in entered.pins:
        yield line(pin.operator, f"is pinned to {pin.work_center}")
    for bar in entered.bars:
        yield line(bar.operator, f"is barred from {bar.work_center}")
    ready = {(each.operator, each.work_center): each.ready for each in plan.assignments}
    for each in entered.trainings:
        due = f" and due on {each.due}" if each.due else ""
        progress = f"{each.status} on {each.since}{due}{ready_on(ready.get(each.key))}"
        yield line(each.operator, f"has training for {each.work_center}, {progress}")
    for change in entered.upcoming:
        yield {change.operator}, change.in_words(ahead=True)
    for call in entered.calls:
        words = f"has an {call.status} call to {call.work_center} for {shift(call.day, call.shift)}"
        yield line(call.operator, words + _override(call))
    for no in entered.declined:
        yield line(no.operator, f"declined overtime for {shift(no.day, no.shift)}")
    for swap in entered.swaps:
        theirs = f"{swap.other_operator}, for {shift(swap.other_day, swap.other_shift)}"
        words = f"swaps {shift(swap.day, swap.shift)} with {theirs}"
        yield line(swap.operator, words + _override(swap), swap.other_operator)
    for ask in entered.swap_requests:
        theirs = f"{ask.other_operator}, for {shift(ask.other_day, ask.other_shift)}"
        next_ = "a supervisor" if ask.status == "accepted" else ask.other_operator
        words = f"asks to swap {shift(ask.day, ask.shift)} with {theirs}, and waits for {next_}"
        yield line(ask.operator, words, ask.other_operator)
    for days in entered.no_overtime:
        yield line(days.operator, f"takes no overtime {days}")


def _override(entry: StandingCall | Swap) -> str:
    return f" (override: {entry.override})" if entry.override else ""
