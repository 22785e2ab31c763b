"""The `person` commands, which export and erase personal data."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from pydantic_core import to_json
from rich.console import RenderableType

from fabstaff.atomic import new_file, refuse_existing
from fabstaff.errors import FabstaffError
from fabstaff.fab.roster import NotOnRosterError
from fabstaff.fab.values import ValueObject
from fabstaff.streams.client.fab_client import FabClient, NoAnswerError
from fabstaff.streams.log.storage import record_act
from fabstaff_cli.live.state import read_workforce
from fabstaff_cli.options import AsJson, FabName, OperatorId, RedisUrl
from fabstaff_cli.person import erasure
from fabstaff_cli.person.export import export_person
from fabstaff_cli.person.search import find_person
from fabstaff_cli.runtime.connect import connect_to_fab, settings_of
from fabstaff_cli.views.tables import heading, table
from fabstaff_cli.views.terminal import declines, present, say
from fabstaff_planner.workforce_state import WorkforceState

_OUT_OF_REACH = [
    "Backups. Restoring an earlier one brings the person back: then erase them again.",
    "Fab folders and HR's exports. Loading a roster that lists the person brings them back.",
    "What webhook receivers, subscribers, calendar apps and exported files were given.",
    "The services' logs, and Redis's own files until it rewrites them.",
    "Their name or id where someone typed it into a colleague's entry, such as an override.",
    "Their name as a sender in the log, if their token or sign-in had no operator's id.",
]


class Erasure(ValueObject):
    """What `person erase --json` prints."""

    operator: str
    remains: list[erasure.Remainder]
    out_of_reach: list[str] = _OUT_OF_REACH


def export(
    operator: OperatorId,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new file, which only you can read.")
    ] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Give all that is held about an operator or a leaver, as JSON."""
    refuse_existing([out] if out else [])
    with connect_to_fab(redis_url, fab) as client:
        workforce = _knowing(client, who := operator.strip())
        document = export_person(client, who, workforce)
        record_act(client, "fabstaff.person.exported", f"the data of {who} was exported", [who])
    text = to_json(document, indent=2) + b"\n"
    if not out:
        sys.stdout.buffer.write(text)
        return
    with new_file(out) as staged:
        staged.touch(mode=0o600)
        staged.write_bytes(text)
    say(f"Wrote what is held about {who} to {out}.")


def erase(
    operator: OperatorId,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Erase a leaver's personal details, and say what remains and until when."""
    with connect_to_fab(redis_url, fab) as client:
        _knowing(client, who := operator.strip()).erase(who)  # a trial, which refuses a non-leaver
        if problem := next(filter(None, map(client.health_problem, erasure.ANSWERS)), None):
            raise FabstaffError(f"nothing was erased. {problem}")
        if not yes and declines(f"Erase {who}'s details? Their leave can then not be undone."):
            raise FabstaffError("nothing was erased.")
        try:
            erasure.erase(client, who)
        except NoAnswerError as silence:
            raise FabstaffError(f"{silence} Then run this command again, to finish.") from None
        done = Erasure(operator=who, remains=list(erasure.remainders(client, who)))
    rows = [
        [e.place, ", ".join(e.holds), f"{e.until:%F %T} UTC" if e.until else e.rule]
        for e in done.remains
    ]
    view: list[RenderableType] = [
        f"Erased {who}'s details, and revoked their access. Their leave can no longer be undone.",
        heading("\nWhat remains. The dates hold while the services run with this retention."),
        table(["Place", "Holds", "Until"], rows),
        heading("\nWhat this command cannot reach"),
        *(f"- {each}" for each in done.out_of_reach),
    ]
    present(done, view, as_json)


def _knowing(client: FabClient, who: str) -> WorkforceState:
    """The workforce. Raises NotOnRosterError unless something is held about the operator."""
    state = read_workforce(client, settings_of(client))
    known = {*state.workforce.everyone, *state.shelved, *state.histories}
    found = (each for each in find_person(client, who) if isinstance(each.value, dict))
    if who not in known and not (who and any(found)):
        raise NotOnRosterError(who, known, ", and nothing is held about them")
    return state


COMMANDS = {
    "export": export,
    "erase": erase,
}
