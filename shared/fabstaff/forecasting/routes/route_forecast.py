"""Forecasting from routes, for today and for each recent day as it could have been done then."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from fabstaff.errors import list_some
from fabstaff.fab.production_plan import MixRow
from fabstaff.forecasting.arrays import latest_before, ratio
from fabstaff.forecasting.hindcasts import Projections, days_ahead_of, origins_until
from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.routes.borrowing import RouteShares
from fabstaff.forecasting.routes.capacity import learn_capacity
from fabstaff.forecasting.routes.load_profiles import LoadProfileArrays, along_routes
from fabstaff.forecasting.routes.overload import overload_warning
from fabstaff.forecasting.routes.projection import project
from fabstaff.forecasting.routes.starts import Starts
from fabstaff.forecasting.routes.steps import ANY_PRODUCT
from fabstaff.forecasting.routes.traced_log import TracedLog
from fabstaff.forecasting.routes.wip import Wip
from fabstaff.forecasting.seasonality import LEVEL_DAYS

_MOST_BORROWED = 0.1  # share of the starts


class RouteForecaster:
    """Sends a log's WIP and a mix's starts down the log's routes, within its capacity."""

    def __init__(
        self, history: History, log: TracedLog, mix: list[MixRow], days: range, in_model: set[str]
    ) -> None:
        """`days` count from the history's first. A product that has no route but is `in_model` is
        left for the caller to simulate."""
        self._history, self._log, self._days = history, log, days
        censoring = log.transitions.censoring
        self._origins = origins_until(log.seen, least_history=censoring.waiting_days)
        self.starts = Starts(log, mix, history.first_day, days.start)
        # If the feed has gone silent, lots go on unseen. Those of a history ago have left the fab.
        silent_days = min(days.start - self._origins[-1], len(log.seen))
        run_days = np.arange(days.start - silent_days, days.stop)
        self._rates = self.starts.coming(run_days)
        self._coming = dict(zip(self.starts.products, self._rates[:, silent_days:], strict=True))

        wip = Wip(log.traces, log.transitions, log.routes, self._origins)
        shares = RouteShares.of(self.starts.products, log)
        active = {product for product, rates in self._coming.items() if rates.any()}
        active |= {log.steps.products[product] for product in wip.products_without_route()}
        self._borrowing = active & shares.borrowing
        self.simulated = self._borrowing & in_model
        self.routed = set(shares.products) - shares.borrowing
        """The products with a whole route."""
        self._shares = shares.without(self.simulated)
        self._wip = wip.lots(self._shares.of_products(log.steps.products))

        self._made = history.daily_moves - log.untraced
        self._capacity = learn_capacity(
            log.transitions, log.traces.center_of, self._made, self._origins
        )
        self.capacity = self._capacity.on(slice(-1, None))
        """The capacity as of today."""

    @property
    def reliable(self) -> bool:
        """False if routes are mostly borrowed, as in a job shop, or may outlast the log."""
        own = self.routed & set(self._log.routes.names)
        borrowed = sum(rates.sum() for product, rates in self._coming.items() if product not in own)
        too_many = borrowed > _MOST_BORROWED * sum(map(np.sum, self._coming.values()))
        return not (too_many or self._log.transitions.censoring.log_too_short)

    @property
    def estimated(self) -> set[str]:
        """The products with starts or WIP and no whole route, unless the log names no product."""
        return set() if self._log.steps.products == [ANY_PRODUCT] else self._borrowing

    def projections(self) -> Projections:
        """The moves from today and from each earlier origin."""
        log, to_routes = self._log, self._shares.shares.T
        past = np.array(self._origins[:-1], int)
        past_starts = to_routes @ self.starts.foreseen(past, days_ahead_of(past))
        hindcasts = project(
            log.routes.moves, self._wip[:-1], past_starts, self._capacity.on(slice(-1))
        )
        hindcasts[~log.transitions.censoring.shows_wip[past]] = np.nan
        starts = (to_routes @ self._rates)[None]
        (ahead,) = project(log.routes.moves, self._wip[-1:], starts, self.capacity)

        lately = latest_before(np.array(self._origins), log.seen, LEVEL_DAYS)
        untraced = ratio(lately @ log.untraced.T, lately.sum(1, keepdims=True), 0)[..., None]
        ahead = ahead[:, -len(self._days) :] + untraced[-1]
        routed = Projections(self._origins, hindcasts + untraced[:-1], self._days, ahead)
        # No past day is simulated, so the hindcasts take such products' moves as they came.
        simulated = np.nan_to_num(routed.on_past_days(log.moves_of(self.simulated)))
        return replace(routed, past=routed.past + simulated)

    def load_profiles(self) -> dict[str, LoadProfileArrays]:
        """What a what-if needs to send another mix down the same routes."""
        return along_routes(self._log.routes, self._shares, self._coming, self._wip[-1])

    def start_warnings(self) -> Iterator[str]:
        """Where the mix does not fit the starts in the log."""
        return self.starts.warnings(self._rates[:, -len(self._days) :].sum(0))

    def overload_warnings(self, centers: list[str]) -> Iterator[str]:
        """Whether the mix asks for more than the fab has ever made."""
        starts = self._shares.shares.T @ self._rates[:, -len(self._days) :]
        asked, made = self._log.routes.moves.sum(1).T @ starts, self._made[:, self._log.seen]
        today = self._history.first_day + timedelta(self._days.start)
        return overload_warning(asked, made, self.capacity, centers, today)

    def route_warnings(self) -> Iterator[str]:
        """What had to be estimated or repaired."""
        for products, warning in [
            (
                self.estimated - self.simulated,
                "No whole route is known for {}: estimated from the other products.",
            ),
            (self.simulated, "No whole route is known for {}: simulated from the model."),
            (
                self.starts.unscheduled() - self.simulated - {ANY_PRODUCT},
                "The mix has no row for {}: starts go on at the recent rate.",
            ),
        ]:
            if products:
                yield warning.format(list_some(sorted(products)))
        yield from self._log.warnings()
