"""What each of a supervisor's events does to the arrangements."""

from datetime import date

from fabstaff.errors import InputError
from fabstaff.events import floor
from fabstaff.fab.arrangements import Arrangements, Training
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.workforce import Workforce


def rearrange(
    workforce: Workforce, event: floor.FloorEvent, fab: FabSettings | None, today: date
) -> tuple[Arrangements, str]:
    """The new arrangements, and what happened in words."""
    who, standing = event.data.operator, workforce.arrangements
    workforce.require(who)
    match event:
        case floor.AbsenceReported(data=absence):
            if not absence.reaches(today):
                raise InputError(f"the absence of operator {who} {absence} is over: it is {today}")
            return standing.with_absence(absence), f"{who} is absent {absence}"
        case floor.AbsenceEnded(data=back):
            day = back.on or today
            return standing.with_return(who, day), f"{who} is not absent on {day} after all"
        case floor.OperatorPinned(data=pin):
            _require_center(fab, pin.work_center, f"operator {who} cannot be pinned to")
            return standing.with_pin(pin), f"{who} was pinned to {pin.work_center}"
        case floor.OperatorUnpinned():
            return standing.without_pin(who), f"{who} is no longer pinned"
        case floor.OperatorBarred(data=bar):
            _require_center(fab, bar.work_center, f"operator {who} cannot be barred from")
            return standing.with_bar(bar), f"{who} was barred from {bar.work_center}"
        case floor.OperatorUnbarred(data=bar):
            return standing.without_bar(bar), f"{who} is no longer barred from {bar.work_center}"
        case floor.ChangesCancelled():
            return standing.without_upcoming(who), f"the changes ahead for {who} were cancelled"
        case floor.TrainingRequested(data=course) | floor.TrainingStarted(data=course):
            _require_center(fab, course.work_center, f"operator {who} cannot train for")
            begun = isinstance(event, floor.TrainingStarted)
            training = Training(
                **dict(course), status="started" if begun else "requested", since=today
            )
            why = f"the training of {who} for {course.work_center} was {training.status}"
            return standing.with_training(training), why
        case floor.TrainingCancelled(data=posting):
            if not standing.training_of(posting):
                raise InputError(f"operator {who} has no training for {posting.work_center}")
            why = f"the training of {who} for {posting.work_center} was cancelled"
            return standing.without_training(posting), why


def _require_center(fab: FabSettings | None, center: str, refusal: str) -> None:
    """A misspelt bar would protect nobody, so these names are checked, unlike the roster's."""
    if fab and center not in fab.center_ids:
        raise InputError(f"{refusal} {fab.not_a_center(center)}")
