"""Bringing back an operator who left lately, with what they had."""

from fabstaff.errors import InputError
from fabstaff.fab import limits
from fabstaff.fab.calendar import is_recent
from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff_planner.edits import EmploymentEdit
from fabstaff_planner.personnel_file import PersonnelFile


def rehire(file: PersonnelFile, join: Join, may_undo: bool = False) -> Join:
    """The join of someone who left lately, with what they had. This brings back their arrangements.

    Crew changes come back only if the join undoes the leave: at once, and in the same crew.
    """
    if file.person or not (parked := file.parked):
        return join
    if not is_recent(parked.since, join.effective):
        file.notes.append(f"after a break of over {limits.CORRECTION_DAYS} days they start afresh")
        return join
    former, joiner = parked.operator, join.joiner
    is_undone = may_undo and former is not None and joiner.crew in (None, former.crew)
    file.unpark(revives=lambda each: is_undone and isinstance(each, Transfer))
    if former is None:
        return join
    joiner = completed_from(joiner, former)
    if set(joiner.qualified) <= set(former.qualified):  # a list with a new center is a whole list
        joiner = joiner.model_copy(update={"qualified": former.qualified})
    if back := [center for center in joiner.qualified if center not in join.joiner.qualified]:
        file.notes.append(f"they are still qualified for {', '.join(back)}")
    if lost := [center for center in former.qualified if center not in joiner.qualified]:
        file.notes.append(f"they are no longer qualified for {', '.join(lost)}")
    return join.model_copy(update={"joiner": joiner})


def completed_from(joiner: Operator, former: Operator) -> Operator:
    """A joiner, with whatever their join leaves out taken from an earlier record of them."""
    given = {field: value for field, value in joiner if value}
    for field in "last_worked", "training", "expires":
        given[field] = getattr(former, field) | getattr(joiner, field)
    return former.model_copy(update=given)


def reinstate(file: PersonnelFile) -> str:
    """Undo a recent leave, with all that went with it."""
    who = file.who
    if file.person:
        ahead = any(isinstance(each, Leave) for each in file.upcoming)
        advice = ". To cancel a leave that is dated ahead, use `fabstaff roster cancel`." * ahead
        raise InputError(f"operator {who} is on the roster{advice}")
    if not (file.parked and file.parked.operator):
        raise InputError(
            f"operator {who} has not left in the last {limits.CORRECTION_DAYS} days, "
            "or was erased. To add them, use `fabstaff roster join`."
        )
    file.unpark(revives=lambda each: each.effective > file.today or isinstance(each, Transfer))
    file.person, file.parked = file.parked.operator, None
    file.record(EmploymentEdit(day=file.today, is_employed=True))
    return f"{who} was reinstated"
