import pytest

from fabstaff.simulation.engine import FabSimulation
from fabstaff.simulation.replicates import Replicates
from fabstaff.simulation.run import run_warnings
from tests.unit.models import model_of, run, step, trial_of


def a_day(result, center):
    return result.daily_moves([center]).mean()


def minutes_in_fab(result):
    return [each.cycle_days * 1440 for each in result.throughput]


def near(expected, rel=0.02):
    return pytest.approx(expected, rel=rel)


def test_a_reentrant_route_without_queues_takes_its_processing_time():
    result = run(
        model_of({"X": 5, "Y": 5}, {"A": [step("X", 60), step("Y", 240), step("X", 60)]}), {"A": 12}
    )
    assert (a_day(result, "X"), a_day(result, "Y")) == (24, 12)
    assert minutes_in_fab(result) == [360]
    assert [use.utilisation for use in result.tools] == near([0.2, 0.4])
    assert [use.load for use in result.tools] == [0.2, 0.4]


def test_waiting_is_that_of_the_d_m_1_queue():
    # At a load of 1/2, s = exp(-2(1 - s)) gives s = 0.2032, and a stay of 60 / (1 - s) minutes.
    model = model_of({"X": 1}, {"A": [step("X", {"mean": 60, "exponential": True})]})
    assert minutes_in_fab(run(model, {"A": 12}, days=4000)) == near([75.3])


def test_releases_follow_the_mix_from_its_days():
    experiment = trial_of(model_of({"X": 1}, {"A": [step("X", 0)]}), {"A": 2.5}, days=6)
    experiment.mix.append(
        experiment.mix[0].model_copy(
            update={"since": experiment.first_day.replace(day=9), "lots_per_day": 10}
        )
    )
    (moves,) = FabSimulation(experiment).run().daily_moves(["X"])
    assert (moves[:4].sum(), moves[4:].tolist()) == (10, [10, 10])


def test_failures_take_their_share_of_the_time():
    up, down = ({"mean": minutes, "exponential": True} for minutes in (900, 100))
    group = {"machines": 4, "downtimes": [{"between": up, "lasts": down}]}
    result = run(model_of({"X": group}, {"A": [step("X", 60)]}), {"A": 100}, days=600)
    assert (result.tools[0].availability, a_day(result, "X")) == near((0.9, 0.9 * 96))


@pytest.mark.parametrize(("by_wafers", "between"), [(False, 1440), (True, 250)])
def test_maintenance_comes_by_the_calendar_or_by_wafers(by_wafers, between):
    daily = {"between": {"mean": between}, "lasts": {"mean": 144}, "by_wafers": by_wafers}
    group = {"machines": 1, "downtimes": [daily | {"planned": True}]}
    model = model_of({"X": group}, {"A": [step("X", 60)]}, [{"name": "A", "wafers": 25}])
    (use,) = run(model, {"A": 10}, days=200).tools
    assert (use.availability, use.load) == near((0.9, 600 / 1440 / 0.9))


def test_a_family_shares_runs_up_to_the_batch_size():
    bake = step("X", 360, batch_family="oxide", batch_max_wafers=4)
    result = run(model_of({"X": 1}, {"A": [bake], "B": [bake]}), {"A": 10, "B": 10})
    assert a_day(result, "X") == 4 * 4


def test_a_batch_waits_for_its_least_size():
    bake = step("X", 60, batch_family="oxide", batch_min_wafers=3, batch_max_wafers=4)
    result = run(model_of({"X": 1}, {"A": [bake]}), {"A": 6})
    assert minutes_in_fab(result) == near([(480 + 240 + 0) / 3 + 60])


def test_setups_are_avoided_where_possible():
    routes = {name: [step("X", 30, setup=name)] for name in "AB"}
    two, one = ({"X": {"machines": n, "setup_minutes": 60}} for n in (2, 1))
    assert run(model_of(two, routes), {"A": 10, "B": 10}).tools[0].utilisation == near(600 / 2880)
    # In order of arrival, one machine would set up for each lot and manage 16 a day.
    assert a_day(run(model_of(one, routes), {"A": 20, "B": 20}), "X") == near(40)


@pytest.mark.parametrize(
    ("timing", "takes", "holds"),
    [
        ({"per_wafer": True}, 25 * 4 + 2, 25 * 4 + 2),
        ({"per_wafer": True, "wafer_interval": 1}, 4 + 24 + 2, 25),
        ({"lot_interval": 3}, 4 + 2, 3),
    ],
)
def test_a_cascading_tool_is_free_before_its_lot_is_done(timing, takes, holds):
    groups = {"X": {"machines": 1, "handling_minutes": 2}}
    model = model_of(groups, {"A": [step("X", 4, **timing)]}, [{"name": "A", "wafers": 25}])
    result = run(model, {"A": 10})
    assert minutes_in_fab(result) == pytest.approx([takes], abs=0.8)
    assert result.tools[0].utilisation == near(10 * holds / 1440)


def test_sampling_and_rework_change_the_visits():
    route = [step("X", 1), step("Y", 1, sampled=0.5, reworked=0.4, rework_to="1")]
    result = run(model_of({"X": 1, "Y": 1}, {"A": route}), {"A": 144}, days=300)
    assert (a_day(result, "X"), a_day(result, "Y")) == near((144 / 0.8, 72 / 0.8))
    assert [use.load for use in result.tools] == [0.125, 0.0625]


def test_hot_lots_overtake_and_initial_lots_go_on_from_their_step():
    kinds = [{"name": "plain", "share": 0.5}, {"name": "hot", "share": 0.5, "priority": 1}]
    lots = [{"name": f"W{n}", "product": "A", "step": "2", "wafers": 1} for n in range(48)]
    model = model_of(
        {"X": 9, "Y": 1}, {"A": [step("X", 1), step("Y", 60)]}, kinds, initial_lots=lots
    )
    result = run(model, {"A": 4}, days=10, warm_up=0)
    plain, hot = minutes_in_fab(result)
    assert hot < 125 < 300 < plain
    assert result.daily_moves(["X", "Y"]).sum(1) == pytest.approx([40, 88], abs=1)


@pytest.mark.parametrize("hidden", [False, True])
def test_an_overloaded_fab_is_reported_with_its_bottleneck(hidden):
    if hidden:  # by setups that hot lots force, which the plain load does not show
        kinds = [{"name": "plain", "share": 0.5}, {"name": "hot", "share": 0.5, "priority": 1}]
        routes = {name: [step("X", 5), step("Y", 50, setup=name)] for name in "AB"}
        model = model_of({"X": 1, "Y": {"machines": 1, "setup_minutes": 50}}, routes, kinds)
    else:
        model = model_of({"X": 1, "Y": 1}, {name: [step("X", 5), step("Y", 70)] for name in "AB"})
    experiment = trial_of(model, {"A": 12, "B": 12})
    (warning,) = run_warnings(experiment, [FabSimulation(experiment).run()])
    assert warning.startswith("The fab is overloaded: the bottleneck is Y")


def test_replicates_differ_and_are_the_same_on_any_number_of_cores():
    model = model_of({"X": 1}, {"A": [step("X", {"mean": 60, "exponential": True})]})

    def moves(cores, seed=0):
        runs = Replicates(trial_of(model, {"A": 20}, seed=seed), 3, cores).runs()
        return [tuple(each.daily_moves(["X"])[0]) for each in runs]

    assert moves(cores=1) == moves(cores=3)
    assert len({*moves(cores=2), *moves(cores=2, seed=1)}) == 6
