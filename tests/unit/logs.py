"""Move logs whose future is known, and forecasts of them."""

from datetime import datetime, time, timedelta
from heapq import heappop, heappush, heapreplace
from random import Random

from fabstaff.fab.moves import DuplicateNumberer
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.log.movelog import MoveLog
from tests.builders import START, fab_of

MIDNIGHT = datetime.combine(START, time())


def at(day, hour=0.0):
    """Fab time, in days from the start of the forecast."""
    return MIDNIGHT + timedelta(days=day, hours=hour)


def steady(per_day, days, center="X"):
    """Moves without lots, spread evenly over each day. `per_day` may be a function of the day."""
    return [
        {"time": at(day, 24 * n / count), "work_center": center}
        for day in days
        for count in [per_day(day) if callable(per_day) else per_day]
        for n in range(count)
    ]


def lots(product, route, per_day, days, until=0):
    """Moves of lots started evenly over `days`. A route is (step, center, hours after the start),
    or a function that gives one for the lot's number."""
    moves = []
    for number in range(per_day * len(days)):
        started = at(days[0] + (number + 0.5) / per_day)
        for step, center, hours in route(number) if callable(route) else route:
            if (moment := started + timedelta(hours=hours)) < at(until):
                lot = f"{product}{days[0]}.{number}"
                place = {"product": product, "step": step, "work_center": center}
                moves.append({"time": moment, "lot": lot, **place})
    return moves


def queued(routes, rate, days, machines, seed=0):
    """Moves of lots that start at random, and wait for machines in the order they arrive.

    `routes` has each product's steps as (center, tool group, mean hours), `rate` gives the lots a
    day for a product and a day, and `machines` has each tool group's number.
    """
    random, arrivals, moves = Random(seed), [], []
    for product in routes:
        for day in days:
            start = day
            while (start := start + random.expovariate(rate(product, day))) < day + 1:
                heappush(arrivals, (start, f"L{len(arrivals)}", product, 0))
    free_from = {group: [days[0]] * count for group, count in machines.items()}
    while arrivals:
        now, lot, product, step = heappop(arrivals)
        center, group, hours = routes[product][step]
        done = max(now, free_from[group][0]) + random.gammavariate(4, hours / 4) / 24
        heapreplace(free_from[group], done)
        place = {"product": product, "step": str(step), "work_center": center}
        moves.append({"time": at(done), "lot": lot, **place})
        if step + 1 < len(routes[product]):
            heappush(arrivals, (done, lot, product, step + 1))
    return moves


def mean_moves(moves, center, days):
    """The moves a day that a log has at a center on some days."""
    inside = [m for m in moves if at(days[0]) <= m["time"] < at(days[-1] + 1)]
    return sum(move["work_center"] == center for move in inside) / len(days)


def log_of(*exports):
    log = MoveLog()
    for moves in exports:
        moves = [dict(move) for move in moves]
        DuplicateNumberer().number_duplicates(moves)
        log.add(log.pack(moves))
    return log


def forecast(*exports, centers="XYZ", mix=(), demand=(), today=START, **settings):
    """A mix row is (day, product, rate). A center is 6 minutes a move and 2 hours a day."""
    tables = [
        {"id": c, "minutes_per_move": 6, "fixed_hours_per_day": 2, "tools": [f"{c}-*"]}
        for c in centers
    ]
    rows = [{"from": at(day).date(), "product": p, "lots_per_day": rate} for day, p, rate in mix]
    fab = fab_of(tables, **{"horizon_days": 7} | settings)
    return make_forecast(fab, log_of(*exports), ProductionPlan(mix=rows, demand=demand), today)


def moves_at(center, result):
    return next(each.moves for each in result.work_centers if each.work_center == center)
