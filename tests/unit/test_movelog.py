from datetime import UTC

from hypothesis import given, settings
from hypothesis import strategies as st

from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.log.movelog import MoveLog
from tests.builders import START, fab_of
from tests.unit.logs import at, log_of, lots, steady

FAB = fab_of("XY", timezone="America/New_York", shifts={"day_starts": "07:00"})

names = st.sampled_from([None, "", "a", "b", "黃光/1"])
moves = st.fixed_dictionaries(
    {
        "time": st.datetimes(at(-20), at(2), timezones=st.sampled_from([None, UTC])),
        "work_center": st.sampled_from("XYZ"),
    }
    | dict.fromkeys(["lot", "product", "step", "operator", "id"], names)
)


def forecast_of(log):
    return make_forecast(FAB, log, ProductionPlan(), START)


@settings(max_examples=100)
@given(st.lists(st.lists(moves, max_size=40), max_size=4))
def test_any_log_gives_a_forecast_and_the_same_one_after_restarts(batches):
    whole, pages = MoveLog(), {}
    for batch in batches:
        whole.add(whole.pack(batch))
        restarted = MoveLog.from_pages(pages)
        restarted.add(restarted.pack(batch))
        pages |= restarted.unsaved_pages()
    assert forecast_of(MoveLog.from_pages(pages)) == forecast_of(whole)


def test_a_log_of_many_pages_is_restored():
    moves = lots("A", [("1", "X", 0), ("2", "Y", 30)], 300, range(-12, 0))
    log, pages = MoveLog(), {}
    for first in range(0, len(moves), 700):
        log.add(log.pack(moves[first : first + 700]))
        pages |= log.unsaved_pages()
    assert forecast_of(MoveLog.from_pages(pages)) == forecast_of(log_of(moves))


def test_a_repeat_takes_no_room_and_a_new_move_rewrites_one_page():
    moves = steady(1000, [-1])
    log = log_of(moves[:-1])
    log.unsaved_pages()
    assert log.add(log.pack(moves)).tolist() == [False] * 999 + [True]
    assert (len(log), len(log.unsaved_pages()), log.unsaved_pages()) == (1000, 1, {})
