"""What each column of a skills matrix is about: its work center, its tool, and what it holds."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Literal, NamedTuple
from unicodedata import normalize

from fabstaff.fab.names import fold
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.names import NameMatcher
from fabstaff.files.cells.totals import is_total
from fabstaff.files.settings.marks import DateKind
from fabstaff.files.tables.titles import readings

Content = DateKind | Literal["marks", "date", "other"]

_CERTIFIED = "cert(?:ified|ification|ificate)?|qual(?:ified|ification)?|trained|training|issued?"
DATE_WORDS: dict[DateKind, str] = {
    "expires": r"expiry|expiration|expires?|exp\.?|valid (?:until|till|to|through|thru)|validity"
    r"|due|renewal|renew by|re-?cert(?:ification|ify)?(?: due| by)?|ablauf(?:datum)?|gültig bis"
    "|到期|有效期[限至]?|效期|期限|有効期限|[複復复][訓训]|만료|유효기간",
    "last_worked": r"last (?:worked|used|run|operated)|zuletzt|最終作業"
    "|(?:最[後后近]|上次)(?:操作|作[業业]|上[機机崗岗])",
    "certified": rf"(?:{_CERTIFIED})\.? (?:dates?|on|since)|dates? (?:of )?(?:{_CERTIFIED})"
    "|(?:認證|认证|取得|取[證证]|發證|发证|考核|合格|通[過过]|培[訓训]|認定)(?:日期?|[時时][間间])|취득일",
}
_DETAILS: dict[Content, str] = {
    **{kind: rf"(?:{words})(?: ?(?:dates?|on|日期?|일))?" for kind, words in DATE_WORDS.items()},
    "marks": rf"(?:(?:skill|current|actual|{_CERTIFIED}) )?(?:level|lvl?|status|grade|rating)|skill"
    f"|actual|current|ist|stufe|{_CERTIFIED}|(?:技能)?(?:等[級级]|[級级][別别])|狀態|状态|レベル|등급",
    "date": "dates?|datum|日期|日付|날짜",
    "other": r"remarks?|notes?|comments?|trainer|assessor|(?:\w+ )?by|sign(?:ature)?|hours|count"
    r"|(?:target|required|plan(?:ned)?)(?: level| date)?|gap|soll|cert\w*\.? (?:no\.?|number|id)"
    r"|(?:no\.? of|number of|total) \w+|score|coverage|%|技能[數数]|(?:技能|合格)率"
    "|備註|备注|講師|讲师|考官|目[標标](?:等[級级])?|需求|[證证][書书照][編编]?[號号]",
}
_ENDS_IN = {
    content: re.compile(rf"(?:^|(?<![a-z]))(?:{words})[\s)\]]*$", re.IGNORECASE)
    for content, words in _DETAILS.items()
}
_IS = {content: re.compile(words, re.IGNORECASE) for content, words in _DETAILS.items()}
_BETWEEN_NAMES = re.compile(r"\n| [-\u2013>|] |[:\uff1a]")
_AREA = re.compile(r"[ _](?:area|module|bay|dept\.?)$|[區区]域?$", re.IGNORECASE)
_NUMBERED = re.compile(r"[^\W\d]\W*\d|\d\W*[^\W\d]")
_WILDCARD = re.compile(r"[*?\s]|\[.*?\]")
_STEM = 3
_AROUND = " _-:/([])*"
_LONGEST_TITLE = 200


class SkillColumn(NamedTuple):
    """A column of a skills matrix."""

    center: str
    part: str
    """The tool or operation that the column is for, or "" for the whole center."""
    content: Content | None
    """What the title says that the cells hold."""


def content_of(title: str) -> Content | None:
    """What a title such as "Level" or "到期日 Expiry" says that a center's column holds."""
    for text in readings(title, is_bold=True) or readings(title.strip(_AROUND)):
        for content, words in _IS.items():
            if words.fullmatch(text):
                return content
    return "other" if is_total(title) else None


class ColumnReader:
    """A parser of a matrix's titles, such as "Litho", "黃光 Litho", "LIT01" or "Litho expiry"."""

    def __init__(self, fab: FabSettings) -> None:
        self._fab, self.centers = fab, NameMatcher(fab.known_centers)
        self._tools = NameMatcher(tool for center in fab.work_centers for tool in center.tools)
        self._takes_any_tool = fab.center_of_tool("\0") is not None
        names = [*fab.known_centers, *(t for c in fab.work_centers for t in c.tools)]
        stems = {max(_WILDCARD.split(fold(name)), key=len)[:_STEM] for name in names}
        # Every cell near the top is tried as a title, and this quickly rules out most.
        self._stems = re.compile("|".join(map(re.escape, stems)))
        self.read = lru_cache(maxsize=None)(self._read)

    def _read(self, title: str) -> SkillColumn | None:
        """The column under a title, which has a line for each row of the header."""
        if not self._stems.search(fold(title)):
            return None
        if center := self.centers.find(title):
            return SkillColumn(center, "", None)
        if len(title) > _LONGEST_TITLE:
            return None
        names, content = list[str](), None
        for line in filter(None, map(str.strip, _BETWEEN_NAMES.split(title))):
            name, its_content = self._without_content(line)
            names, content = [*names, name] if name else names, its_content or content
        if center := self.centers.find("".join(names)):
            return SkillColumn(center, "", content)
        for at in reversed(range(len(names))):
            if center := self._center(names[at]):
                below = [name for name in names[at + 1 :] if self._center(name) != center]
                return SkillColumn(center, fold(" ".join(below)), content)
        for name in reversed(names):
            if center := self._center_of_tool(name):
                return SkillColumn(center, fold(" ".join(names)), content)
        return None

    def _without_content(self, line: str) -> tuple[str, Content | None]:
        if self.centers.find(line):
            return line, None
        if content := content_of(line):
            # In "Litho 到期日", one language has the center and the other the content.
            return (line if self._center(line) or self._center_of_tool(line) else ""), content
        text = normalize("NFKC", line).replace("_", " ")
        found = [(m.start(), kind) for kind, end in _ENDS_IN.items() if (m := end.search(text))]
        start, content = min(found, key=lambda each: each[0], default=(0, None))
        return (normalize("NFKC", line)[:start].strip(_AROUND), content) if found else (line, None)

    def _center(self, name: str) -> str | None:
        spellings = [*_spellings(name)]
        return _first(map(self.centers.find, spellings + [_AREA.sub("", s) for s in spellings]))

    def _center_of_tool(self, name: str) -> str | None:
        return _first(map(self._fab.center_of_tool, self._as_tools(name)))

    def _as_tools(self, name: str) -> Iterator[str]:
        """The spellings that may be a tool's. "Email" is none, even if tools are called "E*"."""
        for text in *_spellings(name), *(word for word in name.split() if _NUMBERED.search(word)):
            if listed := self._tools.find(text):
                yield listed
            elif _NUMBERED.search(text) or (
                text.isupper() and " " not in text and not self._takes_any_tool
            ):
                yield from dict.fromkeys([text, text.upper()])


def _spellings(name: str) -> Iterable[str]:
    return dict.fromkeys([name, *readings(name, is_bold=True)])


def _first(names: Iterable[str | None]) -> str | None:
    return next(filter(None, names), None)
