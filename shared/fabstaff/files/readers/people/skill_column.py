"""Finding the column of skills in a table of people, and whether it lists certificates."""

from collections import defaultdict
from functools import cache

from fabstaff.fab.names import fold
from fabstaff.files.cells.marks import NO, YES, plain
from fabstaff.files.readers.people.certificates import VOID
from fabstaff.files.readers.people.columns import PLACES, ColumnEditor
from fabstaff.files.readers.people.part import Part
from fabstaff.files.readers.people.statuses import Status, in_words, speaks_of_certificates
from fabstaff.files.tables.synonyms import people as titles

_FIRST_CELLS = 50
_MOST_STATUSES = 12


def find_skills(part: Part, is_alone: bool) -> None:
    """Set the part's column of skills. `is_alone` says that no other table has them."""
    columns = ColumnEditor(part)
    for column, flags in titles.FLAGS.items():
        if column in columns.header.columns.names:
            columns.adopt(column, flags)
    _find_status(columns)
    if part.is_matrix:
        for column in "tool", "level", "certified", "last_worked", "certificate_status":
            columns.move(column, None)
        columns.adopt("expires", titles.EXPIRIES)
        if not part.is_mapped("expires") and not columns.has_dates("expires"):
            columns.move("expires", None)
        return
    _review_certificate_columns(columns)
    if is_alone and not part.index.keys() & {"qualified", *PLACES}:
        _find_centers(columns)
    part.skill = _best_skill_column(columns)
    if not part.is_roster:
        part.lists_certificates = True
    elif part.skill:
        is_sure = part.skill == "qualified" or (part.skill == "tool" and is_alone)
        is_dated = _has_certificate_columns(columns) and (is_sure or is_alone)
        part.lists_certificates = is_dated or _repeats_people(columns, part.skill)
        if not (is_sure or part.lists_certificates or "qualified" in part.index):
            part.skill = None  # the area where people work says nothing of their skills


def _find_status(columns: ColumnEditor) -> None:
    """Take a column of statuses for one, whatever its title, if the part has no other."""
    part = columns.part
    if not all(map(columns.is_free, ("status", "employment_status", "certificate_status"))):
        return
    for at in columns.header.unused:
        cells = set(columns.cells_at(at)) - {""}
        for of_people in (True, False) if len(cells) <= _MOST_STATUSES else ():
            said = [in_words(cell, of_people) for cell in cells]
            is_telling = Status.ACTIVE in said and any(each in VOID for each in said)
            is_known = 3 * said.count(Status.UNKNOWN) <= len(said)
            if is_telling and is_known and not part.source.is_filtered_by(at):
                columns.put("status", at)
                advice = part.advice("columns.status", columns.header.titles[at])
                part.warn(f'is taken for the status. To confirm it, {advice}, else "".', "status")
                return


def _review_certificate_columns(columns: ColumnEditor) -> None:
    part, skills = columns.part, columns.skills
    if part.title("last_worked") in titles.EXPIRIES:
        advice = part.advice("columns.expires", part.source.titles["last_worked"])
        part.warn(
            f"is read as the expiry. In place of mapping last_worked to it, {advice}.",
            "last_worked",
        )
    is_twice = part.index.get("last_worked", -1) == part.index.get("expires")
    if is_twice or part.title("last_worked") in titles.EXPIRIES:
        columns.move("last_worked", "expires")
    is_expired = part.title("certificate_status") in titles.EXPIRED
    if is_expired and columns.has_dates("certificate_status"):
        columns.move("certificate_status", "expires")
    if columns.share("training", skills.knows_any) and columns.is_free("qualified"):
        columns.move("training", "qualified")  # a course, and not its cost
    if columns.has_dates("qualified") and _has_other(columns, "qualified"):
        columns.move("qualified", "certified")
    for column in "certified", "qualified":
        is_answer = columns.share(column, lambda cell: plain(cell) in YES | NO) > 1 / 2
        is_spare = _has_other(columns, column) and not columns.share(column, skills.knows_any)
        if is_answer and is_spare:
            columns.move(column, "certificate_status")


def _find_centers(columns: ColumnEditor) -> None:
    """Take a column that holds work centers for the skills, whatever its title."""
    part, knows_any = columns.part, cache(columns.skills.knows_any)
    spare = [at for name, at in part.index.items() if name == "job_title"]
    for at in spare + columns.header.unused if columns.is_free("work_center") else ():
        cells = list(filter(None, columns.cells_at(at)[:_FIRST_CELLS]))
        if 2 * sum(map(knows_any, cells)) > len(cells):
            columns.move("job_title", None)
            columns.put("work_center", at)
            advice = part.advice("columns.qualified", columns.header.titles[at])
            if _has_certificate_columns(columns):
                part.note("is read as the skills.", "work_center")
            else:
                part.warn(f"is taken for the skills. To confirm it, {advice}.", "work_center")
            return


def _has_other(columns: ColumnEditor, column: str) -> bool:
    """Whether a column can be spared, as another may name the skills."""
    return any(name in columns.part.index for name in {"qualified", *PLACES} - {column})


def _best_skill_column(columns: ColumnEditor) -> str | None:
    part, skills = columns.part, columns.skills
    names = [name for name in ("qualified", *PLACES) if name in part.index]
    names.sort(key=lambda name: part.title(name) in titles.DEPARTMENTS)
    named = "qualified" if part.is_roster else "work_center"
    if part.is_named(named) or (
        part.is_roster and part.title("qualified") in titles.SEVERAL_SKILLS
    ):
        return named
    telling = (name for name in names if columns.share(name, skills.knows_any))
    return next(telling, names[0] if names else None)


def _has_certificate_columns(columns: ColumnEditor) -> bool:
    part = columns.part
    is_single = part.title("qualified") not in titles.SEVERAL_SKILLS
    is_unearned = columns.share("status", _is_unearned)
    return bool(
        part.index.keys() & {"certified", "expires", "last_worked", "certificate_status"}
        or columns.share("status", speaks_of_certificates)
        or ("qualified" in part.index and is_single and ("level" in part.index or is_unearned))
    )


def _repeats_people(columns: ColumnEditor, column: str) -> bool:
    """Whether each row has one skill, and some people have several rows."""
    part, skills = columns.part, columns.skills
    held, person = defaultdict[str, set[str]](set), ""
    for id, cell in columns.with_ids(column):
        if len(skills.split(cell)) > 1:
            return False
        if cell and (id or not part.is_named("operator")):
            held[person := id or person].add(fold(cell))
    return any(len(cells) > 1 for cells in held.values())


def _is_unearned(status: str) -> bool:
    return in_words(status, of_people=False) is Status.PENDING or "suspended" in plain(status)
