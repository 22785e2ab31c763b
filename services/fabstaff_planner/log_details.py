"""What the log needs to know of the planner's causes: whom they concern, and what is dated."""

from datetime import date, timedelta

from fabstaff.errors import list_some
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.workforce import Workforce
from fabstaff.streams.service import Cause

_Dated = tuple[date, str, str]
"""A change's day, kind and operator."""


def dated_ahead(workforce: Workforce, operators: set[str] | None, today: date) -> set[str]:
    """What the clock will change for some operators, or for all, as `Cause.dated` has it."""
    arranged = workforce.arrangements
    changes: list[_Dated] = [
        (each.effective, each.change, each.operator) for each in arranged.upcoming
    ]
    for absence in arranged.absences:
        days = absence.first, absence.last and absence.last + timedelta(days=1)
        changes += [(day, "absence", absence.operator) for day in days if day]
    return {
        f"{day} {kind} {who}"
        for day, kind, who in changes
        if day > today and (operators is None or who in operators)
    }


def fallen_due(reasons: list[str], before: Workforce, today: date) -> list[Cause]:
    """The causes for what a new day did to a workforce, given the reasons in words."""
    known: dict[str, _Dated] = {
        c.in_words(False): (c.effective, c.change, c.operator) for c in before.due(today)
    }
    for who in {absence.operator for absence in before.arrangements.absences}:
        known[f"{who}'s long absence began"] = known[f"{who} is back"] = today, "absence", who
    causes = []
    for why in reasons:
        cause = Cause(ids=[f"day:{today}"], why=why, origin="clock")
        if found := known.get(why.partition(" (")[0]):
            day, kind, who = found
            cause = cause.model_copy(update={"operators": [who], "dated": [f"{day} {kind} {who}"]})
        causes.append(cause)
    return causes


def changed_operators(before: Workforce, after: Workforce) -> list[str]:
    """Those whom a roster changed. The days last worked do not count, as they change daily."""
    old, new = (
        {(p.operator, p.model_dump_json(exclude={"last_worked"})) for p in each.roster.operators}
        | {(change.operator, change.noun) for change in each.arrangements.upcoming}
        for each in (before, after)
    )
    return sorted({who for who, _ in old ^ new})


def changed_settings(before: FabSettings | None, after: FabSettings) -> str:
    changed = [name for name, value in after if before and getattr(before, name) != value]
    return f"changed: {list_some(changed, most=10)}" if changed else ""
