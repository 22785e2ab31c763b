"""Deciding which of a table's marks and levels qualify, and saying what was assumed."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import ceil

from fabstaff.errors import InputError, list_some
from fabstaff.fab.names import trim
from fabstaff.files.cells import marks
from fabstaff.files.cells.marks import BLANK, CROSSES, USUAL_LEVEL, plain
from fabstaff.files.cells.names import check_intact
from fabstaff.files.diagnostics import AmbiguousValueError, CellLocation, quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.matrix.legend import legend_in
from fabstaff.files.settings.marks import MarkSettings
from fabstaff.files.tables.rows import RowSource

_MOST_IN_ADVICE = 30
_LONGEST_SCALE = 5


class Marks:
    """A reader of the marks in a skills matrix, or in a list's column of levels."""

    def __init__(
        self,
        cells: Iterable[str],
        settings: MarkSettings,
        source: RowSource,
        location: CellLocation | None = None,
        *,
        legend: Iterable[list[str]] = (),
        beside_dates: bool = False,
    ) -> None:
        """Settle the meaning of all the `cells`, and report at `location` what was assumed.

        `legend` has the rows round the table, which may explain its marks.
        """
        self._settings, self._source, self._legend = settings, source, legend_in(legend)
        self._location = location or source.location()
        self._counts, self._written = Counter[str](), dict[str, str]()
        for cell, count in Counter(cells).items():
            self._counts[plain(cell)] += count
            self._written.setdefault(plain(cell), trim(cell))
        self._verdicts = {mark: False for mark in self._counts if mark in BLANK}
        own = {plain(mark): meaning for mark, meaning in settings.marks.items()}
        self._verdicts |= {mark: says for mark, says in own.items() if isinstance(says, bool)}
        self._read_levels({mark: at for mark, at in own.items() if not isinstance(at, bool)})
        self._read_words()
        self._read_crosses(beside_dates)

    def qualifies(self, cell: str) -> bool:
        """Whether a cell says that the operator is qualified. Raises ValueError if unknown."""
        if (verdict := self._verdicts.get(plain(cell))) is not None:
            return verdict
        check_intact(trim(cell))
        advice = self._advice(dict.fromkeys(self._unread()[:_MOST_IN_ADVICE], False))
        # Unless rows are being skipped, one error can stand for all the cells.
        error = AmbiguousValueError if self._source.diagnostics.skipped is None else ValueError
        raise error(
            f"{quote(cell)} does not say if they are qualified. "
            f"To say what the marks mean, {advice}, with true for those that qualify."
        )

    def _unread(self) -> list[str]:
        return [mark for mark in self._counts if mark not in self._verdicts]

    def _read_levels(self, own: dict[str, float]) -> None:
        least = self._settings.min_level
        named = plain(least) if isinstance(least, str) else ""
        found = {*self._unread(), named} - own.keys()
        percent = marks.percentages(found)
        scale = marks.scale_of(found, named if named in found else "")
        ranks = {mark: share / marks.PERCENT_A_LEVEL for mark, share in percent.items()}
        ranks |= scale.levels if scale else {}
        numbers = {m: n for m in found - ranks.keys() if (n := marks.number_in(m)) is not None}
        levels = ranks | numbers | own
        used = {mark: levels[mark] for mark in self._unread() if mark in levels}
        if least is not None:
            threshold = self._threshold(least, levels, bool(percent))
            self._verdicts |= {mark: level >= threshold for mark, level in used.items()}
        self._read_legend(levels)
        top = max((level for m, level in used.items() if m in own or m not in ranks), default=0)
        used = {mark: level for mark, level in used.items() if mark not in self._verdicts}
        ranked = {mark: used.pop(mark) for mark in list(used) if mark in ranks and mark not in own}
        self._assume_usual(ranked, scale.sure if scale else frozenset(), bool(percent))
        self._assume_any(used, top)

    def _read_legend(self, levels: dict[str, float]) -> None:
        said = {mark: self._legend[mark] for mark in self._unread() if mark in self._legend}
        ticks = (marks.YES | CROSSES) - levels.keys()
        if news := sorted(mark for mark in said if not (said[mark] and mark in ticks)):
            yes, no = [m for m in news if said[m]], [m for m in news if not said[m]]
            note = f"by the legend, {self._in_words(yes, no)}."
            self._source.diagnostics.note(self._location, note)
        known = [(levels[mark], says) for mark, says in self._legend.items() if mark in levels]
        for mark in levels.keys() & self._unread():
            # Above a level that qualifies, all do; and below one that does not, none does.
            implied = {
                says for at, says in known if (levels[mark] > at if says else levels[mark] < at)
            }
            said |= {mark: implied.pop()} if len(implied) == 1 and mark not in said else {}
        self._verdicts |= said

    def _in_words(self, yes: list[str], no: list[str]) -> str:
        return f"qualified: {self._list(yes) or 'none'}; not qualified: {self._list(no) or 'none'}"

    def _threshold(self, least: float | str, levels: dict[str, float], in_percent: bool) -> float:
        if not isinstance(least, str):
            if in_percent and not 1 < least <= _LONGEST_SCALE:
                return least * (100 if least <= 1 else 1) / marks.PERCENT_A_LEVEL
            return least
        if plain(least) not in levels:
            advice = self._source.advice("marks", f'["LOWEST", {toml_of(least)}, "HIGHEST"]')
            raise InputError(
                f"{self._location}: min_level is {quote(least)}, which is no known level. "
                f"To put the marks in order, {advice}."
            )
        return levels[plain(least)]

    def _assume_usual(
        self, levels: dict[str, float], sure: Iterable[str], in_percent: bool
    ) -> None:
        """Read a scale that has no `min_level`, by the level at which people work alone."""
        self._verdicts |= {mark: level >= USUAL_LEVEL for mark, level in levels.items()}
        certain = {*sure, *(m for m in levels if in_percent and levels[m] in (0, USUAL_LEVEL + 1))}
        if not (hanging := sum(self._counts[mark] for mark in levels.keys() - certain)):
            return
        ordered = sorted(levels, key=levels.__getitem__)
        yes = [mark for mark in ordered if self._verdicts[mark]]
        no = [mark for mark in ordered if not self._verdicts[mark]]
        usual = [toml_of(self._written[mark]) for mark in yes if levels[mark] == USUAL_LEVEL]
        line = '"75%"' if in_percent else usual[0] if usual else str(USUAL_LEVEL)
        self._warn(
            f"taken as {self._in_words(yes, no)}. {hanging:,} qualification(s) hang on this. "
            f"To confirm it, {self._source.advice('min_level', line)}, or else another level."
        )

    def _assume_any(self, levels: dict[str, float], top: float) -> None:
        """Read numbers that have no `min_level`: any level from 1 qualifies."""
        self._verdicts |= {mark: level >= 1 for mark, level in levels.items()}
        usual = min(int(top), USUAL_LEVEL) if top <= _LONGEST_SCALE else ceil(top * 2 / 3)
        if low := sorted((m for m in levels if 1 <= levels[m] < usual), key=levels.__getitem__):
            hanging = sum(self._counts[mark] for mark in low)
            self._warn(
                f"every level from 1 is taken as qualified, and {hanging:,} qualification(s) hang "
                f"on this, at {self._list(low)}. If people work alone only from level {usual}, "
                f"{self._source.advice('min_level', str(usual))}, or else 1."
            )

    def _read_words(self) -> None:
        unread = self._unread()
        known = {mark: says for mark in unread if (says := marks.says_yes(mark)) is not None}
        known |= marks.letters(set(unread))
        self._verdicts |= {mark: known[mark] for mark in unread if mark in known}
        if "t" in self._unread() and (any(self._verdicts.values()) or CROSSES & set(unread)):
            self._guess(["t"], False, "may mean a trainee or a trainer")

    def _read_crosses(self, beside_dates: bool) -> None:
        """Read x as yes, unless another mark is there to say yes."""
        if not (crosses := [mark for mark in self._unread() if mark in CROSSES]):
            return
        yes = [mark for mark in self._counts if self._verdicts.get(mark) and marks.affirms(mark)]
        in_words = bool(yes) and marks.YES_WORDS.issuperset(yes)
        count = sum(self._counts[mark] for mark in crosses)
        if not yes and self._source.is_part and len(self._counts) == 1 and crosses != ["x"]:
            self._guess(crosses, False, "fills every cell of this part of the table")
        elif not yes:
            says = [self._verdicts.get(mark) for mark in self._counts]
            is_graded = any(marks.number_in(mark) for mark in self._counts) or beside_dates
            is_only_no, is_letter = False not in says and count > 1, crosses == ["x"]
            if is_graded and (is_only_no or not is_letter):
                self._guess(crosses, is_letter or not is_only_no, "stands beside levels or dates")
            else:
                self._verdicts |= dict.fromkeys(crosses, True)
        elif in_words and (no := sorted(marks.NO_WORDS & self._counts.keys())):
            self._guess(crosses, True, f"stands beside both {self._list([yes[0], no[0]])}")
        elif in_words and self._counts[""] > count:
            is_tick = crosses == ["x"] and {"yes", "y", "true"}.issuperset(yes)
            self._guess(crosses, is_tick, f"stands beside {self._list(yes)} and empty cells")
        else:
            self._verdicts |= dict.fromkeys(crosses, False)
            self._source.diagnostics.note(
                self._location,
                f"{self._list(crosses)} stands beside {self._list(yes)}, so it means not qualified "
                f"({count:,} cell(s)).",
            )

    def _guess(self, guessed: list[str], verdict: bool, doubt: str) -> None:
        self._verdicts |= dict.fromkeys(guessed, verdict)
        count = sum(self._counts[mark] for mark in guessed)
        self._warn(
            f"{self._list(guessed)} {doubt}, and is taken as {'' if verdict else 'not '}qualified "
            f"({count:,} cell(s)). To confirm it, {self._advice(dict.fromkeys(guessed, verdict))}, "
            f"or else {toml_of(not verdict)}."
        )

    def _advice(self, verdicts: Mapping[str, bool]) -> str:
        """Advice to set `marks`, with what the setting holds already."""
        meanings = self._settings.marks | {self._written[m]: says for m, says in verdicts.items()}
        return self._source.advice("marks", toml_of(meanings))

    def _list(self, some: list[str]) -> str:
        return list_some([quote(self._written[mark]) for mark in some], most=6)

    def _warn(self, warning: str) -> None:
        self._source.diagnostics.warn(self._location, warning)
