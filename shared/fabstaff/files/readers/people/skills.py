"""Finding the work centers in a list's skills, which may be named by center or by tool."""

import re
from collections import Counter
from functools import cache

from fabstaff.errors import InputError, closest, did_you_mean
from fabstaff.fab.names import fold, trim
from fabstaff.files.cells.marks import plain
from fabstaff.files.cells.names import NOTHING, NameMatcher, read_name
from fabstaff.files.diagnostics import quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.people.part import MOST_IN_ADVICE, Part, some

_AROUND_A_CENTER = re.compile(
    r"\b(operator|operations?|certifi(cation|cate|ed)|cert|qualification|qual|area|module)\b"
    r"|[認认][證证]|[證证]照|操作[員员]?|作[業业][員员]?|[區区]域?|站[別别]?|[()]"
)
_SEPARATOR = re.compile("[,;/\n、\uff0c\uff1b]")
_MISSPELT = 0.75
_MOST_COMPARED = 1_000  # skills, with the names of the centers: it is slow


class Skills:
    """A parser for cells of skills, which remembers the skills that are no work center."""

    def __init__(self, part: Part) -> None:
        self._part, self._ids = part, part.fab.known_centers
        self._centers = NameMatcher(self._ids)
        self._own = {fold(skill): center for skill, center in part.settings.skills.items()}
        self._others = Counter[str]()
        self._resembled: dict[str, str | None] = {}
        self.center_of = cache(self._center_of)
        for center in filter(None, self._own.values()):
            if not self._centers.find(center):
                raise InputError(f"the setting skills has {part.fab.not_a_center(center)}")

    def _center_of(self, skill: str) -> str | None:
        """The center that a skill qualifies for; "" if the settings say none; else None."""
        if fold(skill) in self._own:
            return self._centers.find(self._own[fold(skill)]) or ""
        fab, bare = self._part.fab, _AROUND_A_CENTER.sub(" ", plain(skill))
        by_name = self._centers.find(skill) or self._centers.find(bare.strip(" -:"))
        return by_name or fab.center_of_tool(skill) or fab.center_of_tool(skill.upper())

    def split(self, cell: str) -> list[str]:
        """A cell's skills. A comma or slash separates them only where it is not part of a name."""
        return [
            skill
            for piece in cell.split("|")
            for skill in map(trim, [piece] if self._is_one(piece) else _SEPARATOR.split(piece))
            if skill
        ]

    def _is_one(self, text: str) -> bool:
        return (
            fold(text) in self._own or bool(self._centers.find(trim(text))) or trim(text) in NOTHING
        )

    def knows_any(self, cell: str) -> bool:
        return any(self.center_of(skill) is not None for skill in self.split(cell))

    def read(self, cell: str, is_strict: bool, operator: str) -> dict[str, str]:
        """The center of each of a cell's skills that has one.

        Raises ValueError for any other skill if `is_strict`, and otherwise for a misspelt center.
        """
        found = {}
        for skill in filter(None, map(read_name, self.split(cell))):
            if center := self.center_of(skill):
                found[skill] = center
            elif center is None and (is_strict or self._resembles(skill)):
                raise ValueError(f"operator {operator} is qualified for {self._complaint(skill)}")
            elif center is None:
                self._others[skill] += 1
        return found

    def _resembles(self, skill: str) -> str | None:
        if skill not in self._resembled and len(self._resembled) < _MOST_COMPARED:
            self._resembled[skill] = closest(skill, self._ids, _MISSPELT)
        return self._resembled.get(skill)

    def _complaint(self, skill: str) -> str:
        advice = self._part.advice(f"skills.{toml_of(skill)}", "")
        return (
            f"{quote(skill)}, which is not a work center.{did_you_mean(skill, self._ids)} "
            f"To do without it, {advice}, or name its center there."
        )

    def report(self) -> None:
        """Warn of the skills that were left out."""
        if not (others := [skill for skill, _ in self._others.most_common()]):
            return
        part = self._part
        given = part.settings.skills | dict.fromkeys(others[:MOST_IN_ADVICE], "")
        advice = part.source.advice("skills", toml_of(given))
        part.warn(
            f"left out {len(others):,} skill(s) that are no work center or tool: {some(others)}. "
            f"To confirm it, {advice}, with the center's name for any that is one.",
            part.skill or "",
        )
