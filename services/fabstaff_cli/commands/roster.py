"""The commands that send a roster or mix change, and show the diff that comes of it."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError, InputError, did_you_mean
from fabstaff.events import inputs
from fabstaff.events.envelope import Event
from fabstaff.fab.calendar import today
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.files.folder import read_mix
from fabstaff.files.readers.roster import read_roster
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import CONFIG, FORECASTS, MIX, PLANS, stream_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import PATIENCE_SECONDS, ReplyWaiter
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.loading import SOURCE
from fabstaff_cli.settings import FabName, RedisUrl, day_option
from fabstaff_cli.views.plan import cost_line, diff_view, unassigned_view
from fabstaff_cli.views.tables import warnings_view
from fabstaff_cli.views.terminal import say

roster = typer.Typer(
    name="roster", help="Send a roster change and show the diff.", no_args_is_help=True
)
mix = typer.Typer(
    name="mix", help="Send a change of product mix and show the diff.", no_args_is_help=True
)

OperatorId = Annotated[str, typer.Argument(metavar="OPERATOR")]
Center = Annotated[str, typer.Argument(metavar="WORK_CENTER")]
Effective = Annotated[str | None, day_option("--from", help="Its first day. Else at once.")]

ANSWER_SECONDS = 300


@roster.command()
def join(
    operator: OperatorId,
    qualified: Annotated[
        list[str] | None, typer.Option(metavar="WORK_CENTER", help="Once for each center.")
    ] = None,
    crew: str | None = None,
    name: str | None = None,
    effective: Effective = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Add an operator."""
    centers = [center for given in qualified or [] for center in given.split("|")]
    newcomer = Operator(operator=operator, qualified=centers, crew=crew, name=name)
    with connect_to_fab(redis_url, fab) as client:
        _check_names(client, newcomer)
        send_change(client, inputs.OperatorJoined.of(dict(newcomer, effective=effective), SOURCE))


@roster.command()
def leave(
    operator: OperatorId,
    effective: Effective = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Take an operator off the roster."""
    with connect_to_fab(redis_url, fab) as client:
        leaver = {"operator": operator, "effective": effective}
        send_change(client, inputs.OperatorLeft.of(leaver, SOURCE))


@roster.command()
def crew(
    operator: OperatorId,
    crew: str,
    effective: Effective = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Put an operator in another crew."""
    with connect_to_fab(redis_url, fab) as client:
        _check_names(client, Operator(operator=operator, qualified=[], crew=crew))
        change = {"operator": operator, "crew": crew, "effective": effective}
        send_change(client, inputs.OperatorCrewChanged.of(change, SOURCE))


@roster.command()
def qualify(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Record a qualification gained or renewed today."""
    with connect_to_fab(redis_url, fab) as client:
        _check_names(client, Operator(operator=operator, qualified=[center]))
        gained = {"operator": operator, "work_center": center}
        send_change(client, inputs.OperatorQualified.of(gained, SOURCE))


@roster.command()
def withdraw(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Withdraw a qualification."""
    with connect_to_fab(redis_url, fab) as client:
        lost = {"operator": operator, "work_center": center}
        send_change(client, inputs.OperatorDisqualified.of(lost, SOURCE))


@roster.command("replace")
def replace_roster(
    file: Annotated[Path, typer.Argument(help="In the form of roster.csv.")],
    qualifications: Annotated[
        Path | None, typer.Option(help="In the form of qualifications.csv.")
    ] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Replace the whole roster. Anyone not in the file has left."""
    with connect_to_fab(redis_url, fab) as client:
        whole = read_roster(file, settings_of(client), qualifications)
        if send_change(client, inputs.RosterReplaced.of(whole, SOURCE)).held_roster:
            raise FabstaffError("the new roster is held, and not in force")


@roster.command()
def confirm(fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Put in force the roster that is held because it lacks many people."""
    with connect_to_fab(redis_url, fab) as client:
        send_change(client, inputs.RosterConfirmed.of(_verdict(client), SOURCE))


@roster.command()
def discard(fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Drop the roster that is held."""
    with connect_to_fab(redis_url, fab) as client:
        send_change(client, inputs.RosterDiscarded.of(_verdict(client), SOURCE))


def _verdict(client: FabClient) -> inputs.HeldRosterRef:
    if not (plan := client.latest(PLANS)) or not plan.data.held_roster:
        raise InputError("no roster is held")
    return inputs.HeldRosterRef(event=plan.data.held_roster.event)


@mix.command("set")
def set_rates(
    rates: Annotated[list[str], typer.Argument(metavar="PRODUCT=LOTS_PER_DAY...")],
    since: Annotated[
        str | None, typer.Option("--from", metavar="YYYY-MM-DD", help="Today if not given.")
    ] = None,
    new: Annotated[
        bool, typer.Option("--new", help="A product may be new though its name is like another's.")
    ] = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Set the start rate of some products. The others keep theirs."""
    with connect_to_fab(redis_url, fab) as client:
        day = since or today(settings_of(client), datetime.now(UTC))
        rows = [_mix_row(rate, day) for rate in rates]
        schedule = forecast.data.mix if (forecast := client.latest(FORECASTS)) else []
        products = {row.product for row in schedule}
        for row in rows:
            hint = (
                "" if new or row.product in products else did_you_mean(row.product, products, 0.9)
            )
            if hint:
                raise InputError(f'"{row.product}" is not in the mix.{hint} If not, pass --new.')
        send_change(client, inputs.MixChanged.of({"rows": rows}, SOURCE))
    for row in rows:
        if later := [r.since for r in schedule if r.product == row.product and r.since > row.since]:
            say(f"The new rate of {row.product} holds until its next row, on {min(later)}.")


def _mix_row(rate: str, day: str | date) -> MixRow:
    product, equals, lots = rate.rpartition("=")
    if not equals:
        raise InputError(f'write "{rate}" as PRODUCT=LOTS_PER_DAY, such as logic=4.5')
    return MixRow.model_validate({"from": day, "product": product, "lots_per_day": lots})


@mix.command("replace")
def replace_mix(
    file: Annotated[Path, typer.Argument(help="In the form of mix.csv.")],
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Replace the whole production schedule."""
    with connect_to_fab(redis_url, fab) as client:
        send_change(client, inputs.MixChanged.of({"rows": read_mix(file), "replace": True}, SOURCE))


def send_change(client: FabClient, event: Event) -> Plan:
    """Send an input, and print the diff of the plan that answers it."""
    services = ["estimator", "planner"] if stream_of(event) is MIX else ["planner"]
    plans = ReplyWaiter(client, PLANS, services)
    client.send(event)
    plan = plans.wait(event.id, ANSWER_SECONDS)
    if diff := client.diff_for(plan, plans.position, PATIENCE_SECONDS):
        say(*diff_view(diff))
    else:
        say(f"Plan {plan.data.version} changes no assignment or level. {cost_line(plan.data)}")
    say(*unassigned_view(plan.data), *warnings_view(plan.data.warnings))
    return plan.data


def settings_of(client: FabClient) -> FabSettings:
    if config := client.latest(CONFIG):
        return config.data
    raise FabstaffError(f'"{client.fab}" has no settings yet. Run `fabstaff load DIR` first.')


def _check_names(client: FabClient, person: Operator) -> None:
    """The planner would only warn of a typing mistake, in case new settings are on their way."""
    for _, complaint in Roster(operators=[person]).unknown_references(settings_of(client)):
        raise InputError(complaint)
