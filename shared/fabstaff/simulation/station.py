"""A tool group at work: its queue, its choice of what to run next, and its downtime."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import Any

from simpy import Event

from fabstaff.fab.process_model import Downtime, Step, ToolGroup
from fabstaff.simulation.clock import Clock
from fabstaff.simulation.operators import Operators

_Kind = tuple[str | None, str | None]  # setup and batch family
_Queue = list[tuple[int, float, int, "Lot"]]  # a heap, by priority, urgency and arrival


@dataclass(slots=True, eq=False)
class RouteStep:
    """A step of a product's route, linked to its neighbours."""

    product: str
    step: Step
    station: "Station"
    minutes_left: float
    """The processing minutes from this step to the end of the route."""
    next: "RouteStep | None" = None
    rework: "RouteStep | None" = None


@dataclass(slots=True, eq=False)
class Lot:
    """A lot in the simulated fab."""

    name: str
    route_step: RouteStep
    wafers: int
    priority: int
    due: float | None
    slack: float
    """The minutes that the lot's due date allows for each minute of processing."""
    lot_type: str | None
    """The name of the lot's type, or None for a lot that was in the fab from the start."""
    started: float


@dataclass(slots=True, eq=False)
class _Machine:
    setup: str | None = None
    lots_to_stay: int = 0
    pending_downtime: float = 0
    """Downtime that fell due during the present run."""
    wafers_to_go: list[float] = field(default_factory=list)


