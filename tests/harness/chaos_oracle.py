"""What must hold after a fault run: each confirmed event has taken effect, and only once."""

import json
from collections import Counter
from itertools import chain

import fabstaff
from fabstaff.events.inputs import FabConfigured, RosterReplaced
from fabstaff.events.outputs import ForecastPublished, PlanPublished
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import INPUTS, MOVES, stream_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.log.reading import read_log
from fabstaff_planner.service import Planner
from fabstaff_scheduler.service import Scheduler
from tests.harness.chaos_events import MISTAKE
from tests.harness.outputs import assignments_of, duties_of, rebuild, rebuild_sheet

_ANSWERED_IN = {"config": "forecasts", "mix": "forecasts", "roster": "plans", "calls": "sheets"}


class Oracle:
    """A planner and a scheduler without Redis, which get each event once and in order."""

    def __init__(self, folder):
        self._folder, self.events, self._mistakes = folder, [], set()
        files = FabFolder(folder)
        self._planner, self._scheduler = Planner(files.fab.name, {}), Scheduler(files.fab.name, {})
        self._stored = {}
        self._apply(FabConfigured.of(files.fab, "load"))
        self._apply(RosterReplaced.of(files.roster(), "load"))
        self._publish()

    def expect(self, event):
        """Note an event that was confirmed. Unless it is a mistake, it has to change something."""
        self.events.append(event)
        if getattr(event.data, "operator", None) == MISTAKE["operator"]:
            self._mistakes.add(event.id)
        else:
            self._apply(event)

    def _apply(self, event):
        for service in self._planner, self._scheduler:
            if stream_of(event) in service.inputs:
                service.handle(event)
                service.finish_batch()
                changed = {(service.name, k): v for k, v in service.pop_dirty_fields().items()}
                assert changed.items() - self._stored.items(), f"{event} changes nothing"
                self._stored |= changed

    def _publish(self):
        forecast = fabstaff.forecast(self._folder)
        self._planner.handle(ForecastPublished.of(forecast, "oracle"))
        self._scheduler.handle(PlanPublished.of(plan := self._planner.produce(""), "oracle"))
        self._scheduler.produce("")
        history = json.loads(self._scheduler.snapshot_fields()["shift_history"])
        return _facts(forecast.model_dump(mode="json"), plan.model_dump(mode="json"), history)

    def check(self, system):
        """Check a system whose faults are over, and return its last plan."""
        plan = settle(system)
        assert not (found := self.miscounted(system)), found
        assert not (found := self.wrong_facts(system)), found
        assert not (found := self.mislogged(system)), found
        assert [each["version"] for each in system.data("plans")] == [
            *range(1, plan["version"] + 1)
        ]
        assert rebuild(system.data("diffs")) == assignments_of(plan)
        duties = rebuild_sheet(system.data("sheets"))
        not_over = {duty: center for duty, center in duties.items() if duty[1] >= plan["start"]}
        assert not_over == duties_of(system.sheet())
        return plan

    def wrong_facts(self, system):
        """Each fact that differs between the system and the oracle, with those two values."""
        history = json.loads(system.redis.hget(system.key("current"), "shift_history"))
        live = _facts(system.data("forecasts")[-1], system.data("plans")[-1], history)
        expected = self._publish()
        return {name: (live[name], expected[name]) for name in live if live[name] != expected[name]}

    def mislogged(self, system):
        """Each type of input that the log has too often or too seldom, with the two counts."""
        streams = (stream.name for stream in INPUTS if stream is not MOVES)
        types = {event["id"]: event["type"] for name in streams for event in system.events(name)}
        sent = Counter(kind for event_id, kind in types.items() if event_id not in self._mistakes)
        entries = read_log(FabClient(system.redis, system.name))
        logged = Counter(e.type for e in entries if e.via != "fabstaff" and not e.refused)
        return {kind: (logged[kind], sent[kind]) for kind in (logged - sent) + (sent - logged)}

    def miscounted(self, system):
        """What went wrong with each event that was lost or doubled, by its id."""
        entries = Counter(event["id"] for stream in INPUTS for event in system.events(stream.name))
        refusals = Counter(letter.get("causes") for letter in system.events("dead"))
        answers = _answers(system)
        found = dict.fromkeys(refusals.keys() - self._mistakes, "refused")
        for event in self.events:
            stream = stream_of(event)
            if event.id in self._mistakes:  # a refusal is not remembered, so each retry gets one
                times, expected = refusals[event.id], entries[event.id]
            elif stream is not MOVES:  # a repeated move is harmless, and the forecast shows a loss
                times, expected = answers[_ANSWERED_IN[stream.name], event.id], 1
            else:
                times = expected = 1
            if not entries[event.id]:
                found[event.id] = "not in its stream"
            elif times != expected:
                found.setdefault(event.id, "lost" if times < expected else "doubled")
        return found


def settle(system):
    """Wait until the services have nothing left to publish, and give the last plan."""
    system.settle()

    def is_at_rest():  # in one transaction, as plans and sheets can lead to each other
        with system.redis.pipeline() as ask:
            for stream in "calls", "plans", "sheets":
                ask.xinfo_groups(system.key(stream))
            for service in "planner", "scheduler":
                ask.hget(system.key(f"state:{service}"), "causes")
            *streams, planner_owes, scheduler_owes = ask.execute()
        has_acked = all(group["lag"] == group["pending"] == 0 for group in chain(*streams))
        return has_acked and planner_owes == scheduler_owes == b"[]"

    system.until(is_at_rest)
    return system.data("plans")[-1]


def _answers(system):
    """How many outputs of each stream name an event, other than by passing on another's causes."""
    outputs = [(name, e) for name in {*_ANSWERED_IN.values()} for e in system.events(name)]
    causes = {event["id"]: set(event.get("causes", "").split()) for _, event in outputs}
    answers = Counter()
    for stream, event in outputs:
        named = causes[event["id"]]
        passed_on = (causes[cause] for cause in named if cause in causes)
        answers.update((stream, cause) for cause in named.difference(*passed_on))
    return answers


def _facts(forecast, plan, history):
    """All that follows from the input alone, however it was shared out among plans."""

    def rows(found, *keys):
        entered = (each for each in found if each.get("status") != "proposed")
        return {repr([each[key] for key in keys]) for each in entered}

    people = [person | {"qualified": sorted(person["qualified"])} for person in plan["people"]]
    call = "operator", "day", "shift", "work_center"
    return {
        "forecast": forecast,
        "people": rows(people, "operator", "crew", "away", "qualified", "expires"),
        **{name: plan.get(name) for name in ("start", "settings", "arrangements", "held_roster")},
        "calls": rows(history["calls"], *call, "status"),
        "declined": rows(history["declined"], *call),
        "overtime": rows(history["overtime"], *call, "status", "starts", "ends"),
        "swaps": rows(history["swaps"], "operator", "day", "other_operator", "other_day"),
        "swap_requests": rows(history["swap_requests"], "operator", "day", "status"),
        "no_overtime": history["no_overtime"],
    }
