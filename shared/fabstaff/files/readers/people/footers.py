"""Telling the rows of people from totals, headings and notes, by their wording and shape."""

import re
from enum import Enum, auto

from fabstaff.files.cells.marks import plain
from fabstaff.files.cells.totals import has_total
from fabstaff.files.readers.people.crews import is_crew_label
from fabstaff.files.readers.people.part import Part, Row, text_of


class Kind(Enum):
    PERSON = auto()
    TOTAL = auto()
    NOTE = auto()
    HEADING = auto()
    DOUBTFUL = auto()
    """A row that is shaped as a total or a note is, but not worded so."""


_COUNTS = re.compile(
    r"(?<![a-z])(required|requirements?|req'?d|needed|head ?count|hc|coverage|target|shortfall"
    r"|shortage|surplus|deficit|variance|difference|average|minimum|maximum|percent(age)?|actual"
    r"|qualified|certified|trained|available|(no\.?|number) of"
    r"|soll|bedarf|anzahl|differenz)(?![a-z])"
    r"|[%#] |人[數数力]|需求|差[異异額额距]|缺[口額额]|目[標标]|[蓋盖成格比證证]率"
    r"|平均|必要|不足|인원"
)
_SHORT_COUNTS = re.compile(r"(gap|sum|count|need|plan|goal|min|max|avg|diff|delta|ist|[%#])\b\W*")
_NOTES = re.compile(
    r"(printed|prepared|approved|reviewed|checked|verified|generated|exported|updated|issued"
    r"|created|signed|run) (by|on|at|date)\b|page \d|end of (report|list)|confidential\b"
    r"|(signature|notes?|remarks?|date|source|rev(ision)?|last updated?|stand|erstellt)\s*(:|$)"
    r"|seite \d|第 ?\d+ ?[頁页]|[製制]表|核准|批准|[審审覆复]核|[簽签][名核字]|[備备][註注]"
    r"|列印|打印|(主管|[註注]|日期|承[辦办]人?) ?(:|$)|以下空白|※"
)
_LEGEND = re.compile(r"(legende?|key|[圖图]例|凡例|[說说]明|符[號号][說说]明) ?(:|$)")
_FIGURE = re.compile(r"[-+(\u2212]?\d[\d.,/]* ?[%)人名]?|#div/0!")
_CODE = re.compile(r"(?=.*\d)[!-~]+")
_LONGEST_MARK = 2


