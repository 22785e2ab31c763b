"""Telling the rows of people from totals, headings and notes, by their wording and shape."""

import re
from enum import Enum, auto
from functools import cache
from itertools import dropwhile, takewhile

from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.marks import is_mark, plain
from fabstaff.files.cells.names import text_of
from fabstaff.files.cells.totals import has_total
from fabstaff.files.readers.matrix.legend import legend_in
from fabstaff.files.readers.people.part import Part, Row


class Kind(Enum):
    """What a row stands for."""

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
_LEGEND = re.compile(r"(legende?|key|[圖图]例|凡例|[說说]明|符[號号][說说]明) ?(:|$)")
_NOTES = re.compile(
    rf"{_LEGEND.pattern}|"
    r"(printed|prepared|approved|reviewed|checked|verified|generated|exported|updated|issued"
    r"|created|signed|run) (by|on|at|date)\b|page \d|\W*end of (report|list)|confidential\b"
    r"|(signature|notes?|remarks?|date|source|rev(ision)?|last updated?|stand|erstellt)\s*(:|$)"
    r"|seite \d|第 ?\d+ ?[頁页]|[製制]表|核准|批准|[審审覆复]核|[簽签][名核字]|[備备][註注]"
    r"|列印|打印|(主管|[註注]|日期|承[辦办]人?) ?(:|$)|以下空白|※|共 ?\d+ ?[人名筆笔條条位]"
)
_FIGURE = re.compile(r"[-+(\u2212]?\d[\d.,/]* ?[%)人名]?|#div/0!")
_CODE = re.compile(r"(?=.*\d)(?!\d{4}[-/.]\d\d?[-/.]\d\d?$)[\w./@\\#-]+", re.ASCII)
_LONGEST_MARK = 2
_SAMPLE = 200


