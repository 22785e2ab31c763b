"""Giving the rows of the table `qualifications` to the people on the roster."""

from collections import Counter

from fabstaff.fab.names import bare_id, fold
from fabstaff.files.cells.names import NameMatcher, read_name
from fabstaff.files.diagnostics import quote
from fabstaff.files.readers.people.certificate_rows import CertificateReader
from fabstaff.files.readers.people.certificates import Certificate
from fabstaff.files.readers.people.dates import date_parsers
from fabstaff.files.readers.people.operators import Entry
from fabstaff.files.readers.people.part import Part, Row, some
from fabstaff.files.readers.people.statuses import Status, Statuses
from fabstaff.files.tables.table import EMPTY


def add_qualifications(part: Part, people: dict[str, Entry], others: set[str]) -> None:
    """Add a part's certificates to `people`. `others` are on the roster's file, but left out."""
    owners = _owners(part, people, others)
    rows, strangers, of_leavers = list[Row](), list[Row](), 0
    columns = [Statuses(part, name, of_people=True) for name in ("employment_status", "status")]
    gone = {row.row for row in part.rows if any(c.of(row) is Status.INACTIVE for c in columns)}
    for row in part.rows:
        if (owner := owners[part.id(row)]) in people:
            rows.append(row)
        elif owner or row.row in gone:
            of_leavers += 1
        else:
            strangers.append(row)
    part.source.count_left_out("of people who were left off the roster", of_leavers)
    _report_strangers(part, strangers, knows_any=len(strangers) < len(part.rows))
    staying = [row for row in rows if not people[owners[part.id(row)]].has_left]
    if ids := [
        id for id in part.ids(row for row in staying if row.row in gone) if id not in part.kept
    ]:
        part.warn(
            f"counted, as they are on the roster, but said here to have left: {some(ids)}. "
            f"To confirm it, {part.advice_to_add('keep', ids)}."
        )
    part.rows = rows
    reader, kept = CertificateReader(part, date_parsers(part.source)), 0
    costs: dict[tuple[str, str], float] = {}
    for row in rows:
        entry = people[owners[part.id(row)]]
        if (certificates := reader.read(row, entry.has_left)) is not None:
            kept += 1
            _check_costs(part, entry.person.operator, certificates, costs)
            entry.certificates += certificates
    reader.report()
    part.source.diagnostics.require_some(part.source.name, kept)


def _owners(part: Part, people: dict[str, Entry], others: set[str]) -> dict[str, str]:
    """The roster's id for each of the part's ids or names, or "" if it has none."""
    matcher = NameMatcher([*people, *others], key=bare_id)
    names = {id: fold(entry.person.name) for id, entry in people.items() if entry.person.name}
    counts = Counter(names.values())
    by_name = {name: id for id, name in names.items() if counts[name] == 1}
    owners = {id: matcher.find(id) or by_name.get(fold(id), "") for id in part.ids(part.rows)}
    if respelt := [id for id, owner in owners.items() if owner not in ("", id)]:
        example = f"{quote(respelt[0])} is {quote(owners[respelt[0]])}"
        part.note(f"matched {len(respelt):,} to the roster's ids: {example}.", "operator")
    return owners


def _report_strangers(part: Part, rows: list[Row], knows_any: bool) -> None:
    """Report the rows of people who are not on the roster. An export may keep its leavers."""
    is_confirmed = part.context.settings.qualifications.unknown_operators == "skip"
    is_by_hand = part.source.titles["operator"] == "operator"
    advice, unknown = part.advice("unknown_operators", "skip"), []
    for row in rows:
        try:
            if not (id := read_name(part.text(row, "operator"))):
                raise ValueError(EMPTY)
            if not is_confirmed and (is_by_hand or not knows_any):
                raise ValueError(
                    f"operator {id} is not on the roster. "
                    f"Add them there or, if they have left, {advice}."
                )
            unknown.append(row)
        except ValueError as error:
            part.source.diagnostics.row_error(row.at("operator"), error)
    if not unknown:
        return
    ids = part.ids(unknown)
    part.source.count_left_out("of people who are not on the roster", len(unknown))
    report = f"left out the rows of {len(ids):,} who are not on the roster: {some(ids)}."
    if is_confirmed:
        part.note(report, "operator")
    else:
        part.warn(f"{report} If they have left, {advice}.", "operator")


def _check_costs(
    part: Part, operator: str, certificates: list[Certificate], costs: dict[tuple[str, str], float]
) -> None:
    for each in certificates:
        if (
            each.training is not None
            and costs.setdefault((operator, each.center), each.training) != each.training
        ):
            cause = f"operator {operator} has another training cost for {each.center}. Keep one."
            part.source.diagnostics.file_error(each.row.at("training"), cause)
