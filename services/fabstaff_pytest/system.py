"""The running system that a test loads a fab into, sends events to and reads diffs from."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from time import monotonic, sleep
from typing import Any, TypeVar
from uuid import uuid4

from pydantic_core import to_json

from fabstaff.errors import FabstaffError, InputError
from fabstaff.events.inputs import FabConfigured
from fabstaff.files.folder import FabFolder
from fabstaff.staffing.diff import Diff
from fabstaff.staffing.plan import Plan
from fabstaff.streams.admin.dead_letters import read_dead_letters
from fabstaff.streams.catalog import DIFFS, FIELD, PLANS, Entry, input_for, order_of, state_key
from fabstaff.streams.client.fab_client import START, FabClient, fabs_on
from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.runtime.loading import LOAD_SECONDS, load_folder
from fabstaff_cli.runtime.processes import SERVICES, Process, spawn, stop

T = TypeVar("T")

_WAIT_SECONDS = 60


def cloud_event(kind: str, data: Any) -> dict[str, Any]:
    """A new event. Its type may be given with or without `fabstaff.` in front."""
    return {
        "specversion": "1.0",
        "id": str(uuid4()),
        "source": "test",
        "type": f"fabstaff.{kind.removeprefix('fabstaff.')}",
        "time": datetime.now(UTC).isoformat(),
        "data": data,
    }


class FabstaffSystem:
    """The services on a server of their own. They serve every fab that is loaded, by any means."""

    def __init__(self, redis_url: str, services: Process) -> None:
        self.redis_url = redis_url
        self._server, self._services = RedisLocator(redis_url), services
        self._fab: str | None = None
        self._seen: dict[str, bytes] = {}
        """For each fab, the position of the last diff that was loaded or waited for."""

    @property
    def fab(self) -> str:
        """The name of the fab that was loaded or configured last, or else of the only fab."""
        if len(fabs := [self._fab] if self._fab else fabs_on(self._server)) != 1:
            raise InputError(f"the server has {len(fabs)} fabs. Call load(folder) first.")
        return fabs[0]

    def load(self, folder: str | os.PathLike[str], *, timeout: float = LOAD_SECONDS) -> Plan | None:
        """Publish a fab folder, and wait for its plan and sheet. Without a roster there is none."""
        files = FabFolder(Path(folder))
        self._fab = files.fab.name
        with self._client() as client:
            if plan := load_folder(client, files, timeout).plan:
                if plan.held_roster and files.roster():
                    raise FabstaffError("the folder's roster is held, and not in force")
                self._wait(client, "sheet", lambda: _has_settled(client, plan), timeout)
            self._seen[client.fab] = client.end_of(DIFFS)
        return plan

    def send(self, event: Any, data: Any = None, *, timeout: float = _WAIT_SECONDS) -> str:
        """Send a type and its data, or a whole CloudEvent, and give the event's id.

        It returns once the services have taken the event, and raises InputError if they reject it.
        """
        __tracebackhide__ = True
        encoded = _encode(event, data)
        stream = input_for(str(json.loads(encoded).get("type", "")))
        parsed = stream.parse(Entry(START, {FIELD: encoded}))
        if isinstance(parsed, FabConfigured):
            self._fab = parsed.data.name
        with self._client() as client:
            key, position = stream.key(client.fab), client.send_encoded(stream, encoded)

            def is_taken() -> bool:
                groups = {group["name"].decode() for group in client.redis.xinfo_groups(key)}
                readers = groups.intersection(SERVICES)
                handled = [client.has_handled(reader, key, position) for reader in readers]
                return bool(handled) and all(handled) and not _is_planning(client)

            self._wait(client, "answer", is_taken, timeout)
            for letter in read_dead_letters(client):
                if (letter.stream, letter.entry_id) == (stream.name, position.decode()):
                    raise InputError(letter.reason)
        return parsed.id

    def wait_for_diff(self, event_id: str | None = None, *, timeout: float = _WAIT_SECONDS) -> Diff:
        """The diff that an event led to. Without an id, the next diff since the load.

        The diff may have come before the call. Raises TimeoutError, with the reason, if none comes.
        """
        __tracebackhide__ = True
        with self._client() as client:
            seen = self._seen.get(client.fab, START)
            position = START if event_id else seen

            def find() -> Diff | None:
                nonlocal position
                for entry_id, event in client.read(DIFFS, position):
                    position = entry_id
                    if not event_id or event_id in event.cause_ids:
                        return event.data
                return None

            diff = self._wait(client, "diff", find, timeout)
            self._seen[client.fab] = max(seen, position, key=order_of)
        return diff

    @contextmanager
    def _client(self) -> Iterator[FabClient]:
        with self._server.connect(fab := self.fab) as redis:
            yield FabClient(redis, fab)

    def _wait(self, client: FabClient, what: str, find: Callable[[], T | None], limit: float) -> T:
        __tracebackhide__ = True
        deadline = monotonic() + limit
        while not (found := find()):
            if self._services.poll() is not None:
                raise FabstaffError("the services have stopped. See the fabstaff log below.")
            if monotonic() > deadline:
                raise TimeoutError(" ".join([f"No {what} in {limit:g} s.", *_reasons(client)]))
            sleep(0.02)
        return found


@contextmanager
def running_system(redis_url: str, log: Path) -> Iterator[FabstaffSystem]:
    """Run the services in a child process, which sees none of the user's FABSTAFF_* settings."""
    env = {name: v for name, v in os.environ.items() if not name.upper().startswith("FABSTAFF_")}
    env = {"OPENBLAS_NUM_THREADS": "1", "PYTHONIOENCODING": "utf-8"} | env
    command = [sys.executable, "-P", "-m", "fabstaff_pytest.services", redis_url]
    with (
        log.open("ab") as file,
        spawn(command, env=env, stdout=subprocess.PIPE, stderr=file) as services,
    ):
        try:
            if not (services.stdout and services.stdout.readline()):
                raise FabstaffError("the services did not start. See the fabstaff log below.")
            yield FabstaffSystem(redis_url, services)
        finally:
            stop([services])


