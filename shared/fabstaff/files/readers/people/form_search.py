"""Opening a table of people in the form that its files have."""

from dataclasses import replace
from functools import cache

from fabstaff.errors import InputError
from fabstaff.fab.settings import FabSettings
from fabstaff.files.diagnostics import quote
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.readers.people.forms import forms
from fabstaff.files.readers.people.part import Part
from fabstaff.files.readers.people.skill_column import find_skills
from fabstaff.files.readers.people.skills import Skills
from fabstaff.files.tables.header import TOP_ROWS, Columns, Header
from fabstaff.files.tables.rows import open_table
from fabstaff.files.tables.synonyms.people import SEVERAL_SKILLS

_OF_LEAVING = "status", "employment_status", "leaves"


class FormSearch:
    """Tries a table's forms in silence, and then opens it in the first that fits."""

    def __init__(
        self, table: str, files: Files, fab: FabSettings, context: ReadContext, needs_skills: bool
    ) -> None:
        self._files, self._fab, self._context = files, fab, context
        self._forms, self._needs_skills = forms(table, fab), needs_skills
        self._is_roster, self._try = table == "roster", cache(self._open_in_silence)

    def open(self) -> list[Part]:
        """The table's parts. Raises InputError if no form fits."""
        known = self._forms
        if any(map(_is_plain_list, self._parts(known.by_skill))):
            return _without_training_logs(self._open(known.by_skill, self._context))
        for form in known:
            parts = self._parts(form)
            if form is known.turned_matrix and parts and _have_skills(self._try(known.people_only)):
                continue  # the centers down the side are the skills of a list
            if parts and self._needs_skills and not _have_skills(parts):
                break
            if parts:
                if self._is_roster and parts[0].source.sheet:
                    _warn_of_staff_lists(parts, self._try(known.people_only), self._context)
                return self._open(form, self._context)
        return self._open_without_skills()

    def _open_without_skills(self) -> list[Part]:
        """Open the table in its plainest form, for the errors that say what it lacks."""
        for part in self._try(self._forms.people_only):
            at, skills = part.index.get("work_center"), Skills(part)
            if at is None or part.skill or part.is_mapped("qualified"):
                continue
            if any(skills.knows_any(cells[at]) for cells in part.source.sample(TOP_ROWS)):
                title = part.source.titles["work_center"]
                raise InputError(
                    f'{part.source.name}: no column "qualified". If people are qualified for what '
                    f"is under {quote(title)}, {part.advice('columns.qualified', title)}. "
                    "Otherwise add a table of qualifications."
                )
        form = self._forms.by_skill if self._is_roster else self._forms.by_place
        is_misread = self._try(form) and not self._parts(form)
        return self._open(replace(form, across=None) if is_misread else form, self._context)

    def _open(self, form: Columns, context: ReadContext) -> list[Part]:
        sources = open_table(self._files, form, context, are_parts=lambda _: True)
        parts = [Part(source, self._fab, context) for source in sources]
        for part in parts:
            find_skills(part, is_alone=self._needs_skills)
        return parts

    def _open_in_silence(self, form: Columns) -> list[Part]:
        try:
            return self._open(form, self._context.silent())
        except InputError:
            return []

    def _parts(self, form: Columns) -> list[Part]:
        """The parts in a form; none if a row such as "Ann, Operator, Litho" is its header."""
        parts = self._try(form)
        low = {p.source.name: p.source.header for p in parts if _is_low(p.source.header)}
        lists = (part.source for part in self._try(self._forms.people_only)) if low else ()
        is_misread = any(s.name in low and _outranks(s.header, low[s.name]) for s in lists)
        return [] if is_misread else parts


def _have_skills(parts: list[Part]) -> bool:
    return bool(parts) and all(part.skill or part.is_matrix for part in parts)


def _is_low(header: Header) -> bool:
    return header.is_turned or header.number > header.height


def _outranks(header: Header, other: Header) -> bool:
    """Whether a header stands above another, and names more columns."""
    is_above = other.is_turned or header.number <= other.number - other.height
    return is_above and header.named > max(len(other.index), 1 + other.is_turned)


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


def _is_plain_list(part: Part) -> bool:
    """Whether a part has a column such as "Skills", which outranks any columns of centers."""
    return part.is_mapped("qualified") or part.title("qualified") in SEVERAL_SKILLS


def _without_training_logs(parts: list[Part]) -> list[Part]:
    """The parts, without any sheet of certificates in a roster's workbook."""
    kept = []
    for part in parts:
        is_chosen = part.settings.sheet or not (part.source.sheet and part.is_roster)
        if is_chosen or part.is_matrix or _is_plain_list(part):
            kept.append(part)
        else:
            part.note("is not read. It may be named as the file and sheet of the qualifications.")
    return kept or parts
