"""`roster.csv` and `qualifications.csv`, which together make a roster."""

from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from fabstaff.errors import InputError, explain
from fabstaff.fab.config import Fab
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.values import Day, Model, Name, Price
from fabstaff.files.table import Table


class _Qualification(Model):
    operator: Name
    work_center: Name
    last_worked: Day | None = None
    training: Price | None = None


ROSTER = Table(
    "roster",
    TypeAdapter(list[Operator]),
    required=("operator", "qualified"),
    optional=("crew", "name", "work_center"),
    blank_means={"qualified": ""},
)
QUALIFICATIONS = Table(
    "qualifications",
    TypeAdapter(list[_Qualification]),
    required=("operator", "work_center"),
    optional=("last_worked", "training"),
)


def read_roster(path: Path, fab: Fab, qualifications: Path | None = None) -> Roster:
    people: dict[str, Operator] = {}
    places: dict[str, str] = {}
    for person, place in ROSTER.read(path):
        if people.setdefault(person.operator, person) != person:
            raise InputError(
                f"{place}: operator {person.operator} has other data in {places[person.operator]}"
            )
        places.setdefault(person.operator, place)
    if qualifications:
        _add_qualifications(people, qualifications, fab)
    try:
        roster = Roster(operators=list(people.values()))
    except ValidationError as error:
        raise InputError(f"{path.name}: {explain(error)}") from None
    if misfit := next(roster.misfits(fab), None):
        person, complaint = misfit
        raise InputError(f"{places[person.operator]}: {complaint}")
    return roster


def _add_qualifications(people: dict[str, Operator], path: Path, fab: Fab) -> None:
    for row, place in QUALIFICATIONS.read(path):
        who, center = f"operator {row.operator}", row.work_center
        if (person := people.get(row.operator)) is None:
            raise InputError(f"{place}: {who} is not on the roster")
        if center not in fab.center_ids:
            raise InputError(f"{place}: {who} is listed for {fab.not_a_center(center)}")
        if row.last_worked:
            person = person.qualified_for(center, row.last_worked)
        if row.training is not None:
            if person.training.get(center, row.training) != row.training:
                raise InputError(f"{place}: {who} already has another training cost for {center}")
            training = person.training | {center: row.training}
            person = person.model_copy(update={"training": training})
        people[row.operator] = person
