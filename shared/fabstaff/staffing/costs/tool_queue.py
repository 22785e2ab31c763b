"""Machine interference: tools waiting for an operator, as the finite-source queue M/M/c//N."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fabstaff.fab.settings import FabSettings, WorkCenter
from fabstaff.forecasting.arrays import Floats
from fabstaff.forecasting.forecast import CenterForecast
from fabstaff.staffing.costs.curve import ticks
from fabstaff.staffing.costs.requirements import Bools, Ints

_NEGLIGIBLE = 1e-9  # tools


def tools_waiting(machines: int, operators: int, load: Floats) -> Floats:
    """The mean number of tools that wait for an operator.

    `load` is the operators that the tools would keep busy if none ever had to wait.
    """
    if operators == 0:
        return np.where(load > 0, float(machines), 0)
    load = np.clip(load, 1e-300, 0.999 * machines)[..., None]
    calling = np.arange(1, machines + 1)
    odds = (machines - calling + 1) * load / (machines - load) / np.minimum(calling, operators)
    logs = np.concatenate([np.zeros_like(load), np.log(odds).cumsum(-1)], -1)
    chances = np.exp(logs - logs.max(-1, keepdims=True))
    queued = np.maximum(np.arange(machines + 1) - operators, 0)
    mean: Floats = chances @ queued / chances.sum(-1)
    return mean


def machines_at(center: WorkCenter, forecast: CenterForecast) -> int | None:
    """A center's number of tools, from the settings or else the model. None if unknown."""
    return center.machines or forecast.machines


@dataclass(frozen=True)
class ToolQueue:
    """One center's waiting tools, for each of its days' loads and any number of operators."""

    load: Floats
    _row: Ints
    _waiting: Floats

    @classmethod
    def of(
        cls,
        fab: FabSettings,
        center: WorkCenter,
        machines: int,
        hours: Floats,
        days: list[date],
        running: Bools,
    ) -> "ToolQueue":
        """The queue for a center's demand, which `hours` gives with days on its last axis.

        Only moves hold a tool up, since other work can wait. They fall on the `running` shifts.
        """
        for_moves = np.maximum(hours - [fab.hours_without_moves(center, day) for day in days], 0)
        hours_run = 24 * running.sum(1).clip(1) / fab.shifts.per_day
        load = (for_moves / (hours_run * fab.shifts.availability)).round(2)
        loads, row = np.unique(load, return_inverse=True)
        columns = [tools_waiting(machines, 0, loads)]
        while columns[-1].max() > _NEGLIGIBLE:
            columns.append(tools_waiting(machines, len(columns), loads))
        return cls(load, row.reshape(load.shape), np.array([*columns[:-1], 0 * loads]).T)

    def waiting(self, operators: Ints) -> Floats:
        """The mean number of tools waiting, given the operators present by day and shift."""
        columns = np.minimum(operators, self._waiting.shape[1] - 1)
        return np.take_along_axis(self._waiting[self._row], columns, axis=1)

    def savings(self, idle_shift: float) -> Ints:
        """What each further operator on a shift saves, in ticks, along a new last axis.

        The queue is convex in the operators. The running minimum only removes float noise.
        """
        saved = np.rint(-np.diff(self._waiting) * ticks(idle_shift)).astype(np.int64)
        by_load: Ints = np.minimum.accumulate(saved.clip(0), axis=1)
        return by_load[self._row]
