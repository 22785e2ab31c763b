"""Choosing a log's columns among those that its header offers, by the values under them."""

import re
from collections.abc import Sequence
from itertools import pairwise

from fabstaff.errors import InputError
from fabstaff.fab.names import fold
from fabstaff.files.cells.names import NameMatcher, read_name
from fabstaff.files.diagnostics import quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.moves.sample import Sample
from fabstaff.files.tables.header_search import unused_column
from fabstaff.files.tables.synonyms.moves import LOOSE, ORDERS, WAFERS

_PLACES = "work_center", "tool"
_DATABASE_KEY = re.compile(r"[0-9a-f]{16}|[0-9a-f-]{32,36}", re.IGNORECASE)
_FEW = 2  # rows that a correction or a resend explains
_MANY = 0.1  # share of the rows
_MANY_RETURNS = 0.3  # more than rework explains


class ColumnChooser:
    """Rewrites one file's `header.index` to hold the columns that are used.

    A column that was passed over is mapped to "" in `header.mapping`.
    """

    def __init__(self, sample: Sample, centers: Sequence[str]) -> None:
        self._sample, self._source, self._header = sample, sample.source, sample.header
        self._centers = NameMatcher(centers) if centers else None
        self._index, self._offered = self._header.index, dict(self._header.index)
        self._header.mapping = self._mapping = dict(self._header.mapping)
        self._mapped = set(self._mapping)
        self._taken_aside: list[int] = []
        for name, at in self._offered.items():
            is_named = sample.titles[at] in (fold(name), fold(f"{name} id"))
            if name != "time" and name not in self._mapped and not is_named:
                del self._index[name]

    def choose(self, aside: list[int], *, sure: bool, loose: bool) -> None:
        """Take optional columns under `sure` synonyms, or `loose` ones too, and warn of others.

        `aside` has the columns that are known to be something else.
        """
        self._taken_aside, taken = aside, []
        if not (self._mapped or loose):
            self._refuse_misspellings()
        for name in self._header.columns.names:
            if name in self._index:
                self._check(name, sure)
            elif name not in self._mapped and (at := self._best(name)) is not None:
                title = self._header.titles[at]
                is_needed = name == "date" or (name in _PLACES and not self._index.keys() & _PLACES)
                if is_needed or loose or (sure and self._sample.titles[at] not in LOOSE):
                    self._index[name] = at
                    taken += [] if is_needed or loose else [f"{quote(title)} as the {name}"]
                else:
                    advice = self._source.advice(f"columns.{name}", toml_of(title))
                    self._warn(unused_column(title, name, advice))
        if not self._index.keys() & _PLACES:  # reading it will show what is wrong with it
            self._index |= {name: at for name, at in self._offered.items() if name in _PLACES}
        if taken:
            self._note(f"read {', '.join(taken)}.")
        self._refresh()

    def drop_id(self, objection: str) -> None:
        """Do without the column of ids, unless the user has mapped it."""
        at = self._index["id"]
        title = self._header.titles[at]
        if "id" in self._mapped:
            advice = self._source.advice("columns.id", '""')
            self._warn(
                f"{quote(title)} is mapped to id, but {objection}. To do without it, {advice}."
            )
            return
        del self._index["id"]
        self._mapping["id"] = ""
        said = f"{quote(title)} is not the id of a move, as {objection}."
        if "lot" in self._index or "lot" in self._mapped:
            self._note(said)
        elif self._behaves_as_lot(at):
            self._index["lot"] = at
            self._note(f"{said} It is read as the lot.")
        else:
            advice = self._source.advice("columns.lot", toml_of(title))
            self._warn(f'{said} If it is the lot, {advice}, else "".')
            self._mapping["lot"] = ""
        self._refresh()

    def _refresh(self) -> None:
        self._source.titles.clear()
        self._source.titles |= {name: self._header.titles[at] for name, at in self._index.items()}

    def _refuse_misspellings(self) -> None:
        """Whoever has mapped columns has seen the header. Otherwise a slip would lose one."""
        columns = self._header.columns
        for name in (name for name in columns.names if name not in (*self._offered, "date")):
            if (close := self._header.misspelling_of(name)) and fold(close) not in WAFERS:
                advice = self._source.advice(f"columns.{name}", '""')
                raise InputError(
                    f"{self._source.location(self._header.number)}: unknown column {quote(close)}. "
                    f'Did you mean "{name}"? If not, {advice}.'
                )

    def _check(self, name: str, may_replace: bool) -> None:
        """Check a column that has its own name, or that the user has mapped."""
        at = self._index[name]
        if name == "id" and (objection := self._against_id(at)):
            self.drop_id(objection)
        elif name == "lot" and self._sample.titles[at] in ORDERS:
            if objection := self._against_lot(at):
                other = self._best("lot")
                instead = "" if other is None else self._header.titles[other]
                self._warn(
                    f"{quote(self._header.titles[at])} is mapped to lot, but {objection}. "
                    f"If it is an order, {self._source.advice('columns.lot', toml_of(instead))}."
                )
        elif may_replace and name not in self._mapped and self._sample.titles[at].endswith("id"):
            names = self._sample.unused([fold(f"{name} name")])
            if names and self._has_database_keys(at):
                self._index[name] = names[0]
                self._note(f"read {quote(self._header.titles[names[0]])} as the {name}.")

    def _best(self, name: str) -> int | None:
        """The likeliest column that its values do not rule out. If there is none, says why."""
        offered = self._sample.unused(self._header.columns.synonyms[name])
        usable = [at for at in offered if at not in self._taken_aside and self._sample.values(at)]
        objections = {at: self._against(name, at) for at in usable}
        if fitting := [at for at in usable if not objections[at]]:
            return min(fitting, key=self._has_database_keys)
        if offered and name not in self._index:
            self._mapping[name] = ""
        if usable and name != "date":
            title = quote(self._header.titles[usable[0]])
            self._note(f"{title} is not read as the {name}, as {objections[usable[0]]}.")
        return None

    def _has_database_keys(self, at: int) -> bool:
        """Whether a column has keys such as Camstar's, which no other table will use."""
        return all(map(_DATABASE_KEY.fullmatch, self._sample.values(at)))

    def _against(self, name: str, at: int) -> str:
        """Why a column is not what its title suggests, or "" if it may be."""
        if name == "work_center":
            return self._against_center(at)
        if name == "date" or (name == "tool" and "work_center" not in self._index):
            return ""
        try:
            list(map(read_name, self._sample.values(at)))
        except ValueError as error:
            return str(error).partition(". ")[0]
        if name == "id":
            has_twins = self._sample.count(at) > self._rows_of(self._index.get("lot", at)) + _FEW
            return self._against_id(at) or ("equal rows differ in it" if has_twins else "")
        return self._against_lot(at) if name == "lot" and self._sample.titles[at] in LOOSE else ""

    def _against_center(self, at: int) -> str:
        has_tool = "tool" in self._index
        if self._centers and (
            has_tool or self._sample.unused(self._header.columns.synonyms["tool"])
        ):
            values = self._sample.values(at)
            unknown = sorted(value for value in values if not self._centers.find(value))
            if unknown and (has_tool or len(unknown) == len(values)):
                return f"{quote(unknown[0])} is not one"
        return ""

    def _against_id(self, at: int) -> str:
        ids, rows = self._sample.count(at), self._rows_of(at, self._at("lot"))
        lots = self._sample.count(at, self._at("lot"))
        repeats = lots - ids > _FEW or rows - ids > max(_FEW, _MANY * rows)
        return "it repeats over rows that differ" if repeats else ""

    def _against_lot(self, at: int) -> str:
        count = self._sample.count
        wafer = next(iter(self._sample.unused(WAFERS)), None)
        moments = count(at, self._at("time"), self._at("date"), wafer)
        if moments < (1 - _MANY) * sum(map(bool, self._sample.column(at))):
            return "many of its rows have the same time, as the lots of an order do"
        step = self._at("step")
        may_be_order = self._sample.titles[at] in ORDERS and step not in (None, *self._taken_aside)
        if may_be_order and count(at, step, wafer) < (1 - _MANY_RETURNS) * moments:
            return "it passes the same steps many times, as the lots of an order do"
        return ""

    def _behaves_as_lot(self, at: int) -> bool:
        """Whether each value goes from step to step with one product, and is no row number."""
        count, step, cells = self._sample.count, self._at("step"), self._sample.column(at)
        numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]
        counts_up = sum(after == before + 1 for before, after in pairwise(numbers))
        return (
            self._sample.titles[at] == "id"
            and step is not None
            and 2 * counts_up < len(cells)
            and count(at, self._at("product")) <= (1 + _MANY) * count(at)
            and count(at, step) >= (1 - _MANY_RETURNS) * self._rows_of(at)
        )

    def _rows_of(self, at: int, *others: int | None) -> int:
        """How many rows differ, in some columns or in their time, step or place."""
        return self._sample.count(at, *others, *map(self._at, ("time", "date", "step", *_PLACES)))

    def _at(self, name: str) -> int | None:
        """A column's position, or where the header has it while it is yet to be chosen."""
        if name in self._index or name in self._mapping:
            return self._index.get(name)
        return self._offered.get(name)

    def _note(self, note: str) -> None:
        self._source.diagnostics.note(self._sample.location, note)

    def _warn(self, warning: str) -> None:
        self._source.diagnostics.warn(self._sample.location, warning)
