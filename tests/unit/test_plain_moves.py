"""Taking move events in bulk gives the same log as taking them through their model."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.streams.catalog import FIELD, MOVES, Entry
from fabstaff_estimator.service import Estimator

MOVE = {"time": "2026-01-04T08:00:00", "work_center": "X", "lot": "L", "product": "P", "step": "1"}
NAMES = ["a", "b", "黃光 1", "", " a", "\xa0", "a\n", "a\0b", "\x85x", "x" * 201, "\ud800", None, 7]
TIMES = [
    *["2026-02-29T00:00:00", "2026-01-04T24:00:00", "2026-01-04T23:59:60", "0000-01-01T00:00:00"],
    *["2028-02-29T23:59:59", "9999-12-31T23:59:59", "2026-00-10T00:00:00", "2026-01-04T08:60:00"],
    *["2026-01-04", "2026-01-04 08:00", "2026-01-04T08:00:00Z", "2026-01-04T08:00:00+08:00"],
    *["2026-01-04T08:00:00.1239996", "1989-12-31T23:59:59", "1767513600", 1767513600, "soon", None],
]
FLAWS = dict.fromkeys(["work_center", "tool", "lot", "product", "step", "operator", "id"], NAMES)
FLAWS |= {"time": TIMES, "rank": [0, 2, None], "colour": ["red"]}
flaws = st.sampled_from([(field, value) for field in FLAWS for value in FLAWS[field]])
moves = st.lists(flaws, max_size=2).map(lambda changes: MOVE | dict(changes))


def entry(moves, **envelope):
    event = {"specversion": "1.0", "id": "1", "source": "mes", "type": "fabstaff.moves.completed"}
    return Entry(
        b"0-1", {FIELD: json.dumps(event | {"data": {"moves": moves}} | envelope).encode()}
    )


def moves_held(estimator):
    log = MoveLog.from_pages(estimator.pop_dirty_fields())
    return [
        (ms, local, id_, log.lots.in_order[lot], log.operations[op], log.operators.in_order[who])
        for block in log.blocks()
        for ms, local, id_, lot, op, who in block.tolist()
    ]


def estimator_that_knows_the_usual_names():
    estimator = Estimator("test", {})
    estimator.handle(MOVES.parse(entry([MOVE | {"time": "2026-01-01", "operator": "a"}])))
    estimator.finish_batch()
    return estimator


def assert_both_ways_agree(entries):
    bulk, single = estimator_that_knows_the_usual_names(), estimator_that_knows_the_usual_names()
    if bulk.handle_in_bulk(MOVES, entries):
        for each in entries:
            single.handle(MOVES.parse(each))
    assert bulk.finish_batch() == single.finish_batch()
    assert moves_held(bulk) == moves_held(single)


@settings(max_examples=150, deadline=None)
@given(st.lists(st.lists(moves, max_size=3), min_size=1, max_size=2))
def test_a_batch_is_taken_as_the_model_takes_it_or_not_at_all(events):
    assert_both_ways_agree([entry(each, id=str(n)) for n, each in enumerate(events)])


@pytest.mark.parametrize("field", FLAWS)
def test_each_odd_value_is_taken_as_the_model_takes_it_or_not_at_all(field):
    for value in FLAWS[field]:
        assert_both_ways_agree([entry([MOVE, *[MOVE | {field: value}] * 2])])


@pytest.mark.parametrize(
    "flaw",
    [{"id": ""}, {"source": "s" * 1001}, {"type": "other"}, {"specversion": "2"}, {"time": "now"}],
)
def test_a_faulty_envelope_is_left_to_the_model(flaw):
    assert not Estimator("test", {}).handle_in_bulk(MOVES, [entry([MOVE]), entry([MOVE], **flaw)])


def test_a_move_with_only_a_lot_is_left_to_the_model():
    nowhere = {"time": MOVE["time"], "lot": "L"}
    assert not estimator_that_knows_the_usual_names().handle_in_bulk(MOVES, [entry([nowhere])])


def test_ordinary_events_are_taken_in_bulk_and_repeats_in_any_order_add_nothing():
    estimator = Estimator("test", {})
    day = [MOVE | {"time": f"2026-01-04T{m // 60:02}:{m % 60:02}:00"} for m in range(1440)]
    shuffled = np.random.default_rng(0).permutation(day).tolist()
    for batch in day[700:], day[:800], shuffled[:50], day[-1:]:
        assert estimator.handle_in_bulk(MOVES, [entry([move]) for move in batch])
        estimator.finish_batch()
    assert len(moves_held(estimator)) == 1440
