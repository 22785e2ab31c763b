"""Going through the `log` stream, appending a command's act, and rewriting the stream."""

from collections.abc import Iterable, Iterator
from itertools import chain
from uuid import uuid4

from fabstaff.streams.catalog import Entry, key, log_key
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.log.records import Record, effects_in, in_words
from fabstaff.streams.pool import run_confirmed, write_confirmed

_PAGE = 500
_COPY_SECONDS = 3600  # after which the copy of a command that was killed is gone

# The services go on appending while the copy is made.
_FINISH = """
local live, copy, last = KEYS[1], KEYS[2], ARGV[1]
for _, entry in ipairs(redis.call('XRANGE', live, '(' .. last, '+')) do
    redis.call('XADD', copy, entry[1], unpack(entry[2]))
end
redis.call('PERSIST', copy)
redis.call('RENAME', copy, live)
"""


def entries_of(client: FabClient, stream_key: str, start: bytes = b"-") -> Iterator[Entry]:
    while page := client.redis.xrange(stream_key, start, count=_PAGE):
        yield from map(Entry._make, page)
        start = b"(" + page[-1][0]


def record_act(client: FabClient, type: str, what: str, operators: Iterable[str] = ()) -> None:
    """Record something that the client's sender did, and that is no event."""
    assert client.sender
    by, via = client.sender.by, client.sender.via
    fields = Record(type=type, by=by, via=via, what=what, operators=list(operators)).fields()
    write_confirmed(client.redis, ("XADD", log_key(client.fab), "*", *chain(*fields.items())))


def replace_log(client: FabClient, entries: Iterable[Entry]) -> None:
    """Make these entries the log, at one stroke. Entries appended after the last are kept."""
    copy, last = key(client.fab, f"log:{uuid4()}"), None
    pipeline = client.redis.pipeline(transaction=False)
    for number, (last, fields) in enumerate(entries):
        pipeline.xadd(copy, fields, last)
        if number % _PAGE == 0:
            pipeline.expire(copy, _COPY_SECONDS).execute()
    pipeline.execute()
    if last:
        run_confirmed(client.redis, _FINISH, [log_key(client.fab), copy], [last])


def erase_from_log(client: FabClient, operator: str) -> None:
    """Leave only the types of the records about an operator, and where the operator worked."""

    def erased(entry: Entry) -> Entry:
        if operator not in (record := Record.of(entry)).operators:
            return entry
        left = {"what": in_words(record.type), "facts": "", "refused": record.refused and "erased"}
        if record.own:
            left["by"] = "an operator"
        effects = [
            each.model_copy(update={"reason": None}) if each.operator == operator else each
            for each in effects_in(entry)
        ]
        return Entry(entry.id, record.model_copy(update=left).fields(effects))

    replace_log(client, map(erased, entries_of(client, log_key(client.fab))))
