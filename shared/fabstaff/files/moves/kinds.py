"""Finding the column of kinds in a log of transactions, and choosing the rows that are moves."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from fabstaff.errors import list_some
from fabstaff.fab.names import trim
from fabstaff.files.cells.totals import is_total
from fabstaff.files.diagnostics import quote
from fabstaff.files.moves.sample import Sample, choice_advice
from fabstaff.files.moves.transactions import Role, is_mes_term, role_of
from fabstaff.files.tables.row_filter import RowFilter
from fabstaff.files.tables.synonyms.moves import KINDS, LOOSE

_MOST_KINDS = 200
_FOOTER_ROWS = 2  # which have no kind
_OF_ANOTHER_ROW = re.compile("last|prev|next|cur|最[後后新]|[上下]一|目前|[當当]前")


class Kinds:
    """The column of kinds in one file. Unless the user chooses by it, only completions pass."""

    def __init__(self, sample: Sample, at: int) -> None:
        self._source, self.at, self._title = sample.source, at, sample.header.titles[at]
        self._location = sample.location.at(self._title)
        self._filter = RowFilter(at, self._title, _bears_on_moves, "that complete no step")
        if not self._source.is_filtered_by(at):
            self._source.filters.append(self._filter)
            sample.keep(at, lambda kind: role_of(kind) is Role.COMPLETES)

    @classmethod
    def find(cls, sample: Sample, guessed: Mapping[str, int]) -> "Kinds | None":
        """The unused column that has the kinds, with a warning if none completes a step.

        `guessed` has the columns of a move, as the header alone suggests them.
        """
        source = sample.source
        found = [at for at in sample.header.unused if _has_kinds(sample, at, guessed)]
        found.sort(key=lambda at: (not source.is_filtered_by(at), *_likeness(sample, at)))
        if not found:
            return None
        kinds = sample.values(at := found[0])
        if not (source.is_filtered_by(at) or _completions(kinds)):  # it may be sorted by kind
            for kind in source.cells([at]):
                if len(kinds) < _MOST_KINDS:
                    kinds.add(trim(kind))
        if _completions(kinds):
            return cls(sample, at)
        visits = [visit for visit in _visits(sample, at, guessed) if len(set(visit)) > 1]
        if (visits or kinds - {""} > sample.values(at)) and not source.is_filtered_by(at):
            _warn_of_no_completion(sample, at, sorted(kinds.union(*visits)), visits)
        return None

    def report(self) -> None:
        """Say which kinds were taken for moves, and warn of those that are not known."""
        source, left_out = self._source, self._filter.left_out
        location, moves = self._location, _completions(map(trim, self._filter))
        cancels = [quote(kind) for kind in self._filter if role_of(kind) is Role.UNDOES]
        if left_out or cancels or len(moves) > 1:
            but = f" A row of {list_some(cancels)} is not." if cancels else ""
            source.diagnostics.note(
                location, f"the moves are the rows of {list_some(list(map(quote, moves)), 8)}.{but}"
            )
        unknown = {
            trim(kind): rows
            for kind, rows in left_out.most_common()
            if role_of(kind) is Role.UNKNOWN and not self._is_decoration(trim(kind), rows)
        }
        if unknown:
            named = list_some([f"{quote(kind)} ({rows:,})" for kind, rows in unknown.items()], 8)
            advice = choice_advice(source, "where", self.at, moves)
            source.diagnostics.warn(
                location,
                f"rows of unknown kinds are left out: {named}. If that is right, {advice}. "
                "Add any kind that is a move.",
            )

    def _is_decoration(self, kind: str, rows: int) -> bool:
        is_blank = not kind.strip("-=")
        return kind == self._title or is_total(kind) or (is_blank and rows <= _FOOTER_ROWS)


def _bears_on_moves(kind: str) -> bool:
    return role_of(kind) in (Role.COMPLETES, Role.UNDOES)


def _completions(kinds: Iterable[str]) -> list[str]:
    return sorted({kind for kind in kinds if role_of(kind) is Role.COMPLETES})


def _has_kinds(sample: Sample, at: int, guessed: Mapping[str, int]) -> bool:
    """Whether a column gives the kind of its row, and not a step's name or a lot's status."""
    title, values, lot = sample.titles[at], sample.values(at), guessed.get("lot")
    if not 0 < len(values) <= _MOST_KINDS or _OF_ANOTHER_ROW.match(title):
        return False
    cells = [cell for cell in sample.column(at) if cell]
    known = sum(role_of(cell) is not Role.UNKNOWN for cell in cells) / len(cells)
    if title in KINDS and title not in LOOSE:
        return known > 0 or 2 * len(values) <= len(cells)  # or else it has ids
    is_of_lots = lot is not None and len(values) > 1 and sample.count(lot, at) == sample.count(lot)
    if known <= 0.5 or is_of_lots:
        return False
    signs = [any(map(is_mes_term, values)), _others_accompany_completions(sample, at, guessed)]
    if title in sample.header.columns.synonyms["step"]:  # a route may have a Start and an End
        return sum(signs) + (known > 0.9) >= 2
    return any(signs)


def _visits(sample: Sample, at: int, guessed: Mapping[str, int]) -> list[list[str]]:
    """A column's cells for each lot at each step or place. Without lots, for each step or place."""
    stations = (guessed.get(name, at) for name in ("step", "work_center", "tool"))
    keys = {guessed.get("lot", at), next((each for each in stations if each != at), at)} - {at}
    visits = defaultdict[tuple[str, ...], list[str]](list)
    for kind, *visit in zip(*map(sample.column, (at, *keys)), strict=True):
        visits[tuple(visit)].append(kind)
    return list(visits.values())


def _others_accompany_completions(sample: Sample, at: int, guessed: Mapping[str, int]) -> bool:
    """Whether other kinds share their visits with completions, as a lot's statuses do not."""
    if not guessed.keys() >= {"lot", "step"} or at == guessed["step"]:  # visits run together
        roles = list(map(role_of, sample.column(at)))
        fewer, more = sorted(map(roles.count, (Role.STARTS, Role.COMPLETES)))
        return 3 * fewer > 2 * more
    visits = [set(map(role_of, visit)) for visit in _visits(sample, at, guessed)]
    completed = [Role.COMPLETES in roles for roles in visits if roles - {Role.COMPLETES}]
    return 2 * sum(completed) > len(completed)


def _likeness(sample: Sample, at: int) -> tuple[bool, ...]:
    """A key by which the likeliest column of kinds sorts first."""
    values = sample.values(at)
    has_terms = any(map(is_mes_term, values))
    return not _completions(values), len(values) == 1, not has_terms, sample.titles[at] not in KINDS


def _warn_of_no_completion(
    sample: Sample, at: int, kinds: list[str], visits: list[list[str]]
) -> None:
    source, lasts = sample.source, Counter(visit[-1] for visit in visits)
    likely = max(kinds, key=lambda kind: (role_of(kind) is Role.UNKNOWN, lasts[kind]))
    advice = choice_advice(source, "where", at, [likely])
    source.diagnostics.warn(
        sample.location.at(sample.header.titles[at]),
        f"none of the kinds {list_some(list(map(quote, kinds)), 8)} is known to complete a step, "
        f"so every row counts as a move. To choose, {advice}, or name the kinds that are moves.",
    )
