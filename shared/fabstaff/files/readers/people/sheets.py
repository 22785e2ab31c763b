"""Opening a table of people, which may have a sheet or file for each crew or area."""

import re
from collections import defaultdict

from fabstaff.errors import InputError, list_some
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.marks import plain
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.readers.matrix.columns import ColumnReader
from fabstaff.files.readers.people.form_search import FormSearch
from fabstaff.files.readers.people.part import Part, some
from fabstaff.files.readers.people.person_columns import review_columns
from fabstaff.files.readers.people.rows import find_people
from fabstaff.files.readers.people.skills import Skills
from fabstaff.files.readers.people.statuses import Status, in_words

_VERSION = re.compile(
    r"(?<![a-z])(old|new|copy|backup|draft|final|previous|prev|archive"
    r"|(v|ver|rev|ww|wk|week|q) ?\d+"
    r"|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?)(?![a-z])|\d{4}|\d[-./]\d|\(\d\)"
    r"|\d[年月]|[舊旧新]版?$|[備备]份|副本"
)


def open_parts(
    table: str, files: Files, fab: FabSettings, context: ReadContext, needs_skills: bool = True
) -> list[Part]:
    """The sheets and files of a table, each with its rows of people."""
    parts = FormSearch(table, files, fab, context, needs_skills).open()
    staff = [part for part in parts if not _holds_leavers(part)] or parts
    for part in staff:
        review_columns(part)
        find_people(part)
    if not context.settings.of(table).sheet:
        by_file = defaultdict(list)
        for part in staff:
            by_file[part.source.path].append(part)
        for sheets in by_file.values():
            _check_sheets(sheets)
    for part in parts:
        if part not in staff:
            _report_leavers(part, staff)
    for part in staff:
        if not (part.skill or part.is_matrix):
            part.note("names no skills, so they all come from the qualifications.")
    _excuse_other_areas(staff)
    if len(parts) > 1 and table == "roster":
        _take_crews_from_titles(staff)
    return staff


def _holds_leavers(part: Part) -> bool:
    title = part.source.sheet or part.source.path.name.partition(".")[0]
    return in_words(title, of_people=True) is Status.INACTIVE


def _report_leavers(part: Part, staff: list[Part]) -> None:
    ids = [id for id in part.ids(part.source.rows()) if id]
    part.source.count_left_out("on a sheet of leavers", len(ids))
    part.note(f"left out, as a list of {len(ids):,} leaver(s).")
    for each in staff:
        if both := sorted(set(each.ids(each.rows)).intersection(ids) - each.kept):
            each.warn(
                f"counted, but also in {part.source.name}: {some(both)}. "
                + each.keep_or_leave_out(both)
            )


def _check_sheets(sheets: list[Part]) -> None:
    """Raise InputError unless a workbook's sheets are parts of one table, and not its versions."""
    if len(sheets) < 2:
        return
    first, titles = sheets[0], [part.source.sheet for part in sheets]
    crews, skills = first.fab_crews, Skills(first)
    others = [t for t in titles if not (crews.may_name(t) or skills.center_of(t))]
    if any(_VERSION.search(plain(title)) for title in others) or _overlap(sheets):
        names = list_some([part.source.name for part in sheets])
        fullest = max(reversed(sheets), key=lambda part: len(part.rows)).source.sheet
        raise InputError(
            f"{names} could each be the {first.source.header.columns.table}. To choose, "
            f'{first.advice("sheet", fullest)}, or "*" to read them all.'
        )
    report = f"the sheets {some(titles)} are read as one table."
    if others:
        advice = first.source.advice("sheet", toml_of(titles))
        first.source.diagnostics.warn(first.file, f"{report} To confirm it or choose, {advice}.")
    else:
        first.source.diagnostics.note(first.file, report)


def _overlap(sheets: list[Part]) -> bool:
    """Whether anyone is on two sheets, other than sheets that each have their own skills."""
    ids = [set(part.ids(part.rows)) for part in sheets]
    skills = list(map(_skills_on, sheets))
    return not (_are_disjoint(ids) or (all(skills) and _are_disjoint(skills)))


def _are_disjoint(sets: list[set[str]]) -> bool:
    return sum(map(len, sets)) == len(set().union(*sets))


def _skills_on(part: Part) -> set[str]:
    header = part.source.header
    if part.lists_certificates and part.skill:
        return {plain(part.text(row, part.skill)) for row in part.rows}
    columns = map(ColumnReader(part.fab).read, (header.labels[at] for at in header.across))
    return {column.center for column in columns if column}


def _excuse_other_areas(parts: list[Part]) -> None:
    """Spare each area's matrix from having columns for the centers on the others."""
    matrices = [part for part in parts if part.is_matrix]
    if _are_disjoint(centers := list(map(_skills_on, matrices))):
        everywhere = set[str]().union(*centers)
        for part, own in zip(matrices, centers, strict=True):
            header = part.source.header
            header.mapping = {**dict.fromkeys(everywhere - own, ""), **header.mapping}


def _take_crews_from_titles(parts: list[Part]) -> None:
    named = {}
    for part in parts:
        if "crew" not in part.index and not (part.is_mapped("crew") or part.crews):
            crews, labels = part.fab_crews, (part.source.sheet, part.source.path.name.split(".")[0])
            # A crew that the fab lacks is taken too, for the error that then names it.
            if label := next(filter(crews.find, labels), next(filter(crews.is_label, labels), "")):
                named[part] = label
    if not named:
        return
    first = next(iter(named))
    if first.fab.shifts.crews:
        for part, label in named.items():
            part.crews = {row.row: label for row in part.rows}
        report = "give the crews of their people"
    else:
        report = "name crews, but fab.toml has no shifts.crews, so all are one team"
    first.source.diagnostics.note(first.file, f"{some(named.values())} {report}.")
