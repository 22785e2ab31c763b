"""Publishing a fab folder so that the services answer it with one forecast and one plan."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from redis import RedisError

from fabstaff.events.envelope import Event
from fabstaff.events.inputs import (
    DemandSupplied,
    FabConfigured,
    MixChanged,
    ModelSupplied,
    Moves,
    MovesCompleted,
    RosterReplaced,
)
from fabstaff.files.folder import FabFolder
from fabstaff.files.sources.spill import Spill
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import CONFIG, FORECASTS, MOVES, PLANS, ROSTER
from fabstaff.streams.client.fab_client import START, FabClient
from fabstaff.streams.client.reply import PATIENCE_SECONDS, ReplyWaiter
from fabstaff_cli.runtime.sending import SOURCE
from fabstaff_cli.views.terminal import progress

LOAD_SECONDS = 900
MOVES_PER_EVENT = 1_000
_NEW_DAY_SECONDS = 5  # less than a pause in publishing lasts


@dataclass(frozen=True)
class Loaded:
    """What the services made of a folder."""

    moves: int
    forecast: Forecast
    plan: Plan | None
    """The new plan, or None while the fab has no roster."""


def load_folder(
    client: FabClient,
    folder: FabFolder,
    timeout: float,
    review: Callable[[list[Event]], None] = lambda _: None,
) -> Loaded:
    """Publish a folder and wait for its plan. Nothing is sent unless every file is valid.

    `review` is shown the events that will replace live data, and may raise to stop the load.
    """
    tables, config = list(_tables(folder)), FabConfigured.of(folder.fab, SOURCE)
    forecasts = ReplyWaiter(client, FORECASTS, ["estimator"])
    plans = ReplyWaiter(client, PLANS, ["planner"])
    moves = _SpooledMoves(folder)
    folder.review()
    review([*tables, config])
    with _resumed_afterwards(client, "planner"):
        with _resumed_afterwards(client, "estimator"):
            moves.send(client)
            client.pause_publishing("estimator", "planner")
            _send_tables(client, tables, config)
        with progress("Waiting for the forecast", measured=False) as tell:

            def keep_paused() -> None:
                client.pause_publishing("planner")
                tell(0)

            forecast = forecasts.wait(config.id, timeout, meanwhile=keep_paused)
    folder.compare(forecast.data.logged_starts)
    if client.end_of(ROSTER) == START:
        return Loaded(moves.count, forecast.data, None)
    plan = plans.wait(forecast.id, timeout)
    client.diff_for(plan, plans.position, PATIENCE_SECONDS)
    return Loaded(moves.count, forecast.data, plan.data)


def _send_tables(client: FabClient, tables: list[Event], config: FabConfigured) -> None:
    """Send everything at once, unless the settings change which day is today.

    Streams are read in any order, and what an export overrules depends on the day.
    """
    live = client.latest(CONFIG)
    if live is None or live.data.start == config.data.start:
        client.send(*tables, config)
        return
    roster = [event for event in tables if isinstance(event, RosterReplaced)]
    client.send(*(event for event in tables if event not in roster), config)
    try:
        client.wait_until_handled("planner", CONFIG, client.end_of(CONFIG), _NEW_DAY_SECONDS)
    finally:
        client.send(*roster)


def _tables(folder: FabFolder) -> Iterator[Event]:
    """An event that replaces each table that the folder has, but for the moves."""
    if (mix := folder.mix()) is not None:
        yield MixChanged.of({"rows": mix, "replace": True}, SOURCE)
    if (demand := folder.demand()) is not None:
        yield DemandSupplied.of({"rows": demand, "replace": True}, SOURCE)
    if model := folder.model():
        yield ModelSupplied.of(model, SOURCE)
    if (roster := folder.roster()) is not None:
        yield RosterReplaced.of(roster, SOURCE)


class _SpooledMoves:
    """A folder's moves as encoded events, set aside until every file is known to be valid."""

    def __init__(self, folder: FabFolder) -> None:
        self.count, self._events = 0, Spill[tuple[int, bytes]]()
        with progress("Reading moves") as tell:
            for moves in folder.moves(tell):
                for first in range(0, len(moves), MOVES_PER_EVENT):
                    data = Moves.model_construct(moves=moves[first : first + MOVES_PER_EVENT])
                    self.count += len(data.moves)
                    event = MovesCompleted.of(data, SOURCE).model_dump_json().encode()
                    self._events.add(0, (self.count, event))

    def send(self, client: FabClient) -> None:
        with progress("Sending moves") as tell:
            for sent, event in self._events[0]:
                client.pause_publishing("estimator")
                client.send_encoded(MOVES, event)
                tell(sent / self.count)


@contextmanager
def _resumed_afterwards(client: FabClient, service: str) -> Iterator[None]:
    try:
        yield
    finally:
        with suppress(RedisError):  # a pause runs out by itself
            client.resume_publishing(service)