def _encode(event: Any, data: Any) -> bytes:
    """The JSON of a type with its data, or of a whole event in any of the forms that it takes."""
    if hasattr(event, "get_attributes"):  # of the CloudEvents SDK
        event = {**event.get_attributes(), "data": event.get_data()}
    elif isinstance(event, str) and not event.lstrip().startswith("{"):
        event = cloud_event(event, data)
    elif isinstance(event, str | bytes):
        event = json.loads(event)
    if not (encoded := to_json(event)).startswith(b"{"):
        raise InputError("send takes a type and its data, or one whole CloudEvent")
    return encoded


def _is_planning(client: FabClient) -> bool:
    """Whether a plan is about to come, which an event that was sent now might share or not."""
    causes = client.redis.hget(state_key(client.fab, "planner"), "causes")
    return bool(json.loads(causes or "[]")) and client.status_of("planner") == ""


def _has_settled(client: FabClient, plan: Plan) -> bool:
    """Whether the sheet shows a plan, and every service has since reported that it is healthy."""
    sheet = client.current("sheet").sheet
    is_current = sheet is not None and sheet.plan_version >= plan.version
    return is_current and not any(map(client.health_problem, SERVICES))


def _reasons(client: FabClient) -> Iterator[str]:
    """Sentences on why an output may not have come."""
    yield from filter(None, map(client.health_problem, SERVICES))
    for letter in list(read_dead_letters(client))[-3:]:
        yield f"The {letter.service} rejected an event: {letter.reason.rstrip('.')}."
    if plan := client.latest(PLANS):
        changed = client.current("diffs_version").diffs_version == plan.data.version
        outcome = "Its diff is out" if changed else "It changes no assignment"
        yield f"The latest plan is {plan.data.version}, made because {plan.because}. {outcome}."
