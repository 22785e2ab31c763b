"""The `token` commands, which say who may use the gateway and in what role."""

import re
import sys
from contextlib import AbstractContextManager, suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated

import typer
from pydantic import Field, RootModel

from fabstaff.errors import InputError, did_you_mean
from fabstaff.streams.admin.tokens import Caller, Role, TokenStore, check_name
from fabstaff.streams.catalog import CONFIG, input_for
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.log.storage import record_act
from fabstaff_cli.live.names import LiveNames
from fabstaff_cli.options import AsJson, FabName, RedisUrl
from fabstaff_cli.runtime.connect import connect, connect_to_fab
from fabstaff_cli.settings import Settings
from fabstaff_cli.views.terminal import present, say
from fabstaff_cli.views.tokens import role_in_words, secrets_in_words, tokens_view

_UNITS = {"d": "days", "h": "hours", "m": "minutes", "s": "seconds"}

TokenName = Annotated[
    str, typer.Argument(metavar="NAME", help="The person or program, as the log is to name them.")
]


class NewToken(Caller):
    """What `token create --json` prints."""

    created: datetime | None = Field(default=None, exclude=True)
    token: str


def create(
    name: TokenName,
    role: Annotated[
        Role,
        typer.Option(
            "--role", metavar="ROLE", help="admin, planner, supervisor, feed, display or operator."
        ),
    ],
    operator: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The holder's id on the roster. An operator needs it."),
    ] = None,
    types: Annotated[
        list[str] | None,
        typer.Option(
            "--type",
            metavar="TYPE",
            help="An event type that a feed may send, such as moves.completed. Repeat it for more.",
        ),
    ] = None,
    expires: Annotated[
        str | None,
        typer.Option(
            metavar="WHEN",
            help="A time from now, such as 90d, 12h, 30m or 10s, or a day as YYYY-MM-DD, at whose "
            "start in UTC the token ends. Default: never.",
        ),
    ] = None,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Make a token for one person or program, and print it this once."""
    check_name(name := name.strip())
    if role == "operator" and operator is None:
        raise InputError("the role operator needs --operator, with their id on the roster")
    if role in ("feed", "display") and operator is not None:
        raise InputError(f"--operator: a {role} is not a person")
    if role != "feed" and types:
        raise InputError("--type: only a feed is given event types")
    caller = Caller(
        name=name,
        role=role,
        operator=operator,
        types=sorted({_input_type(each) for each in types or ()}),
        expires=None if expires is None else _moment(expires),
    )
    with _connect(redis_url, fab) as client:
        is_loaded = client.latest(CONFIG) is not None
        if is_loaded and caller.operator:
            LiveNames(client).refuse_unknown_id(caller.operator)
        store = TokenStore(client)
        is_first, token = not store.is_required(), store.issue(caller)
        present(NewToken(**dict(caller), token=token), [token], as_json)
        what = f'The token "{name}" was created, with the role {role_in_words(caller)}'
        record_act(client, "fabstaff.token.created", what, _operators([caller]))
    if not as_json:
        _note("Keep this token now. Only its hash is stored, so it cannot be shown again.")
    if not is_loaded:
        _note(f'The fab "{client.fab}" is not loaded yet. The token is for that name only.')
    if role == "feed" and not types:
        _note("This feed may send nothing, as it was given no --type.")
    if is_first:
        _note(f'This is the first token of "{client.fab}". From now on its gateways require one.')


def list_tokens(as_json: AsJson = False, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """List the tokens, sign-ins and calendar addresses, without their secrets."""
    with _connect(redis_url, fab) as client:
        stored = TokenStore(client).callers()
    callers = [each for each in stored if each.is_named_token or not each.has_expired]
    present(RootModel[list[Caller]](callers), tokens_view(callers), as_json)


def revoke(name: TokenName, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """End a name's token, sign-ins and calendar addresses, at once on every gateway."""
    name = name.strip()
    with _connect(redis_url, fab) as client:
        store = TokenStore(client)
        if not (ended := store.revoke(lambda each: each.name == name)):
            hint = did_you_mean(name, {each.name for each in store.callers()})
            raise InputError(f"there is no token or sign-in named {name!r}.{hint}")
        say(f'Revoked "{name}": {secrets_in_words(ended)}.')
        what = f'Access as "{name}" was revoked: {secrets_in_words(ended)}'
        record_act(client, "fabstaff.token.revoked", what, _operators(ended))


def _connect(redis_url: str | None, fab: str | None) -> AbstractContextManager[FabClient]:
    """A client for the fab. One that is named need not be loaded, so that it is never open."""
    settings = Settings.overridden_by(redis_url=redis_url, fab=fab)
    if settings.fab:
        return connect(settings.server, settings.fab)
    return connect_to_fab(redis_url, fab)


def _operators(callers: list[Caller]) -> list[str]:
    return sorted({each.operator for each in callers if each.operator})


def _input_type(typed: str) -> str:
    input_for(event_type := f"fabstaff.{typed.strip().removeprefix('fabstaff.')}")
    return event_type


def _moment(typed: str) -> datetime:
    """The moment that `--expires` names."""
    moment = now = datetime.now(UTC)
    with suppress(ValueError):
        if span := re.fullmatch(r"(\d{1,6})([dhms])", typed):
            moment += timedelta(**{_UNITS[span[2]]: int(span[1])})
        else:
            moment = datetime.combine(date.fromisoformat(typed), time(), UTC)
    if moment <= now:
        raise InputError(
            f"--expires: write a time such as 90d or 12h, or a day after today as YYYY-MM-DD "
            f"(got {typed!r})"
        )
    return moment


def _note(text: str) -> None:
    """Print to stderr, so that stdout has only the token."""
    print(text, file=sys.stderr)


COMMANDS = {
    "create": create,
    "list": list_tokens,
    "revoke": revoke,
}
