"""Reading the skills in a part's rows as certificates."""

from collections import defaultdict
from datetime import date

from pydantic import TypeAdapter

from fabstaff.fab.names import fold
from fabstaff.fab.values import Day, Price, ValueObject
from fabstaff.files.cells.marks import plain
from fabstaff.files.cells.names import text_of
from fabstaff.files.readers.matrix.dates import latest_worked
from fabstaff.files.readers.matrix.marks import Marks
from fabstaff.files.readers.matrix.reader import Qualifications, SkillsMatrix
from fabstaff.files.readers.people.certificates import VOID, Certificate
from fabstaff.files.readers.people.part import Part, Row, some
from fabstaff.files.readers.people.skills import Skills
from fabstaff.files.readers.people.statuses import TAKEN_AWAY, Status, Statuses
from fabstaff.files.tables.table import EMPTY, Parser, Table


class _Terms(ValueObject):
    certified: Day | None = None
    last_worked: Day | None = None
    expires: Day | None = None
    training: Price | None = None


_TERMS = Table("qualifications", TypeAdapter(list[_Terms]), required=())


class CertificateReader:
    """A parser for the skills in a part's rows, whether it is a list or a matrix."""

    def __init__(self, part: Part, parsers: dict[str, Parser]) -> None:
        self._part, source = part, part.source
        self._columns = {name: at for name, at in part.index.items() if name in _Terms.model_fields}
        costs = source.numbers(at for name, at in self._columns.items() if name == "training")
        self._parsers = parsers | {"training": costs.read}
        self._latest = latest_worked(part.fab)
        self._skills, self._statuses = Skills(part), Statuses(part, "certificate_status", False)
        self._matrix = self._levels = None
        if part.is_matrix:
            self._matrix = SkillsMatrix(source, part.rows, part.fab, part.settings)
        elif part.lists_certificates and "level" in part.index:
            levels = [part.text(row, "level") for row in part.rows]
            at = source.location().at("level")
            self._levels = Marks(levels, part.settings, source, at) if any(levels) else None
        skill = part.skill or ""
        knows_any = any(self._skills.knows_any(part.text(row, skill)) for row in part.rows)
        self._is_strict = part.title(skill) == fold(skill) or not knows_any
        self._has_dates = any(part.text(row, "certified") for row in part.rows)
        self._spare = [at for at in source.header.unused if not source.is_filtered_by(at)]
        self._found = defaultdict[str, list[Row]](list)

    def read(self, row: Row, has_left: bool = False) -> list[Certificate] | None:
        """A row's certificates; or None, with its errors reported."""
        part = self._part
        cells = {name: row.cells[at] for name, at in self._columns.items()}
        terms = _TERMS.row_of(cells, self._parsers, row, part.context) if cells else _Terms()
        if self._matrix:
            skills = self._matrix.read(row)
            return self._of_matrix(row, skills, terms) if skills and terms else None
        centers = self._centers(row, has_left)
        if centers is None or terms is None:
            return None
        if not (centers and part.lists_certificates):
            return [Certificate(row, c) for c in centers.values() if row.row not in part.voided]
        try:
            status = self._status(row, terms)
        except ValueError as error:
            part.source.diagnostics.row_error(row.at("level"), error)
            return None
        if (terms.last_worked or date.min) > self._latest:
            self._found["future"].append(row)
        # One tool's certificate may be revoked while another's holds.
        detail = fold(" ".join(part.text(row, n) for n in ("tool", "qualified") if n != part.skill))
        return [
            Certificate(row, center, f"{fold(skill)} {detail}", status, **dict(terms))
            for skill, center in centers.items()
        ]

    def _of_matrix(self, row: Row, skills: Qualifications, terms: _Terms) -> list[Certificate]:
        return [
            Certificate(
                row,
                center,
                "" if self._part.is_roster else center,
                last_worked=skills.last_worked.get(center),
                expires=skills.expires.get(center, terms.expires),
            )
            for center in skills.qualified
        ]

    def _centers(self, row: Row, has_left: bool) -> dict[str, str] | None:
        part, column = self._part, self._part.skill or ""
        if not part.text(row, column) and part.lists_certificates and part.text(row, "tool"):
            column = "tool"
        cell = part.text(row, column)
        if has_left:  # whose skills may be those of centers long closed
            return {s: c for s in self._skills.split(cell) if (c := self._skills.center_of(s))}
        try:
            if cell or part.is_roster or not self._is_strict:
                return self._skills.read(cell, self._is_strict, part.id(row))
            raise ValueError(EMPTY)
        except ValueError as error:
            part.source.diagnostics.row_error(row.at(column), error)
            return None

    def _status(self, row: Row, terms: _Terms) -> Status:
        part, status = self._part, self._statuses.of(row)
        if row.row in part.voided:
            return Status.INACTIVE
        if status in (*VOID, Status.PENDING):
            self._found["void"].append(row)
            return status
        if any(TAKEN_AWAY.fullmatch(plain(text_of(row.cells[at]))) for at in self._spare):
            self._found["remarked"].append(row)
            return Status.INACTIVE
        level = part.text(row, "level")
        if self._levels and level and not self._levels.qualifies(level):
            self._found["low"].append(row)
            return Status.PENDING
        if (terms.certified or date.min) > self._latest:
            self._found["early"].append(row)
            return Status.PENDING
        if status is Status.UNKNOWN:
            self._found["unknown"].append(row)
        elif status is Status.UNSTATED and not (
            terms.last_worked or terms.expires or part.text(row, "certified")
        ):
            if terms.training is not None:
                return Status.PENDING
            if self._has_dates and "" not in part.settings.active and not level:
                self._found["undated"].append(row)
                return Status.PENDING
        return Status.ACTIVE

    def report(self) -> None:
        """Say which certificates were left out, and which are in doubt."""
        part, found = self._part, self._found
        self._skills.report()

        def these(kind: str, what: str) -> str:
            return f"{len(found[kind]):,} certificate(s) {what}, of {some(part.ids(found[kind]))}."

        def left_out(kind: str, reason: str) -> str:
            if not part.is_roster:  # on a roster, the person still counts
                part.source.count_left_out(reason, len(found[kind]))
            return f"left out {these(kind, reason)}"

        if cells := self._statuses.cells(found["void"]):
            part.note(left_out("void", f"with the status {some(cells)}"), "certificate_status")
        if found["remarked"]:
            part.note(left_out("remarked", "marked as revoked or suspended"))
        if found["low"]:
            part.note(left_out("low", "below the level that qualifies"), "level")
        if found["early"]:
            part.note(left_out("early", "dated in the future"), "certified")
        if found["undated"] and "" in part.settings.inactive:
            part.note(left_out("undated", "with no date"), "certified")
        elif found["undated"]:
            part.warn(
                f"{left_out('undated', 'with no date')} To confirm it, "
                f"{part.advice_to_add('inactive', [''])}. To count them, "
                f"{part.advice_to_add('active', [''])}.",
                "certified",
            )
        if cells := self._statuses.cells(found["unknown"]):
            part.warn(
                f"counted {these('unknown', f'with the status {some(cells)}')} To confirm it, "
                f"{part.advice_to_add('active', cells)}. To leave them out, "
                f"{part.advice_to_add('inactive', cells)}.",
                "certificate_status",
            )
        if future := found["future"]:
            advice = part.advice("columns.expires", part.source.titles["last_worked"])
            cause = (
                f"{len(future):,} date(s) are yet to come, so nobody last worked on them. "
                f"If these are expiry dates, {advice}."
            )
            location = future[0].at("last_worked")
            if 10 * len(future) < len(part.rows):  # a slip, and not another kind of date
                part.source.diagnostics.warn(location, cause)
            else:
                part.source.diagnostics.file_error(location, cause)
