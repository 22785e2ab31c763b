"""Named tokens for a test's fab."""

from uuid import uuid4

from fabstaff.streams.admin.tokens import Caller, TokenStore
from fabstaff.streams.client.fab_client import FabClient


def token_store(system):
    return TokenStore(FabClient(system.redis, system.name))


def make_token(system, role, name=None, **fields):
    """A new token's secret. `fields` are those of `Caller`, such as `operator` and `types`."""
    name = name or f"{role}-{uuid4().hex[:8]}"
    return token_store(system).issue(Caller(name=name, role=role, **fields))


def bearer(token):
    return {"Authorization": f"Bearer {token}"}
