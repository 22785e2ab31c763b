"""A history as lots on routes: everything that is learnt from it before the mix comes in."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from fabstaff.forecasting.arrays import Flags, Floats, sum_by
from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.log.outages import DAY
from fabstaff.forecasting.routes.learn import Routes, learn_routes
from fabstaff.forecasting.routes.lot_traces import LotTraces
from fabstaff.forecasting.routes.repairs import MOST_STEPS, repair
from fabstaff.forecasting.routes.steps import Steps
from fabstaff.forecasting.routes.transitions import Transitions

_MOST_STARTS = 0.75
_MANY_IN_MID_ROUTE = 0.1  # traces that begin there, for each one that begins at the start


@dataclass(frozen=True)
class TracedLog:
    """The lots' traces in a history, and the routes learnt from them."""

    steps: Steps
    traces: LotTraces
    transitions: Transitions
    routes: Routes
    seen: Flags
    """The days on which the feed was whole and most moves named a lot and a step."""
    untraced: Floats
    """The moves that do not, by center and day."""
    repairs: list[str]

    @classmethod
    def of(cls, history: History, scheduled: Collection[str]) -> "TracedLog | None":
        """None unless the latest moves can be traced, and some route was seen from end to end."""
        steps = Steps(history, scheduled)
        traced = (steps.of_operation >= 0)[history.operation] & (history.lot > 0)
        untraced = history.count_moves(~traced)
        seen = history.observed & (2 * untraced.sum(0) <= history.daily_moves.sum(0))
        if not seen[history.observed][-1] or not 0 < len(steps.route_of) < MOST_STEPS:
            return None
        traces, repairs = repair(LotTraces.of(history, traced, steps))
        transitions = Transitions(traces, seen)
        if not len(transitions.took):
            return None
        routes = learn_routes(traces, transitions, steps.routes, history.centers)
        return cls(steps, traces, transitions, routes, seen, untraced, repairs) if routes else None

    @property
    def in_pieces(self) -> bool:
        """Whether many of the latest starts are not at their route's main first step."""
        starts = self.transitions.latest_starts * self.routes.starts_per_trace
        at_main_step = np.zeros(len(self.steps.routes))
        np.maximum.at(at_main_step, self.traces.route_of, starts)
        return bool(at_main_step.sum() < _MOST_STARTS * starts.sum())

    def starts(self) -> dict[str, Floats]:
        """Each product's lots started, by day."""
        traces, products, days = self.traces, self.steps.products, len(self.seen)
        first = np.flatnonzero(traces.first)
        lots = self.routes.starts_per_trace[traces.step[first]]
        cells = traces.product[first].astype(np.intp) * days + traces.time[first] // DAY
        in_order = np.argsort(lots)  # so that the order of the traces cannot change a sum
        starts = sum_by(cells[in_order], lots[in_order], len(products) * days)
        return dict(zip(products, starts.reshape(-1, days), strict=True))

    def moves_of(self, products: Collection[str]) -> Floats:
        """The moves of some products, by center and day."""
        traces, (centers, days) = self.traces, self.untraced.shape
        chosen = np.array([product in products for product in self.steps.products])
        own = np.flatnonzero(chosen[traces.product] if chosen.any() else [])
        cells = traces.center_of[traces.step[own]] * days + traces.time[own] // DAY
        return sum_by(cells, np.ones(len(own)), (centers + 1) * days).reshape(-1, days)[:centers]

    def warnings(self) -> Iterator[str]:
        """What was odd about the log, and what was done about it."""
        yield from self.steps.warnings()
        yield from self.repairs
        if self.transitions.censoring.log_too_short:
            yield "The log is short against the longest waits, so demand may be too low."
            return
        starts, is_start = self.transitions.starts, self.routes.starts_per_trace > 0
        if (in_mid_route := starts[~is_start].sum()) > _MANY_IN_MID_ROUTE * starts[is_start].sum():
            yield (
                f"About {in_mid_route:,.0f} lot ids first appear in mid-route. They are taken for "
                "lots that were split or renamed there, and not for starts."
            )
        if self.seen.sum() < (cycle_days := self.routes.age.max()) / 2:
            yield (
                f"The log has {self.seen.sum()} days, and a lot takes up to {cycle_days:.0f}. "
                "Routes were pieced together from many lots. A longer log gives a surer forecast."
            )
