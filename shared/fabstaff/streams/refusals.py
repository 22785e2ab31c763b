"""Why a server that answers refuses a command, in words that say what to do about it."""

import re

from redis.exceptions import RedisError

NO_PERMISSION = "NOPERM"
READ_ONLY = "READONLY"

_CAUSES = {
    READ_ONLY: "Redis is a replica and takes no writes (READONLY). Connect to the primary",
    "NOREPLICAS": "Redis has fewer replicas than its min-replicas-to-write, and takes no writes "
    "(NOREPLICAS). Start its replicas, or lower that setting",
    "MISCONF": "Redis cannot write to its disk, and takes no writes (MISCONF). See its log",
    "OOM": "Redis is out of memory and takes no writes. Raise its maxmemory",
    NO_PERMISSION: "Redis's access list refuses {what} (NOPERM). Give the user the rights that "
    "docs/redis.md lists",
}
# An error inside a script has its code further on, or for an access list none at all.
_CODE = re.compile(rf"(?<=[ -])({'|'.join(_CAUSES)})(?= )")
_REFUSED_IN_A_SCRIPT = re.compile("ACL failure in script|user executing the script can't")
_COMMAND = re.compile(r"run the '([\w|-]+)' command")


class UnconfirmedError(RedisError):
    """The primary has taken a write, but its replicas have not, so a failover may lose it."""


def code_of(error: BaseException) -> str | None:
    """The code of a refusal, such as READONLY. None if the error is no refusal."""
    if not isinstance(error, RedisError):
        return None
    if (code := error.status_code) in _CAUSES:
        return str(code)
    if _REFUSED_IN_A_SCRIPT.search(words := redis_words(error)):
        return NO_PERMISSION
    return found[1] if (found := _CODE.search(words)) else None


def refusal_of(error: BaseException) -> str | None:
    """Why Redis refused a command and what to do, or None if the error is no refusal.

    It never holds the server's address, so it may be shown to anyone.
    """
    if isinstance(error, UnconfirmedError):
        return str(error)
    if not (code := code_of(error)):
        return None
    command = _COMMAND.search(redis_words(error))
    what = f"the command {command[1].upper()}" if command else "a command or key of this fab"
    return f"{_CAUSES[code].format(what=what)}."


def redis_words(error: BaseException) -> str:
    """An error's text, without the command and its data that a pipeline puts before it."""
    return str(error).rpartition("caused error: ")[2].rstrip(".")
