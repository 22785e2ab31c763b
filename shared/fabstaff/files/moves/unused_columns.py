"""Naming the unused columns that mark some of a log's rows as not of this fab's work."""

import re
from collections import defaultdict
from collections.abc import Iterable

from fabstaff.errors import list_some
from fabstaff.fab.names import fold, trim
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.diagnostics import quote
from fabstaff.files.moves.sample import Sample, choice_advice
from fabstaff.files.tables.row_filter import RowFilter
from fabstaff.files.tables.rows import RowSource
from fabstaff.files.tables.synonyms.moves import LOT_TYPES, SITES

_CANCELLED = (
    "cancell?(ed)?|revers(ed|al)|void(ed)?|deleted?|undone|aborted|storn(o|iert)"
    "|取消|作[廢废]|[刪删]除|撤[銷销]|[沖冲][銷销]"
)
_FLAG = re.compile(rf"(is|txn|hist|是否|已)?({_CANCELLED})(flag|flg|yn|ind|[註标標][記记]|否)?\??")
_STATUS = re.compile(rf"(txn|transaction|record|row|move|{_CANCELLED})?(status|state|[狀状][態态])")
_YES = re.compile(r"y|yes|t|true|-?1(\.0)?|x|ja|是|✓")
_VOID = re.compile(rf"已?({_CANCELLED})")
_PRODUCTION = re.compile(
    r"p|prd|prod.*|normal|mass.*|mp|std|standard|量[產产].*|正[常式].*|生[產产].*"
)
_MOST_IN_ADVICE = 20


class UnusedColumns:
    """Watches the columns of lot types, sites and statuses, in all of a log's files."""

    def __init__(self) -> None:
        self._watched = defaultdict[str, list[tuple[RowSource, RowFilter]]](list)

    def watch(self, sample: Sample, free: Iterable[int]) -> None:
        """Watch some columns of a file. Rows that a flag marks as cancelled are left out."""
        source = sample.source
        for at in [at for at in free if not source.is_filtered_by(at)]:
            title, folded = sample.header.titles[at], sample.titles[at]
            if _FLAG.fullmatch(folded):
                source.filters.append(RowFilter(at, title, _is_not_flagged, "as cancelled"))
                sample.keep(at, _is_not_flagged)
            elif folded in LOT_TYPES or folded in SITES or _STATUS.fullmatch(folded):
                source.filters.append(seen := RowFilter(at, title, lambda cell: True, ""))
                self._watched[folded].append((source, seen))

    def report(self) -> None:
        """Warn of each column whose values show rows that the user may not want counted."""
        for title, watched in self._watched.items():
            source, first = watched[0]
            cells = {trim(cell) for _, seen in watched for cell in seen}
            values = sorted(cell for cell in cells - NOTHING - {first.title} if cell.strip("-="))
            what, doubted = _doubts(title, values)
            if doubted and len(values) > 1:
                advice = choice_advice(source, "where_not", first.at, doubted[:_MOST_IN_ADVICE])
                source.diagnostics.warn(
                    source.location().at(first.title),
                    f"has {what}: {list_some(list(map(quote, values)), 8)}. All count as moves. "
                    f"To leave some out, {advice}, or [] to keep all.",
                )


def _is_not_flagged(cell: str) -> bool:
    return not (_YES.fullmatch(trim(cell).casefold()) or _VOID.fullmatch(fold(cell)))


def _doubts(title: str, values: list[str]) -> tuple[str, list[str]]:
    """What a column's values are, and those that may not be meant to count."""
    if title in SITES:
        return "several fabs or sites", values[1:]
    if title in LOT_TYPES:
        others = [value for value in values if not _PRODUCTION.fullmatch(fold(value))]
        if others == values:  # and an owner is then a person
            others = [] if "owner" in title else values[1:]
        return "several types of lot", others
    is_about_cancelling = _VOID.match(title)  # Camstar's ReversalStatus is 1 or 2
    void = [value for value in values if _VOID.fullmatch(fold(value))]
    return "rows that may be cancelled", void or (values[1:] if is_about_cancelling else [])
