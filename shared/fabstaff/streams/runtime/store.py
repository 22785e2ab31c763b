"""Everything that one service reads from and writes to Redis, apart from waiting for entries."""

from dataclasses import dataclass, field
from typing import Any

from redis.asyncio import Redis
from redis.commands.core import AsyncScript
from redis.exceptions import ResponseError

from fabstaff.errors import FabstaffError
from fabstaff.events.envelope import Event
from fabstaff.streams.catalog import (
    DEAD,
    FIELD,
    Entry,
    Stream,
    current_key,
    hold_key,
    log_key,
    state_key,
)
from fabstaff.streams.epoch import EpochGuard
from fabstaff.streams.service import Changes, Service

FORMAT = 1
"""The version of a new state. A change needs a new number, and a migration in `Store.load`."""
JOURNAL_FORMAT = 2
"""The version of a state that has had a journal, which an earlier release would overlook."""

_FENCE = """
local state, current = unpack(KEYS)
local group, me, revision, epoch = unpack(ARGV, 1, 4)
if redis.call('HGET', current, 'epoch') ~= epoch then
    return redis.error_reply('ERR the epoch has changed')
elseif redis.call('HGET', state, 'holder') ~= me then
    return redis.error_reply('ERR another replica has taken over')
elseif (redis.call('HGET', state, 'revision') or '0') ~= revision then
    return redis.error_reply('ERR the stored state is not the one that this process read')
end
"""

# The checks come before the first write, because Redis does not roll a script back. Nor does it
# stop one halfway for lack of memory.
_COMMIT = """
local input, output, dead, log = unpack(KEYS, 3)
local field, position_field, records = unpack(ARGV, 5, 7)
local at = 8
local function section()
    local first, last = at + 1, at + tonumber(ARGV[at])
    at = last + 1
    return first, last
end

local first, last = section()
if first <= last and redis.call('XPENDING', input, group)[2] ~= ARGV[first] then
    return redis.error_reply('ERR an earlier entry was delivered but never arrived')
end
local acks = {unpack(ARGV, first, last)}
redis.call('XLEN', output)  -- these fail on a key that is not a stream
redis.call('XLEN', dead)
redis.call('XLEN', log)
for _, write in ipairs({
    {'HSET', state, '', ''}, {'HSET', current, '', ''}, {'HDEL', state, ''},
    {'XADD', output, '*', '', ''}, {'XADD', dead, '*', '', ''}, {'XADD', log, '*', '', ''},
    {'XACK', input, group, '0'}
}) do
    if redis.acl_check_cmd and not redis.acl_check_cmd(unpack(write)) then
        return redis.error_reply("NOPERM this user may not run the '" .. write[1] .. "' command")
    end
end

local revised, position = redis.call('HINCRBY', state, 'revision', 1), ''
first, last = section()
for i = first, last do
    position = redis.call('XADD', output, '*', field, ARGV[i])
    redis.call('HSET', current, position_field, position)
end
first, last = section()
for i = first, last do redis.call('XADD', dead, '*', field, ARGV[i]) end
for _ = 1, tonumber(records) do redis.call('XADD', log, '*', unpack(ARGV, section())) end
for _, hash in ipairs({state, current}) do
    first, last = section()
    for i = first, last, 2 do redis.call('HSET', hash, ARGV[i], ARGV[i + 1]) end
    first, last = section()
    for i = first, last do redis.call('HDEL', hash, ARGV[i]) end
end
if #acks > 0 then redis.call('XACK', input, group, unpack(acks)) end
return {revised, position}
"""

_BACKLOG = """
local unhandled = {}
for i = 4, #KEYS do
    local count = redis.call('XPENDING', KEYS[i], group)[1]
    for _, pairs in ipairs(redis.call('XINFO', 'GROUPS', KEYS[i])) do
        local info = {}
        for j = 1, #pairs, 2 do info[pairs[j]] = pairs[j + 1] end
        if info['name'] == group then
            local after = '(' .. info['last-delivered-id']
            count = count + #redis.call('XRANGE', KEYS[i], after, '+', 'COUNT', 1)
        end
    end
    table.insert(unhandled, count)
end
return {unhandled, redis.call('EXISTS', KEYS[3])}
"""


class OutOfStepError(Exception):
    """The state in memory no longer matches Redis, and must be read again."""


@dataclass(frozen=True)
class Batch:
    """Consecutive entries of one stream."""

    stream: Stream[Event]
    entries: list[Entry]


