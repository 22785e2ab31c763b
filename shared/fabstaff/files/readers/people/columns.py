"""Checking the guessed columns of a table of people against their cells."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, cached_property

from fabstaff.fab.names import fold
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.marks import NO, YES, plain
from fabstaff.files.diagnostics import quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.matrix.columns import DATE_WORDS
from fabstaff.files.readers.people.part import Part, text_of
from fabstaff.files.readers.people.skills import Skills
from fabstaff.files.readers.people.statuses import (
    Status,
    in_words,
    speaks_of_certificates,
    speaks_of_people,
)
from fabstaff.files.tables.synonyms import people as titles
from fabstaff.files.tables.titles import readings

PLACES = "work_center", "tool"
_SAMPLE = 5_000
_FIRST_CELLS = 50
_MOST_STATUSES = 12
_DIGIT = re.compile(r"\d")
_OF_LEAVING = re.compile(
    "termin|resign|separation|leaving|(?<![a-z])exit|austritt|[離离辭辞退][職职]"
)
_OF_EXPIRY = re.compile(rf"(?<![a-z])(?:{DATE_WORDS['expires']})")


def _is_unearned(status: str) -> bool:
    return in_words(status, of_people=False) is Status.PENDING or "suspended" in plain(status)


class ColumnReview:
    """Corrects a part's guessed columns by their cells, and finds what kind of table it is."""

    def __init__(self, part: Part) -> None:
        self.part, self._header = part, part.source.header
        self._skills = Skills(part)

    @cached_property
    def _sample(self) -> list[list[str]]:
        return self.part.source.sample(_SAMPLE)

    def _column(self, at: int) -> list[str]:
        return [text_of(row[at]) for row in self._sample]

    def _with_ids(self, column: str) -> Iterable[tuple[str, str]]:
        index = self.part.index
        return zip(self._column(index["operator"]), self._column(index[column]), strict=True)

    def find_skills(self, is_alone: bool) -> None:
        """Set the part's column of skills. `is_alone` says that no other table has them."""
        part = self.part
        for column, flags in titles.FLAGS.items():
            if column in self._header.columns.names:
                self._adopt(column, flags)
        self._find_status()
        if part.is_matrix:
            for column in "tool", "level", "certified", "last_worked", "certificate_status":
                self._move(column, None)
            self._adopt("expires", titles.EXPIRIES)
            if not part.is_mapped("expires") and not self._has_dates("expires"):
                self._move("expires", None)
            return
        self._review_certificate_columns()
        if is_alone and not self._has_other(""):
            self._find_centers()
        part.skill = self._best_skill_column()
        if not part.is_roster:
            part.lists_certificates = True
        elif part.skill:
            is_sure = part.skill == "qualified" or (part.skill == "tool" and is_alone)
            is_dated = self._has_certificate_columns() and (is_sure or is_alone)
            part.lists_certificates = is_dated or self._repeats_people(part.skill)
            if not (is_sure or part.lists_certificates or "qualified" in part.index):
                part.skill = None  # the area where people work says nothing of their skills

    def review_people(self) -> None:
        part = self.part
        if part.lists_certificates:
            self._adopt("certified", titles.DATES)
            self._name_unused_dates("expires", _OF_EXPIRY)
        if "expires" in part.index and (
            part.is_matrix or part.title("qualified") in titles.SEVERAL_SKILLS
        ):
            part.note("is the expiry of all the skills in its row.", "expires")
        self._review_id()
        self._review_statuses()
        if self.part.is_roster:
            self._name_unused_dates("leaves", _OF_LEAVING)
            self._review_place()
            self._find_crew()

    def _cells(self, column: str) -> list[str]:
        at = self.part.index.get(column)
        return [] if at is None else list(filter(None, self._column(at)))

    def _share(self, column: str, test: Callable[[str], object]) -> float:
        cells = self._cells(column)
        return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0

    def _has_dates(self, column: str) -> bool:
        return self._share(column, is_date) >= 1 / 2

    def _put(self, column: str, at: int) -> None:
        self.part.index[column], self.part.source.titles[column] = at, self._header.titles[at]

    def _move(self, column: str, to: str | None) -> None:
        """Take a column for another that the part lacks, or for none."""
        if (at := self.part.index.pop(column, None)) is not None:
            del self.part.source.titles[column]
            if to and self._is_free(to):
                self._put(to, at)

    def _is_free(self, column: str) -> bool:
        part = self.part
        return column not in part.index and not part.is_mapped(column)

    def _unused(self, wanted: list[str]) -> int | None:
        unused = {at: self._header.titles[at] for at in reversed(self._header.unused)}
        folded = {fold(text): at for at, t in unused.items() for text in (t, *readings(t))}
        return next((folded[title] for title in wanted if title in folded), None)

    def _adopt(self, column: str, wanted: list[str]) -> None:
        if self._is_free(column) and (at := self._unused(wanted)) is not None:
            self._put(column, at)

    def _find_status(self) -> None:
        """Take a column of statuses for one, whatever its title, if the part has no other."""
        part = self.part
        if not all(map(self._is_free, ("status", "employment_status", "certificate_status"))):
            return
        for at in self._header.unused:
            cells = set(self._column(at)) - {""}
            for of_people in (True, False) if len(cells) <= _MOST_STATUSES else ():
                said = {in_words(cell, of_people) for cell in cells}
                is_telling = Status.ACTIVE in said and said & {Status.INACTIVE, Status.EXPIRED}
                if is_telling and Status.UNKNOWN not in said and not part.source.is_filtered_by(at):
                    self._put("status", at)
                    advice = part.advice("columns.status", self._header.titles[at])
                    part.warn(
                        f'is taken for the status. To confirm it, {advice}, else "".', "status"
                    )
                    return

    def _review_certificate_columns(self) -> None:
        part, skills = self.part, self._skills
        if part.title("last_worked") in titles.EXPIRIES:
            advice = part.advice("columns.expires", part.source.titles["last_worked"])
            part.warn(
                f"is read as the expiry. In place of mapping last_worked to it, {advice}.",
                "last_worked",
            )
        is_twice = part.index.get("last_worked", -1) == part.index.get("expires")
        if is_twice or part.title("last_worked") in titles.EXPIRIES:
            self._move("last_worked", "expires")
        if part.title("certificate_status") in titles.EXPIRED and self._has_dates(
            "certificate_status"
        ):
            self._move("certificate_status", "expires")
        if self._share("training", skills.knows_any) and self._is_free("qualified"):
            self._move("training", "qualified")  # a course, and not its cost
        if self._has_dates("qualified") and self._has_other("qualified"):
            self._move("qualified", "certified")
        for column in "certified", "qualified":
            is_answer = self._share(column, lambda cell: plain(cell) in YES | NO) > 1 / 2
            if is_answer and not self._share(column, skills.knows_any) and self._has_other(column):
                self._move(column, "certificate_status")

    def _find_centers(self) -> None:
        """Take a column that holds work centers for the skills, whatever its title."""
        part, knows_any = self.part, cache(self._skills.knows_any)
        spare = [at for name, at in part.index.items() if name == "job_title"]
        for at in spare + self._header.unused if self._is_free("work_center") else ():
            cells = list(filter(None, self._column(at)[:_FIRST_CELLS]))
            if 2 * sum(map(knows_any, cells)) > len(cells):
                self._move("job_title", None)
                self._put("work_center", at)
                advice = part.advice("columns.qualified", self._header.titles[at])
                report = part.note if self._has_certificate_columns() else part.warn
                report(f"is taken for the skills. To confirm it, {advice}.", "work_center")
                return

    def _has_other(self, column: str) -> bool:
        """Whether a column can be spared, as another may name the skills."""
        return any(name in self.part.index for name in {"qualified", *PLACES} - {column})

    def _best_skill_column(self) -> str | None:
        part, skills = self.part, self._skills
        columns = [name for name in ("qualified", *PLACES) if name in part.index]
        columns.sort(key=lambda name: part.title(name) in titles.DEPARTMENTS)
        named = "qualified" if part.is_roster else "work_center"
        if part.is_named(named) or (
            part.is_roster and part.title("qualified") in titles.SEVERAL_SKILLS
        ):
            return named
        telling = (name for name in columns if self._share(name, skills.knows_any))
        return next(telling, columns[0] if columns else None)

    def _has_certificate_columns(self) -> bool:
        part = self.part
        is_single = part.title("qualified") not in titles.SEVERAL_SKILLS
        is_unearned = self._share("status", _is_unearned)
        return bool(
            part.index.keys() & {"certified", "expires", "last_worked", "certificate_status"}
            or self._share("status", speaks_of_certificates)
            or ("qualified" in part.index and is_single and ("level" in part.index or is_unearned))
        )

    def _repeats_people(self, column: str) -> bool:
        """Whether each row has one skill, and some people have several rows."""
        part, skills = self.part, self._skills
        held, person = defaultdict[str, set[str]](set), ""
        for id, cell in self._with_ids(column):
            if len(skills.split(cell)) > 1:
                return False
            if cell and (id or not part.is_named("operator")):
                held[person := id or person].add(fold(cell))
        return any(len(cells) > 1 for cells in held.values())

    def _review_id(self) -> None:
        """Prefer ids to the names under "Operator", and names to the row numbers under "ID"."""
        part = self.part
        if part.is_mapped("operator"):
            return
        title, at = part.source.titles["operator"], self._unused(titles.IDS)
        if (
            at is not None
            and title != "operator"
            and self._share("operator", _DIGIT.search) < 1 / 2
        ):
            if all(self._column(at)[:1]):
                self._move("operator", "name")
                self._put("operator", at)
                part.note(f"has the operators' ids, and {quote(title)} their names.", "operator")
        elif fold(title) == "id" and part.skill:
            ids, names = self._cells("operator"), self._cells("name")
            if len(set(ids)) == len(ids) > 3 and 0 < len(set(names)) <= len(ids) * 3 / 4:
                advice = part.advice("columns.operator", part.source.titles["name"])
                part.warn(
                    f"seems to number the rows, so people are told apart by name. To confirm it, "
                    f"{advice}, or else {toml_of(title)}.",
                    "operator",
                )
                self._move("operator", None)
                self._move("name", "operator")
                part.lists_certificates = True

    def _review_statuses(self) -> None:
        """Decide whether a bare "Status" is the person's or the certificate's."""
        part = self.part
        if part.is_roster and self._has_dates("employment_status"):
            self._move("employment_status", "leaves")  # as under "Terminated"
        if not part.lists_certificates or "status" not in part.index:
            return
        of_certificates = self._share("status", speaks_of_certificates)
        if not of_certificates and self._share("status", speaks_of_people):
            return
        if not self._is_free("certificate_status"):
            return
        is_either = part.is_roster and not of_certificates and self._is_free("employment_status")
        if is_either and self._has_wholly_inactive_people():
            advice = part.advice("columns.certificate_status", part.source.titles["status"])
            part.warn(
                f"is taken for the certificate's status, so everyone stays on the roster. To "
                f"confirm it, {advice}, or else map employment_status to it.",
                "status",
            )
        self._move("status", "certificate_status")

    def _has_wholly_inactive_people(self) -> bool:
        """Whether each person's rows have one status, and for some it is such as "Inactive"."""
        statuses = defaultdict[str, set[Status]](set)
        for id, cell in self._with_ids("status"):
            statuses[id].add(in_words(cell, of_people=True))
        kinds = list(statuses.values())
        return all(len(kind) == 1 for kind in kinds) and {Status.INACTIVE} in kinds

    def _review_place(self) -> None:
        part = self.part
        if "work_center" not in part.index or part.skill == "work_center":
            return
        if not part.is_named("work_center"):
            if not part.lists_certificates:
                self._warn_unused("work_center", part.source.titles["work_center"])
            self._move("work_center", None)

    def _find_crew(self) -> None:
        if not self._is_free("crew") or (at := self._unused(titles.CREWS)) is None:
            return
        self._put("crew", at)
        if self._share("crew", self.part.fab_crews.find) > 1 / 2:
            self.part.note("is read as the crew.", "crew")
        else:
            self._move("crew", None)
            self._warn_unused("crew", self._header.titles[at])

    def _name_unused_dates(self, column: str, words: re.Pattern[str]) -> None:
        """Warn of a column of dates whose title is unknown, but has a word of a missing column."""
        header = self._header
        for at in header.unused if self._is_free(column) and not header.synonym_for(column) else ():
            if words.search(plain(header.titles[at])) and any(map(is_date, self._column(at))):
                self._warn_unused(column, header.titles[at])

    def _warn_unused(self, column: str, title: str) -> None:
        advice = self.part.advice(f"columns.{column}", title)
        self.part.warn(
            f'the column {quote(title)} is not used. If it is the {column}, {advice}, else "".'
        )