class RowKinds:
    """Finds the kind of each of a part's rows."""

    def __init__(self, part: Part, rows: list[Row]) -> None:
        self._part, self._rows = part, rows
        ids = [id for row in rows if (id := part.id(row))]
        ids = [id for id in ids if not _is_worded(plain(id))]
        self._ids_are_codes = 2 * sum(bool(_CODE.fullmatch(id)) for id in ids) > len(ids)
        self._ids_have_spaces = 2 * sum(" " in id for id in ids) > len(ids)
        self._ids_are_short = bool(ids) and len(ids[0]) <= _LONGEST_MARK
        skill = [part.index[part.skill]] if part.skill else []
        self._skills = part.source.header.across or skill
        counted = sum(self._has_only_figures(row) for row in rows if self._may_be_a_person(row))
        self._has_levels = 2 * counted > sum(map(self._may_be_a_person, rows))

    def find(self) -> list[Kind]:
        """The kind of each row. Below the last person, less is needed to make a row a footer."""
        kinds = [self._by_wording(row) for row in self._rows]
        in_legend = False
        for at, row in enumerate(self._rows):
            id = self._part.id(row)
            is_mark = len(id) <= _LONGEST_MARK and not self._ids_are_short
            in_legend = (in_legend and is_mark) or bool(_LEGEND.match(plain(label_of(row))))
            if in_legend and id not in self._part.kept:
                kinds[at] = Kind.NOTE
        is_last = True
        for at in reversed(range(len(kinds))):
            if kinds[at] is Kind.PERSON and self._part.id(self._rows[at]) not in self._part.kept:
                among_totals = Kind.TOTAL in kinds[max(at - 1, 0) : at + 2]
                kinds[at] = self._by_shape(self._rows[at], among_totals, is_last)
            is_last &= kinds[at] is not Kind.PERSON
        return kinds

    def _may_be_a_person(self, row: Row) -> bool:
        id = self._part.id(row)
        return (
            bool(id) and not (_is_worded(plain(id)) or self._is_odd(id)) and any(self._marks(row))
        )

    def _marks(self, row: Row) -> list[str]:
        return [plain(text_of(row.cells[at])) for at in self._skills]

    def _has_only_figures(self, row: Row) -> bool:
        marks = list(filter(None, self._marks(row)))
        return bool(marks) and all(map(_FIGURE.fullmatch, marks))

    def _is_odd(self, id: str) -> bool:
        """Whether a text is unlike the other ids."""
        return self._ids_are_codes and not _CODE.fullmatch(plain(id))

    def _has_name(self, row: Row) -> bool:
        """Whether a row has an id, and beside it a name."""
        name = plain(self._part.text(row, "name"))
        is_name = name and not (_FIGURE.fullmatch(name) or _is_worded(name))
        return bool(is_name and self._part.id(row))

    def _by_wording(self, row: Row) -> Kind:
        id = self._part.id(row)
        if id in self._part.kept or (self._ids_are_codes and _CODE.fullmatch(id) and "=" not in id):
            return Kind.PERSON
        texts = [plain(text) for text in map(text_of, row.cells) if text]
        words = [text for text in texts if not _FIGURE.fullmatch(text)]
        label = plain(id) or texts[0]
        if _NOTES.match(label) or _NOTES.match(texts[0]) or ("=" in label and len(label) > 1):
            return Kind.NOTE
        has_marks = any(mark and not _FIGURE.fullmatch(mark) for mark in self._marks(row))
        if self._has_name(row) or (has_marks and label in ("sum", "summe")):
            return Kind.PERSON
        labels = [label] if id else words
        if any(has_total(text) and text != "sum" for text in labels):
            return Kind.TOTAL
        if len(set(words)) == 1 and is_crew_label(words[0]) and not any(self._marks(row)[1:]):
            return Kind.HEADING if len(texts) == 1 or not has_marks else Kind.PERSON
        is_count = not has_marks or (not self._part.lists_certificates and self._is_odd(id))
        return Kind.TOTAL if is_count and any(map(_COUNTS.search, labels)) else Kind.PERSON

    def _by_shape(self, row: Row, among_totals: bool, is_last: bool) -> Kind:
        part, id = self._part, self._part.id(row)
        texts = [text for text in map(text_of, row.cells) if text]
        if self._has_name(row):
            return Kind.PERSON
        is_odd, has_figures = not id or self._is_odd(id), self._has_only_figures(row)
        if _SHORT_COUNTS.fullmatch(plain(id or part.text(row, "name") or texts[0])):
            has_count = has_figures or (len(texts) > 1 and all(map(_FIGURE.fullmatch, texts[1:])))
            if has_count and (is_odd or among_totals or not self._has_levels):
                return Kind.TOTAL
        if len(texts) == 1:
            return self._of_lone_cell(row, texts[0])
        if has_figures and not id and not part.text(row, "name"):
            return Kind.TOTAL
        if has_figures and is_odd and (among_totals or not self._has_levels):
            return Kind.DOUBTFUL
        is_full = has_figures and all(self._marks(row)) and len(self._skills) > 1
        is_unlike = (is_odd and bool(id)) or not (self._has_levels or self._ids_are_codes)
        return Kind.DOUBTFUL if is_full and is_unlike and (is_last or among_totals) else Kind.PERSON

    def _of_lone_cell(self, row: Row, text: str) -> Kind:
        part = self._part
        if part.lists_certificates and part.skill and part.text(row, part.skill):
            return Kind.PERSON  # who is named in a row above
        if part.text(row, "crew"):
            return Kind.HEADING
        if re.search("[=:]" if self._ids_have_spaces else "[=: ]", plain(text)):
            return Kind.DOUBTFUL
        is_foreign = self._is_odd(part.id(row)) and not part.id(row).isascii()
        return Kind.DOUBTFUL if is_foreign or text in part.fab.center_ids else Kind.PERSON


def _is_worded(label: str) -> bool:
    """Whether a label has the words of a total, a note or a heading."""
    return (
        has_total(label)
        or is_crew_label(label)
        or bool(_COUNTS.search(label) or _NOTES.match(label))
    )


def label_of(row: Row) -> str:
    """The first words in a row, or else its first cell."""
    texts = [text for text in map(text_of, row.cells) if text]
    return next((text for text in texts if not _FIGURE.fullmatch(text)), texts[0])
