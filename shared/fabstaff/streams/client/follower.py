"""Following a fab's diffs from another Python program."""

import logging
import re
from collections.abc import Generator
from contextlib import suppress
from math import inf
from time import monotonic, sleep

from redis.exceptions import AuthenticationError, NoPermissionError, RedisError

from fabstaff.errors import InputError
from fabstaff.fab.settings import check_fab_name
from fabstaff.fab.values import ValueObject
from fabstaff.staffing.diff import Diff
from fabstaff.streams.catalog import DIFFS, Entry
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.connection import RedisLocator

log = logging.getLogger("fabstaff")  # not structlog, which would print to the subscriber's stdout

_POLL_SECONDS = 0.1
_RECONNECT_SECONDS = 0.5
_REPLY_SECONDS = 5


class Update(ValueObject):
    """One step for a subscriber's table of assignments."""

    diff: Diff
    is_snapshot: bool
    """Whether the diff lists every assignment. If so, empty the table before applying it."""
    epoch: str
    """The id of the fab's history. Versions are comparable only within an epoch."""
    position: str
    """Store this together with the changes, and pass it to `follow` to resume."""


def follow(
    redis_url: str, fab: str, *, after: str | None = None, timeout: float | None = None
) -> Generator[Update, None, None]:
    """A snapshot of a fab's assignments and then each diff, through restarts and failovers.

    With `after`, the position of an earlier update, it resumes from there. A new snapshot comes
    whenever the diffs do not follow on. With `timeout`, it ends once no update has come for that
    many seconds, or raises the RedisError if the server is unreachable then.
    """
    if after and not re.fullmatch(r"[^/]+/\d{1,19}/\d{1,19}-\d{1,19}", after, re.ASCII):
        raise InputError(f"after: {after[:100]!r} is not the position of an update")
    patience = inf if timeout is None else timeout
    return _updates(RedisLocator(redis_url), check_fab_name(fab), after, patience)


def _updates(
    server: RedisLocator, fab: str, after: str | None, patience: float
) -> Generator[Update, None, None]:
    deadline, warned = monotonic() + patience, False
    while True:
        try:
            with server.connect(fab, _REPLY_SECONDS) as redis:
                while True:
                    update, warned = _next_update(FabClient(redis, fab), after), False
                    if update:
                        yield update
                        after, deadline = update.position, monotonic() + patience
                    elif monotonic() >= deadline:
                        return
                    else:
                        sleep(_POLL_SECONDS)
        except RedisError as error:
            refused = isinstance(error, AuthenticationError | NoPermissionError)
            if refused or monotonic() >= deadline:
                raise
            if not warned:
                log.warning('Cannot read the diffs of "%s", and will keep trying: %s', fab, error)
            warned = True
            sleep(_RECONNECT_SECONDS)


def _next_update(client: FabClient, after: str | None) -> Update | None:
    """The diff that follows on from a position, or else a snapshot. None if nothing is new."""
    epoch, version, entry_id = (after or "//").split("/")
    end = client.current("epoch", "diffs_position")
    if after and epoch == end.epoch:
        if entry_id == end.diffs_position:
            return None
        # The range is empty if the diffs were trimmed, or if Redis has lost the one that is held.
        found = client.redis.xrange(DIFFS.key(client.fab), f"({entry_id}", end.diffs_position, 1)
        for entry in map(Entry._make, found):
            with suppress(InputError):
                event = DIFFS.parse(entry)
                if (event.epoch, event.data.previous_version) == (epoch, int(version)):
                    return _update(event.data, epoch, entry.id.decode())
    current = client.current("epoch", "plan", "diffs_position", "diffs_version")
    snapshot = current.as_first_diff()
    return _update(snapshot, current.epoch, current.diffs_position) if snapshot else None


def _update(diff: Diff, epoch: str, entry_id: str) -> Update:
    position, is_snapshot = f"{epoch}/{diff.version}/{entry_id}", diff.previous_version is None
    return Update(diff=diff, is_snapshot=is_snapshot, epoch=epoch, position=position)
