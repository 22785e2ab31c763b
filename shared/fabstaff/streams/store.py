"""Everything that one service reads from and writes to Redis, apart from waiting for entries."""

from dataclasses import dataclass, field
from typing import Any

from redis.asyncio import Redis
from redis.exceptions import ResponseError

from fabstaff.errors import FabstaffError
from fabstaff.events.envelope import Event
from fabstaff.streams.catalog import DEAD, FIELD, Entry, Stream, alive_key, hold_key, state_key
from fabstaff.streams.service import Service

FORMAT = 1
"""The version of the stored state. A change needs a migration in `Store.load`."""

ALIVE_SECONDS = 10

# The checks come before the first write, because Redis does not roll a script back.
_COMMIT = """
local state, input, output, dead = unpack(KEYS)
local group, revision, field = unpack(ARGV, 1, 3)
local at = 4
local function section()
    local first, last = at + 1, at + tonumber(ARGV[at])
    at = last + 1
    return first, last
end

if (redis.call('HGET', state, 'revision') or '0') ~= revision then
    return redis.error_reply('ERR the stored state is not the one that this process read')
end
local first, last = section()
if first <= last then
    if redis.call('XPENDING', input, group)[2] ~= ARGV[first] then
        return redis.error_reply('ERR an earlier entry was delivered but never arrived')
    end
end
local acks = {unpack(ARGV, first, last)}

for _, stream in ipairs({output, dead}) do
    first, last = section()
    for i = first, last do redis.call('XADD', stream, '*', field, ARGV[i]) end
end
first, last = section()
for i = first, last, 2 do redis.call('HSET', state, ARGV[i], ARGV[i + 1]) end
if #acks > 0 then redis.call('XACK', input, group, unpack(acks)) end
return redis.call('HINCRBY', state, 'revision', 1)
"""

_SURVEY = """
local group, unhandled = ARGV[1], 0
for i = 3, #KEYS do
    unhandled = unhandled + redis.call('XPENDING', KEYS[i], group)[1]
    for _, pairs in ipairs(redis.call('XINFO', 'GROUPS', KEYS[i])) do
        local info = {}
        for j = 1, #pairs, 2 do info[pairs[j]] = pairs[j + 1] end
        if info['name'] == group then
            local after = '(' .. info['last-delivered-id']
            unhandled = unhandled + #redis.call('XRANGE', KEYS[i], after, '+', 'COUNT', 1)
        end
    end
end
return {unhandled, redis.call('EXISTS', KEYS[2]), redis.call('HGET', KEYS[1], 'revision') or '0'}
"""


class OutOfStepError(Exception):
    """What is in memory no longer matches Redis, and must be read again."""


@dataclass(frozen=True)
class Batch:
    stream: Stream[Event]
    entries: list[Entry]


@dataclass
class Commit:
    """What happens together or not at all."""

    acks: Batch | None = None
    state: dict[str, bytes] = field(default_factory=dict)
    outputs: list[Event] = field(default_factory=list)
    dead: list[Event] = field(default_factory=list)


@dataclass(frozen=True)
class Survey:
    unhandled: int
    """At least this many input entries are not acked."""
    held: bool


class Store:
    def __init__(self, redis: Redis, fab: str, service: type[Service]) -> None:
        self._redis, self._fab, self._service = redis, fab, service
        self._group = service.name
        self._state_key = state_key(fab, service.name)
        self._commit, self._survey = map(redis.register_script, (_COMMIT, _SURVEY))
        self._revision = 0

    async def create_groups(self) -> None:
        """At the start of each stream, so that events sent before the first run are handled."""
        for stream in self._service.inputs:
            try:
                await self._redis.xgroup_create(stream.key(self._fab), self._group, "0", True)
            except ResponseError as error:
                if "BUSYGROUP" not in str(error):
                    raise

    async def load(self) -> dict[str, bytes]:
        # The revision comes first: a write during the scan then fails the next commit.
        self._revision = int(await self._redis.hget(self._state_key, "revision") or 0)
        fields = self._redis.hscan_iter(self._state_key, count=200)
        stored = {name.decode(): value async for name, value in fields}
        if (found := int(stored.get("format", FORMAT))) != FORMAT:
            raise FabstaffError(
                f"{self._state_key} has format {found} and this release reads format {FORMAT}. "
                "Upgrade fabstaff."
            )
        return stored

    async def claim_pending(self, stream: Stream[Event], count: int) -> list[Entry]:
        """The oldest entries that were delivered, to whichever consumer, and never acked."""
        key, group, cursor = stream.key(self._fab), self._group, b"0-0"
        while True:  # a call that meets only deleted entries returns none
            reply: Any = await self._redis.xautoclaim(key, group, group, 0, cursor, count)
            cursor, claimed = reply[:2]
            if claimed or cursor == b"0-0":
                return [Entry(*entry) for entry in claimed]

    async def read_new(self, stream: Stream[Event], count: int) -> list[Entry]:
        streams: Any = {stream.key(self._fab): ">"}
        reply: Any = await self._redis.xreadgroup(self._group, self._group, streams, count)
        return [Entry(*entry) for _, entries in reply for entry in entries]

    async def commit(self, commit: Commit) -> None:
        source = commit.acks.stream if commit.acks else self._service.inputs[0]
        streams = source, self._service.output, DEAD
        state = commit.state if self._revision else commit.state | {"format": b"%d" % FORMAT}
        sections: list[list[Any]] = [
            [entry.id for entry in commit.acks.entries] if commit.acks else [],
            [event.model_dump_json() for event in commit.outputs],
            [event.model_dump_json() for event in commit.dead],
            [part for pair in state.items() for part in pair],
        ]
        arguments: list[Any] = [self._group, self._revision, FIELD]
        for section in sections:
            arguments += len(section), *section
        keys = [self._state_key, *(stream.key(self._fab) for stream in streams)]
        self._revision = await self._commit(keys, arguments)

    async def survey(self) -> Survey:
        inputs = (stream.key(self._fab) for stream in self._service.inputs)
        keys = [self._state_key, hold_key(self._fab, self._group), *inputs]
        unhandled, held, revision = await self._survey(keys, [self._group])
        if int(revision) != self._revision:
            raise OutOfStepError("the stored state is not the one that this process read")
        return Survey(unhandled, bool(held))

    async def show_alive(self, status: str) -> None:
        await self._redis.set(alive_key(self._fab, self._group), status, ex=ALIVE_SECONDS)

    async def show_stopped(self) -> None:
        await self._redis.delete(alive_key(self._fab, self._group))