class RowKinds:
    """Finds the kind of each of a part's rows."""

    def __init__(self, part: Part, rows: list[Row]) -> None:
        self._part, self._rows, self._ids = part, rows, list(map(part.id, rows))
        self._is_worded = cache(self._has_label_words)
        first = next(dropwhile(self._is_worded, filter(None, self._ids)), "")
        self._ids_are_short = 0 < len(first) <= _LONGEST_MARK
        self._legend_at = len(rows) - self._count_legend_lines()
        listed = list(filter(None, dict.fromkeys(self._ids[: self._legend_at])))
        # The people come first, and in a short list the footers could outnumber them.
        ids = list(takewhile(_is_above_footers, dropwhile(self._is_worded, listed))) or listed
        ids = [id for id in ids if not self._is_worded(id)]
        self._ids_are_codes = 2 * sum(bool(_CODE.fullmatch(id)) for id in ids) > len(ids)
        self._ids_have_spaces = 2 * sum(" " in id for id in ids) > len(ids)
        self._skills = part.source.header.across or ([part.index[part.skill]] if part.skill else [])
        usual = {id for id in ids if not self._is_odd(id)}
        marked = [row for row in rows[:_SAMPLE] if part.id(row) in usual and any(self._marks(row))]
        self._has_levels = 2 * sum(map(self._has_only_figures, marked)) > len(marked)

    def _by_words(self) -> list[Kind]:
        """The kind of each row, as far as its wording shows, or that of a legend above it."""
        kinds, in_legend, is_below = list[Kind](), False, False
        for id, row in zip(self._ids, self._rows, strict=True):
            if in_legend:
                is_short = len(id) <= _LONGEST_MARK or (is_below and self._is_odd(id))
                in_legend = is_short and (is_below or not self._ids_are_short)
            if id in self._part.kept or (self._is_code(id) and not in_legend):
                kinds.append(Kind.PERSON)
            else:
                kinds.append(Kind.NOTE if in_legend else self._by_wording(id, row))
            is_below |= kinds[-1] is Kind.PERSON
            in_legend |= kinds[-1] is Kind.NOTE and bool(_LEGEND.match(plain(label_of(row))))
        return kinds

    def _count_legend_lines(self) -> int:
        """How many of a matrix's last rows have a mark and its meaning, and so are no people."""
        lines = list[list[str]]()
        for row in reversed(self._rows) if self._part.is_matrix and not self._ids_are_short else ():
            texts = list(filter(None, map(text_of, row.cells)))
            if len(texts) != 2 or not is_mark(texts[0]) or texts[0] in self._part.kept:
                break
            lines.append(texts)
        return len(lines) if len(legend_in(lines)) > 1 else 0

    def find(self) -> list[Kind]:
        """The kind of each row. Below the last person, less is needed to make a row a footer."""
        kinds, is_last = self._by_words(), True
        kinds[self._legend_at :] = [Kind.NOTE] * (len(kinds) - self._legend_at)
        end = max((at for at, id in enumerate(self._ids) if self._is_code(id)), default=len(kinds))
        footer = next((at for at in range(end, len(kinds)) if kinds[at] is Kind.TOTAL), len(kinds))
        for at, id in reversed(list(enumerate(self._ids))):
            if kinds[at] is Kind.PERSON and not (id in self._part.kept or self._is_code(id)):
                among_totals = at > footer or Kind.TOTAL in kinds[max(at - 1, 0) : at + 2]
                is_below = is_last and Kind.TOTAL in kinds[max(at - 2, 0) : at]
                is_below = is_below and not _is_no_count(self._ids[at - 1])
                kinds[at] = self._by_shape(id, self._rows[at], among_totals, is_last, is_below)
            is_last &= kinds[at] is not Kind.PERSON
        return kinds

    def _has_label_words(self, text: str) -> bool:
        """Whether a text has the words of a total, a note or a heading."""
        is_label = has_total(text) or self._part.fab_crews.is_label(text)
        return is_label or bool(_COUNTS.search(plain(text)) or _NOTES.match(plain(text)))

    def _marks(self, row: Row) -> list[str]:
        return [cell and plain(text_of(cell)) for cell in map(row.cells.__getitem__, self._skills)]

    def _has_only_figures(self, row: Row) -> bool:
        marks = list(filter(None, self._marks(row)))
        return bool(marks) and all(map(_FIGURE.fullmatch, marks))

    def _is_code(self, id: str) -> bool:
        """Whether a text is a code, as most ids are, and so surely a person's."""
        return self._ids_are_codes and bool(_CODE.fullmatch(id))

    def _is_odd(self, id: str) -> bool:
        """Whether a text is empty, or unlike the other ids."""
        return not id or (self._ids_are_codes and not _CODE.fullmatch(id))

    def _has_name(self, id: str, row: Row) -> bool:
        """Whether a row has an id, and beside it a name."""
        name = self._part.text(row, "name")
        return bool(id and name) and not (_FIGURE.match(name) or self._is_worded(name))

    def _by_wording(self, id: str, row: Row) -> Kind:
        texts = [plain(text) for text in map(text_of, row.cells) if text]
        words = [text for text in texts if not _FIGURE.fullmatch(text)]
        label, is_odd = plain(id) or texts[0], self._is_odd(id)
        # Where people go by name, one of them may be called Key or Sum.
        may_be_a_name = not is_odd and label.isascii() and label.isalpha()
        if any(map(_NOTES.match, [label, texts[0]])) or ("=" in label and len(label) > 1):
            is_alone = len(texts) == 1 and (self._part.is_matrix or label != "key")
            return Kind.PERSON if may_be_a_name and not is_alone else Kind.NOTE
        labels = [label] if id else words
        if any(has_total(text) and text != "sum" for text in labels):
            return Kind.TOTAL
        if self._has_name(id, row) and not (is_odd and self._has_only_figures(row)):
            return Kind.PERSON
        if len(set(words)) == 1 and self._part.fab_crews.is_label(words[0]):
            return Kind.HEADING
        has_marks = any(mark and not _FIGURE.fullmatch(mark) for mark in self._marks(row))
        is_count = not has_marks or (is_odd and self._part.is_matrix)
        return Kind.TOTAL if is_count and any(map(_COUNTS.search, labels)) else Kind.PERSON

    def _by_shape(
        self, id: str, row: Row, among_totals: bool, is_last: bool, is_below_totals: bool
    ) -> Kind:
        if self._has_name(id, row):
            return Kind.PERSON
        name, texts = self._part.text(row, "name"), list(filter(None, map(text_of, row.cells)))
        is_odd, has_figures = self._is_odd(id), self._has_only_figures(row)
        if len(texts) == 1:
            return self._of_lone_cell(id, row, texts[0])
        if _SHORT_COUNTS.fullmatch(plain(id or name or texts[0])):
            has_count = has_figures or all(map(_FIGURE.fullmatch, texts[1:]))
            signs = has_count and (is_odd or among_totals or not self._has_levels)
            if signs or (is_odd and among_totals):
                return Kind.TOTAL
        if has_figures and not (id or name):
            return Kind.TOTAL
        is_full = all(self._marks(row)) and len(self._skills) > 1
        if is_odd:
            is_unlike = among_totals or not self._has_levels or (is_full and is_last and bool(id))
        else:
            is_unlike = is_below_totals or (is_full and is_last and not self._has_levels)
        is_in_footer = is_odd and among_totals and is_last and self._part.is_matrix and bool(id)
        return Kind.DOUBTFUL if (has_figures and is_unlike) or is_in_footer else Kind.PERSON

    def _of_lone_cell(self, id: str, row: Row, text: str) -> Kind:
        part = self._part
        if part.lists_certificates and part.skill and part.text(row, part.skill):
            return Kind.PERSON  # who is named in a row above
        if part.text(row, "crew"):
            return Kind.HEADING
        is_a_phrase = re.search("[=:]" if self._ids_have_spaces else "[=: ]", plain(text))
        is_foreign = bool(id) and self._is_odd(id) and (is_date(id) or not id.isascii())
        is_doubtful = is_a_phrase or is_foreign or text in part.fab.center_ids
        return Kind.DOUBTFUL if is_doubtful else Kind.PERSON


def _is_no_count(id: str) -> bool:
    return not (has_total(id) or _COUNTS.search(plain(id)) or _SHORT_COUNTS.fullmatch(plain(id)))


def _is_above_footers(id: str) -> bool:
    return _is_no_count(id) and not _LEGEND.match(plain(id))


def label_of(row: Row) -> str:
    """The first words in a row, or else its first cell."""
    texts = [text for text in map(text_of, row.cells) if text]
    return next((text for text in texts if not _FIGURE.fullmatch(text)), texts[0])
