"""Checking the guessed columns of ids, statuses, places and crews against their cells."""

import re
from collections import defaultdict

from fabstaff.fab.names import fold
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.marks import plain
from fabstaff.files.diagnostics import quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.matrix.columns import DATE_WORDS
from fabstaff.files.readers.people.columns import ColumnEditor
from fabstaff.files.readers.people.part import Part
from fabstaff.files.readers.people.statuses import (
    Status,
    in_words,
    speaks_of_certificates,
    speaks_of_people,
)
from fabstaff.files.tables.header_search import unused_column
from fabstaff.files.tables.synonyms import people as titles

_DIGIT = re.compile(r"\d")
_OF_LEAVING = re.compile(
    "termin|resign|separation|leaving|(?<![a-z])exit|austritt|[離离辭辞退][職职]"
)
_OF_EXPIRY = re.compile(rf"(?<![a-z])(?:{DATE_WORDS['expires']})")


def review_columns(part: Part) -> None:
    """Correct the columns that a part's cells belie, and name unused ones that may matter."""
    columns = ColumnEditor(part)
    if part.lists_certificates:
        columns.adopt("certified", titles.DATES)
        _name_unused_dates(columns, "expires", _OF_EXPIRY)
    if "expires" in part.index and (
        part.is_matrix or part.title("qualified") in titles.SEVERAL_SKILLS
    ):
        part.note("is the expiry of all the skills in its row.", "expires")
    _review_id(columns)
    _review_statuses(columns)
    if part.is_roster:
        _name_unused_dates(columns, "leaves", _OF_LEAVING)
        _review_place(columns)
        _find_crew(columns)


def _review_id(columns: ColumnEditor) -> None:
    """Prefer ids to the names under "Operator", and names to the row numbers under "ID"."""
    part = columns.part
    if part.is_mapped("operator"):
        return
    title, at = part.source.titles["operator"], columns.unused(titles.IDS)
    if (first := next(iter(columns.cells("operator")), "")) and fold(first) in titles.IDS:
        advice = part.advice("columns.operator", first)
        part.warn(f"the header may be the row of {quote(first)}. If so, {advice}.", "operator")
    if at is not None and title != "operator" and columns.share("operator", _DIGIT.search) < 1 / 2:
        if all(columns.cells_at(at)[:1]):
            columns.move("operator", "name")
            columns.put("operator", at)
            part.note(f"has the operators' ids, and {quote(title)} their names.", "operator")
    elif fold(title) == "id" and part.skill:
        ids, names = columns.cells("operator"), columns.cells("name")
        if len(set(ids)) == len(ids) > 3 and 0 < len(set(names)) <= len(ids) * 3 / 4:
            advice = part.advice("columns.operator", part.source.titles["name"])
            part.warn(
                f"seems to number the rows, so people are told apart by name. To confirm it, "
                f"{advice}, or else {toml_of(title)}.",
                "operator",
            )
            columns.move("operator", None)
            columns.move("name", "operator")
            part.lists_certificates = True


def _review_statuses(columns: ColumnEditor) -> None:
    """Decide whether a bare "Status" is the person's or the certificate's."""
    part = columns.part
    if part.is_roster and columns.has_dates("employment_status"):
        columns.move("employment_status", "leaves")  # as under "Terminated"
    if not part.lists_certificates or "status" not in part.index:
        return
    of_certificates = columns.share("status", speaks_of_certificates)
    if not of_certificates and columns.share("status", speaks_of_people):
        return
    if not columns.is_free("certificate_status"):
        return
    is_either = part.is_roster and not of_certificates and columns.is_free("employment_status")
    if is_either and _has_wholly_inactive_people(columns):
        advice = part.advice("columns.certificate_status", part.source.titles["status"])
        part.warn(
            f"is taken for the certificate's status, so everyone stays on the roster. To "
            f"confirm it, {advice}, or else map employment_status to it.",
            "status",
        )
    columns.move("status", "certificate_status")


def _has_wholly_inactive_people(columns: ColumnEditor) -> bool:
    """Whether each person's rows have one status, and for some it is such as "Inactive"."""
    statuses = defaultdict[str, set[Status]](set)
    for id, cell in columns.with_ids("status"):
        statuses[id].add(in_words(cell, of_people=True))
    kinds = list(statuses.values())
    return all(len(kind) == 1 for kind in kinds) and {Status.INACTIVE} in kinds


def _review_place(columns: ColumnEditor) -> None:
    part = columns.part
    if "work_center" not in part.index or part.skill == "work_center":
        return
    if not part.is_named("work_center"):
        if not part.lists_certificates:
            _warn_unused(columns, "work_center", part.source.titles["work_center"])
        columns.move("work_center", None)


def _find_crew(columns: ColumnEditor) -> None:
    if not columns.is_free("crew") or (at := columns.unused(titles.CREWS)) is None:
        return
    columns.put("crew", at)
    if columns.share("crew", columns.part.fab_crews.find) > 1 / 2:
        columns.part.note("is read as the crew.", "crew")
    else:
        columns.move("crew", None)
        _warn_unused(columns, "crew", columns.header.titles[at])


def _name_unused_dates(columns: ColumnEditor, column: str, words: re.Pattern[str]) -> None:
    """Warn of a column of dates whose title is unknown, but has a word of a missing column."""
    header = columns.header
    for at in header.unused if columns.is_free(column) and not header.synonym_for(column) else ():
        if words.search(plain(header.titles[at])) and any(map(is_date, columns.cells_at(at))):
            _warn_unused(columns, column, header.titles[at])


def _warn_unused(columns: ColumnEditor, column: str, title: str) -> None:
    advice = columns.part.advice(f"columns.{column}", title)
    columns.part.warn(unused_column(title, column, advice))
