"""The simulation engine: lots are released, follow their routes, and are counted."""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import count
from operator import itemgetter
from typing import Any

import numpy as np

from fabstaff.fab.process_model import InitialLot, LotType, Product
from fabstaff.simulation.clock import Clock
from fabstaff.simulation.experiment import Experiment
from fabstaff.simulation.load import MINUTES_A_DAY, raw_minutes
from fabstaff.simulation.operators import Operators
from fabstaff.simulation.run import Run, Throughput, ToolUse, Waiting
from fabstaff.simulation.station import Lot, RouteStep, Station

SimulatedMove = tuple[float, str, RouteStep]
"""A move: minutes from the start of the first counted day, the lot, and its step."""


class FabSimulation:
    """One replicate of an experiment."""

    def __init__(self, experiment: Experiment, replicate: int = 0) -> None:
        self._experiment, model = experiment, experiment.model
        self._clock = clock = Clock(f"{experiment.seed}/{replicate}")
        self._warm_up = experiment.warm_up_days * MINUTES_A_DAY
        self._operators = {
            center: Operators(clock, coverage, self._warm_up)
            for center, coverage in experiment.coverage.items()
        }
        self._stations = {
            group.name: Station(clock, group, self._operators.get(group.work_center), self._finish)
            for group in model.tool_groups
        }
        self._routes = {product.name: self._route(product) for product in model.products}
        self._numbers = count(1)
        self._to_release = defaultdict[tuple[str, str], float](clock.random.random)
        self._done: list[SimulatedMove] = []
        self._finished, self._minutes_in_fab = Counter[str](), defaultdict[str, float](float)
        for lot in model.initial_lots:
            self._start(lot.name, self._routes[lot.product][lot.step], lot, None)

    def run(self, each_day: Callable[[list[SimulatedMove]], None] | None = None) -> Run:
        """Simulate the warm-up and the counted days, passing each day's moves to `each_day`.

        Only a day's counts are kept, so memory does not grow with the moves.
        """
        experiment = self._experiment
        moves = {
            _product_and_center(route_step): np.zeros(experiment.days, np.int64)
            for route in self._routes.values()
            for route_step in route.values()
        }
        for day in range(-experiment.warm_up_days, experiment.days):
            if day == 0:
                self._start_counting()
            self._done = []
            self._schedule_releases(experiment.rates(day))
            self._clock.run(until=self._warm_up + (day + 1) * MINUTES_A_DAY)
            if day >= 0:
                for route_step, times in Counter(map(itemgetter(2), self._done)).items():
                    moves[_product_and_center(route_step)][day] += times
                if each_day:
                    each_day(self._done)
        return Run(moves, self._tool_use(), self._throughput(), self._waiting())

    def _route(self, product: Product) -> dict[str, RouteStep]:
        left = raw_minutes(self._experiment.model, product)
        route_steps = {
            step.name: RouteStep(product.name, step, self._stations[step.tool_group], minutes)
            for step, minutes in zip(product.steps, left, strict=True)
        }
        for route_step, following in zip(
            route_steps.values(), [*list(route_steps.values())[1:], None], strict=True
        ):
            route_step.next, route_step.rework = (
                following,
                route_steps.get(route_step.step.rework_to or ""),
            )
        return route_steps

    def _schedule_releases(self, rates: dict[str, float]) -> None:
        """Schedule a day's releases at even intervals. The rest of an interval carries over."""
        for product in self._experiment.model.products:
            for kind in product.lot_types:
                if rate := rates.get(product.name, 0) * kind.share:
                    lots = self._to_release[product.name, kind.name]
                    while lots < rate:
                        self._clock.after(
                            lots / rate * MINUTES_A_DAY, self._release, (product, kind)
                        )
                        lots += 1
                    self._to_release[product.name, kind.name] = lots - rate

    def _release(self, event: Any) -> None:
        product, kind = event.value
        first = self._routes[product.name][product.steps[0].name]
        self._start(f"L{next(self._numbers)}", first, kind, kind.name)

    def _start(
        self, name: str, route_step: RouteStep, like: LotType | InitialLot, kind: str | None
    ) -> None:
        now, allowed = self._clock.now, like.due_after
        due = None if allowed is None else now + allowed
        slack = max(1, (allowed or 0) / (route_step.minutes_left or 1))
        self._send(
            Lot(name, route_step, like.wafers, like.priority, due, slack, kind, now), route_step
        )

    def _finish(self, lot: Lot) -> None:
        clock, route_step = self._clock, lot.route_step
        self._done.append((clock.now - self._warm_up, lot.name, route_step))
        again = route_step.rework and clock.random.random() < route_step.step.reworked
        following = route_step.rework if again else route_step.next
        if transport := route_step.step.transport:
            clock.after(clock.draw(transport), self._deliver, (lot, following))
        else:
            self._send(lot, following)

    def _deliver(self, event: Any) -> None:
        self._send(*event.value)

    def _send(self, lot: Lot, route_step: RouteStep | None) -> None:
        while (
            route_step
            and route_step.step.sampled < 1
            and self._clock.random.random() >= route_step.step.sampled
        ):
            route_step = route_step.next
        if route_step:
            lot.route_step = route_step
            route_step.station.arrive(lot)
        elif lot.lot_type:
            self._finished[lot.lot_type] += 1
            self._minutes_in_fab[lot.lot_type] += self._clock.now - lot.started

    def _start_counting(self) -> None:
        self._finished.clear()
        self._minutes_in_fab.clear()
        for station in self._stations.values():
            station.minutes_busy = station.minutes_down = 0
        for operators in self._operators.values():
            operators.served, operators.minutes_waited = 0, 0

    def _tool_use(self) -> list[ToolUse]:
        loads, uses = self._experiment.loads(), []
        for name, station in self._stations.items():
            minutes = station.group.machines * self._experiment.days * MINUTES_A_DAY
            uptime = max(minutes - station.minutes_down, 1)
            use = ToolUse(
                tool_group=name,
                work_center=station.group.work_center,
                load=round(loads[name], 4),
                utilisation=round(min(1, station.minutes_busy / uptime), 4),
                availability=round(uptime / minutes, 4),
                queue=station.queue,
            )
            uses.append(use)
        return uses

    def _throughput(self) -> list[Throughput]:
        kinds = (
            kind.name for product in self._experiment.model.products for kind in product.lot_types
        )
        return [
            Throughput(
                lot_type=kind,
                lots=lots,
                cycle_days=round(self._minutes_in_fab[kind] / lots / MINUTES_A_DAY, 3),
            )
            for kind in kinds
            if (lots := self._finished[kind])
        ]

    def _waiting(self) -> list[Waiting]:
        machines = self._experiment.model.machines_by_center()
        minutes = self._experiment.days * MINUTES_A_DAY
        return [
            Waiting(
                work_center=center,
                wait_minutes=round(operators.minutes_waited / max(operators.served, 1), 2),
                capacity_lost=round(operators.minutes_waited / (machines[center] * minutes), 4),
            )
            for center, operators in self._operators.items()
            if center in machines
        ]


def _product_and_center(route_step: RouteStep) -> tuple[str, str]:
    return route_step.product, route_step.station.group.work_center
