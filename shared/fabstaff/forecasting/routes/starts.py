"""The lots that start each day: what the mix says, checked against what the log shows."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fabstaff.errors import list_some
from fabstaff.fab.production_plan import MixRow
from fabstaff.forecasting.arrays import Flags, Floats, Ints, latest_before, ratio
from fabstaff.forecasting.forecast import LoggedStarts
from fabstaff.forecasting.log.outages import WEEK
from fabstaff.forecasting.routes.steps import ANY_PRODUCT
from fabstaff.forecasting.routes.traced_log import TracedLog
from fabstaff.forecasting.seasonality import LEVEL_DAYS
from fabstaff.forecasting.start_rates import RateComparison


class Starts:
    """Each product's start rate, on days counted from the history's first."""

    def __init__(self, log: TracedLog, mix: list[MixRow], first_day: date, today: int) -> None:
        logged, counted = log.starts(), log.transitions.censoring.shows_starts
        self.products = sorted(logged.keys() | {row.product for row in mix})
        self._today, self._counted = first_day + timedelta(today), counted
        self._logged = np.array([logged.get(p, np.zeros(len(counted))) for p in self.products])
        self._lately = np.flatnonzero(counted)[-LEVEL_DAYS:]
        (self._recent,) = self._mean_before(np.array([len(counted)]), LEVEL_DAYS)

        index = {product: number for number, product in enumerate(self.products)}
        self._rows = [
            (index[row.product], (row.since - first_day).days, row.lots_per_day)
            for row in sorted(mix, key=lambda row: row.key)
        ]
        in_mix = np.isin(range(len(index)), [product for product, *_ in self._rows])
        in_log = np.array([product in logged for product in self.products])
        self._renamed = in_log & self._has_other_names(in_mix, in_log)
        self._covered = in_mix | self._renamed
        checks = self._compare_latest_weeks(log.in_pieces), self._compare_first_week(today)
        self._check = next((check for check in checks if check.unit != 1), checks[0])

    def coming(self, days: Ints) -> Floats:
        """Lots started by product and day. Until its first row, a product keeps its recent rate."""
        scheduled = self._scheduled(days)
        in_other_unit = [self._check.is_in_unit(total) for total in np.nansum(scheduled, 0)]
        scheduled[:, in_other_unit] /= self._check.unit
        scheduled[self._renamed] = np.where(np.isnan(scheduled).all(0), np.nan, 0)
        return np.where(np.isnan(scheduled), self._recent[:, None], scheduled)

    def foreseen(self, origins: Ints, days: Ints) -> Floats:
        """Lots started by origin, product and day, as each origin could foresee its row of `days`.

        The mix's past rows may have been edited or dropped since. So a product that it covers is
        taken to have been scheduled at each week's logged rate. Any other keeps its recent rate.
        """
        calendar = np.arange(days.max(initial=0) + 1)
        weekly = self._mean_before(calendar + WEEK // 2 + 1, WEEK)[days].swapaxes(1, 2)
        recent = self._mean_before(origins, LEVEL_DAYS)
        return np.where(self._covered[:, None], weekly, recent[..., None])

    def logged(self) -> LoggedStarts:
        """The log's own start rate, for publishing."""
        return LoggedStarts(lots_per_day=round(self._recent.sum(), 4), days=len(self._lately))

    def unscheduled(self) -> set[str]:
        """The products that have lately been started and that the mix does not cover."""
        return {self.products[p] for p in np.flatnonzero((self._recent > 0) & ~self._covered)}

    def warnings(self, coming: Floats) -> Iterator[str]:
        """Where the mix does not fit the log, given the lots to be started on each coming day."""
        renamed = {self.products[p] for p in np.flatnonzero(self._renamed)} - {ANY_PRODUCT}
        if renamed:
            yield (
                f"The log's {list_some(sorted(renamed))} and the mix's products have no name in "
                "common. They are taken to be the same lots. Use the same names in both."
            )
        if self._check.is_odd:
            yield self._check.warning()
            return
        for day, planned in enumerate(sliding_window_view(coming, WEEK).mean(1)):
            week = self._today + timedelta(day)
            check = RateComparison(planned, self._recent.sum(), len(self._lately), week)
            if check.is_odd:
                yield check.warning()
                return

    def _mean_before(self, days: Ints, count: int) -> Floats:
        """Mean starts by day and product on the `count` counted days before, or the first such."""
        enough = np.flatnonzero(self._counted)[:count].max(initial=0) + 1
        window = latest_before(np.maximum(days, enough), self._counted, count)
        return ratio(window @ self._logged.T, window.sum(1, keepdims=True), 0)

    def _scheduled(self, days: Ints) -> Floats:
        """The mix's rates by product on some days in order, and NaN before a first row."""
        rates = np.full((len(self.products), len(days)), np.nan)
        for product, since, rate in self._rows:
            rates[product, np.searchsorted(days, since) :] = rate
        return rates

    def _has_other_names(self, in_mix: Flags, in_log: Flags) -> bool:
        """Whether the mix covers the log's lots, although the two have no name in common."""
        if (in_mix & in_log).any() or not in_mix.any():
            return False
        planned, made = np.nansum(self._scheduled(self._lately)), self._logged[:, self._lately]
        return self.products[0] == ANY_PRODUCT or bool(planned > made.sum() / 2)

    def _compare_latest_weeks(self, in_pieces: bool) -> RateComparison:
        """The mix against the log, for the products and days that both have, if that is a week."""
        scheduled = self._scheduled(self._lately)
        both = ~np.isnan(scheduled)
        if (days := int(both.any(0).sum())) < WEEK:
            return RateComparison(0, 0, 0)
        made = self._logged[:, self._lately] * (both | self._renamed[:, None] & both.any(0))
        planned = np.nansum(scheduled) / days
        return RateComparison(planned, made.sum() / days, days, in_pieces=in_pieces)

    def _compare_first_week(self, today: int) -> RateComparison:
        """The mix's first week against the log's latest, for the products that the mix has."""
        scheduled = self._scheduled(today + np.arange(WEEK))
        made = self._recent[~np.isnan(scheduled).all(1) | self._renamed].sum()
        planned = np.nansum(scheduled) / WEEK
        return RateComparison(planned, made, len(self._lately), self._today, is_first_week=True)
