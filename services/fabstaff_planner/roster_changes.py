"""What each event about one operator does to their row of the roster.

Names are not checked against the settings here, because the settings that bring a new center or
crew may come later. A plan warns of any name that does not fit.
"""

from datetime import date

from fabstaff.errors import InputError
from fabstaff.events.inputs import (
    Certificate,
    OperatorCrewChanged,
    OperatorDisqualified,
    OperatorJoined,
    OperatorLeft,
    OperatorQualified,
    TrainingCompleted,
)
from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import DatedChange, Join, Leave, Transfer
from fabstaff.fab.workforce import Workforce
from fabstaff_planner import dated_changes
from fabstaff_planner.edits import ExpiryEdit, QualificationEdit, RenewalEdit
from fabstaff_planner.exported_dates import ExportedDates
from fabstaff_planner.personnel_file import PersonnelFile

DatedEvent = OperatorJoined | OperatorLeft | OperatorCrewChanged
QualificationEvent = OperatorQualified | OperatorDisqualified | TrainingCompleted


def enter(
    file: PersonnelFile, event: DatedEvent, workforce: Workforce, exported: ExportedDates
) -> str:
    """Enter a join, a leave or a crew change, and say what happened."""
    who, today, given, leaves = file.who, file.today, event.data.effective, None
    change: DatedChange
    match event:
        case OperatorJoined(data=joiner):
            given, leaves = given or joiner.joins, joiner.leaves
            person = Operator(**dict(joiner)).undated()
            change = Join(operator=who, effective=given or today, joiner=person)
        case OperatorLeft():
            change = Leave(operator=who, effective=given or today)
        case OperatorCrewChanged(data=transfer):
            change = Transfer(operator=who, effective=given or today, crew=transfer.crew)
    if leaves and leaves <= today:
        raise InputError(f"operator {who} is gone from {leaves}, and it is {today}")
    others = file.upcoming
    if isinstance(change, Transfer) and not (given or file.person) and others:
        why = dated_changes.correct_joiners_crew(file, change.crew, workforce.roster)
    elif isinstance(change, Leave) and given and given <= today and file.has_left:
        why = dated_changes.correct_past_leave(file, given)
    else:
        why = dated_changes.enter(file, change, given is not None, workforce, exported)
    if leaves:  # as for a temporary worker
        dated_changes.enter(file, Leave(operator=who, effective=leaves), True, workforce, exported)
    file.notes += [f"{c.noun} stands" for c in others if c in file.upcoming and not file.is_told(c)]
    return why


def change_qualification(file: PersonnelFile, event: QualificationEvent) -> str:
    """Qualify or disqualify an operator who is on the roster, and say what happened."""
    who, center, today = file.who, event.data.work_center, file.today
    match event:
        case TrainingCompleted(data=done):
            _qualify(file, done, today, is_trained=True)
            return f"{who} completed the training for {center}"
        case OperatorQualified(data=gained):
            ends_training = file.arranged.training_of(gained) is not None
            _qualify(file, gained, gained.last_worked or today, ends_training)
            return f"{who} qualified for {center}"
        case OperatorDisqualified():
            assert file.person
            expired, file.person = (
                file.person.expires.get(center),
                file.person.withdrawn_from(center),
            )
            file.record(
                QualificationEdit(
                    day=today, is_firm=False, center=center, is_qualified=False, expired=expired
                )
            )
            return f"{who} is no longer qualified for {center}"


def _qualify(file: PersonnelFile, gained: Certificate, last_worked: date, is_trained: bool) -> None:
    """Give a qualification. Only a training holds against exports, as HR owns the rest."""
    person, center, today = file.person, gained.work_center, file.today
    assert person
    earlier = {type(edit): edit for edit in file.history.edits if edit.center == center}
    last, expiry = earlier.get(QualificationEdit), earlier.get(ExpiryEdit)
    # A withdrawal that is put right leaves the certificate with the date that it had.
    if isinstance(last, QualificationEdit) and last.expired:
        person = person.model_copy(update={"expires": person.expires | {center: last.expired}})
    file.person = person.qualified_for(center, last_worked, gained.expires)
    if is_trained or not (last and last.is_firm):  # a renewal leaves an earlier training firm
        file.record(
            QualificationEdit(day=today, is_firm=is_trained, center=center, is_qualified=True)
        )
    file.record(RenewalEdit(day=today, center=center, last_worked=file.person.last_worked[center]))
    if (old := person.expires.get(center)) != (new := file.person.expires.get(center)):
        replaced = [old, *(expiry.replaced if isinstance(expiry, ExpiryEdit) else ())]
        file.record(
            ExpiryEdit(day=today, is_firm=is_trained, center=center, expires=new, replaced=replaced)
        )
    if new and not gained.expires:
        file.notes.append(f"the certificate still expires on {new}: to renew it, give `--expires`")
    file.arranged = file.arranged.without_training(gained)
