"""Finding the crew that a cell, a heading or a sheet's title names."""

import re
from collections.abc import Iterable

from fabstaff.files.cells.marks import plain
from fabstaff.files.cells.names import NameMatcher, read_name

_CREW = re.compile(r"(?<![a-z])(crew|shift|team|group|schicht)(?![a-z]{2})|班[別别組组]?|[組组조]")
_AROUND = re.compile(
    r"(?<![a-z])(rosters?|skills?|matrix|operators?|staff|list)(?![a-z])|名[單单冊册]|技能|矩[陣阵]"
    r"|人[員员]|\(\d+[^()]*\)|[\W_]"
)
_LONGEST_NAME = 5


def _bare(text: str) -> str:
    return _AROUND.sub("", _CREW.sub(" ", plain(text)))


def is_crew_label(text: str) -> bool:
    """Whether a text is of the form "Crew A" or "A班", whichever crews the fab has."""
    bare = _bare(text)
    return bool(_CREW.search(plain(text))) and 0 < len(bare.encode()) <= _LONGEST_NAME


class Crews:
    """A fab's crews, found under names such as "A", "Shift A", "A班" and "roster_A"."""

    def __init__(self, crews: Iterable[str]) -> None:
        self._exact, self._bare = NameMatcher(names := list(crews)), NameMatcher(names, key=_bare)

    def find(self, text: str) -> str | None:
        return self._exact.find(text) or (self._bare.find(text) if _bare(text) else None)

    def read(self, cell: str) -> str:
        """The crew that a cell names, or else its text."""
        text = read_name(cell)
        return self.find(text) or text
