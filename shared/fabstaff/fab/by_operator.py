"""Lists of entries about operators, in which one operator's are changed in constant time."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from fabstaff.fab.limits import ARRANGEMENTS

Lists = Mapping[str, list[Any]]
"""Entries by kind. Each has an `operator`, and a swap an `other_operator` too."""


class ListsByOperator:
    """Ordered lists with an index by operator. Entries are told apart by identity."""

    def __init__(self, lists: Lists) -> None:
        self._all: dict[str, dict[int, Any]] = {kind: {} for kind in lists}
        self._own = defaultdict[tuple[str, str], dict[int, Any]](dict)
        self.replace({}, lists)

    def has_room_for(self, new: Lists) -> bool:
        return all(len(e) + len(new[kind]) <= ARRANGEMENTS for kind, e in self._all.items())

    def whole(self) -> dict[str, list[Any]]:
        return {kind: list(entries.values()) for kind, entries in self._all.items()}

    def about(self, operators: Iterable[str]) -> dict[str, list[Any]]:
        """The entries of these operators only."""
        found: dict[str, dict[int, Any]] = {kind: {} for kind in self._all}
        for who in operators:
            for kind, entries in found.items():
                entries |= self._own.get((kind, who), {})
        return {kind: list(entries.values()) for kind, entries in found.items()}

    def replace(self, old: Lists, new: Lists) -> None:
        """Put new entries at the end in place of old ones. An entry in both keeps its place."""
        for kind in self._all:
            was, now = ({id(e): e for e in lists.get(kind, ())} for lists in (old, new))
            for key, entry in (was | now).items():
                owners = {entry.operator, vars(entry).get("other_operator", entry.operator)}
                for entries in self._all[kind], *(self._own[kind, who] for who in owners):
                    if key in now:
                        entries[key] = entry
                    else:
                        del entries[key]