@dataclass
class Commit:
    """The acks and writes of one step, which happen together or not at all."""

    acks: Batch | None = None
    state: Changes = field(default_factory=dict)
    outputs: list[Event] = field(default_factory=list)
    dead: list[Event] = field(default_factory=list)
    snapshot: Changes = field(default_factory=dict)
    """Fields of the `current` hash."""
    log: list[dict[bytes, bytes]] = field(default_factory=list)
    """The fields of each new entry of the log."""


@dataclass(frozen=True)
class InputBacklog:
    """The input that is waiting for a service, and whether its publishing is paused."""

    unhandled: dict[Stream[Event], int]
    """A lower bound on the unacked entries of each input."""
    paused: bool


class Store:
    """A service's state in Redis. A commit fails unless this replica is still the writer."""

    def __init__(
        self, redis: Redis, fab: str, service: type[Service], me: str, guard: EpochGuard
    ) -> None:
        self._redis, self._fab, self._service = redis, fab, service
        self._group, self._me, self._guard = service.name, me, guard
        self._state_key = state_key(fab, service.name)
        self._commit = redis.register_script(_FENCE + _COMMIT)
        self._backlog = redis.register_script(_FENCE + _BACKLOG)

    @property
    def epoch(self) -> str:
        return self._guard.epoch

    async def check_format(self) -> None:
        """Raise FabstaffError if the stored state has a format that this release cannot read."""
        found = int(await self._redis.hget(self._state_key, "format") or FORMAT)
        if found > JOURNAL_FORMAT:
            raise FabstaffError(
                f"{self._state_key} has format {found} and this release reads up to "
                f"{JOURNAL_FORMAT}. Upgrade fabstaff."
            )

    async def create_groups(self) -> None:
        """Create the consumer groups, at position 0 so that earlier events are handled too."""
        for stream in self._service.inputs:
            try:
                await self._redis.xgroup_create(stream.key(self._fab), self._group, "0", True)
            except ResponseError as error:
                if "BUSYGROUP" not in str(error):
                    raise
        # FastStream would only log that these two are refused, and try again for ever.
        await self._redis.ping()
        own_pending: Any = {stream.key(self._fab): "0" for stream in self._service.inputs}
        await self._redis.xreadgroup(self._group, self._group, own_pending, 1)

    async def load(self) -> dict[str, bytes]:
        """The fields of the stored state."""
        await self.check_format()  # a later release may have had the lease meanwhile
        # The revision comes first: a write during the scan then fails the next commit.
        self._guard.revision = int(await self._redis.hget(self._state_key, "revision") or 0)
        fields = self._redis.hscan_iter(self._state_key, count=200)
        return {name.decode(): value async for name, value in fields}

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
        """Carry out a commit in one atomic script."""
        source = commit.acks.stream if commit.acks else self._service.inputs[0]
        streams = source, self._service.output, DEAD
        first: Changes = {} if self._guard.revision else {"format": b"%d" % FORMAT}
        sections: list[list[Any]] = [
            [entry.id for entry in commit.acks.entries] if commit.acks else [],
            [event.model_dump_json() for event in commit.outputs],
            [event.model_dump_json() for event in commit.dead],
            *([part for pair in fields.items() for part in pair] for fields in commit.log),
            *_writes_and_deletions(first | commit.state),
            *_writes_and_deletions(commit.snapshot),
        ]
        arguments: list[Any] = [FIELD, f"{self._service.output.name}_position", len(commit.log)]
        for section in sections:
            arguments += len(section), *section
        keys = [*(stream.key(self._fab) for stream in streams), log_key(self._fab)]
        self._guard.revision, position = await self._fenced(self._commit, keys, arguments)
        self._guard.last_output = position or self._guard.last_output

    async def input_backlog(self) -> InputBacklog:
        inputs = (stream.key(self._fab) for stream in self._service.inputs)
        keys = [hold_key(self._fab, self._group), *inputs]
        unhandled, paused = await self._fenced(self._backlog, keys, [])
        return InputBacklog(dict(zip(self._service.inputs, unhandled, strict=True)), bool(paused))

    async def _fenced(self, script: AsyncScript, keys: list[str], arguments: list[Any]) -> Any:
        fence: list[Any] = [self._group, self._me, self._guard.revision, self._guard.epoch]
        return await script([self._state_key, current_key(self._fab), *keys], fence + arguments)


def _writes_and_deletions(changes: Changes) -> list[list[Any]]:
    return [
        [part for pair in changes.items() if pair[1] is not None for part in pair],
        [name for name, value in changes.items() if value is None],
    ]