class Station:
    """A simulated tool group, with its machines and queues."""

    def __init__(
        self,
        clock: Clock,
        group: ToolGroup,
        operators: Operators | None,
        finish: Callable[[Lot], None],
    ) -> None:
        self.group, self._handling = group, group.handling_minutes
        self._clock, self._operators, self._finish = clock, operators, finish
        self._queues: dict[_Kind, _Queue] = {}
        self._arrivals = count()
        self._idle = [_Machine() for _ in range(group.machines)]
        self._changeovers = {(change.after, change.to): change for change in group.changeovers}
        self._by_wafers = [downtime for downtime in group.downtimes if downtime.by_wafers]
        self.minutes_busy = self.minutes_down = 0.0
        for turn, machine in enumerate(self._idle, start=1):
            for downtime in group.downtimes:
                first = clock.draw(downtime.first or downtime.between)
                first *= turn / group.machines if downtime.planned else 1
                if downtime.by_wafers:
                    machine.wafers_to_go.append(first)
                else:
                    clock.after(first, self._go_down, (machine, downtime))

    @property
    def queue(self) -> int:
        """The number of lots waiting."""
        return sum(map(len, self._queues.values()))

    def arrive(self, lot: Lot) -> None:
        """Start a lot on an idle machine, or add it to the queue."""
        step = lot.route_step.step
        if self._idle and not step.batch_family:
            self._start(self._idle_machine_for(step), [lot])
            return
        urgency = (
            self._clock.now
            if lot.due is None
            else lot.due - lot.slack * lot.route_step.minutes_left
        )
        queue = self._queues.setdefault((step.setup, step.batch_family), [])
        heappush(queue, (-lot.priority, urgency, next(self._arrivals), lot))
        if self._idle and _can_start(queue):
            # After the present instant, so that the rest of a batch that just ended can join.
            self._clock.after(0, self._wake, step)

    def _wake(self, event: Event) -> None:
        if self._idle:
            self._take_next(self._idle_machine_for(event.value))  # type: ignore[arg-type]

    def _idle_machine_for(self, step: Step) -> _Machine:
        """Take an idle machine: one with the step's setup, or else the one idle for longest."""
        if step.setup:
            for index, machine in enumerate(self._idle):
                if machine.setup == step.setup:
                    return self._idle.pop(index)
        return self._idle.pop(0)

    def _take_next(self, machine: _Machine) -> None:
        if machine.pending_downtime:
            self.minutes_down += machine.pending_downtime
            self._clock.after(machine.pending_downtime, self._come_free, (machine, ()))
            machine.pending_downtime = 0
        elif (kind := self._queues and self._choose(machine)) and (queue := self._queues[kind]):
            lots = [heappop(queue)[-1]]
            if kind[1]:
                room = lots[0].route_step.step.batch_max_wafers - lots[0].wafers
                while queue and (room := room - queue[0][-1].wafers) >= 0:
                    lots.append(heappop(queue)[-1])
            if not queue:
                del self._queues[kind]
            self._start(machine, lots)
        else:
            self._idle.append(machine)

    def _choose(self, machine: _Machine) -> _Kind | None:
        """The queue to serve next: by priority, then no setup, then fullest batch, then urgency."""
        if len(self._queues) == 1:
            ((kind, queue),) = self._queues.items()
            return kind if not kind[1] or _can_start(queue) else None
        best: tuple[Any, ...] | None = None
        for kind, queue in self._queues.items():
            setup, family = kind
            if family and not _can_start(queue):
                continue
            priority, urgency, arrival, lot = queue[0]
            changes = setup is not None and setup != machine.setup
            fill = (
                min(1, len(queue) * lot.wafers / lot.route_step.step.batch_max_wafers)
                if family
                else 1
            )
            too_soon = changes and machine.lots_to_stay > 0
            rank = too_soon, priority, changes, -fill, urgency, arrival, kind
            if best is None or rank < best:
                best = rank
        return best[-1] if best else None

    def _start(self, machine: _Machine, lots: list[Lot]) -> None:
        if self._operators:
            self._operators.call(len(lots), partial(self._run, machine, lots))
        else:
            self._run(machine, lots)

    def _run(self, machine: _Machine, lots: list[Lot]) -> None:
        clock, lead = self._clock, lots[0] if len(lots) == 1 else max(lots, key=_minutes_of)
        step = lead.route_step.step
        setup = self._set_up(machine, step) if step.setup else 0
        minutes = clock.draw(step.minutes)
        takes, holds = step.minutes_for(lead.wafers, minutes, self._handling)
        self.minutes_busy += setup + holds
        if self._by_wafers:
            self._wear(machine, sum(lot.wafers for lot in lots))
        if takes == holds:
            clock.after(setup + holds, self._come_free, (machine, lots))
        else:
            clock.after(setup + holds, self._come_free, (machine, ()))
            clock.after(setup + takes, self._come_free, (None, lots))

    def _set_up(self, machine: _Machine, step: Step) -> float:
        machine.lots_to_stay -= 1
        if machine.setup == step.setup:
            return 0
        to = step.setup or ""
        change = self._changeovers.get((machine.setup, to)) or self._changeovers.get((None, to))
        machine.setup, machine.lots_to_stay = to, change.min_run - 1 if change else 0
        if step.setup_minutes is not None:
            return step.setup_minutes
        return change.minutes if change else self.group.setup_minutes

    def _come_free(self, event: Any) -> None:
        machine, lots = event.value
        for lot in lots:
            self._finish(lot)
        if machine:
            self._take_next(machine)

    def _wear(self, machine: _Machine, wafers: int) -> None:
        for index, downtime in enumerate(self._by_wafers):
            machine.wafers_to_go[index] -= wafers
            if machine.wafers_to_go[index] <= 0:
                machine.wafers_to_go[index] += self._clock.draw(downtime.between)
                machine.pending_downtime += self._clock.draw(downtime.lasts)

    def _go_down(self, event: Any) -> None:
        """Start a downtime. A busy machine finishes its run first, and loses the same time."""
        machine: _Machine
        downtime: Downtime
        machine, downtime = event.value
        lasts = self._clock.draw(downtime.lasts)
        machine.pending_downtime += lasts
        if machine in self._idle:
            self._idle.remove(machine)
            self._take_next(machine)
        until_next = self._clock.draw(downtime.between) + (0 if downtime.planned else lasts)
        self._clock.after(until_next, self._go_down, event.value)


def _can_start(queue: _Queue) -> bool:
    least = queue[0][-1].route_step.step.batch_min_wafers
    return len(queue) >= least or sum(entry[-1].wafers for entry in queue) >= least


def _minutes_of(lot: Lot) -> float:
    return lot.route_step.step.minutes.mean
