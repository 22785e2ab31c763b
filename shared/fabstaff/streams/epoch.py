"""Epochs: noticing that Redis has lost data, and marking where a new history begins.

Plan versions are unique only within an epoch. Every output carries its epoch, so a subscriber
that sees a new epoch knows to read the current plan again.
"""

from dataclasses import dataclass
from datetime import UTC, datetime
from uuid import uuid4

import structlog
from redis.asyncio import Redis

from fabstaff.streams.catalog import current_key, state_key
from fabstaff.streams.service import Service

log = structlog.get_logger()

CAME_BACK_EMPTY = "Redis came back empty"
WENT_BACK = "Redis lost writes that it had confirmed"
RESTORED = "the fab was restored from a backup"

_REMEDIES = {
    CAME_BACK_EMPTY: "Run `fabstaff restore` on the latest backup, or `fabstaff load`.",
    WENT_BACK: "Have MES and HR send their latest events again, unless those were confirmed by a "
    "replica. Repeats are harmless.",
}

# Of several services that notice one loss, the first names the new epoch.
_BEGIN = """
local current, expected, reason = KEYS[1], ARGV[1], ARGV[2]
if (redis.call('HGET', current, 'epoch') or '') == expected then
    redis.call('HSET', current, unpack(ARGV, 3))
elseif reason ~= '' and redis.call('HGET', current, 'epoch_reason') == '' then
    redis.call('HSET', current, 'epoch_reason', reason)
end
return redis.call('HMGET', current, 'epoch', 'epoch_reason')
"""


def new_epoch(reason: str) -> dict[str, str]:
    """The fields of the `current` hash that begin an epoch. `reason` is empty for the first."""
    began = datetime.now(UTC).isoformat(timespec="seconds")
    return {"epoch": str(uuid4()), "epoch_began": began, "epoch_reason": reason}


def remedy_for(reason: str) -> str:
    """What an administrator should do after an epoch began for this reason, if anything."""
    return _REMEDIES.get(reason, "")


@dataclass
class EpochGuard:
    """Detects data loss by remembering, across connections, the writes that Redis confirmed."""

    epoch: str = ""
    revision: int = 0
    last_output: bytes = b""

    async def check_epoch(self, redis: Redis, fab: str, service: type[Service]) -> None:
        """Read the epoch, and begin a new epoch if there is none or confirmed writes are gone."""
        found = await redis.hget(current_key(fab), "epoch")
        epoch = found.decode() if isinstance(found, bytes) else ""
        if epoch != self.epoch or not epoch:
            expected, reason = "", CAME_BACK_EMPTY if self.epoch else ""
        elif await self._has_lost_writes(redis, fab, service):
            expected, reason = epoch, WENT_BACK
        else:
            return
        fields = [part for field in new_epoch(reason).items() for part in field]
        begin = redis.register_script(_BEGIN)
        reply = await begin([current_key(fab)], [expected, reason, *fields])
        epoch, reason = (part.decode() for part in reply)
        if self.epoch:
            alarm = f"A NEW EPOCH BEGINS, because {reason}. {remedy_for(reason)}".strip()
            log.critical(alarm, old_epoch=self.epoch, epoch=epoch)
        self.epoch, self.revision, self.last_output = epoch, 0, b""

    async def _has_lost_writes(self, redis: Redis, fab: str, service: type[Service]) -> bool:
        # Another replica may have caught up on the revisions, but its outputs have other ids.
        revision = int(await redis.hget(state_key(fab, service.name), "revision") or 0)
        output, stream = self.last_output, service.output.key(fab)
        output_lost = bool(output) and not await redis.xrange(stream, output, output)
        self.last_output = b""  # while this replica stands by, it may be trimmed
        return output_lost or revision < self.revision
