"""Who may use a fab's gateway: its tokens, sign-ins and calendar addresses, stored as hashes."""

import hmac
import secrets
from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime
from hashlib import sha256
from time import time
from typing import Literal

from fabstaff.errors import FabstaffError, InputError
from fabstaff.fab import limits
from fabstaff.fab.names import fold
from fabstaff.fab.values import Name, ValueObject
from fabstaff.streams.catalog import Sender, tokens_key
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.pool import write_confirmed

FORMAT = 1
SECRET_PREFIX = "fst_"

_RESERVED_NAMES = "FABSTAFF_TOKEN", "FABSTAFF_READ_TOKEN", "fabstaff", "anyone", "unknown"
_SWEEP_SECONDS = 3600  # a sweep reads every secret, which is too much for each sign-in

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
        return Sender(self.name, self.via, self.operator)

    @property
    def is_named_token(self) -> bool:
        return self.via == "token" and self.role != "calendar"

    @property
    def has_expired(self) -> bool:
        return self.expires is not None and self.expires <= datetime.now(UTC)


def hash_token(token: str) -> str:
    """A secret's hash, which the sign-in cookie holds so as not to reveal the secret."""
    return hmac.new(token.encode(), b"fabstaff sign-in", "sha256").hexdigest()


def _field(token_hash: str) -> str:
    """The stored name of a secret. It is hashed again, or a backup would be full of cookies."""
    return sha256(token_hash.encode()).hexdigest()


def _claim(name: str) -> str:
    """The field that reserves a token's name, in every spelling that could pass for it."""
    return f"name:{fold(name)}"


def check_name(name: str) -> None:
    """Refuse a name for a token that would not show as it is, or that passes for another sender."""
    if not (fold(name) and name.isprintable() and len(name) <= limits.NAME_LENGTH):
        raise InputError(f"a token's name has 1 to {limits.NAME_LENGTH} printable characters")
    if fold(name) in map(fold, _RESERVED_NAMES):
        raise InputError(f'the name "{name}" is reserved. Choose another.')


class TokenStore:
    """The `tokens` hash of one fab.

    It has a field for each secret and for each token's name, and `format`, `swept` and `required`.
    """

    def __init__(self, client: FabClient) -> None:
        self._redis, self._key = client.redis, tokens_key(client.fab)

    def issue(self, caller: Caller) -> str:
        """A new secret for a caller. It cannot be had again."""
        self._make_room()
        secret = SECRET_PREFIX + secrets.token_urlsafe(32)
        stored = caller.model_copy(update={"created": datetime.now(UTC)}).model_dump_json()
        field = _field(hash_token(secret))
        store = "HSET", self._key, "format", FORMAT, field, stored
        if not caller.is_named_token:
            write_confirmed(self._redis, store)
            return secret
        claim = "HSETNX", self._key, _claim(caller.name), field
        is_free, _ = write_confirmed(self._redis, claim, (*store, "required", 1))
        if not is_free:
            self._redis.hdel(self._key, field)
            raise InputError(
                f'there is a token named "{caller.name}" already, perhaps in another case or '
                "spacing. Revoke it, or choose another name."
            )
        return secret

    def is_required(self) -> bool:
        """Whether the fab has ever had a named token, after which every gateway asks for one."""
        return self._get("required") is not None

    def find(self, token_hash: str) -> Caller | None:
        """The caller whose secret has this hash, unless it is unknown, revoked or expired."""
        stored = self._get(_field(token_hash))
        caller = Caller.model_validate_json(stored) if stored else None
        return caller if caller and not caller.has_expired else None

    def callers(self) -> list[Caller]:
        """Everyone who has a secret, expired or not, oldest first."""
        return list(self._by_field().values())

    def revoke(self, is_meant: Callable[[Caller], bool]) -> list[Caller]:
        """End the secrets of some callers, and say whose they were."""
        meant = {field: each for field, each in self._by_field().items() if is_meant(each)}
        claims = [_claim(each.name) for each in meant.values() if each.is_named_token]
        if meant:
            write_confirmed(self._redis, ("HDEL", self._key, *meant, *claims))
        return list(meant.values())

    def end_sign_in(self, token_hash: str) -> None:
        """End the secret that has this hash, if it is a sign-in's."""
        if (caller := self.find(token_hash)) and caller.via == "sign-in":
            write_confirmed(self._redis, ("HDEL", self._key, _field(token_hash)))

    def _make_room(self) -> None:
        """Sweep if that is due, and raise if the store is full all the same."""
        now = int(time())
        if self._is_full() or now > int(self._get("swept") or 0) + _SWEEP_SECONDS:
            self._redis.hset(self._key, "swept", now)
            self._sweep()
        if self._is_full():
            raise FabstaffError(
                f"the fab has its limit of {limits.SECRETS:,} secrets, in which a token counts "
                "twice. Revoke some."
            )

    def _is_full(self) -> bool:
        return bool(self._redis.hlen(self._key) >= limits.SECRETS)

    def _sweep(self) -> None:
        """Remove what has expired, and each user's oldest sign-ins. A token stays, to be listed."""
        sign_ins, stale = Counter[str](), []
        for field, each in reversed(self._by_field().items()):
            sign_ins[each.name] += each.via == "sign-in"
            is_surplus = each.via == "sign-in" and sign_ins[each.name] > limits.SIGN_INS_OF_A_USER
            if is_surplus or (each.has_expired and not each.is_named_token):
                stale.append(field)
        if stale:
            self._redis.hdel(self._key, *stale)

    def _get(self, field: str) -> bytes | None:
        stored: list[bytes | None] = self._redis.hmget(self._key, "format", field)
        _check_format(stored[0])
        return stored[1]

    def _by_field(self) -> dict[bytes, Caller]:
        stored = self._redis.hgetall(self._key)
        _check_format(stored.get(b"format"))
        found = [(f, Caller.model_validate_json(v)) for f, v in stored.items() if v[:1] == b"{"]
        return dict(sorted(found, key=lambda pair: str(pair[1].created)))


def _check_format(stored: bytes | None) -> None:
    if stored not in (None, b"%d" % FORMAT):
        raise FabstaffError("the fab's tokens were stored by a later release. Upgrade fabstaff.")
