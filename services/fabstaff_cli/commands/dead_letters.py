"""The `dead` commands, for the events that a service rejected."""

from time import monotonic, sleep
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError, InputError
from fabstaff.streams.admin import dead_letters as dead_stream
from fabstaff.streams.admin.dead_letters import DeadLetter
from fabstaff.streams.catalog import key, time_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import PATIENCE_SECONDS
from fabstaff_cli.options import (
    FabName,
    RedisUrl,
)
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.views.tables import table
from fabstaff_cli.views.terminal import present, say

Ids = Annotated[
    list[str] | None, typer.Argument(metavar="ID", help="An id that `fabstaff dead list` shows.")
]
All = Annotated[bool, typer.Option("--all", help="Take every dead letter, oldest first.")]


def list_dead_letters(
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each dead letter in full, as a line of JSON.")
    ] = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """List the rejected events, with the reason for each."""
    rows = []
    with connect_to_fab(redis_url, fab) as client:
        for rejected in dead_stream.read_dead_letters(client):
            if as_json:
                present(rejected, (), as_json)
            when = f"{time_of(rejected.id.encode()):%Y-%m-%d %H:%M}"
            rows.append([rejected.id, when, rejected.stream, rejected.service, rejected.reason])
    if not as_json:
        say(
            table(["Id", "UTC", "Stream", "Service", "Reason"], rows)
            if rows
            else "No dead letters."
        )


def resubmit(
    ids: Ids = None, every: All = False, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Send rejected events again. They take effect as if they were new."""
    with connect_to_fab(redis_url, fab) as client:
        chosen, sent, failed = _chosen(client, ids, every), {}, 0
        for group in chosen:
            try:
                if position := dead_stream.resubmit(client, group):
                    sent[group[0].stream, position.decode()] = group[0]
            except InputError as error:
                say(f"{group[0].id} stays: {error}.")
                failed += 1
        handled = _wait_until_handled(client, sent)
        for rejected in dead_stream.read_dead_letters(client):
            if original := sent.pop((rejected.stream, rejected.entry_id), None):
                say(f"{original.id} was rejected again, as {rejected.id}: {rejected.reason}")
                failed += 1
    say(f"{len(sent):,} event(s) {'taken' if handled else 'queued until the services run'}.")
    if failed:
        raise FabstaffError(f"{failed:,} of {len(chosen):,} could not be used")


def discard(
    ids: Ids = None, every: All = False, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Delete dead letters that have been dealt with."""
    with connect_to_fab(redis_url, fab) as client:
        for group in (chosen := _chosen(client, ids, every)):
            dead_stream.discard(client, group)
    say(f"{len(chosen):,} event(s) discarded.")


def _chosen(client: FabClient, ids: list[str] | None, every: bool) -> list[list[DeadLetter]]:
    if bool(ids) == every:
        raise InputError("name the dead letters by their ids, or pass --all")
    return dead_stream.by_entry(client, ids or None)


def _wait_until_handled(client: FabClient, sent: dict[tuple[str, str], DeadLetter]) -> bool:
    deadline = monotonic() + PATIENCE_SECONDS
    for (stream, position), rejected in sent.items():
        while not client.has_handled(rejected.service, key(client.fab, stream), position.encode()):
            if monotonic() > deadline:
                return False
            sleep(0.05)
    return True


COMMANDS = {
    "list": list_dead_letters,
    "resubmit": resubmit,
    "discard": discard,
}
