"""Reading the tables `roster` and `qualifications`, which together make a roster."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime

from pydantic import TypeAdapter

from fabstaff.errors import InputError, list_some
from fabstaff.fab.calendar import today
from fabstaff.fab.limits import OPERATORS
from fabstaff.fab.names import fold, trim
from fabstaff.fab.roster import Operator, Roster, check_leaves_after, similar_id
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, Name, Price, ValueObject
from fabstaff.files.cells.dates import LAST_DAY
from fabstaff.files.cells.names import NOTHING, NameMatcher, center_parser, read_name
from fabstaff.files.diagnostics import CellLocation, Diagnostics, quote
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.readers.personnel_dates import date_parsers, has_own_title
from fabstaff.files.readers.phones import phone_parser
from fabstaff.files.readers.skills_matrix import Skills, SkillsMatrix, matrix_layout
from fabstaff.files.tables.header import Columns
from fabstaff.files.tables.rows import RowSource, open_table
from fabstaff.files.tables.table import Parser, Table

_GUESSED = "name", "joins", "leaves", "expires", "phone"
_REVOKED = {"revoked", "suspended", "withdrawn", "cancelled", "canceled"}


class _RosterRow(ValueObject):
    operator: Name
    qualified: list[Name] = []
    crew: Name | None = None
    name: Name | None = None
    work_center: Name | None = None
    joins: Day | None = None
    leaves: Day | None = None
    phone: Name | None = None


class _QualificationRow(ValueObject):
    operator: Name
    work_center: Name
    last_worked: Day | None = None
    expires: Day | None = None
    training: Price | None = None


ROSTER = Table(
    "roster",
    TypeAdapter(list[_RosterRow]),
    required=("operator", "qualified"),
    optional=("crew", "name", "work_center", "joins", "leaves", "phone"),
)
QUALIFICATIONS = Table(
    "qualifications",
    TypeAdapter(list[_QualificationRow]),
    required=("operator", "work_center"),
    optional=("last_worked", "expires", "training"),
)


def read_roster(
    files: Files,
    fab: FabSettings,
    qualifications: Files | None = None,
    context: ReadContext | None = None,
) -> Roster:
    """The roster in a list or skills matrix, with any table of `qualifications` added."""
    context = context or ReadContext.beside(files, fab)
    with context.diagnostics.gathering():
        source = _open(files, fab, context)
        at = source.header.index["operator"]
        rows = list(_without_notes(list(source.rows()), at, context.diagnostics))
        people = _without_duplicates(_people(source, rows, fab, context), context.diagnostics)
        context.diagnostics.require_some(source.name, len(people))
        in_error = [name for name in _ids(rows, at) if name not in people]
        if in_error and context.diagnostics.skipped is not None:
            warning = (
                f"skipped, and so not on the roster or in the plan: {list_some(in_error, 20)}."
            )
            context.diagnostics.warn(source.location(), warning)
            in_error = []
        if qualifications:
            _add_qualifications(people, set(in_error), qualifications, fab, context)
    return Roster(operators=list(people.values()))


def _open(files: Files, fab: FabSettings, context: ReadContext) -> RowSource:
    matrix = matrix_layout(fab, instead_of="qualified")
    columns = Columns(ROSTER.name, ROSTER.required, ROSTER.optional, (), matrix, _GUESSED)
    source, *others = open_table(files, columns, context)
    if others:
        raise InputError(f"{others[0].name} is a second roster. Keep one.")
    return source


def _ids(rows: list[CellLocation], at: int) -> Iterator[str]:
    for row in rows:
        with suppress(ValueError):
            yield from filter(None, [read_name(row.cells[at])])


def _people(
    source: RowSource, rows: list[CellLocation], fab: FabSettings, context: ReadContext
) -> Iterator[tuple[Operator, CellLocation]]:
    header = source.header
    parsers = _parsers(fab) | date_parsers(source) | {"phone": phone_parser(source)}
    matrix = SkillsMatrix(source, rows, fab, context.settings.roster) if header.across else None
    day = today(fab, datetime.now(UTC))
    for location in rows:
        cells = {name: location.cells[at] for name, at in header.index.items()}
        listed = ROSTER.row_of(cells, parsers, location, context)
        skills = matrix.skills(location) if matrix else Skills(listed.qualified if listed else [])
        if listed and skills:
            person = Operator.model_construct(**(dict(listed) | vars(skills)))
            if person.leaves and not has_own_title(source, "leaves"):
                person = _as_hr_means(person, day)
            errors = [*_unknown_references(person, fab), *_dates_out_of_order(person)]
            for column, message in errors:
                context.diagnostics.row_error(location.at(column), message)
            if not errors:
                yield person, location


def _as_hr_means(person: Operator, day: date) -> Operator:
    """An operator without the date that an HR system keeps after a rehire or a no-show."""
    if person.joins and person.leaves and person.leaves <= min(person.joins, day):
        is_rehired = person.leaves < person.joins
        return person.model_copy(update={"leaves" if is_rehired else "joins": None})
    return person


def _dates_out_of_order(person: Operator) -> Iterator[tuple[str, str]]:
    try:
        check_leaves_after(person.operator, person.joins, person.leaves)
    except ValueError as error:
        yield "leaves", str(error)


def _parsers(fab: FabSettings) -> dict[str, Parser]:
    centers = NameMatcher([*fab.center_ids, *fab.unstaffed])

    def several_centers(cell: str) -> list[str]:
        if trim(cell) in NOTHING:
            return []
        # A comma or slash separates centers only where it is not part of one's name.
        names = [
            centers.read(name)
            for part in cell.split("|")
            for name in ([part] if centers.find(trim(part)) else re.split(r"[,;/\n、]", part))
        ]
        return list(dict.fromkeys(filter(None, names)))

    return {
        "operator": read_name,
        "qualified": several_centers,
        "crew": NameMatcher(fab.shifts.crews).read,
        "name": lambda cell: read_name(" ".join(cell.split())),
        "work_center": centers.read,
    }


def _without_notes(
    rows: list[CellLocation], at: int, diagnostics: Diagnostics
) -> Iterator[CellLocation]:
    """The rows that are not a legend or a heading, which would otherwise become operators."""
    ids_are_names = 2 * sum(" " in trim(row.cells[at]) for row in rows) > len(rows)
    for row in rows:
        text, *others = filter(None, map(trim, row.cells))
        if not others and re.search("[=:]" if ids_are_names else "[=: ]", text):
            diagnostics.warn(row, f"{quote(text)} is taken for a note, and not for an operator.")
        else:
            yield row


def _unknown_references(person: Operator, fab: FabSettings) -> Iterator[tuple[str, str]]:
    """Each name that the fab does not have: its column, and a sentence."""
    nobody = Operator(operator=person.operator, qualified=[])
    for column in "qualified", "work_center", "crew":
        part = nobody.model_copy(update={column: getattr(person, column)})
        for _, message in Roster.model_construct(operators=[part]).unknown_references(fab):
            yield column, message


def _without_duplicates(
    rows: Iterator[tuple[Operator, CellLocation]], diagnostics: Diagnostics
) -> dict[str, Operator]:
    first: dict[str, tuple[Operator, CellLocation]] = {}
    for person, location in rows:
        other, its_location = first.setdefault(person.operator, (person, location))
        if _comparable(other) != _comparable(person):
            cause = (
                f"operator {person.operator} has other data in row {its_location.row}. Keep one."
            )
            diagnostics.file_error(location.at("operator"), cause)
        elif other is not person:
            first[person.operator] = _latest_employment(other, person), its_location
        if len(first) > OPERATORS:
            raise InputError(f"{location.file} is too large: the limit is {OPERATORS:,} operators")
    crewed = any(person.crew for person, _ in first.values())
    for person, location in first.values():
        if crewed and not person.crew:
            cause = f"operator {person.operator} has no crew. Give everyone a crew, or nobody."
            diagnostics.row_error(location.at("crew"), cause)
    return {name: person for name, (person, _) in first.items() if person.crew or not crewed}


def _comparable(person: Operator) -> dict[str, object]:
    return dict(person.undated()) | {"qualified": set(person.qualified), "phone": None}


def _latest_employment(one: Operator, other: Operator) -> Operator:
    """An operator listed twice, with the later spell of work, or with both if they adjoin."""
    earlier, later = sorted([one, other], key=lambda p: (p.joins or date.min, p.leaves or date.max))
    has_gap = (earlier.leaves or date.max) < (later.joins or date.min)
    joins = later.joins if has_gap else earlier.joins
    phone = later.phone or earlier.phone
    return one.model_copy(update={"joins": joins, "leaves": later.leaves, "phone": phone})


def _add_qualifications(
    people: dict[str, Operator],
    in_error: set[str],
    files: Files,
    fab: FabSettings,
    context: ReadContext,
) -> None:
    diagnostics = context.diagnostics
    for row, location in QUALIFICATIONS.read(
        files,
        context,
        lambda source: date_parsers(source, "last_worked"),
        work_center=center_parser(fab.center_ids),
    ):
        who, center = f"operator {row.operator}", row.work_center
        if (person := people.get(row.operator)) is None:
            if row.operator not in in_error:  # which has been reported
                hint = id_hint(row.operator, people) or " Add them there, or delete this row."
                diagnostics.row_error(location.at("operator"), f"{who} is not on the roster.{hint}")
            continue
        if row.expires and (status := _revoked(location)):
            diagnostics.warn(location, f"the certificate is {quote(status)}, so it is left out.")
        elif row.last_worked or row.expires:
            latest = max(filter(None, [row.expires, person.expires.get(center)]), default=None)
            person = person.qualified_for(center, row.last_worked, latest)
        if row.training is not None:
            if person.training.get(center, row.training) != row.training:
                cause = f"{who} already has another training cost for {center}. Keep one."
                diagnostics.file_error(location.at("training"), cause)
            training = person.training | {center: row.training}
            person = person.model_copy(update={"training": training})
        people[row.operator] = person
    for operator, person in people.items():
        expires = {center: day for center, day in person.expires.items() if day < LAST_DAY}
        people[operator] = person.model_copy(update={"expires": expires})


def _revoked(row: CellLocation) -> str | None:
    """The cell, if any, which says that a certificate does not hold until its date."""
    return next((trim(cell) for cell in row.cells if fold(cell) in _REVOKED), None)


def id_hint(operator: str, known_ids: Iterable[str]) -> str:
    """A sentence, with a leading space, that names the roster's similar id, if it has one."""
    similar = similar_id(operator, known_ids)
    return (
        f" It has {similar}: ids must match to the letter, and in leading zeros." if similar else ""
    )
