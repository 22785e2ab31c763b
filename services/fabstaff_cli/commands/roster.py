"""The `roster` commands, which change who works in the fab and where they may work."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError, InputError
from fabstaff.events import floor, inputs
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.streams.catalog import PLANS
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.live.names import LiveNames
from fabstaff_cli.options import (
    Center,
    Expires,
    FabName,
    OperatorId,
    PastDayOk,
    RedisUrl,
    day_option,
)
from fabstaff_cli.runtime.connect import connect_to_fab, settings_of
from fabstaff_cli.runtime.sending import (
    SOURCE,
    send_arrangement,
    send_change,
)

Effective = Annotated[
    str | None, day_option("--from", "The first day on which the change holds. Default: at once.")
]


def join(
    operator: OperatorId,
    qualified: Annotated[
        list[str] | None,
        typer.Option(
            metavar="WORK_CENTER",
            help="A work center that they are qualified for. May be repeated.",
        ),
    ] = None,
    crew: Annotated[
        str | None,
        typer.Option(
            "--crew", metavar="CREW", help="Their crew. Required if the roster has crews."
        ),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="Their name, to show beside the id."),
    ] = None,
    phone: Annotated[
        str | None,
        typer.Option("--phone", metavar="NUMBER", help="The number on which to call them in."),
    ] = None,
    effective: Effective = None,
    new: Annotated[
        bool,
        typer.Option(
            "--new", help="Add them even though their id is like another's, as 105 is like 00105."
        ),
    ] = False,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Add an operator."""
    with connect_to_fab(redis_url, fab) as client:
        names = LiveNames(client)
        centers = names.centers(center for given in qualified or [] for center in given.split("|"))
        crew = crew and names.crew(crew)
        newcomer = Operator(operator=operator, qualified=centers, crew=crew, name=name, phone=phone)
        _refuse_unknown_names(newcomer, names.fab)
        if not new:
            names.refuse_lookalike_joiner(newcomer.operator)
        joiner = dict(newcomer, effective=effective)
        send_change(client, inputs.OperatorJoined.of(joiner, SOURCE), not yes, effective)


def leave(
    operator: OperatorId,
    effective: Effective = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Take an operator off the roster."""
    with connect_to_fab(redis_url, fab) as client:
        leaver = {"operator": operator, "effective": effective}
        send_change(client, inputs.OperatorLeft.of(leaver, SOURCE), not yes, effective)


def reinstate(operator: OperatorId, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Undo a leave of the last 31 days, with all that the operator had."""
    send_arrangement(floor.OperatorReinstated, fab, redis_url, operator=operator)


def crew(
    operator: OperatorId,
    crew: Annotated[str, typer.Argument(metavar="CREW", help="The new crew.")],
    effective: Effective = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Put an operator in another crew."""
    with connect_to_fab(redis_url, fab) as client:
        names = LiveNames(client)
        crew = names.crew(crew)
        _refuse_unknown_names(Operator(operator=operator, qualified=[], crew=crew), names.fab)
        change = {"operator": operator, "crew": crew, "effective": effective}
        send_change(client, inputs.OperatorCrewChanged.of(change, SOURCE), not yes, effective)


def qualify(
    operator: OperatorId,
    center: Center,
    expires: Expires = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record a qualification gained or renewed today."""
    with connect_to_fab(redis_url, fab) as client:
        names = LiveNames(client)
        center = names.center(center)
        _refuse_unknown_names(Operator(operator=operator, qualified=[center]), names.fab)
        gained = {"operator": operator, "work_center": center, "expires": expires}
        send_change(client, inputs.OperatorQualified.of(gained, SOURCE), not yes)


def withdraw(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Withdraw a qualification at once.

    To end it on a later day, use `roster qualify OPERATOR WORK_CENTER --expires DAY`.
    """
    with connect_to_fab(redis_url, fab) as client:
        lost = {"operator": operator, "work_center": LiveNames(client).center(center, operator)}
        send_change(client, inputs.OperatorDisqualified.of(lost, SOURCE))


def replace_roster(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The new roster, in the form of roster.csv.")
    ],
    qualifications: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Days last worked, expiries and training costs, as in qualifications.csv.",
        ),
    ] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Replace the whole roster. Anyone not in the file has left."""
    from fabstaff.files.readers.roster import read_roster

    with connect_to_fab(redis_url, fab) as client:
        whole = read_roster(file, settings_of(client), qualifications)
        if send_change(client, inputs.RosterReplaced.of(whole, SOURCE)).held_roster:
            raise FabstaffError("the new roster is held, and not in force")


def confirm(fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Put in force the roster that is held because it lacks many people."""
    with connect_to_fab(redis_url, fab) as client:
        send_change(client, inputs.RosterConfirmed.of(_held_roster(client), SOURCE))


def discard(fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Drop the roster that is held because it lacks many people."""
    with connect_to_fab(redis_url, fab) as client:
        send_change(client, inputs.RosterDiscarded.of(_held_roster(client), SOURCE))


def pin(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Keep an operator at one work center, until `unpin`."""
    send_arrangement(floor.OperatorPinned, fab, redis_url, operator=operator, work_center=center)


def unpin(operator: OperatorId, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Let the plan move a pinned operator again."""
    send_arrangement(floor.OperatorUnpinned, fab, redis_url, operator=operator)


def bar(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Keep an operator away from a work center, until `unbar`."""
    send_arrangement(floor.OperatorBarred, fab, redis_url, operator=operator, work_center=center)


def unbar(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Let an operator work again at a work center that they were barred from."""
    send_arrangement(floor.OperatorUnbarred, fab, redis_url, operator=operator, work_center=center)


class Change(StrEnum):
    JOIN = "join"
    LEAVE = "leave"
    CREW = "crew"


def cancel_changes(
    operator: OperatorId,
    change: Annotated[
        Change | None, typer.Option(metavar="join|leave|crew", help="Only changes of this kind.")
    ] = None,
    effective: Annotated[str | None, day_option("--from", "Only the change on this day.")] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Cancel an operator's join, leave and crew changes that are dated ahead, or one of them."""
    which = {"operator": operator, "change": change and change.value, "effective": effective}
    send_arrangement(floor.ChangesCancelled, fab, redis_url, **which)


def _held_roster(client: FabClient) -> inputs.HeldRosterRef:
    if not (plan := client.latest(PLANS)) or not plan.data.held_roster:
        raise InputError("no roster is held")
    return inputs.HeldRosterRef(event=plan.data.held_roster.event)


def _refuse_unknown_names(person: Operator, fab: FabSettings) -> None:
    """Refuse an unknown center or crew. The planner only warns, as new settings may follow."""
    for _, complaint in Roster(operators=[person]).unknown_references(fab):
        raise InputError(complaint)


COMMANDS = {
    "join": join,
    "leave": leave,
    "reinstate": reinstate,
    "crew": crew,
    "qualify": qualify,
    "withdraw": withdraw,
    "replace": replace_roster,
    "confirm": confirm,
    "discard": discard,
    "pin": pin,
    "unpin": unpin,
    "bar": bar,
    "unbar": unbar,
    "cancel": cancel_changes,
}
