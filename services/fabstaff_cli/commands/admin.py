"""The commands `status`, `backup`, `restore` and `webhook`, which look after a running fab."""

from datetime import UTC, datetime
from pathlib import Path
from signal import SIGTERM
from typing import Annotated

import typer

from fabstaff.streams.admin import archive, webhook_cursors
from fabstaff.streams.admin import backup as backups
from fabstaff.streams.admin.status import read_status
from fabstaff.streams.catalog import tokens_key
from fabstaff.streams.log.storage import record_act
from fabstaff_cli.options import AsJson, FabName, RedisUrl
from fabstaff_cli.runtime.connect import connect, connect_to_fab
from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.settings import Settings
from fabstaff_cli.views.status import status_view
from fabstaff_cli.views.terminal import present, progress, say


def status(
    as_json: AsJson = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 on a warning too.")] = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Show whether a fab's plans are being kept current.

    The exit status is 1 if they are not.
    """
    with connect_to_fab(redis_url, fab) as client:
        found = read_status(client, SERVICES)
    present(found, status_view(found), as_json)
    if found.problems or (strict and found.warnings):
        raise typer.Exit(1)


def backup(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A new file, such as foundry-monday.jsonl.gz.")
    ],
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Write a fab's whole state to a file.

    The file has the state of one instant. The services go on working meanwhile.
    """
    with (
        unwinding_on(SIGTERM),
        connect_to_fab(redis_url, fab) as client,
        progress("Backing up", measured=False),
    ):
        now = datetime.now(UTC)
        header = archive.Header(fabstaff_backup=archive.FORMAT, fab=client.fab, taken=now)
        archive.write_archive(file, header, backups.back_up(client, list(SERVICES)))
    say(f'Wrote "{header.fab}" to {file} ({file.stat().st_size / 1e6:,.1f} MB).')


def restore(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A file that `fabstaff backup` wrote.")
    ],
    replace: Annotated[
        bool, typer.Option("--replace", help="Drop what the server has for this fab.")
    ] = False,
    redis_url: RedisUrl = None,
) -> None:
    """Put a fab back as a backup has it.

    Services and subscribers that are running need no restart.
    """
    header, records = archive.read_archive(file)
    server = Settings.overridden_by(redis_url=redis_url).server
    with connect(server, header.fab) as client, progress("Restoring", measured=False):
        kept, has_restored_tokens = backups.restore(client, list(SERVICES), records, replace)
        as_it_was = f"as it was at {header.taken:%Y-%m-%d %H:%M} UTC"
        record_act(client, "fabstaff.backup.restored", f"the fab was restored {as_it_was}")
        has_tokens = client.redis.exists(tokens_key(client.fab))
    say(f'Restored "{header.fab}" {as_it_was}, in a new epoch.')
    if has_restored_tokens:
        say("The backup's tokens work again, even any revoked since. See `fabstaff token list`.")
    elif has_tokens:
        say("This server keeps its own tokens, and none of the backup's was restored.")
    if kept:
        say(f"{kept:,} event(s) that this server had received are queued after it.")
    say("Have MES and HR send again what they sent since the backup. Repeats are harmless.")


def reset(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="The webhook's name in FABSTAFF_WEBHOOKS.")
    ],
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Forget how far a webhook has got. If it is still set up, it gets the current plan anew."""
    with connect_to_fab(redis_url, fab) as client:
        webhook_cursors.reset(client, name)
    say(f'The webhook "{name}" is reset.')


WEBHOOK_COMMANDS = {
    "reset": reset,
}
