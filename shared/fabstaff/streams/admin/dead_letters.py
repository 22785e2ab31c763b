"""Dead letters: listing them, and sending them again or discarding them."""

from collections.abc import Iterator, Sequence

from fabstaff.errors import InputError
from fabstaff.events.outputs import Rejection
from fabstaff.streams.catalog import DEAD, FIELD, INPUTS, Entry
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.pool import Command, run_confirmed

_PAGE = 20

# Of two people who resubmit a dead letter at once, only whoever deletes it sends it.
_RESUBMIT = """
if redis.call('XDEL', KEYS[1], unpack(ARGV, ARGV[1] + 2)) > 0 then
    return redis.call('XADD', KEYS[2], '*', unpack(ARGV, 2, ARGV[1] + 1))
end
"""


class DeadLetter(Rejection):
    """A rejected entry, as it stands in the dead stream."""

    id: str
    """The id of its entry in the dead stream."""


def read_dead_letters(client: FabClient) -> Iterator[DeadLetter]:
    """A fab's dead letters, oldest first."""
    start = b"-"
    while page := client.redis.xrange(DEAD.key(client.fab), start, count=_PAGE):
        for entry in map(Entry._make, page):
            try:
                rejection = DEAD.parse(entry).data
            except InputError as error:  # it was not written by a service
                place = {"stream": DEAD.name, "entry_id": entry.id.decode(), "service": ""}
                rejection = Rejection(**place, entry=entry.text, reason=str(error))
            yield DeadLetter(id=entry.id.decode(), **dict(rejection))
        start = b"(" + page[-1][0]


def by_entry(client: FabClient, ids: Sequence[str] | None) -> list[list[DeadLetter]]:
    """The dead letters with these ids, or all, grouped by the entry that was rejected.

    Several services may reject one entry. A group has the dead letters of them all.
    """
    entries: dict[tuple[str, str], list[DeadLetter]] = {}
    for dead_letter in read_dead_letters(client):
        entries.setdefault((dead_letter.stream, dead_letter.entry_id), []).append(dead_letter)
    known = {dead_letter.id for group in entries.values() for dead_letter in group}
    if unknown := [each for each in ids or () if each not in known]:
        raise InputError(f'there is no dead letter "{unknown[0]}". See `fabstaff dead list`.')
    return [g for g in entries.values() if ids is None or any(each.id in ids for each in g)]


def resubmit(client: FabClient, group: Sequence[DeadLetter]) -> bytes | None:
    """Move an entry back to the end of its stream, and give its position there."""
    dead_letter = group[0]
    if not (stream := next((each for each in INPUTS if each.name == dead_letter.stream), None)):
        raise InputError(f"it is no input, and would undo later {dead_letter.stream}")
    if dead_letter.truncated:
        raise InputError("it is over the size limit")
    keys = [DEAD.key(client.fab), stream.key(client.fab)]
    fields: Command = [FIELD, dead_letter.entry, *(client.sender.fields if client.sender else ())]
    arguments: Command = [len(fields), *fields, *(each.id for each in group)]
    position: bytes | None = run_confirmed(client.redis, _RESUBMIT, keys, arguments)
    return position


def discard(client: FabClient, group: Sequence[DeadLetter]) -> None:
    """Delete the dead letters about one entry."""
    client.redis.xdel(DEAD.key(client.fab), *(dead_letter.id for dead_letter in group))
