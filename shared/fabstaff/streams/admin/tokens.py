"""Who may use a fab's gateway: its tokens, sign-ins and calendar addresses, stored as hashes."""

import hmac
import secrets
from collections.abc import Callable
from datetime import UTC, datetime
from hashlib import sha256
from typing import Literal

from fabstaff.fab.values import Name, ValueObject
from fabstaff.streams.catalog import Sender, tokens_key
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.pool import write_confirmed

FORMAT = 1

Role = Literal["admin", "planner", "supervisor", "feed", "display", "operator"]


class Caller(ValueObject):
    """Whom a secret stands for, and in what role."""

    name: Name
    role: Role | Literal["reader", "calendar"]
    """`reader` is FABSTAFF_READ_TOKEN, and `calendar` is the private address of a calendar."""
    via: Literal["token", "sign-in", "calendar", "no token"] = "token"
    operator: Name | None = None
    """The id under which the caller is on the roster."""
    types: list[str] = []
    """The event types that a feed may send, each with its `fabstaff.` prefix."""
    created: datetime | None = None
    expires: datetime | None = None

    @property
    def sender(self) -> Sender:
        return Sender(self.name, self.via)

    @property
    def has_expired(self) -> bool:
        return self.expires is not None and self.expires <= datetime.now(UTC)


def hash_token(token: str) -> str:
    """A secret's hash, which the sign-in cookie holds so as not to reveal the secret."""
    return hmac.new(token.encode(), b"fabstaff sign-in", "sha256").hexdigest()


def _field(token_hash: str) -> str:
    """The stored name of a secret. It is hashed again, or a backup would be full of cookies."""
    return sha256(token_hash.encode()).hexdigest()


class TokenStore:
    """The `tokens` hash of one fab."""

    def __init__(self, client: FabClient) -> None:
        self._redis, self._key = client.redis, tokens_key(client.fab)

    def issue(self, caller: Caller) -> str:
        """A new secret for a caller. It cannot be had again."""
        secret = f"fst_{secrets.token_urlsafe(32)}"
        stored = caller.model_copy(update={"created": datetime.now(UTC)}).model_dump_json()
        fields = "format", FORMAT, _field(hash_token(secret)), stored
        write_confirmed(self._redis, ("HSET", self._key, *fields))
        return secret

    def find(self, token_hash: str) -> Caller | None:
        """The caller whose secret has this hash, unless it is unknown, revoked or expired."""
        stored = self._redis.hget(self._key, _field(token_hash))
        caller = stored and Caller.model_validate_json(stored)
        return caller if caller and not caller.has_expired else None

    def callers(self) -> list[Caller]:
        """Everyone who has a secret, expired or not."""
        return list(self._by_field().values())

    def revoke(self, is_meant: Callable[[Caller], bool]) -> list[Caller]:
        """End the secrets of some callers, and say whose they were."""
        meant = {field: each for field, each in self._by_field().items() if is_meant(each)}
        if meant:
            write_confirmed(self._redis, ("HDEL", self._key, *meant))
        return list(meant.values())

    def _by_field(self) -> dict[bytes, Caller]:
        stored = self._redis.hgetall(self._key)
        return {f: Caller.model_validate_json(v) for f, v in stored.items() if f != b"format"}
