"""What one cause did to the plan and the shift sheet, gathered from the outputs that it led to."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice, pairwise
from threading import Lock

from fabstaff.events.envelope import Event
from fabstaff.events.outputs import AssignmentsChanged, PlanPublished, SheetChanged
from fabstaff.fab.values import Money, ValueObject
from fabstaff.shifts.diff import ShiftChange, Uncovered
from fabstaff.staffing.diff import Change
from fabstaff.staffing.plan import Plan, PlannedChange
from fabstaff.streams.catalog import CALLS, DIFFS, PLANS, SHEETS, Stream
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import PATIENCE_SECONDS, ReplyWaiter, sheet_diff_for

RECENT = 20
ANSWER_SECONDS = 30
CLOCK_IDS = "day:", "shift:"


class Effect(ValueObject):
    """What an input, or the passing of time, changed in the plan and on the shift sheet."""

    time: datetime | None
    because: str | None
    plan_version: int
    cost_change: Money = 0
    """The plan's total cost less that of the plan before."""
    changes: list[Change] = []
    """The changes to today's assignments."""
    planned: list[PlannedChange] = []
    """The planned changes that are new."""
    no_longer_planned: list[PlannedChange] = []
    sheet_changes: list[ShiftChange] = []
    """The changes to the sheet, without the regular shifts that a new day adds."""
    corrections: list[ShiftChange] = []
    """The changes to overtime that is over."""
    uncovered: list[Uncovered] = []
    """The gaps that are new or larger."""
    warnings: list[str] = []
    """The warnings that are new."""

    @property
    def moves_someone(self) -> bool:
        """Whether it changes who works where, or is expected to, or leaves a gap."""
        plans = self.changes or self.planned or self.no_longer_planned
        return bool(plans or self.sheet_changes or self.uncovered)

    def together_with(self, other: "Effect") -> "Effect":
        lists = {name: own + getattr(other, name) for name, own in self if isinstance(own, list)}
        return self.model_copy(
            update=lists | {"cost_change": self.cost_change or other.cost_change}
        )


def plan_effect(before: Plan, event: PlanPublished) -> Effect:
    """What a plan changed that its diff does not tell."""
    plan = event.data
    # A planned change whose day has come is in the diff, and was not dropped.
    ahead = [change for change in before.planned_changes if change.day > plan.start]
    return Effect(
        time=event.time,
        because=event.because,
        plan_version=plan.version,
        cost_change=round(plan.cost.total - before.cost.total, 2),
        planned=_not_among(plan.planned_changes, ahead),
        no_longer_planned=_not_among(ahead, plan.planned_changes),
        warnings=[warning for warning in plan.warnings if warning not in before.warnings],
    )


def _not_among(changes: list[PlannedChange], others: list[PlannedChange]) -> list[PlannedChange]:
    def key(change: PlannedChange) -> object:
        return change.operator, change.day, change.origin, change.to, change.ready

    known = set(map(key, others))
    return [change for change in changes if key(change) not in known]


def diff_effect(event: AssignmentsChanged) -> Effect:
    diff = event.data
    return Effect(
        time=event.time,
        because=event.because,
        plan_version=diff.version,
        cost_change=diff.cost_change,
        changes=diff.changes,
    )


def sheet_effect(event: SheetChanged) -> Effect:
    diff, by_clock = event.data, _is_by_clock(event)
    return Effect(
        time=event.time,
        because=event.because,
        plan_version=diff.plan_version,
        sheet_changes=[c for c in diff.changes if not by_clock or c.overtime or c.origin],
        corrections=diff.corrections,
        uncovered=diff.new_gaps,
        warnings=diff.warnings,
    )


def _is_by_clock(event: Event) -> bool:
    return any(cause.startswith(CLOCK_IDS) for cause in event.cause_ids)


class EffectWaiter:
    """Waits for all the outputs that an input leads to. Create it before sending the input."""

    def __init__(self, client: FabClient, stream: Stream[Event]) -> None:
        self._client, self._stream = client, stream
        self._plans = ReplyWaiter(client, PLANS, ["planner"], refusable=False)
        self._sheets = ReplyWaiter(client, SHEETS, ["scheduler"], refusable=False)
        self._diffs_end = client.end_of(DIFFS)

    def wait(self, cause: str, seconds: float) -> Effect:
        """The effect of the event with this id. Raises NoAnswerError if it does not come."""
        if self._stream is CALLS:
            return sheet_effect(self._sheets.wait(cause, seconds))
        client, plan = self._client, self._plans.wait(cause, seconds)
        earlier = (event.data for _, event in client.backwards(PLANS, b"(" + self._plans.position))
        effect = plan_effect(next(earlier, plan.data), plan)
        client.diff_for(plan, self._plans.position, PATIENCE_SECONDS)
        sheet_diff_for(client, plan.data, self._sheets.position)
        for _, diff in client.read(DIFFS, self._diffs_end):
            if cause in diff.cause_ids:
                effect = effect.together_with(diff_effect(diff))
        for _, sheet in client.read(SHEETS, self._sheets.position):
            if cause in sheet.cause_ids:
                effect = effect.together_with(sheet_effect(sheet))
        return effect


class RecentEffects:
    """The latest effects. Each plan is read only once, since plans are large."""

    def __init__(self) -> None:
        self._of_plans: list[tuple[str, Effect | None]] = []
        """The latest plans' event ids, each with its effect if that is news. Latest first."""
        self._lock = Lock()

    def read(self, client: FabClient) -> list[Effect]:
        """The latest effects, oldest first. The first plan and the first sheet changed nothing."""
        with self._lock:
            self._of_plans = list(islice(self._plans(client), RECENT))
            parts = [effect for _, effect in self._of_plans if effect]
        diffs = (event for _, event in islice(client.backwards(DIFFS), RECENT))
        parts += [diff_effect(event) for event in diffs if event.data.previous_version]
        by_plan: dict[tuple[int, str | None], Effect] = {}
        for part in parts:
            key = part.plan_version, part.because
            by_plan[key] = by_plan[key].together_with(part) if key in by_plan else part
        effects = list(self._with_sheets(client, by_plan))
        effects.sort(key=lambda effect: effect.time.timestamp() if effect.time else 0)
        return effects[-RECENT:]

    def _plans(self, client: FabClient) -> Iterator[tuple[str, Effect | None]]:
        known = [plan_id for plan_id, _ in self._of_plans]
        for event, earlier in pairwise(event for _, event in client.backwards(PLANS)):
            if event.id in known:
                yield from self._of_plans[known.index(event.id) :]
                return
            effect = plan_effect(earlier.data, event)
            # A holiday beyond the sheet changes nothing but the arrangements.
            entered = earlier.data.arrangements != event.data.arrangements
            is_news = effect.planned or effect.no_longer_planned or effect.warnings
            yield event.id, effect if is_news or (entered and not _is_by_clock(event)) else None

    @staticmethod
    def _with_sheets(
        client: FabClient, by_plan: dict[tuple[int, str | None], Effect]
    ) -> Iterator[Effect]:
        """The plans' effects, each joined by its sheet diff, and the other sheet diffs' effects."""
        for _, event in islice(client.backwards(SHEETS), RECENT):
            if not event.data.previous_version:
                continue
            effect = sheet_effect(event)
            if of_plan := by_plan.pop((effect.plan_version, effect.because), None):
                yield of_plan.together_with(effect)
            elif effect.sheet_changes or effect.uncovered or not _is_by_clock(event):
                yield effect
        yield from by_plan.values()
