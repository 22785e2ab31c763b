"""What a server's own settings mean for a fab: room, lost data, and refused services."""

from contextlib import suppress
from typing import Any

from redis.exceptions import NoPermissionError, RedisError, ResponseError

from fabstaff.streams.catalog import key
from fabstaff.streams.client.fab_client import TRIAL_KEY, FabClient
from fabstaff.streams.refusals import NO_PERMISSION

_SNAPSHOT_OVERDUE_SECONDS = 25 * 3600  # a managed server may take one a day
_RECENT_SECONDS = 10  # a refused service tries again every second
# What a service runs before it has its lease. From then on, it reports refusals in the lease.
_COMMANDS_TO_START = ["evalsha", "script|load", "hget", "hmget", "hset", "expire", "xinfo|groups"]


def share_of_memory(redis: Any) -> float:
    """How much of its maxmemory the server has used. 0 if it has no limit, or will not say."""
    memory = _info(redis, "memory")
    if not (limit := memory.get("maxmemory")):
        return 0
    return float((memory["used_memory"] - memory.get("mem_not_counted_for_evict", 0)) / limit)


def data_loss_risks(redis: Any) -> list[str]:
    """A sentence on each setting by which the server can lose a fab, as far as it will say."""
    risks, memory = [], _info(redis, "memory")
    # A volatile policy evicts only keys that expire, and those are renewed within a second.
    if memory.get("maxmemory") and (policy := memory["maxmemory_policy"]).startswith("allkeys"):
        risks.append(
            f"Redis can lose data: its eviction policy {policy} deletes streams and state when "
            "maxmemory is reached. Set maxmemory-policy to noeviction."
        )
    if _keeps_nothing(redis):
        risks.append(
            "Redis can lose data: it has no persistence, and a restart empties it. "
            "Set appendonly to yes."
        )
    return risks


def _keeps_nothing(redis: Any) -> bool:
    """Whether the server has neither an append-only file nor snapshots."""
    persistence = _info(redis, "persistence")
    if persistence.get("aof_enabled", True):
        return False
    with suppress(ResponseError, KeyError):  # managed servers forbid CONFIG, or hide this key
        return not redis.config_get("save")["save"]
    now = redis.time()[0]
    return bool(now - persistence.get("rdb_last_save_time", now) > _SNAPSHOT_OVERDUE_SECONDS)


def follows_a_primary(redis: Any) -> bool:
    """Whether the server is a replica that is kept up to date."""
    return _info(redis, "replication").get("master_link_status") == "up"


def service_denial(client: FabClient) -> RedisError | None:
    """What the access list has just refused to a service, which only an administrator may see."""
    trial, denials = key(client.fab, TRIAL_KEY), []
    with suppress(ResponseError):
        denials = client.redis.acl_log()
    for denial in denials:
        refused = denial["object"]
        of_the_fab = refused.startswith(key(client.fab, "")) and refused != trial
        if denial["age-seconds"] < _RECENT_SECONDS and (
            of_the_fab or refused in _COMMANDS_TO_START
        ):
            words = "a key" if of_the_fab else f"run the '{refused}' command"
            return NoPermissionError(words, status_code=NO_PERMISSION)
    return None


def _info(redis: Any, section: str) -> dict[str, Any]:
    with suppress(ResponseError):  # an access list may withhold INFO
        return dict(redis.info(section))
    return {}
