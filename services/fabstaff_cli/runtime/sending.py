"""Sending a change to the services, and printing what comes of it."""

import re
from datetime import date

from fabstaff.errors import InputError
from fabstaff.events.calls import CallDeclined, CallEvent, CallMissed
from fabstaff.events.envelope import Event
from fabstaff.events.floor import AbsenceReported, FloorEvent
from fabstaff.events.inputs import OperatorLeft
from fabstaff.events.outputs import PlanPublished
from fabstaff.shifts.diff import SheetDiff
from fabstaff.staffing.money import more_or_less
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import MIX, PLANS, SHEETS, stream_of
from fabstaff.streams.client.fab_client import FabClient, NoAnswerError
from fabstaff.streams.client.reply import (
    PATIENCE_SECONDS,
    ReplyWaiter,
    plan_caused_by,
    sheet_diff_for,
)
from fabstaff_cli.live.days import days_in, question_far_past, today_of
from fabstaff_cli.live.names import LiveNames
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.views.calls import to_do_view
from fabstaff_cli.views.plan import cost_line, diff_view, pins_line, unassigned_view
from fabstaff_cli.views.planned import replanned_view, trainees_view
from fabstaff_cli.views.sheet import other_changes_view
from fabstaff_cli.views.tables import warnings_view
from fabstaff_cli.views.terminal import say

SOURCE = "cli"
ANSWER_SECONDS = 300

_Withdrawal = AbsenceReported | CallDeclined | CallMissed | OperatorLeft


def send_change(
    client: FabClient, event: Event, ask: bool = True, since: str | date | None = None
) -> Plan:
    """Send an input, and print what was recorded, what it does to the sheet, and the plan's diff.

    `since` is the day from which the change holds, if the user gave one.
    """
    question_far_past(client, days_in(event), ask)
    services = ["estimator", "planner"] if stream_of(event) is MIX else ["planner"]
    plans, sheets_position = ReplyWaiter(client, PLANS, services), client.end_of(SHEETS)
    client.send(event)
    plan = plans.wait(event.id, ANSWER_SECONDS)
    _say_recorded(client, plan, since)
    report_sheet(client, plan.data, sheets_position, event)
    _report_plan(client, plan, plans.position)
    if isinstance(event, FloorEvent) and (
        plan.data.arrangements.pins or plan.data.arrangements.bars
    ):
        say(pins_line(plan.data))
    return plan.data


def send_arrangement(
    kind: type[Event], fab: str | None, redis_url: str | None, ask: bool = True, /, **data: object
) -> None:
    """Connect, and send a floor change about one operator, and print what comes of it."""
    with connect_to_fab(redis_url, fab) as client:
        send_change(client, kind.of(LiveNames(client).matched(data), SOURCE), ask)


def send_entry(
    kind: type[CallEvent],
    fab: str | None,
    redis_url: str | None,
    ask: bool = True,
    /,
    **data: object,
) -> None:
    """Connect, send an event about a call, a swap or overtime, and print the sheet's answer."""
    with connect_to_fab(redis_url, fab) as client:
        names = LiveNames(client)
        event = kind.of(names.matched(data), SOURCE)
        names.refuse_mistyped_id(event.data.operator)
        question_far_past(client, days_in(event), ask)
        diffs = ReplyWaiter(client, SHEETS, ["scheduler"])
        client.send(event)
        try:
            diff = diffs.wait(event.id, ANSWER_SECONDS)
        except InputError as refusal:
            if "override" in data and not data["override"] and "override" in str(refusal):
                raise InputError(f"{str(refusal).rstrip('.')} (--override REASON).") from None
            raise
        _say_recorded(client, diff)
        plan = client.latest(PLANS)
        assert plan  # there is no sheet without one
        position = diffs.position
        # Past overtime keeps qualifications alive, so correcting it may bring a plan and a sheet.
        if diff.data.corrections and (later := plan_caused_by(client, diff, position)):
            _report_sheet_diff(client, diff.data, plan.data, None)
            report_sheet(client, later, position, event)
        else:
            _report_sheet_diff(client, diff.data, plan.data, event)


def report_sheet(client: FabClient, plan: Plan, after: bytes, event: Event | None = None) -> None:
    """Print what a plan does to the sheet. Without an event, regular shifts are left out."""
    try:
        diff = sheet_diff_for(client, plan, after)
    except NoAnswerError as silence:
        say(*warnings_view([f"{silence} `fabstaff call list` will show whom to phone."]))
    else:
        _report_sheet_diff(client, diff, plan, event)


def _say_recorded(client: FabClient, answer: Event, since: str | date | None = None) -> None:
    words = answer.because or "the change"
    if since and str(since) not in words:
        words += f", from {since}"
    elif not re.search(r"\d{4}-\d\d-\d\d", words):
        words += f", as of today, {today_of(client)}"
    say(f"Recorded: {words}.", style="bold")


def _report_sheet_diff(
    client: FabClient, diff: SheetDiff | None, plan: Plan, event: Event | None
) -> None:
    if diff and (sheet := client.current("sheet").sheet):
        withdrawn = event.data.operator if isinstance(event, _Withdrawal) else None
        say(*to_do_view(diff, sheet, plan.people, withdrawn))
        is_first = diff.previous_version is None  # which lists everyone's every shift
        say(*other_changes_view(diff, regular=event is not None and not is_first))
    if event and not (diff and diff.changes):
        say("Nobody's shifts on the sheet change.")


def _report_plan(client: FabClient, event: PlanPublished, position: bytes) -> None:
    plan = event.data
    earlier = (each.data for _, each in client.backwards(PLANS, b"(" + position))
    before = next(earlier, plan)
    # A planned change whose day has come is in the diff, and was not dropped.
    ahead = [change for change in before.planned_changes if change.day > plan.start]
    replanned = list(replanned_view(ahead, plan.planned_changes))
    if diff := client.diff_for(event, position, PATIENCE_SECONDS):
        say("", *diff_view(diff))
    else:
        say("", f"{_no_change_today(before, plan, bool(replanned))} {cost_line(plan)}")
    moved = {change.operator for change in diff.changes} if diff else set()
    say(*trainees_view([each for each in plan.assignments if each.operator in moved]))
    say(*unassigned_view(plan), *replanned, *warnings_view(plan.warnings))


def _no_change_today(before: Plan, plan: Plan, replanned: bool) -> str:
    later = " today, but changes what is planned" if replanned else ""
    verdict = f"Plan {plan.version} changes no assignment or level{later}."
    if change := round(plan.cost.total - before.cost.total, 2):
        verdict += (
            f" It costs {more_or_less(change, plan.cost.currency)} than plan {before.version}."
        )
    return verdict
