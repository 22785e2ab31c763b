"""Whatever is written to a stream, it is taken or refused by name, and never breaks a service."""

import json
from contextlib import suppress
from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from fabstaff.errors import InputError
from fabstaff.events.outputs import ForecastPublished
from fabstaff.streams.catalog import CONFIG, FIELD, INPUTS, MIX, MOVES, ROSTER, Entry
from fabstaff_estimator.service import Estimator
from fabstaff_planner.service import Planner
from tests.builders import FOUR_CREWS, settings_of

CENTER = {"id": "W1", "minutes_per_move": 5, "min_operators": 1, "machines": 2, "tools": ["T*"]}
PERSON = {"operator": "a", "qualified": ["W1"], "crew": "A", "training": {"W1": 5}}
MOVE = {"time": "2026-01-04T08:00:00", "work_center": "W1", "lot": "L", "product": "P", "step": "1"}
SAMPLES = {
    "fab.configured": (
        CONFIG,
        settings_of([CENTER], shifts=FOUR_CREWS | {"availability": 0.8, "per_day": 2}),
    ),
    "roster.replaced": (ROSTER, {"operators": [PERSON]}),
    "moves.completed": (MOVES, {"moves": [MOVE | {"operator": "a", "rank": 1}]}),
    "mix.changed": (MIX, {"rows": [{"from": "2026-01-05", "product": "P", "lots_per_day": 2}]}),
    "demand.supplied": (MIX, {"rows": [{"work_center": "W1", "day": "2026-01-05", "hours": 9}]}),
    "operator.joined": (ROSTER, PERSON | {"operator": "b", "last_worked": {"W1": "2026-01-01"}}),
    "operator.qualified": (ROSTER, {"operator": "a", "work_center": "W1"}),
    "operator.crew_changed": (ROSTER, {"operator": "a", "crew": "B"}),
    "operator.left": (ROSTER, {"operator": "a"}),
}
EDGES = [
    -1,
    0,
    1,
    366,
    10_000,
    1e9,
    1e308,
    2**64,
    "1990-01-01",
    "2999-12-31",
    "9999-12-31T23:59:59Z",
]
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text() | st.sampled_from(EDGES),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=4,
)


def event_of(kind):
    envelope = {"specversion": "1.0", "id": kind, "source": "test", "type": f"fabstaff.{kind}"}
    return envelope | {"data": deepcopy(SAMPLES[kind][1])}


def parse(kind, event):
    return SAMPLES[kind][0].parse(Entry(b"0-1", {FIELD: json.dumps(event).encode()}))


def paths_in(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths_in(value[key], (*path, key))


def changed(kind, path, value):
    event = place = event_of(kind)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    return event


PLACES = [(kind, path) for kind in SAMPLES for path in paths_in(event_of(kind)) if path]


@given(st.sampled_from(INPUTS), st.binary() | JSON.map(lambda value: json.dumps(value).encode()))
def test_noise_is_refused_in_a_few_words(stream, noise):
    with pytest.raises(InputError) as refusal:
        stream.parse(Entry(b"0-1", {FIELD: noise}))
    assert 0 < len(str(refusal.value)) < 1000


@settings(max_examples=max(600, settings().max_examples))
@given(st.sampled_from(PLACES), st.sampled_from(EDGES) | JSON)
def test_an_event_with_any_value_anywhere_is_refused_or_stored_and_planned(place, value):
    kind, path = place
    try:
        odd = parse(kind, changed(kind, path, value))
    except InputError:
        return
    estimator, planner = Estimator("test", {}), Planner("test", {})
    usual = [(each, parse(each, event_of(each))) for each in list(SAMPLES)[:5]]
    for name, event in [*usual, (kind, odd)]:
        for service in estimator, planner:
            if SAMPLES[name][0] in service.inputs:
                with suppress(InputError, ValidationError):
                    service.handle(event)
                service.finish_batch()
    stored = {name: value for name, value in estimator.pop_dirty_fields().items() if value}
    forecast = Estimator("test", stored).produce("")
    assert forecast == estimator.produce("")
    planner.handle(ForecastPublished.of(forecast, "test"))
    assert Planner("test", planner.pop_dirty_fields()).produce("").version == 1


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -1, 1e30, "NaN"])
@pytest.mark.parametrize(
    ("kind", "path", "name"),
    [
        ("fab.configured", ("costs", "training"), "data.costs.training"),
        ("fab.configured", ("horizon_days",), "data.horizon_days"),
        ("fab.configured", ("work_centers", 0, "minutes_per_move"), "[0].minutes_per_move"),
        ("mix.changed", ("rows", 0, "lots_per_day"), "data.rows[0].lots_per_day"),
        ("demand.supplied", ("rows", 0, "hours"), "data.rows[0].hours"),
        ("operator.joined", ("training", "W1"), "data.training.W1"),
    ],
)
def test_absurd_numbers_are_refused_by_name(kind, path, name, value):
    with pytest.raises(InputError) as refusal:
        parse(kind, changed(kind, ("data", *path), value))
    assert f"{name}: " in str(refusal.value)


@pytest.mark.parametrize(
    ("kind", "key", "item", "limit"),
    [
        ("fab.configured", "work_centers", lambda n: {"id": f"W{n}"}, 500),
        ("roster.replaced", "operators", lambda n: {"operator": n, "qualified": []}, 50_000),
        ("moves.completed", "moves", lambda n: MOVE, 100_000),
    ],
)
def test_a_list_may_reach_its_limit_and_not_pass_it(kind, key, item, limit):
    items = list(map(item, range(limit + 1)))
    assert len(getattr(parse(kind, changed(kind, ("data", key), items[1:])).data, key)) == limit
    with pytest.raises(InputError, match=f"data.{key}: .*at most {limit} items"):
        parse(kind, changed(kind, ("data", key), items))


@pytest.mark.parametrize("key", ["efective", "effectiveDate", "from", "Date"])
@pytest.mark.parametrize("kind", ["operator.joined", "operator.left", "operator.crew_changed"])
def test_a_date_under_a_wrong_name_does_not_make_a_change_take_effect_at_once(kind, key):
    with pytest.raises(InputError, match='Did you mean "effective"'):
        parse(kind, changed(kind, ("data", key), "2026-02-01"))


def test_deep_nesting_is_refused():
    with pytest.raises(InputError, match="recursion limit"):
        MOVES.parse(Entry(b"0-1", {FIELD: b'{"x":' + b"[" * 100_000 + b"]" * 100_000 + b"}"}))


def test_a_refusal_stays_short_whatever_the_event_holds():
    for kind, path, value in [
        ("moves.completed", ("data", "moves"), [{}] * 50_000),
        ("operator.left", ("type",), "x" * 1_000_000),
        ("operator.joined", ("data", "training"), {"x" * 1_000_000: 1}),
        ("fab.configured", ("data", "timezone"), "x" * 1_000_000),
        ("fab.configured", ("data", "x" * 1_000_000), 1),
    ]:
        with pytest.raises(InputError) as refusal:
            parse(kind, changed(kind, path, value))
        assert len(str(refusal.value)) < 1000
