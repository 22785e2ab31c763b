"""The workforce by operator, so that a change to one of them takes no longer in a large fab."""

from collections.abc import Collection
from datetime import date
from itertools import islice
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from fabstaff.fab import limits
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.by_operator import ListsByOperator
from fabstaff.fab.roster import Roster

if TYPE_CHECKING:
    from fabstaff_planner.workforce_state import WorkforceState

_day_of = attrgetter("effective")


class WorkforceIndex:
    """A copy of the fields of a `WorkforceState`, to be changed an operator at a time."""

    def __init__(self, state: "WorkforceState") -> None:
        self._tables, self._lists = _tables_of(state), ListsByOperator(dict(state.arrangements))
        self._held, self._exported = state.held, state.exported
        self.first_due: date = min(map(_day_of, state.arrangements.upcoming), default=date.max)
        """No change dated ahead is due before this day."""

    def fields(self, operators: Collection[str] | None = None) -> dict[str, Any]:
        """The state's fields, or the part of them that concerns some operators."""
        tables, lists = self._tables, self._lists
        if operators is not None:
            tables = {name: _part(table, operators) for name, table in tables.items()}
        arranged = lists.whole() if operators is None else lists.about(operators)
        arranged["upcoming"].sort(key=_day_of)
        roster, held = (Roster(operators=[*tables[name].values()]) for name in ("roster", "held"))
        return {
            "roster": roster,
            "held": self._held and self._held.model_copy(update={"roster": held}),
            "exported": self._exported.model_copy(update={"operators": tables["exported"]}),
            "shelved": tables["shelved"],
            "histories": tables["histories"],
            "arrangements": Arrangements(**arranged),
        }

    def has_room_for(self, part: "WorkforceState") -> bool:
        """Whether a part is sure to fit within the limits, which it cannot check by itself."""
        people = max(len(self._tables["roster"]), len(self._tables["held"]))
        return people < limits.OPERATORS and self._lists.has_room_for(dict(part.arrangements))

    def put(self, who: str, part: "WorkforceState", keep_order: bool) -> None:
        """Take an operator's part back. Without `keep_order`, changed arrangements all go last."""
        for name, table in _tables_of(part).items():
            if who in table:
                self._tables[name][who] = table[who]
            else:
                self._tables[name].pop(who, None)
        if "arrangements" in part.model_fields_set:
            if not keep_order:
                self._lists.replace(self._lists.about([who]), {})
            self._lists.replace(self._lists.about([who]), dict(part.arrangements))
            self.first_due = min([self.first_due, *map(_day_of, part.arrangements.upcoming)])


def _tables_of(state: "WorkforceState") -> dict[str, dict[str, Any]]:
    return {
        "roster": {row.operator: row for row in state.workforce.roster.operators},
        "held": {row.operator: row for row in state.held.roster.operators} if state.held else {},
        "exported": dict(state.exported.operators),
        "shelved": dict(state.shelved),
        "histories": dict(state.histories),
    }


def _part(table: dict[str, Any], operators: Collection[str]) -> dict[str, Any]:
    """Some operators' rows, and one other, which shows whether the others have crews."""
    other = islice((who for who in reversed(table) if who not in operators), 1)
    return {who: table[who] for who in (*other, *operators) if who in table}
