"""The `token` commands, and the store behind them."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest

from fabstaff.errors import FabstaffError, InputError
from fabstaff.fab import limits
from fabstaff.streams.admin.tokens import Caller, hash_token
from tests.harness.tokens import make_token, token_store


def token(system, *arguments, status=0):
    return system.run("token", *arguments, "--fab", system.name, status=status)


def sign_in(system, name, hours=1):
    expires = datetime.now(UTC) + timedelta(hours=hours)
    return make_token(system, "supervisor", name, via="sign-in", expires=expires)


def test_a_token_is_shown_once_and_neither_stored_nor_listed(system):
    arguments = "--role", "feed", "--type", "moves.completed", "--type", "fabstaff.mix.changed"
    made = json.loads(token(system, "create", "[b]mes", *arguments, "--expires", "2d", "--json"))
    secret = made["token"]
    assert token_store(system).find(hash_token(secret)).name == "[b]mes"

    (listed,) = json.loads(text := token(system, "list", "--json"))
    assert listed["types"] == ["fabstaff.mix.changed", "fabstaff.moves.completed"]
    created, expires = (datetime.fromisoformat(listed[key]) for key in ("created", "expires"))
    assert round((expires - created) / timedelta(hours=1)) == 48
    shown = token(system, "list")
    assert "[b]mes" in shown
    stored = system.redis.hgetall(system.key("tokens")), system.redis.xrange(system.key("log"))
    for place in text, shown, repr(stored):
        assert secret not in place
        assert hash_token(secret) not in place


def test_the_first_token_and_a_feed_without_types_are_remarked_on(system):
    create = "token", "create", "--fab", system.name
    first = system.command([*create, "mes", "--role", "feed"])
    assert first.stdout.split() == [first.stdout.strip()]
    for remark in "may send nothing", "its gateways require one", "not loaded yet":
        assert remark in first.stderr
    token(system, "revoke", "mes")
    assert "require one" not in system.command([*create, "mes", "--role", "admin"]).stderr


def test_mistakes_are_refused_and_make_no_token(system):
    system.configure()
    system.send("roster.replaced", {"operators": [{"operator": "00104", "qualified": []}]})
    system.send(
        "operator.joined", {"operator": "00105", "qualified": [], "effective": "2999-01-01"}
    )
    token(system, "create", "Mei Lin", "--role", "operator", "--operator", "00104")
    token(system, "create", "joiner", "--role", "operator", "--operator", "00105")
    for name, options, cause in [
        ("mei-lin", "admin", "already"),
        ("fabstaff token", "admin", "reserved"),
        ("Anyone", "admin", "reserved"),
        (" ", "admin", "printable"),
        ("a\x1b[2J", "admin", "printable"),
        ("a\u202eb", "admin", "printable"),
        ("a" * 201, "admin", "200"),
        ("a", "operator", "needs --operator"),
        ("a", "operator --operator 104", 'Did you mean "00104"?'),
        ("a", "operator --operator " + "1" * 201, "at most 200"),
        ("a", "display --operator 00104", "not a person"),
        ("a", "admin --type mix.changed", "only a feed"),
        ("a", "feed --type moves.complete", 'Did you mean "fabstaff.moves.completed"?'),
        ("a", "feed --type plan.published", "not an input"),
        ("a", "admin --expires 2020-01-01", "--expires"),
        ("a", "admin --expires soon", "--expires"),
    ]:
        assert cause in token(system, "create", name, "--role", *options.split(), status=1), cause
    assert [each.name for each in token_store(system).callers()] == ["Mei Lin", "joiner"]


def test_revoking_ends_everything_under_the_name_and_is_logged(system):
    token(system, "create", "ana", "--role", "admin")
    sign_in(system, "ana"), sign_in(system, "ana"), sign_in(system, "bo")
    make_token(system, "calendar", "ana", via="calendar", operator="A1")
    assert 'Did you mean "ana"?' in token(system, "revoke", "Ana", status=1)
    assert "1 token, 2 sign-ins, 1 calendar" in token(system, "revoke", "ana")
    assert [each.name for each in token_store(system).callers()] == ["bo"]
    log = repr(system.redis.xrange(system.key("log")))
    assert (log.count("fabstaff.token.created"), log.count("fabstaff.token.revoked")) == (1, 1)


def test_of_many_who_race_for_a_name_one_gets_it(system):
    def create(_):
        with suppress(InputError):
            return make_token(system, "admin", "mes")

    with ThreadPoolExecutor(8) as pool:
        (secret,) = filter(None, pool.map(create, range(40)))
    assert token_store(system).callers() == [token_store(system).find(hash_token(secret))]


def test_a_full_store_drops_expired_and_surplus_sign_ins_before_it_refuses(system, monkeypatch):
    make_token(system, "admin", "old", expires=datetime.now(UTC))
    sign_in(system, "gone", hours=-1)
    *_, newest = (sign_in(system, "ana") for _ in range(3))
    monkeypatch.setattr(limits, "SIGN_INS_OF_A_USER", 1)
    monkeypatch.setattr(limits, "SECRETS", system.redis.hlen(system.key("tokens")))
    for name in "bcd":
        sign_in(system, name)
    assert [each.name for each in token_store(system).callers()] == ["old", "ana", *"bcd"]
    assert token_store(system).find(hash_token(newest))
    with pytest.raises(FabstaffError, match="limit"):
        sign_in(system, "e")


def test_tokens_of_a_later_format_are_neither_read_nor_overwritten(system):
    secret, store = make_token(system, "admin"), token_store(system)
    system.redis.hset(system.key("tokens"), "format", 2)
    assert "later release" in token(system, "list", status=1)
    with pytest.raises(FabstaffError, match="later release"):
        store.find(hash_token(secret))
    with pytest.raises(FabstaffError, match="later release"):
        store.issue(Caller(name="new", role="admin"))
