"""the mix-shift forecast, with its log or its mix written as badly as real ones are"""

from datetime import timedelta
from functools import cache
from zlib import crc32

from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.files.folder import FabFolder
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.log.movelog import MoveLog
from tests.datasets import actual_moves, dataset, forecast_errors

CARRIERS_REST = timedelta(2)


@cache
def draw(lot):
    """A number below 1,000 that is the same for all of a lot's moves."""
    return crc32(lot.encode()) % 1000


def with_carrier_ids(moves):
    """Each new lot takes the id of a finished lot of its product, if one has rested."""
    ends = {move["lot"]: move for move in moves}
    last_day = moves[-1]["time"] - CARRIERS_REST
    free, ids = {move["product"]: [] for move in ends.values()}, {}
    for move in moves:
        lot, resting = move["lot"], free[move["product"]]
        if lot not in ids:
            rested = resting and resting[0]["time"] + CARRIERS_REST < move["time"]
            ids[lot] = ids[resting.pop(0)["lot"]] if rested else lot
        if move is ends[lot] and move["time"] < last_day:
            resting.append(move)
        yield move | {"lot": ids[lot]}


def logs(moves):
    """Each flaw's name, and the moves with it."""
    end = moves[-1]["time"]

    def each(change):
        return (move | change(move) for move in moves)

    yield "none", moves
    yield (
        "lots change id",
        each(lambda m: {"lot": m["lot"] + "-1" * (int(m["step"]) > draw(m["lot"]) + 1)}),
    )
    yield "ids are reused", with_carrier_ids(moves)
    yield (
        "steps are renumbered",
        each(lambda m: {"step": m["step"] + "0" * (m["time"] > end - timedelta(20))}),
    )
    yield "step names repeat", each(lambda m: {"step": str(int(m["step"]) % 10)})
    yield "products in capitals", each(lambda m: {"product": m["product"].upper()})
    yield "no product column", each(lambda _: {"product": None})
    yield "a log of 21 days", (m for m in moves if (end.date() - m["time"].date()).days < 21)
    yield "the last 2 days lost", (m for m in moves if (end.date() - m["time"].date()).days > 1)


def run():
    path = dataset("mix-shift")
    folder = FabFolder(path)
    fab, actual = folder.fab, actual_moves(path, folder.fab)

    def report(flaw, moves, mix):
        log = MoveLog()
        log.add(log.pack(list(moves)))
        forecast = make_forecast(fab, log, ProductionPlan(mix=mix), fab.start)
        totals, _ = forecast_errors([center.moves for center in forecast.work_centers], actual)
        print(f"  {flaw:22} {totals:5.1%}, with {len(forecast.warnings)} warning(s)", flush=True)

    moves = sorted((move for batch in folder.moves() for move in batch), key=lambda m: m["time"])
    for flaw, flawed in logs(moves):
        report(flaw, flawed, folder.mix())
    wafers = [r.model_copy(update={"lots_per_day": 25 * r.lots_per_day}) for r in folder.mix()]
    report("the mix in wafers", moves, wafers)
