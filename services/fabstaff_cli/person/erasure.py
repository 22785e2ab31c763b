"""Erasing a leaver's details, and finding out what is left."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from fabstaff.events.floor import OperatorErased
from fabstaff.fab.values import ValueObject
from fabstaff.streams.admin.backlog import backlogs
from fabstaff.streams.admin.retention import retention_in_use
from fabstaff.streams.admin.tokens import TokenStore
from fabstaff.streams.catalog import (
    CALLS,
    DEAD,
    DIFFS,
    INPUTS,
    OUTPUTS,
    PLANS,
    SHEETS,
    order_of,
    time_of,
)
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import ReplyWaiter
from fabstaff.streams.log.storage import erase_from_log
from fabstaff_cli.person.search import find_person
from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_cli.runtime.sending import ANSWER_SECONDS, SOURCE

ANSWERS = {"planner": PLANS, "notifier": DIFFS, "scheduler": SHEETS}
"""The services that hold details, and the stream in which each answers an erasure."""

_TWO_TRIMS = timedelta(minutes=2)  # or half of a shorter retention
_PAYROLL = "overtime until the end of the second month after it, and shifts worked for 31 days"
_MOVES = "moves for at least 98 days, and the last days worked for a year, counted in later moves"
_RULES = {
    "current": _PAYROLL,
    "state:scheduler": _PAYROLL,
    "state:notifier": "until the next plan",
    "state:planner": "the leave for at most a year, and the last days worked as the estimator does",
    "state:estimator": _MOVES,
    "forecasts": "the last days worked, in each forecast for as long as the estimator has them",
}


class Remainder(ValueObject):
    """What one key still holds about a person."""

    place: str
    holds: list[str]
    """Either the details, such as `phone`, or only `id`."""
    until: datetime | None = None
    """By when it is gone, or null if no date is sure."""
    rule: str


def erase(client: FabClient, who: str) -> None:
    """Have the services drop a leaver's details, and take them from where no service does."""
    waiters = [ReplyWaiter(client, stream, [service]) for service, stream in ANSWERS.items()]
    client.send(event := OperatorErased.of({"operator": who}, SOURCE))
    for waiter in waiters:
        waiter.wait(event.id, ANSWER_SECONDS)
    TokenStore(client).revoke(lambda caller: caller.operator == who)
    # The erasure adds nothing to these two, and a stream's newest entry is never trimmed.
    for stream in CALLS, DEAD:
        unread = [order_of(each.oldest) for each in backlogs(client, stream) if each.oldest]
        for _, position, topic, value in find_person(client, who, stream.name):
            # Moves have only the id, and an `entry` that is left as text could have anything.
            is_theirs = topic != "moves" if isinstance(value, dict) else topic == "entry"
            if position and is_theirs and all(order_of(position) < each for each in unread):
                client.redis.xdel(stream.key(client.fab), position)
    erase_from_log(client, who)


def remainders(client: FabClient, who: str) -> Iterator[Remainder]:
    """What a search still finds: for each key the details, and then the bare id."""
    holds, newest = defaultdict[tuple[bool, str], set[str]](set), {}
    for found in find_person(client, who):
        row = not found.details, found.place
        holds[row] |= found.details or {"id"}
        newest[row] = found.position
    for (is_bare, place), nouns in sorted(holds.items()):
        until, rule = None, "no end is known. Run this command again."
        if is_bare and place in _RULES:
            rule = _RULES[place]
        elif position := newest[is_bare, place]:
            until, rule = _expiry(client, place, position) or (until, rule)
        yield Remainder(place=place, holds=sorted(nouns), until=until, rule=rule)


def _expiry(client: FabClient, place: str, position: bytes) -> tuple[datetime | None, str] | None:
    """When a stream's entry will be trimmed, by the longest retention that any service has."""
    kept = [each for name in SERVICES if (each := retention_in_use(client, name))]
    stream = next((each for each in INPUTS + OUTPUTS if each.name == place), None)
    if not kept or not (stream or place == "log"):
        return None
    span = max(each.of(stream) if stream else each.log for each in kept)
    until = time_of(position) + span + min(span / 2, _TWO_TRIMS)
    if stream:
        earliest = f"{until:%F %T} UTC"
        for behind in backlogs(client, stream):
            if behind.oldest and order_of(behind.oldest) <= order_of(position):
                return None, f'{earliest}, or when the group "{behind.group}" has read it, if later'
        latest = client.latest_with_position(stream)
        if latest and order_of(latest[0]) <= order_of(position):
            return None, f"{earliest}, or when the stream has a newer event, if later"
    return until, "the stream's retention"
