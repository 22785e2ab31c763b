"""The forms that a table of people may take, and finding the one that a file has."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from fabstaff.errors import InputError
from fabstaff.fab.settings import FabSettings
from fabstaff.files.diagnostics import Diagnostics
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.readers.matrix.reader import matrix_layout
from fabstaff.files.readers.people.columns import PLACES, ColumnReview
from fabstaff.files.readers.people.part import Part
from fabstaff.files.tables.header import Columns, Header
from fabstaff.files.tables.rows import open_table
from fabstaff.files.tables.synonyms.people import SEVERAL_SKILLS

_OF_A_PERSON = "name", "status", "employment_status", "work_center"
_ON_A_ROSTER = "crew", "joins", "leaves", "phone", "fte", "job_title"
_OF_LEAVING = "status", "employment_status", "leaves"
_OF_A_CERTIFICATE = "tool", "level", "certified", "expires", "last_worked", "certificate_status"


class Forms(NamedTuple):
    """The sets of columns that a table of people may have, in the order in which to try them."""

    matrix: Columns
    """Its levels and dates belong to its centers, so it has no such columns of its own."""
    by_skill: Columns
    by_place: Columns
    turned_matrix: Columns
    people_only: Columns


def forms(table: str, fab: FabSettings) -> Forms:
    """The forms of `roster` or `qualifications`."""
    personal = *_OF_A_PERSON, *(_ON_A_ROSTER if table == "roster" else ("training",))
    optional = *personal, *_OF_A_CERTIFICATE
    guessed = tuple(name for name in optional if name not in ("crew", "training"))
    others = tuple(name for name in optional if name not in PLACES)
    required, wide = ("operator", "centers"), matrix_layout(fab, instead_of="centers")
    either = replace(wide, instead_of=("qualified",), turns=False)
    upright, listed = replace(wide, turns=False), ("qualified", *personal)
    return Forms(
        Columns(table, required, listed, (), upright, ("qualified", *guessed)),
        Columns(table, ("operator", "qualified"), optional, (), either, guessed),
        Columns(table, ("operator",), (*others, "qualified"), PLACES, None, guessed),
        Columns(table, required, personal, (), wide, guessed),
        Columns(table, ("operator",), (*optional, "qualified"), (), None, guessed),
    )


def open_in_its_form(
    table: str, files: Files, fab: FabSettings, context: ReadContext, needs_skills: bool
) -> list[ColumnReview]:
    """A table's parts in the first form that fits. Raises InputError if none does."""
    known, quiet = forms(table, fab), replace(context, diagnostics=Diagnostics(log_warnings=False))

    def open_as(form: Columns, context: ReadContext) -> list[ColumnReview]:
        sources = open_table(files, form, context, are_parts=lambda _: True)
        reviews = [ColumnReview(Part(source, fab, context)) for source in sources]
        for review in reviews:
            review.find_skills(is_alone=needs_skills)
        return reviews

    @cache
    def attempt(form: Columns) -> list[Part]:
        try:
            return [review.part for review in open_as(form, quiet)]
        except InputError:
            return []

    def is_misread(form: Columns) -> bool:
        """Whether a row such as "Ann, Operator, Litho" was taken for the header."""
        low = {p.source.name: p.source.header for p in attempt(form) if _is_low(p.source.header)}
        lists = (p.source for p in attempt(known.people_only)) if low else ()
        return any(s.name in low and _outranks(s.header, low[s.name]) for s in lists)

    if any(map(_is_plain_list, attempt(known.by_skill))) and not is_misread(known.by_skill):
        return _without_training_logs(open_as(known.by_skill, context))
    for form in known:
        if (parts := attempt(form)) and not is_misread(form):
            if not needs_skills or all(part.skill or part.is_matrix for part in parts):
                if table == "roster" and parts[0].source.sheet:
                    _warn_of_staff_lists(parts, attempt(known.people_only), context)
                return open_as(form, context)
            break
    form = known.by_skill if table == "roster" else known.by_place  # for its errors
    return open_as(replace(form, across=None) if is_misread(form) else form, context)


def _warn_of_staff_lists(read: list[Part], sheets: list[Part], context: ReadContext) -> None:
    """Name any sheet that says who has left, and is passed over for having no skills."""
    names = {part.source.name for part in read}
    for part in sheets:
        if part.source.name not in names and part.index.keys() & _OF_LEAVING:
            advice = part.advice_to_add("sheet", (each.source.sheet for each in read))
            context.diagnostics.warn(
                part.source.location(),
                f"is not read, and may say who has left. To confirm it, {advice}. Or name this "
                "sheet there, and the other as the file and sheet of the qualifications.",
            )


def _is_low(header: Header) -> bool:
    return header.is_turned or header.number > header.height


def _outranks(header: Header, other: Header) -> bool:
    """Whether a header stands above another, names more columns, and is no form's "Name:"."""
    is_above = other.is_turned or header.number <= other.number - other.height
    named = sum(not header.titles[at].endswith((":", "\uff1a")) for at in header.index.values())
    return is_above and named > max(len(other.index), 1 + other.is_turned)


def _is_plain_list(part: Part) -> bool:
    """Whether a part has a column such as "Skills", which outranks any columns of centers."""
    return part.is_mapped("qualified") or part.title("qualified") in SEVERAL_SKILLS


def _without_training_logs(reviews: list[ColumnReview]) -> list[ColumnReview]:
    """The parts, without any sheet of certificates in a roster's workbook."""
    kept = []
    for review in reviews:
        part, source = review.part, review.part.source
        is_chosen = part.settings.sheet or not (source.sheet and part.is_roster)
        if is_chosen or part.is_matrix or _is_plain_list(part):
            kept.append(review)
        else:
            part.note("is not read. It may be named as the file and sheet of the qualifications.")
    return kept or reviews
