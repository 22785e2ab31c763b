"""Deciding who on a roster has left, from statuses, leaving dates and remarks."""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from functools import lru_cache

from fabstaff.files.cells.marks import YES, plain
from fabstaff.files.readers.people.part import Part, Row, some
from fabstaff.files.readers.people.statuses import LEFT, Status, Statuses

Spell = tuple[date | None, date | None]
"""The days of joining and of leaving."""

_BRACKETED = re.compile(r"[(\[【]([^()\[\]]*)[)\]】]| - (.*)")
_REMARKS = re.compile("^$|remark|note|comment|memo|status|bemerkung|[備备][註注考]|[說说]明|비고")
_MARITAL = re.compile("marital|civil|military|veteran|婚|兵役|familienstand")
_PART_TIME = re.compile(
    r"part.?time|^pt?$|兼[職职]|部分工[時时]|teilzeit|^0?[.,]\d*[1-9]|^[1-9]\d([.,]\d+)? ?%"
)
_NO_OPERATOR = re.compile(
    r"engineer|supervisor|manager|director|clerk|planner|ingenieur|meister|leiter"
    r"|工程[師师]|[課课科組组處处][長长]|[經经副]理|主[管任]"
)
_OF_ABSENCES = "In a live fab, give their days away with `fabstaff absence report`. "
_LEFT_OUT = Status.INACTIVE, Status.AWAY, Status.PENDING
_WORST_FIRST = *_LEFT_OUT, Status.ON_LEAVE, Status.UNKNOWN, Status.ACTIVE


def has_left(spell: Spell, day: date) -> bool:
    """Whether a leaving date has come, and is not that of an earlier spell of work."""
    joins, leaves = spell
    return leaves is not None and (joins or date.min) <= leaves <= day


def without_leavers(part: Part, spell_of: Callable[[Row], Spell]) -> list[Row]:
    """A part's rows, without those of people who are gone and have no date to say so."""
    columns = [Statuses(part, name, of_people=True) for name in ("employment_status", "status")]
    groups = defaultdict[tuple[Statuses, Status], list[Row]](list)
    for row in part.rows:
        if part.id(row) not in part.kept:
            said = ((c, status) for status in _WORST_FIRST for c in columns if c.of(row) is status)
            if (found := next(said, None)) and not _is_settled(found[1], spell_of(row), part.today):
                groups[found].append(row)
    gone = set[int | None]()
    for (column, status), rows in groups.items():
        gone |= {row.row for row in _report(part, column, status, rows, spell_of)}
    rows = [row for row in part.rows if row.row not in gone]
    undated = [row for row in rows if not spell_of(row)[1] and part.id(row) not in part.kept]
    gone |= {row.row for row in _marked_as_left(part, undated)}
    part.leavers = set(part.ids(row for row in part.rows if row.row in gone))
    rows = [row for row in rows if row.row not in gone]
    _warn_of_other_staff(part, [row for row in rows if not has_left(spell_of(row), part.today)])
    return rows


def _is_settled(status: Status, spell: Spell, day: date) -> bool:
    """Whether a row's dates say all that its status does, or more."""
    joins, leaves = spell
    if status is Status.ACTIVE:
        return not has_left(spell, day)
    if status is Status.PENDING and (joins or day) > day:
        return True
    is_to_leave = (leaves or day) > day and status not in (Status.AWAY, Status.ON_LEAVE)
    return is_to_leave or (has_left(spell, day) and status is not Status.INACTIVE)


def _report(
    part: Part, column: Statuses, status: Status, rows: list[Row], spell_of: Callable[[Row], Spell]
) -> list[Row]:
    """Say what is done with the rows that have one kind of status, and return those left out."""
    ids, cells = part.ids(rows), column.cells(rows)
    who = f"{len(ids):,} operator(s) with the status {some(cells)}"
    to_count, to_drop = part.advice_to_add("active", cells), part.advice_to_add("inactive", cells)
    if status is Status.ACTIVE:
        part.warn(
            f"{who} are past their leaving date, and are taken to have left: {some(ids)}. "
            + part.keep_or_leave_out(ids),
            column.column,
        )
        return []
    if status not in _LEFT_OUT:
        absence = _OF_ABSENCES if status is Status.ON_LEAVE else ""
        part.warn(
            f"counted {who}: {some(ids)}. {absence}To confirm it, {to_count}. "
            f"To leave them out, {to_drop}.",
            column.column,
        )
        return []
    report = f"left out {who}: {some(ids)}."
    if status is Status.INACTIVE:
        part.note(report, column.column)
    else:
        part.warn(f"{report} To confirm it, {to_drop}. To count them, {to_count}.", column.column)
    out = [row for row in rows if not has_left(spell_of(row), part.today)]
    part.source.count_left_out(f"with the status {some(cells)}", len(out))
    return out


def _marked_as_left(part: Part, rows: list[Row]) -> list[Row]:
    """The rows in which a name or a remark says that the person has left. Mentions are named."""
    source, header = part.source, part.source.header
    used = {*part.index.values(), *header.across}
    is_ignored = "" in (header.mapping.get("status"), header.mapping.get("employment_status"))
    spare = [
        at
        for at, title in enumerate(map(plain, header.titles))
        if not (is_ignored or at in used or source.is_filtered_by(at) or _MARITAL.search(title))
    ]
    sure = [at for at in spare if _REMARKS.search(plain(header.titles[at]))]
    # One status column may speak now of a certificate, and now of its holder.
    staying = set(
        part.ids(r for r in rows if not _only_says_left(part.text(r, "certificate_status")))
    )
    marked, mentioned = [], []
    for row in rows:
        names = plain(f"{part.text(row, 'operator')} {part.text(row, 'name')}")
        tags = ["".join(groups).strip() for groups in _BRACKETED.findall(names)]
        if part.id(row) not in staying or any(
            map(_only_says_left, [*tags, *(row.cells[at] for at in sure)])
        ):
            marked.append(row)
        elif LEFT.search(plain(" | ".join([names, *(row.cells[at] for at in spare)]))):
            mentioned.append(row)
    source.count_left_out("marked as having left", len(marked))
    for found, what in (marked, "left out, as marked"), (mentioned, "counted, but may be marked"):
        if ids := part.ids(found):
            part.warn(f"{what} as having left: {some(ids)}. {part.keep_or_leave_out(ids)}")
    return marked


@lru_cache(maxsize=1_000)
def _only_says_left(remark: str) -> bool:
    """Whether a remark has a word for leaving, and at most a date besides."""
    rest, count = LEFT.subn("", plain(remark))
    return rest == "left" or (count > 0 and not re.search(r"[^\W\d已於于年月日]", rest))


def _warn_of_other_staff(part: Part, rows: list[Row]) -> None:
    """Name the part-timers, engineers and supervisors, who are planned as anyone else."""
    for column, pattern, what in [
        ("fte", _PART_TIME, "as working full time"),
        ("job_title", _NO_OPERATOR, "as operators"),
    ]:
        if column not in part.index or part.source.is_filtered_by(part.index[column]):
            continue
        is_flag = part.title(column) == "parttime"
        cells = {cell: plain(cell) for row in rows if (cell := part.text(row, column))}
        odd = {c: t for c, t in cells.items() if pattern.search(t) or (is_flag and t in YES)}
        if odd:
            ids = part.ids(row for row in rows if part.text(row, column) in odd)
            part.warn(
                f"{len(ids):,} with {some(odd)} are planned {what}: {some(ids)}. To confirm it, "
                f"{part.advice(f'columns.{column}', '')}. To leave them out, "
                f"{part.advice_to_leave_out(column, odd)}.",
                column,
            )
