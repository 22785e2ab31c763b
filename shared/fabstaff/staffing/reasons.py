"""Why something in a plan changed, in words for a shift supervisor."""

from collections import defaultdict
from datetime import date

from fabstaff.errors import list_some
from fabstaff.fab.settings import FabSettings
from fabstaff.staffing.money import money
from fabstaff.staffing.plan import Assignment, Plan, PlannedChange, Saving, StaffingLevel


class Reasons:
    """The reasons for the changes between two plans: the cause, what happens, then the money."""

    def __init__(self, before: Plan | None, after: Plan, because: str) -> None:
        self._before, self._after = before, after
        self._cause = f"Because {because}:" if before else "First plan:"
        self._levels = {(level.work_center, level.crew): level for level in after.staffing}
        self._horizon = f"over {after.days} day{'s' * (after.days != 1)}"
        self._saved = _saved(idle_tools=bool(after.cost.idle))
        self._vacated = _vacated_positions(before, after)
        self._pins = {pin.key for pin in after.arrangements.pins}
        self._bars = {bar.key for bar in after.arrangements.bars}
        self._started = {t.key for t in after.arrangements.trainings if t.status == "started"}
        expected = before.planned_changes if before else []
        self._planned = {(c.operator, c.to) for c in expected if c.day <= after.start}
        self._started |= {(p.operator, center) for p in after.people for center in p.days_trained}
        self._lapsed = {(p.operator, center) for p in after.people for center in p.lapsed}
        self._away = {person.operator for person in after.people if person.away}

    def _money(self, amount: float) -> str:
        return money(amount, self._after.cost.currency)

    def for_assignment(self, was: Assignment | None, now: Assignment) -> str:
        if was is None:
            what = f"starts at {now.work_center}"
        elif was.work_center != now.work_center:
            what = f"moves from {was.work_center} to {now.work_center}"
        else:
            what = f"stays at {now.work_center}"
        if was and was.crew != now.crew:
            what += f" but in crew {now.crew}" if now.crew else " but without a crew"
        stays = was and (was.work_center, was.crew) == (now.work_center, now.crew)
        if not stays and (gone := self._vacated.get((now.work_center, now.crew))):
            what += f", in place of {list_some(gone)}"
        if not stays and (now.operator, now.work_center) in self._planned:
            what += ", as planned"
        saving = f"{self._restriction(was, now)}{self._saving(was, now)}"
        return f"{self._cause} {what}. {saving}{self._training(was, now)}"

    def _restriction(self, was: Assignment | None, now: Assignment) -> str:
        if (now.operator, now.work_center) in self._pins:
            return "Is pinned there. "
        if was and (was.operator, was.work_center) in self._bars:
            return f"Is barred from {was.work_center}. "
        return ""

    def _saving(self, was: Assignment | None, now: Assignment) -> str:
        if now.saving:
            origin = was.work_center if was else None
            return _timed_saving(now.saving, origin, self._saved, self._after.cost.currency)
        level = self._levels.get((now.work_center, now.crew))
        saves = level.last_position_saves if level else 0
        saving = f"The position saves {self._money(saves)} in {self._saved} {self._horizon}"
        if level and level.assigned <= level.min_operators:
            return f"{saving}, and the center must have {level.min_operators}."
        if not saves:
            return f"The position saves no overtime {self._horizon}."
        if was and was.crew == now.crew and was.work_center != now.work_center:
            return f"{saving}{self._saving_at_old_center(was)}."
        return f"{saving}."

    def _saving_at_old_center(self, was: Assignment) -> str:
        level = self._levels.get((was.work_center, was.crew))
        if level is None:
            return ""
        return (
            f"; one more at {was.work_center} would save {self._money(level.next_position_saves)}"
        )

    def _training(self, was: Assignment | None, now: Assignment) -> str:
        stays = was is not None and was.work_center == now.work_center
        if now.needs_training:
            key = now.operator, now.work_center
            ran_out = was and stays and not was.needs_training and key in self._lapsed
            why = " The qualification there has run out." if ran_out else ""
            if key in self._started:
                return f"{why} Is in training there{_until(now.ready)}."
            return f"{why} {_needs_training(now, self._after.cost.currency)}"
        if was and stays and was.needs_training:
            cost = f" ({self._money(was.training_cost)})" if was.training_cost else ""
            return f" The training{cost} is no longer needed."
        return ""

    def for_departure(self, was: Assignment) -> str:
        assert self._before
        if was.operator in self._away:
            what = "is out of the plan until their absence ends"
        elif any(person.operator == was.operator for person in self._after.unassigned):
            usable = "other" if (was.operator, was.work_center) in self._bars else "valid"
            what = f"has no {usable} qualification, and training would not pay"
        else:
            what = "is off the roster"
        old, new = (self._money(plan.cost.overtime) for plan in (self._before, self._after))
        overtime = f"stays at {new}" if old == new else f"goes from {old} to {new}"
        return (
            f"{self._cause} leaves {was.work_center} and {what}. "
            f"The fab's overtime {self._horizon} {overtime}."
        )

    def for_level(self, was: StaffingLevel, now: StaffingLevel) -> str:
        def figure(old: int, new: int) -> str:
            return f"{new} (was {old})" if self._before and old != new else f"{new}"

        crew = f" in crew {now.crew}" if now.crew else ""
        reason = (
            f"{self._cause} {now.work_center} has {figure(was.assigned, now.assigned)}{crew}, "
            f"and costs least with {figure(was.p_star, now.p_star)}."
        )
        if len(now.costs) > max(now.assigned, now.p_star):
            cost, least = self._money(now.costs[now.assigned]), self._money(now.costs[now.p_star])
            against = "" if now.assigned == now.p_star else f", against {least} at that level"
            reason += f" It costs {cost} {self._horizon}{against}."
        return reason


