"""How a fab is doing, from what is in Redis."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from pydantic import computed_field

from fabstaff.fab.values import ValueObject
from fabstaff.forecasting.accuracy import Accuracy
from fabstaff.forecasting.staleness import is_overdue
from fabstaff.streams.admin.backlog import STALLED_AFTER, backlogs, server_time
from fabstaff.streams.admin.server import (
    data_loss_risks,
    follows_a_primary,
    service_denial,
    share_of_memory,
)
from fabstaff.streams.admin.webhook_cursors import read_cursors
from fabstaff.streams.catalog import (
    CONFIG,
    DEAD,
    FORECASTS,
    INPUTS,
    MOVES,
    OUTPUTS,
    PLANS,
    lease_key,
    time_of,
)
from fabstaff.streams.client.fab_client import START, FabClient
from fabstaff.streams.epoch import remedy_for
from fabstaff.streams.refusals import NO_PERMISSION, code_of, refusal_of

_SILENT_FEED_SECONDS = 24 * 3600
_RECENT_EPOCH_SECONDS = 24 * 3600
_NEARLY_FULL = 0.9


class Reader(ValueObject):
    """A consumer group, over all the streams that it reads."""

    name: str
    lag_entries: int = 0
    lag_seconds: float = 0
    """How long the oldest entry that it has not acked has waited."""

    @property
    def stalled(self) -> bool:
        return self.lag_seconds > STALLED_AFTER.total_seconds()


class ServiceStatus(Reader):
    """Whether a service is running, and how far behind it is."""

    running: bool
    holder: str | None
    """The host and process of the working replica."""


class Status(ValueObject):
    """The health of a fab: the output of `fabstaff status`."""

    fab: str
    epoch: str | None
    services: list[ServiceStatus]
    subscribers: list[Reader]
    """Webhooks, and other programs' consumer groups."""
    last_move_seconds: float | None
    """Seconds since a moves event last arrived."""
    last_forecast_seconds: float | None
    forecast_start: date | None
    accuracy: Accuracy
    """The score of the recently published forecasts."""
    plan_version: int | None
    dead_letters: int
    problems: list[str]
    """What keeps plans from being current."""
    warnings: list[str]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def healthy(self) -> bool:
        return not self.problems


def read_status(client: FabClient, services: Iterable[str]) -> Status:
    return _Inspection(client).status(list(services))


class _Inspection:
    def __init__(self, client: FabClient) -> None:
        self._client, self._now = client, server_time(client)
        self._current, self._config = client.current(), client.latest(CONFIG)
        self._forecast, self._plan = client.latest_with_position(FORECASTS), client.latest(PLANS)
        last_move = client.end_of(MOVES)
        self._since_last_move = None if last_move == START else self._since(time_of(last_move))
        self._dead_letters = client.redis.xlen(DEAD.key(client.fab))
        self._memory = share_of_memory(client.redis)
        self._refusal = client.write_refusal()
        self._reads_a_replica = bool(self._refusal) and follows_a_primary(client.redis)

    def _since(self, moment: datetime) -> float:
        return round(max(0, (self._now - moment).total_seconds()), 1)

    def status(self, names: list[str]) -> Status:
        readers = self._readers()
        services = [self._service(readers.pop(name, Reader(name=name))) for name in names]
        subscribers = list(readers.values())
        position, forecast = self._forecast or (None, None)
        return Status(
            fab=self._client.fab,
            epoch=self._current.epoch or None,
            services=services,
            subscribers=subscribers,
            last_move_seconds=self._since_last_move,
            last_forecast_seconds=self._since(time_of(position)) if position else None,
            forecast_start=forecast.data.start if forecast else None,
            accuracy=self._current.accuracy,
            plan_version=self._plan.data.version if self._plan else None,
            dead_letters=self._dead_letters,
            problems=list(self._problems(services)),
            warnings=list(self._warnings(subscribers)),
        )

    def _readers(self) -> dict[str, Reader]:
        readers: dict[str, Reader] = {}
        for stream in INPUTS + OUTPUTS:
            for backlog in backlogs(self._client, stream):
                so_far = readers.get(backlog.group, Reader(name=backlog.group))
                readers[backlog.group] = Reader(
                    name=backlog.group,
                    lag_entries=so_far.lag_entries + backlog.entries,
                    lag_seconds=max(so_far.lag_seconds, backlog.age(self._now).total_seconds()),
                )
        return readers

    def _service(self, reader: Reader) -> ServiceStatus:
        holder = self._client.redis.hget(lease_key(self._client.fab, reader.name), "holder")
        return ServiceStatus(**dict(reader), running=bool(holder), holder=holder)

    def _problems(self, services: list[ServiceStatus]) -> Iterator[str]:
        if (reason := self._current.epoch_reason) and not self._plan:
            yield f"THERE IS NO PLAN, because {reason}. {remedy_for(reason)}".strip()
        # This user may lack rights that the services have. If not, their leases run out.
        if self._refusal and code_of(self._refusal) != NO_PERMISSION and not self._reads_a_replica:
            yield str(refusal_of(self._refusal))
        all_running = all(service.running for service in services)
        refusal = None if all_running else self._refusal or service_denial(self._client)
        for service in services:
            if not service.running:
                yield self._client.why_absent(service.name, refusal)
            elif problem := self._client.health_problem(service.name):
                yield problem
            elif service.stalled:
                yield f"The {service.name} is {_behind(service)}."
        if self._config and self._forecast:
            start = self._forecast[1].data.start
            if is_overdue(self._config.data, start, self._now):
                yield f"The forecast is stale: it was made for {start}."

    def _warnings(self, subscribers: list[Reader]) -> Iterator[str]:
        yield from data_loss_risks(self._client.redis)
        if self._refusal and self._reads_a_replica:
            yield str(refusal_of(self._refusal))
        began, reason = self._current.epoch_began, self._current.epoch_reason
        if self._plan and began and reason and self._since(began) < _RECENT_EPOCH_SECONDS:
            yield f"A new epoch began at {began:%Y-%m-%d %H:%M} UTC, because {reason}."
        if self._plan and self._plan.data.held_roster:
            yield "A new roster is held. `fabstaff show` says who it lacks."
        yield from self._current.accuracy.warnings
        if self._dead_letters:
            yield f"{self._dead_letters:,} event(s) were rejected. See `fabstaff dead list`."
        live = self._config and not self._config.data.start
        if live and (silence := self._since_last_move or 0) > _SILENT_FEED_SECONDS:
            yield f"No move has arrived for {silence / 3600:,.0f} hours."
        if self._memory >= _NEARLY_FULL and not self._refusal:
            yield f"Redis has used {self._memory:.0%} of its maxmemory."
        for reader in subscribers:
            if reader.stalled:
                yield f'The group "{reader.name}" is {_behind(reader)}, and holds up trimming.'
        for name, cursor in read_cursors(self._client).items():
            if cursor.gone:
                yield f'The webhook "{name}" answered 410, and gets nothing until it is reset.'
            elif times := cursor.failures:
                yield f'The webhook "{name}" has failed {times} time(s): {cursor.failure}.'


def _behind(reader: Reader) -> str:
    return f"{reader.lag_entries:,} event(s) and {reader.lag_seconds / 60:,.0f} minutes behind"
