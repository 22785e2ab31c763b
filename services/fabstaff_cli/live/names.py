"""Matching the names and ids that a person types to those of the live fab."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from fabstaff.errors import InputError
from fabstaff.fab.roster import NotOnRosterError, similar_id
from fabstaff.files.cells.names import NameMatcher
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.live.state import read_workforce
from fabstaff_cli.runtime.connect import settings_of
from fabstaff_planner.workforce_state import WorkforceState


class LiveNames:
    """A fab's work centers, crews and operators, to be found as the file readers find them.

    A name that matches nothing is returned as typed, for the usual checks to refuse.
    """

    def __init__(self, client: FabClient) -> None:
        self._client = client
        self.fab = settings_of(client)

    def center(self, typed: str, operator: str | None = None) -> str:
        """A work center as the fab spells it.

        Give `operator` to match their qualifications too. HR may have sent one for a center that
        the fab does not have, and it must be possible to withdraw it.
        """
        people = self._workforce.roster.operators if operator and self._workforce.roster else []
        own = [center for each in people if each.operator == operator for center in each.qualified]
        return _find(typed, own) or _find(typed, self._centers) or typed

    def centers(self, typed: Iterable[str]) -> list[str]:
        """Several work centers, each once."""
        return list(dict.fromkeys(map(self.center, typed)))

    def crew(self, typed: str) -> str:
        """A crew as the fab spells it."""
        return _find(typed, self.fab.shifts.crews) or typed

    def shift(self, typed: str) -> int:
        """The number, from 0, of a shift that is given by its start time or by that number."""
        starts = [f"{start:%H:%M}" for start in self.fab.shifts.start_times]
        clock = re.fullmatch(r"(\d?\d:\d\d)(:00)?", typed := typed.strip())
        if clock and (start := clock[1].zfill(5)) in starts:
            return starts.index(start)
        # Longer numbers, such as 0000, are times without a colon.
        if re.fullmatch(r"\d\d?", typed) and int(typed) < len(starts):
            return int(typed)
        raise InputError(
            f'--shift: no shift starts at "{typed}". Shifts start at {", ".join(starts)}. '
            "Their numbers count from 0."
        )

    def matched(self, typed: dict[str, object]) -> dict[str, object]:
        """An event's data, with its center as the fab spells it and its shift as a number."""
        matchers: dict[str, Callable[[str], object]] = {
            "work_center": self.center,
            "shift": self.shift,
        }
        return typed | {
            key: match(value)
            for key, match in matchers.items()
            if isinstance(value := typed.get(key), str)
        }

    def refuse_mistyped_id(self, operator: str) -> None:
        """Refuse an unknown id that is a known one but for leading zeros, case or spacing."""
        if self._similar_to(operator):
            raise NotOnRosterError(operator, self._ids)

    def refuse_unknown_id(self, operator: str) -> None:
        """Refuse an id that is neither on the roster nor about to join, if there is a roster."""
        if self._workforce.roster and operator not in self._ids:
            raise NotOnRosterError(operator, self._ids)

    def refuse_lookalike_joiner(self, operator: str) -> None:
        """Refuse a new id that would stand beside a known one that it is probably meant to be."""
        if similar := self._similar_to(operator):
            raise InputError(
                f'{operator} is like the id of another operator. Did you mean "{similar}"? '
                "If this is a different person, pass --new."
            )

    def _similar_to(self, operator: str) -> str | None:
        return None if operator in self._ids else similar_id(operator, self._ids)

    @property
    def _centers(self) -> list[str]:
        return self.fab.known_centers

    @property
    def _ids(self) -> set[str]:
        """The ids of everyone who is on the roster or about to join."""
        roster = self._workforce.roster
        return {*(roster.ids if roster else ()), *self._workforce.arrangements.joiners}

    @cached_property
    def _workforce(self) -> WorkforceState:
        return read_workforce(self._client, self.fab)


def _find(typed: str, names: Iterable[str]) -> str | None:
    return NameMatcher(names).find(typed)