def planned_change_reason(
    fab: FabSettings, change: PlannedChange, joins: bool, expires: date | None
) -> str:
    """Why a change is planned. `expires` is when the old center's certificate runs out, if soon."""
    sentences, currency = [], fab.costs.currency
    if joins:
        sentences.append("Joins the roster.")
    if expires:
        sentences.append(f"The certificate for {change.origin} runs out on {expires}.")
    if change.to is None:
        sentences.append("Is then unqualified, and training would not pay within the horizon.")
    if change.saving:
        saved = _saved(idle_tools=any(map(fab.idle_cost_at, fab.work_centers)))
        sentences.append(_timed_saving(change.saving, change.origin, saved, currency))
    if change.needs_training:
        sentences.append(_needs_training(change, currency))
    return " ".join(sentences)


def _saved(idle_tools: bool) -> str:
    return "overtime and idle tools" if idle_tools else "overtime"


def _timed_saving(saving: Saving, origin: str | None, saved: str, currency: str | None) -> str:
    text = "The position saves no overtime"
    if saving.first:
        amount = money(saving.amount, currency)
        text = f"The position saves {amount} in {saved}, mostly {saving.days_in_words}"
    if saving.keeps_minimum:
        return f"{text}, and the center needs it for its minimum."
    if origin and saving.at_origin is not None:
        return f"{text}; staying at {origin} would save {money(saving.at_origin, currency)}."
    return f"{text}."


def _needs_training(trainee: Assignment | PlannedChange, currency: str | None) -> str:
    cost = money(trainee.training_cost, currency)
    return f"Needs training there, which costs {cost}{_until(trainee.ready)}."


def _until(ready: date | None) -> str:
    return f", and starts work on {ready}" if ready else ""


def _vacated_positions(before: Plan | None, after: Plan) -> dict[tuple[str, str | None], list[str]]:
    """The operators who have left each center and crew, so a reason can name whom one replaces."""
    now = {
        assignment.operator: (assignment.work_center, assignment.crew)
        for assignment in after.assignments
    }
    vacated = defaultdict(list)
    for assignment in before.assignments if before else ():
        if now.get(assignment.operator) != (place := (assignment.work_center, assignment.crew)):
            vacated[place].append(assignment.operator)
    return vacated
