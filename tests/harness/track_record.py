"""A running fab whose past forecasts were far off."""

from fabstaff.forecasting.forecast import Forecast
from fabstaff_estimator.track_record import TrackRecord
from tests.builders import fab_of
from tests.unit.logs import at, steady

X = [{"id": "X", "minutes_per_move": 6}]


def start_with_bad_forecasts(system):
    """For 14 days the estimator said 75 moves, where the days alternate between 48 and 52."""

    def moves_on(day):
        return 52 if day % 2 else 48

    record = TrackRecord({})
    for day in range(-14, 0):
        past = [moves_on(day - 2), moves_on(day - 1)]
        center = {"work_center": "X", "moves": [75], "hours": [7.5], "past_moves": past}
        made = {"method": "routes", "work_centers": [center], "scenarios": [{"X": [5]}, {"X": [6]}]}
        record.add(Forecast(start=at(day).date(), days=1, **made), fab_of(X))
    system.redis.hset(system.key("state:estimator"), mapping=record.pop_dirty_fields())
    system.send("moves.completed", {"moves": steady(moves_on, range(-16, 0))})
    system.send("roster.replaced", {"operators": [{"operator": "a", "qualified": ["X"]}]})
    configured = system.configure(X)
    system.start()
    system.answer("plans", configured)
