"""The command `log`, which says who changed what."""

from collections.abc import Iterator
from datetime import date, tzinfo
from typing import Annotated

import typer
from pydantic import TypeAdapter

from fabstaff.errors import list_some
from fabstaff.streams.log.reading import LogEntry, read_log
from fabstaff_cli.live.names import LiveNames
from fabstaff_cli.options import AsJson, FabName, RedisUrl, day_option
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.views.tables import who
from fabstaff_cli.views.terminal import say

_EFFECTS_SHOWN = 10


def log(
    operator: Annotated[
        str | None, typer.Option(metavar="ID", help="Only what concerns this operator.")
    ] = None,
    since: Annotated[str | None, day_option("--since", "The first production day.")] = None,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """List who changed what, and what each change led to."""
    with connect_to_fab(redis_url, fab) as client:
        entries = read_log(client, operator, date.fromisoformat(since) if since else None)
        live, plan = LiveNames(client), client.current("plan").plan
        if operator and not entries:
            live.refuse_mistyped_id(operator)
    if as_json:
        typer.echo(TypeAdapter(list[LogEntry]).dump_json(entries))
        return
    names = {person.operator: who(person) for person in plan.people} if plan else {}
    most = None if operator else _EFFECTS_SHOWN
    lines = [line for entry in entries for line in _lines(entry, live.fab.zone, names, most)]
    # A program chooses its own `source`, which must not steer the terminal or fake a line.
    shown = ("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line) for line in lines)
    begins = f" since {since} at {live.fab.shifts.day_starts:%H:%M}" if since else ""
    say("\n".join(shown) or f"The log has no such changes{begins}.")


def _lines(entry: LogEntry, zone: tzinfo, names: dict[str, str], most: int | None) -> Iterator[str]:
    via = "" if entry.via == "fabstaff" else f" ({entry.via})"
    yield f"{entry.time.astimezone(zone):%Y-%m-%d %H:%M:%S}  {entry.by}{via}: {entry.what}"
    if entry.operators:
        yield f"    About {list_some([names.get(each, each) for each in entry.operators], 10)}."
    if entry.refused:
        yield f"    Refused: {entry.refused}"
    if (entered := entry.entered) and entered.time:
        yield f"    Entered by {entered.by} on {entered.time.astimezone(zone):%Y-%m-%d at %H:%M}."
    if entry.shared_with:
        yield f"    Together with {entry.shared_with:,} other change(s):"
    for effect in entry.led_to[:most]:
        words = effect.reason if effect.reason and not effect.day else effect.what
        yield f"    - {names.get(effect.operator, effect.operator)}: {words}"
    if most and len(entry.led_to) > most:
        yield f"    - {len(entry.led_to) - most:,} more, which --operator and --json list"
