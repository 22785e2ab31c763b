"""The commands with which a supervisor runs the floor. Each shows what comes of it."""

from datetime import UTC, datetime
from typing import Annotated

import typer

from fabstaff.errors import InputError
from fabstaff.events import floor, inputs
from fabstaff.events.envelope import Event
from fabstaff.fab.calendar import today
from fabstaff.streams.catalog import SHEETS
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import ReplyWaiter, sheet_diffs_up_to
from fabstaff_cli.commands.roster import (
    ANSWER_SECONDS,
    Center,
    OperatorId,
    roster,
    send_change,
    settings_of,
)
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.loading import SOURCE
from fabstaff_cli.settings import FabName, RedisUrl, check_day, day_option
from fabstaff_cli.views.plan import pins_line
from fabstaff_cli.views.sheet import sheet_diff_view
from fabstaff_cli.views.terminal import say

absence = typer.Typer(name="absence", help="Report or end an absence.", no_args_is_help=True)
training = typer.Typer(name="training", help="Track a training.", no_args_is_help=True)

Due = Annotated[str | None, day_option(help="When it should be complete.")]


@absence.command()
def report(
    operator: OperatorId,
    first: Annotated[
        str | None, day_option("--from", help="The first day away. Else today.")
    ] = None,
    last: Annotated[
        str | None, day_option("--to", help="The last day away. Else the first.")
    ] = None,
    open_ended: Annotated[bool, typer.Option("--open-ended", help="Until further notice.")] = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Report an absence. A long one takes the operator out of the plan."""
    if last and open_ended:
        raise InputError("give --to or --open-ended, not both")
    with connect_to_fab(redis_url, fab) as client:
        first = first or str(today(settings_of(client), datetime.now(UTC)))
        days = {"from": first, "to": None if open_ended else last or first}
        _send_and_show(client, floor.AbsenceReported.of({"operator": operator, **days}, SOURCE))


@absence.command()
def end(
    operator: OperatorId,
    on: Annotated[str | None, day_option(help="The first day back. Else today.")] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """End an absence early. On its first day, this cancels it."""
    _send(floor.AbsenceEnded, fab, redis_url, operator=operator, on=on)


@roster.command()
def pin(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Keep an operator at a center."""
    _send(floor.OperatorPinned, fab, redis_url, operator=operator, work_center=center)


@roster.command()
def unpin(operator: OperatorId, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Lift an operator's pin."""
    _send(floor.OperatorUnpinned, fab, redis_url, operator=operator)


@roster.command()
def bar(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Keep an operator from a center."""
    _send(floor.OperatorBarred, fab, redis_url, operator=operator, work_center=center)


@roster.command()
def unbar(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Lift a bar."""
    _send(floor.OperatorUnbarred, fab, redis_url, operator=operator, work_center=center)


@roster.command("cancel")
def cancel_changes(operator: OperatorId, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Cancel an operator's join, leave and crew changes that are dated ahead."""
    _send(floor.ChangesCancelled, fab, redis_url, operator=operator)


@training.command()
def request(
    operator: OperatorId,
    center: Center,
    due: Due = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Ask for an operator to be trained for a center."""
    _send(floor.TrainingRequested, fab, redis_url, operator=operator, work_center=center, due=due)


@training.command()
def start(
    operator: OperatorId,
    center: Center,
    due: Due = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that a training has begun, and so is paid for."""
    _send(floor.TrainingStarted, fab, redis_url, operator=operator, work_center=center, due=due)


@training.command()
def complete(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Record that a training is complete. The operator is then qualified."""
    _send(inputs.TrainingCompleted, fab, redis_url, operator=operator, work_center=center)


@training.command()
def cancel(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Call a training off."""
    _send(floor.TrainingCancelled, fab, redis_url, operator=operator, work_center=center)


def decline(
    operator: OperatorId,
    day: Annotated[
        str,
        typer.Argument(metavar="DAY", callback=check_day, help="The production day of the call."),
    ],
    shift: Annotated[int | None, typer.Option(help="From 0. Else the whole day.")] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that an operator has declined a call, and show whom to call in their place."""
    event = floor.CallDeclined.of({"operator": operator, "day": day, "shift": shift}, SOURCE)
    with connect_to_fab(redis_url, fab) as client:
        diffs = ReplyWaiter(client, SHEETS, ["scheduler"])
        client.send(event)
        say(*sheet_diff_view(diffs.wait(event.id, ANSWER_SECONDS).data))


def _send(kind: type[Event], fab: str | None, redis_url: str | None, **data: str | None) -> None:
    event = kind.of(data, SOURCE)
    with connect_to_fab(redis_url, fab) as client:
        _send_and_show(client, event)


def _send_and_show(client: FabClient, event: Event) -> None:
    position = client.end_of(SHEETS)
    plan = send_change(client, event)
    if plan.arrangements.pins or plan.arrangements.bars:
        say(pins_line(plan))
    for diff in (diffs := sheet_diffs_up_to(client, plan, position)):
        say("", *sheet_diff_view(diff))
    if not diffs:
        say("Nobody's shifts on the sheet change.")
