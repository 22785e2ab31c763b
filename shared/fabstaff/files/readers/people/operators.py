"""Reading a roster's rows as operators, and joining the rows of one operator."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial, reduce

from pydantic import TypeAdapter

from fabstaff.errors import InputError
from fabstaff.fab.limits import OPERATORS
from fabstaff.fab.roster import Operator, Roster, check_leaves_after
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.files.cells.names import NameMatcher, read_name
from fabstaff.files.diagnostics import Discarded
from fabstaff.files.readers.people.certificate_rows import CertificateReader
from fabstaff.files.readers.people.certificates import Certificate
from fabstaff.files.readers.people.dates import date_parsers, has_own_title
from fabstaff.files.readers.people.employment import Spell, has_left, without_leavers
from fabstaff.files.readers.people.part import Part, Row, some
from fabstaff.files.readers.people.phones import phone_parser
from fabstaff.files.tables.table import Parser, Table


class _Person(ValueObject):
    operator: Name
    crew: Name | None = None
    name: Name | None = None
    work_center: Name | None = None
    joins: Day | None = None
    leaves: Day | None = None
    phone: Name | None = None


_PEOPLE = Table("roster", TypeAdapter(list[_Person]), required=("operator",))


@dataclass
class Entry:
    """An operator as one row of a roster has them, or several rows together."""

    person: Operator
    """The operator without qualifications."""
    certificates: list[Certificate]
    part: Part
    row: Row
    has_left: bool


def entries_in(part: Part) -> Iterator[Entry]:
    """An entry for each of a part's good rows, but for leavers who have no leaving date."""
    source = part.source
    parsers = _parsers(part) | date_parsers(source) | {"phone": phone_parser(source)}
    part.rows = without_leavers(part, partial(_spell, part, parsers))
    reader, unread = CertificateReader(part, parsers), []
    for row in part.rows:
        is_gone = has_left(_spell(part, parsers, row), part.today)
        is_kept = is_gone and part.id(row) in part.kept
        is_gone &= not is_kept
        with source.diagnostics.skipping_to(Discarded()) if is_gone else nullcontext():
            person, certificates = _person(part, parsers, row), reader.read(row, is_gone)
        if person and certificates is not None:
            person = person.model_copy(update={"leaves": None}) if is_kept else person
            yield Entry(person, certificates, part, row, is_gone)
        elif is_gone:
            unread.append(row)
    _leave_out_leavers(part, unread)
    reader.report()


def _parsers(part: Part) -> dict[str, Parser]:
    fab = part.fab
    return {
        "operator": read_name,
        "crew": part.fab_crews.read,
        "name": lambda cell: read_name(" ".join(cell.split())),
        "work_center": NameMatcher(fab.known_centers).read,
    }


def _spell(part: Part, parsers: dict[str, Parser], row: Row) -> Spell:
    """A row's dates, as far as they can be read."""

    def day(column: str) -> date | None:
        with suppress(ValueError):
            if part.text(row, column):
                return parsers[column](row.cells[part.index[column]]) or None
        return None

    return day("joins"), day("leaves")


def _leave_out_leavers(part: Part, rows: list[Row]) -> None:
    if ids := part.ids(rows):
        part.leavers.update(ids)
        reason = "who have left, with cells that no longer fit"
        part.source.count_left_out(reason, len(ids))
        part.note(f"left out {len(ids):,} {reason}: {some(ids)}.")


def _person(part: Part, parsers: dict[str, Parser], row: Row) -> Operator | None:
    """A row's operator; or None, with the errors reported."""
    columns = _Person.model_fields.keys() - {part.skill}
    cells = {name: row.cells[at] for name, at in part.index.items() if name in columns}
    if not part.text(row, "crew") and row.row in part.crews:
        cells["crew"] = part.crews[row.row]
    if (listed := _PEOPLE.row_of(cells, parsers, row, part.context)) is None:
        return None
    person = Operator.model_construct(**dict(listed), qualified=[])
    if person.leaves and not has_own_title(part.source, "leaves"):
        person = _as_hr_means(person, part.today)
    errors = [*_unknown_references(person, part.fab), *_dates_out_of_order(person)]
    for column, message in errors:
        part.source.diagnostics.row_error(row.at(column), message)
    return None if errors else person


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


