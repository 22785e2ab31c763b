"""Copying all of a fab out of Redis while it runs, and putting such a copy back."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from redis.exceptions import RedisError, ResponseError

from fabstaff.errors import InputError
from fabstaff.streams.admin.archive import Group, HashField, Record, StreamEntry
from fabstaff.streams.admin.retention import TRIMMING
from fabstaff.streams.catalog import (
    INPUTS,
    OUTPUTS,
    PLANS,
    current_key,
    key,
    lease_key,
    order_of,
    state_key,
    tokens_key,
    webhooks_key,
)
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.epoch import RESTORED, new_epoch
from fabstaff.streams.log.storage import merge_into_log
from fabstaff.streams.pool import run_confirmed

_PAGE = 50
_BYTES_PER_WRITE = 4_000_000
_STAGED = "restoring:"

# KEYS: the plans, then each live key with its staged one, inputs first and tokens last.
# ARGV: replace, inputs.
_SWAP = """
local keep_inputs, inputs = ARGV[1] == '0', tonumber(ARGV[2])
if keep_inputs and redis.call('XLEN', KEYS[1]) > 0 then return false end
local kept = 0
for i = 2, #KEYS - 2, 2 do
    local live, staged, after = KEYS[i], KEYS[i + 1], '-'
    while keep_inputs and i <= 2 * inputs do
        local entry = redis.call('XRANGE', live, after, '+', 'COUNT', 1)[1]
        if not entry then break end
        redis.call('XADD', staged, '*', unpack(entry[2]))
        after, kept = '(' .. entry[1], kept + 1
    end
    redis.call('UNLINK', live)
    if redis.call('EXISTS', staged) == 1 then redis.call('RENAME', staged, live) end
end
local live, staged = unpack(KEYS, #KEYS - 1)
-- A server that lost its tokens may have had a sign-in since, but has not had a named token.
local tokens = redis.call('EXISTS', staged) > redis.call('EXISTS', live)
    or redis.call('HEXISTS', staged, 'required') > redis.call('HEXISTS', live, 'required')
if tokens then redis.call('RENAME', staged, live) end
return {kept, tokens and 1 or 0}
"""


class Restored(NamedTuple):
    """What a restore did besides putting the state back."""

    inputs_kept: int
    has_restored_tokens: bool
    """Whether the backup's tokens are in force, as the server had none of its own."""


def _hashes(fab: str, services: Iterable[str]) -> list[str]:
    return [current_key(fab), webhooks_key(fab), *(state_key(fab, name) for name in services)]


def back_up(client: FabClient, services: Sequence[str]) -> Iterator[Record]:
    """The records of a fab's whole state at one instant.

    The hashes and each stream's positions are read in one transaction. Entries never change, so
    they can follow at leisure as long as none is trimmed.
    """
    hashes = [*_hashes(client.fab, services), tokens_key(client.fab)]
    streams = [*(stream.name for stream in INPUTS + OUTPUTS), "log"]
    client.pause_publishing(TRIMMING)
    with client.redis.pipeline(transaction=True) as instant:
        for name in hashes:
            instant.hgetall(name)
        for stream in streams:
            instant.execute_command("XINFO", "STREAM", key(client.fab, stream), "FULL", "COUNT", 1)
        replies = instant.execute(raise_on_error=False)
    for stream, reply in zip(streams, replies[len(hashes) :], strict=True):
        if not (isinstance(reply, ResponseError) and "no such key" in str(reply)):
            yield from _stream_records(client, stream, _as_dict(reply))
    for name, reply in zip(hashes, replies, strict=False):
        short = name.removeprefix(key(client.fab, ""))
        for field, value in _as_dict(reply).items():
            if field != b"holder":
                yield HashField(key=short, name=field.decode(), value=value)


def _as_dict(reply: Any) -> dict[bytes, Any]:
    if isinstance(reply, Exception):
        raise reply
    return reply if isinstance(reply, dict) else dict(zip(reply[::2], reply[1::2], strict=True))


def _stream_records(client: FabClient, name: str, info: dict[bytes, Any]) -> Iterator[Record]:
    start, end = b"-", info[b"last-generated-id"]
    while page := client.redis.xrange(key(client.fab, name), start, end, _PAGE):
        client.pause_publishing(TRIMMING)
        for entry_id, fields in page:
            yield StreamEntry(key=name, id=entry_id.decode(), fields=list(fields.items()))
        start = b"(" + page[-1][0]
    for group in map(_as_dict, info[b"groups"]):
        pending = group[b"pending"]
        position = _just_before(pending[0][0]) if pending else group[b"last-delivered-id"].decode()
        yield Group(key=name, name=group[b"name"], position=position)


def _just_before(entry_id: bytes) -> str:
    milliseconds, sequence = order_of(entry_id)
    return f"{milliseconds}-{sequence - 1}" if sequence else f"{milliseconds - 1}-{2**64 - 1}"


def restore(
    client: FabClient, services: Sequence[str], records: Iterable[Record], replace: bool
) -> Restored:
    """Put a backup in place at one stroke, under a new epoch. The services may be running.

    Without `replace` the fab must have no plan, as on a server that came back empty. Inputs that
    have reached it since are then kept, after the backup's own. The log only gains entries,
    and a server that has tokens keeps its own, so that none comes back that was revoked.
    """
    fab, redis = client.fab, client.redis
    live = [stream.key(fab) for stream in INPUTS + OUTPUTS] + _hashes(fab, services)
    live += [lease_key(fab, service) for service in services]  # nothing is staged for these
    live.append(tokens_key(fab))
    names = [name.removeprefix(key(fab, "")) for name in live]
    staged = {name: key(fab, _STAGED + name) for name in [*names, "log"]}
    if not replace and redis.xlen(PLANS.key(fab)):
        raise _has_plans(fab)
    try:
        redis.unlink(*staged.values())
        _stage(redis, staged, records)
        redis.hset(key(fab, _STAGED + "current"), mapping=new_epoch(RESTORED))
        pairs = [name for pair in zip(live, staged.values(), strict=False) for name in pair]
        merge_into_log(client, staged["log"])
        done = run_confirmed(redis, _SWAP, [PLANS.key(fab), *pairs], [int(replace), len(INPUTS)])
    finally:
        with suppress(RedisError):
            redis.unlink(*staged.values())
    if not done:
        raise _has_plans(fab)
    return Restored(done[0], bool(done[1]))


def _stage(redis: Any, staged: dict[str, str], records: Iterable[Record]) -> None:
    pipeline, size = redis.pipeline(transaction=False), 0
    for record in records:
        if record.key not in staged:
            raise InputError(f'the backup has "{record.key}", which needs a later release')
        match record:
            case HashField():
                pipeline.hset(staged[record.key], record.name, record.value)
                size += len(record.value)
            case StreamEntry():
                pipeline.xadd(staged[record.key], dict(record.fields), record.id)
                size += sum(len(value) for _, value in record.fields)
            case Group():
                pipeline.xgroup_create(staged[record.key], record.name, record.position, True)
        if size > _BYTES_PER_WRITE:
            pipeline.execute()
            size = 0
    pipeline.execute()


def _has_plans(fab: str) -> InputError:
    return InputError(
        f'"{fab}" has plans on this server. Pass --replace to lose them, and every change since '
        "the backup."
    )
