"""The plan and the history by operator, so that an entry takes no longer in a large fab."""

from datetime import datetime

from fabstaff.events.calls import CallEvent
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.by_operator import ListsByOperator
from fabstaff.fab.calendar import now_seconds, slots_of
from fabstaff.shifts.entries import Decline
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.supervisor.situation import Situation

_ENTRIES = "declined", "calls", "swaps", "swap_requests", "no_overtime", "overtime", "next_to_call"
_ROWS = "people", "assignments", "planned_changes"


class HistoryIndex:
    """A situation whose history is changed a few operators at a time, until a shift begins."""

    def __init__(self, whole: Situation) -> None:
        self._whole, plan, history = whole, whole.plan, whole.history
        self._entries = ListsByOperator({kind: getattr(history, kind) for kind in _ENTRIES})
        self._rows = ListsByOperator({kind: getattr(plan, kind) for kind in _ROWS})
        self._arranged = ListsByOperator(dict(plan.arrangements))
        self._worked = [(each, {*each.regular}, {*each.missed}) for each in history.worked]
        self._unclaimed = {c.place for c in history.calls if c.status == "proposed" and not c.since}
        slots = [*slots_of(whole.fab, whole.today), *(shift.slot for shift in history.shifts)]
        self._until = min(t for slot in slots for t in (slot.starts, slot.ends) if t >= whole.now)
        self.as_of: float | None = None
        """The instant of the last change, if there was one."""

    def holds_at(self, now: datetime) -> bool:
        instant = now_seconds(self._whole.fab, now)
        return instant == self._whole.now or self._whole.now < instant < self._until

    def history(self) -> ShiftHistory:
        return self._whole.history.changed(**self._entries.whole(), as_of=self.as_of)

    def part(self, event: CallEvent, now: datetime) -> tuple[Situation, set[str]]:
        """The situation as far as an entry can depend on it, and whose entries it has."""
        data, whole = event.data, self._whole
        named = {data.operator, getattr(data, "other_operator", data.operator)}
        swaps = self._entries.about(named)["swaps"]
        people = named | {who for swap in swaps for who in (swap.operator, swap.other_operator)}
        arranged = {"arrangements": Arrangements(**self._arranged.about(people))}
        plan = whole.plan.model_copy(update=self._rows.about(people) | arranged)
        worked = [
            each.model_copy(update={"regular": [*named & regular], "missed": [*named & missed]})
            for each, regular, missed in self._worked
        ]
        history = whole.history.changed(**self._entries.about(named), worked=worked)
        if isinstance(data, Decline):  # the call may go to an alternative
            places = {c.place for c in (*history.calls, *history.proposed(data.operator, data.day))}
            named |= {each.operator for place in places for each in history.alternatives(*place)}
            history = history.changed(**self._entries.about(named))
        return Situation(whole.fab, plan, history, now), named

    def put(self, operators: set[str], history: ShiftHistory) -> bool:
        """Take these operators' entries back, or return False if the entry bears on others."""
        old, new = self._entries.about(operators), dict(history)
        calls = [call for call in history.calls if call not in old["calls"]]
        displaces = any(c.status == "proposed" or c.place in self._unclaimed for c in calls)
        was, now = {*old["declined"]}, {*history.declined}
        splits = was - now and any(d.work_center for d in now - was)  # it must keep its place
        if displaces or splits or not self._entries.has_room_for(new):
            return False
        self._entries.replace(old, new)
        self.as_of = history.as_of
        return True