def _unknown_references(person: Operator, fab: FabSettings) -> Iterator[tuple[str, str]]:
    """Each name that the fab does not have: its column, and a sentence."""
    for column, other in ("work_center", "crew"), ("crew", "work_center"):
        if getattr(person, column):
            alone = Roster.model_construct(operators=[person.model_copy(update={other: None})])
            yield from ((column, message) for _, message in alone.unknown_references(fab))


def joined(entries: Iterator[Entry]) -> dict[str, Entry]:
    """One entry for each operator. Either all have a crew or none has."""
    groups = defaultdict[str, list[Entry]](list)
    for entry in entries:
        groups[entry.person.operator].append(entry)
        if len(groups) > OPERATORS:
            raise InputError(f"{entry.row.file} is too large: the limit is {OPERATORS:,} operators")
    _report_repeats([group for group in groups.values() if len(group) > 1])
    people = {id: _one_of(group) for id, group in groups.items()}
    if not any(entry.person.crew for entry in people.values()):
        return people
    leavers = defaultdict[Part, list[Row]](list)
    for id, entry in people.items():
        if not entry.person.crew and entry.has_left:
            leavers[entry.part].append(entry.row)
        elif not entry.person.crew:
            cause = f"operator {id} has no crew. Give everyone a crew, or nobody."
            entry.part.source.diagnostics.row_error(entry.row.at("crew"), cause)
    for part, rows in leavers.items():
        _leave_out_leavers(part, rows)
    return {id: entry for id, entry in people.items() if entry.person.crew}


def _report_repeats(groups: list[list[Entry]]) -> None:
    by_part = defaultdict[Part, list[str]](list)
    for first, second, *_ in groups:
        if first.part is second.part or first.part.crews or not first.part.is_matrix:
            by_part[first.part].append(first.person.operator)
    for part, ids in by_part.items():
        if part.has_names_for_ids and not part.is_mapped("operator"):
            advice = part.advice("columns.operator", part.source.titles["operator"])
            part.warn(
                f"there are no ids, so the rows of one name are taken for one person: {some(ids)}. "
                f"To confirm it, {advice}. Otherwise add a column of ids.",
                "operator",
            )
        elif part.lists_certificates:
            part.note("has a row for each certificate, so the rows of a person are read together.")


def _one_of(group: list[Entry]) -> Entry:
    """The entry that all of an operator's rows make. Earlier spells of work give only dates."""
    if len(group) == 1:
        return group[0]
    first, *others = [entry for entry in group if not entry.has_left] or group[-1:]
    person = first.person
    for entry in others:
        if (both := _agreed(first, person, entry)) is None:
            place = f"row {first.row.row}" if entry.part is first.part else first.row
            cause = f"operator {person.operator} has other data in {place}. Keep one."
            entry.part.source.diagnostics.file_error(entry.row.at("operator"), cause)
        person = both or person
    spell = reduce(_latest_employment, (entry.person for entry in group))
    dates = {"joins": spell.joins, "leaves": spell.leaves, "phone": spell.phone}
    current = group if first.has_left else [first, *others]
    certificates = [each for entry in current for each in entry.certificates]
    return replace(first, person=person.model_copy(update=dates), certificates=certificates)


def _agreed(first: Entry, person: Operator, entry: Entry) -> Operator | None:
    """The operator with what another row adds; None if that row contradicts the first."""
    is_on_another_matrix = entry.part.is_matrix and entry.part is not first.part
    adds = entry.part.lists_certificates or is_on_another_matrix
    if not adds and _skills(first) != _skills(entry):
        return None
    for column in "crew", "name", "work_center":
        one, other = getattr(person, column), getattr(entry.person, column)
        if one != other and (not adds or (one and other)):
            return None
        if other and not one:
            person = person.model_copy(update={column: other})
    return person


def _skills(entry: Entry) -> set[tuple[str, date | None, date | None]]:
    return {(each.center, each.last_worked, each.expires) for each in entry.certificates}


def _latest_employment(one: Operator, other: Operator) -> Operator:
    """An operator listed twice, with the later spell of work, or with both if they adjoin."""
    earlier, later = sorted([one, other], key=lambda p: (p.joins or date.min, p.leaves or date.max))
    has_gap = (earlier.leaves or date.max) < (later.joins or date.min)
    joins = later.joins if has_gap else earlier.joins
    phone = later.phone or earlier.phone
    return one.model_copy(update={"joins": joins, "leaves": later.leaves, "phone": phone})
