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
_USUAL_NAME = re.compile(r"[a-z]\d?|\d\d?|(days?|nights?|[甲乙丙丁日夜早中晚白大小]{1,2})[a-z\d]?")
_BY_ITSELF = re.compile("[a-f甲乙丙丁]|days?|nights?")


def _bare(text: str) -> str:
    return _AROUND.sub("", _CREW.sub(" ", plain(text)))


class Crews:
    """A fab's crews, found under names such as "A", "Shift A", "A班" and "roster_A"."""

    def __init__(self, crews: Iterable[str]) -> None:
        self._exact, self._bare = NameMatcher(names := list(crews)), NameMatcher(names, key=_bare)

    def find(self, text: str) -> str | None:
        return self._exact.find(text) or (self._bare.find(text) if _bare(text) else None)

    def is_label(self, text: str) -> bool:
        """Whether a text is of the form "Crew A" or "A班", even if the fab has no such crew."""
        has_word = bool(_CREW.search(plain(text)))
        return has_word and bool(self.find(text) or _USUAL_NAME.fullmatch(_bare(text)))

    def may_name(self, text: str) -> bool:
        """Whether a text is a crew's label, or what crews are usually called: "B" or "Night"."""
        return bool(self.find(text) or self.is_label(text) or _BY_ITSELF.fullmatch(plain(text)))

    def read(self, cell: str) -> str:
        """The crew that a cell names, or else its text."""
        text = read_name(cell)
        return self.find(text) or text
