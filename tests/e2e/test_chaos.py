"""Short fault runs, and proof that their checks would show a loss or a doubling."""

import pytest

from fabstaff.streams.catalog import INPUTS, MOVES, stream_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.runtime.delivery_state import Deduplicator
from fabstaff.streams.service import Cause
from fabstaff_cli.example import foundry
from fabstaff_estimator.service import Estimator
from fabstaff_planner.service import Planner
from fabstaff_scheduler.service import Scheduler
from tests.harness.chaos import run_chaos_test
from tests.harness.chaos_events import Script, write_folders
from tests.harness.chaos_oracle import Oracle, settle

FAULTS = {
    "lone": ["server killed", "connections cut", "memory full"],
    "sentinel": ["failover", "primary killed"],
    "cluster": ["failover", "primary killed"],
}
EVERY_TYPE = {event.type_name() for stream in INPUTS for event in stream.events}
MOVES_TYPE = "fabstaff.moves.completed"  # a repeat is harmless, and a loss shows in the forecast


@pytest.mark.slow
@pytest.mark.parametrize("set_up", FAULTS)
def test_random_faults_lose_and_double_nothing(tmp_path, set_up):
    counts = run_chaos_test(tmp_path, set_up, seed=1, kills=16)
    assert set(counts) >= {"planner killed", "repeats", "diffs", *FAULTS[set_up], *EVERY_TYPE}


@pytest.fixture
def folder(tmp_path):
    return write_folders(tmp_path)[0]


def first_round(folder):
    script = Script(folder, seed=1)
    yield from script.events(rounds=1)
    yield from script.remaining_moves()


def test_a_round_of_the_script_has_every_type_of_input_and_each_takes_effect(folder):
    oracle = Oracle(folder)
    for event in first_round(folder):
        oracle.expect(event)
    assert {event.type for event in oracle.events} == EVERY_TYPE


def play_a_round(system, folder, lose=lambda event, handle: handle(event)):
    """Load the fab and send a round, with no faults but what `lose` does in the services."""

    def planted(service):
        class Planted(service):
            def handle(self, event):
                handle = super().handle
                return lose(event, handle) if event.source == "chaos" else handle(event)

            def handle_in_bulk(self, *_):
                return False

        return Planted

    system.name = foundry.NAME
    for service in Estimator, Planner, Scheduler:
        system.start_as(planted(service))
    system.start("notifier")
    system.run("load", folder.parent / "half")
    system.until(lambda: system.data("sheets"))
    oracle = Oracle(folder)
    for event in first_round(folder):
        oracle.expect(event)
        send(system, event)
    settle(system)
    return oracle


def send(system, event):
    FabClient(system.redis, system.name).send(event)
    if event.type != MOVES_TYPE:
        system.drain(stream_of(event).name)


def types_of(oracle, found):
    return {event.type for event in oracle.events if event.id in found}


@pytest.mark.slow
def test_the_loss_of_any_event_is_found(in_process, folder):
    oracle = play_a_round(in_process, folder, lose=lambda *_: None)
    assert types_of(oracle, oracle.miscounted(in_process)) == EVERY_TYPE - {MOVES_TYPE}
    in_process.redis.xtrim(MOVES.key(foundry.NAME), 0, approximate=False)
    assert types_of(oracle, oracle.miscounted(in_process)) == EVERY_TYPE


@pytest.mark.slow
def test_the_doubling_of_any_event_is_found(in_process, folder, monkeypatch):
    oracle = play_a_round(in_process, folder)
    oracle.check(in_process)
    monkeypatch.setattr(Deduplicator, "__contains__", lambda *_: False)
    for event in oracle.events:
        send(in_process, event)
    settle(in_process)
    assert types_of(oracle, oracle.miscounted(in_process)) == EVERY_TYPE - {MOVES_TYPE}


@pytest.mark.slow
def test_an_event_that_is_answered_but_has_no_effect_is_found(in_process, folder):
    def lose(event, handle):
        is_lost = event.type.endswith(
            ("moves.completed", "unbarred", "unblocked", "call.cancelled")
        )
        return Cause.of(event, "nothing happened") if is_lost else handle(event)

    oracle = play_a_round(in_process, folder, lose)
    wrong = oracle.wrong_facts(in_process)
    assert set(wrong) == {"forecast", "arrangements", "no_overtime", "calls"}
