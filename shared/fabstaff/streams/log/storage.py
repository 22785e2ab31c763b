"""Going through the `log` stream, appending a command's act, and rewriting the stream."""

from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import chain, groupby

from fabstaff.fab.personal_details import ERASED
from fabstaff.streams.catalog import Entry, key, log_key, order_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.log.records import Record, effects_in, in_words
from fabstaff.streams.pool import run_confirmed, write_confirmed

_PAGE = 500

# The services go on appending while the copy is made.
_FINISH = """
local live, copy, last, length = KEYS[1], KEYS[2], ARGV[1], tonumber(ARGV[2])
if redis.call('XLEN', copy) ~= length then
    return redis.error_reply('ERR another command is rewriting the log. Try again.')
end
for _, entry in ipairs(redis.call('XRANGE', live, '(' .. last, '+')) do
    redis.call('XADD', copy, entry[1], unpack(entry[2]))
end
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


def _replace_log(client: FabClient, entries: Iterable[Entry]) -> None:
    """Make these entries the log, at one stroke. Entries appended after the last are kept."""
    copy, last, length = key(client.fab, "rewriting:log"), None, 0
    pipeline = client.redis.pipeline(transaction=False).unlink(copy)
    for length, (last, fields) in enumerate(entries, start=1):
        pipeline.xadd(copy, fields, last)
        if length % _PAGE == 0:
            pipeline.execute()
    pipeline.execute()
    if last:
        run_confirmed(client.redis, _FINISH, [log_key(client.fab), copy], [last, length])


def merge_into_log(client: FabClient, stream_key: str) -> None:
    """Add the entries of a backup's log that the log lacks. What was erased stays erased."""

    def position(entry: Entry) -> tuple[int, int]:
        return order_of(entry.id)

    both = merge(*(entries_of(client, k) for k in (log_key(client.fab), stream_key)), key=position)
    _replace_log(client, (next(same) for _, same in groupby(both, position)))


def erase_from_log(client: FabClient, operator: str) -> None:
    """Leave only the types of the records about an operator, and their centers and overtime."""
    names = set[str]()

    def erased(entry: Entry) -> Entry:
        record, left = Record.of(entry), dict[str, object]()
        if record.sender == operator:
            names.add(record.by)
            left["by"] = ERASED
        if record.entered and record.entered.by in names:
            left["entered"] = record.entered.model_copy(update={"by": ERASED})
        if operator in record.operators:
            left |= {"what": in_words(record.type), "facts": {}}
            left["refused"] = record.refused and ERASED
        if not left:
            return entry
        effects = [
            each.model_copy(update={"reason": None}) if each.operator == operator else each
            for each in effects_in(entry)
            if (each.operator, each.kind) != (operator, "shift")  # which would date their absences
        ]
        return Entry(entry.id, record.model_copy(update=left).fields(effects))

    _replace_log(client, map(erased, entries_of(client, log_key(client.fab))))
