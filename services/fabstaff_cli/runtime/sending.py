"""Sending a change to the services, and printing what comes of it."""

from fabstaff.events.envelope import Event
from fabstaff.staffing.money import more_or_less
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import MIX, PLANS, SHEETS, stream_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import PATIENCE_SECONDS, ReplyWaiter, sheet_diffs_up_to
from fabstaff_cli.live.names import LiveNames
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.views.plan import cost_line, diff_view, pins_line, unassigned_view
from fabstaff_cli.views.planned import replanned_view, trainees_view
from fabstaff_cli.views.sheet import sheet_diff_view
from fabstaff_cli.views.tables import warnings_view
from fabstaff_cli.views.terminal import say

SOURCE = "cli"
ANSWER_SECONDS = 300


def send_change(client: FabClient, event: Event) -> Plan:
    """Send an input, and print the diff of the plan that answers it."""
    services = ["estimator", "planner"] if stream_of(event) is MIX else ["planner"]
    plans = ReplyWaiter(client, PLANS, services)
    client.send(event)
    plan = plans.wait(event.id, ANSWER_SECONDS)
    earlier = (each.data for _, each in client.backwards(PLANS, b"(" + plans.position))
    before = next(earlier, plan.data)
    # A planned change whose day has come is in the diff, and was not dropped.
    ahead = [change for change in before.planned_changes if change.day > plan.data.start]
    replanned = list(replanned_view(ahead, plan.data.planned_changes))
    if diff := client.diff_for(plan, plans.position, PATIENCE_SECONDS):
        say(*diff_view(diff))
    else:
        say(f"{_no_change_today(before, plan.data, bool(replanned))} {cost_line(plan.data)}")
    moved = {change.operator for change in diff.changes} if diff else set()
    say(*trainees_view([each for each in plan.data.assignments if each.operator in moved]))
    say(*unassigned_view(plan.data), *replanned, *warnings_view(plan.data.warnings))
    return plan.data


def _no_change_today(before: Plan, plan: Plan, replanned: bool) -> str:
    later = " today, but changes what is planned" if replanned else ""
    verdict = f"Plan {plan.version} changes no assignment or level{later}."
    if change := round(plan.cost.total - before.cost.total, 2):
        verdict += (
            f" It costs {more_or_less(change, plan.cost.currency)} than plan {before.version}."
        )
    return verdict


def send_floor_change(client: FabClient, event: Event) -> None:
    """Send an input, and print the diffs of both the plan and the shift sheet."""
    position = client.end_of(SHEETS)
    plan = send_change(client, event)
    if plan.arrangements.pins or plan.arrangements.bars:
        say(pins_line(plan))
    for diff in (diffs := sheet_diffs_up_to(client, plan, position)):
        say("", *sheet_diff_view(diff))
    if not diffs:
        say("Nobody's shifts on the sheet change.")


def send_arrangement(
    kind: type[Event], fab: str | None, redis_url: str | None, **data: str | None
) -> None:
    """Connect, and send a floor change about one operator, at a center as the fab spells it."""
    with connect_to_fab(redis_url, fab) as client:
        if center := data.get("work_center"):
            data["work_center"] = LiveNames(client).center(center)
        send_floor_change(client, kind.of(data, SOURCE))
