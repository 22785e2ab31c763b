"""What each event about an absence, a pin, a bar or a training does to the arrangements."""

from datetime import date

from fabstaff.errors import InputError
from fabstaff.events import floor
from fabstaff.fab import absence_changes
from fabstaff.fab.arrangements import Arrangements, Training
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.workforce import Workforce
from fabstaff_planner.personnel_file import PersonnelFile


def change_absences(
    file: PersonnelFile, event: floor.AbsenceEvent, fab: FabSettings | None
) -> absence_changes.AbsenceChange:
    """The operator's new absences, and what happened in words."""
    match event:
        case floor.AbsenceReported(data=report):
            return absence_changes.report_absence(file.absences, report, fab, file.today)
        case floor.AbsenceEnded(data=back):
            return absence_changes.end_absence(file.absences, back, file.today)
        case floor.AbsenceCancelled(data=which):
            return absence_changes.cancel_absence(file.absences, which, file.today)


def rearrange(
    workforce: Workforce, event: floor.PlacementEvent, fab: FabSettings | None, today: date
) -> tuple[Arrangements, str]:
    """The new arrangements, and what happened in words."""
    who, arranged = event.data.operator, workforce.arrangements
    workforce.require(who)
    match event:
        case floor.OperatorPinned(data=pin):
            _require_center(fab, pin.work_center, f"operator {who} cannot be pinned to")
            return arranged.with_pin(pin), f"{who} was pinned to {pin.work_center}"
        case floor.OperatorUnpinned():
            return arranged.without_pin(who), f"{who} is no longer pinned"
        case floor.OperatorBarred(data=bar):
            _require_center(fab, bar.work_center, f"operator {who} cannot be barred from")
            return arranged.with_bar(bar), f"{who} was barred from {bar.work_center}"
        case floor.OperatorUnbarred(data=bar):
            return arranged.without_bar(bar), f"{who} is no longer barred from {bar.work_center}"
        case floor.TrainingRequested(data=request) | floor.TrainingStarted(data=request):
            _require_center(fab, request.work_center, f"operator {who} cannot train for")
            begun = isinstance(event, floor.TrainingStarted)
            training = Training(
                **dict(request), status="started" if begun else "requested", since=today
            )
            why = f"the training of {who} for {request.work_center} was {training.status}"
            return arranged.with_training(training), why
        case floor.TrainingCancelled(data=pair):
            if not arranged.training_of(pair):
                raise InputError(f"operator {who} has no training for {pair.work_center}")
            why = f"the training of {who} for {pair.work_center} was cancelled"
            return arranged.without_training(pair), why


def _require_center(fab: FabSettings | None, center: str, refusal: str) -> None:
    """A misspelt bar would protect nobody, so these names are checked, unlike the roster's."""
    if fab:
        fab.require_center(center, refusal)
