"""Holding back a roster that lacks many people, as an export that was cut short does."""

from contextlib import suppress
from datetime import date

from fabstaff.errors import InputError, list_some
from fabstaff.events.inputs import HeldRosterRef
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import RosterGuard
from fabstaff.fab.values import ValueObject
from fabstaff.fab.workforce import Workforce
from fabstaff.staffing.plan import HeldRoster, Plan
from fabstaff_planner.edits import edited
from fabstaff_planner.personnel_file import PersonnelFile

_ORDINARY_LEAVERS = 2  # in a small team even these are a large share


class PendingRoster(ValueObject):
    """A roster that is held until it is confirmed or discarded, with the id of its event."""

    event: str
    roster: Roster

    def after(self, file: PersonnelFile) -> "PendingRoster":
        """This roster with an operator's new edits made, so that confirming it keeps them."""
        if not file.new_edits:
            return self
        row = next((each for each in self.roster.operators if each.operator == file.who), None)
        for edit in file.new_edits:
            row = edited(row, edit, file.person)
        with suppress(ValueError):
            return PendingRoster(event=self.event, roster=self.roster.with_entry(file.who, row))
        return self

    def noted_in(self, plan: Plan, in_force: Roster) -> Plan:
        """The plan with a warning that this roster is held."""
        leavers = _leavers(self.roster, in_force, plan.start)
        warning = (
            f"A new roster is held, as it lacks {len(leavers)} of the {len(in_force.operators)} "
            f"operators ({list_some(leavers)}). Run `fabstaff roster confirm` if they have left, "
            "and otherwise send a whole one or run `fabstaff roster discard`."
        )
        held = HeldRoster(event=self.event, leavers=leavers)
        return plan.model_copy(update={"held_roster": held, "warnings": [warning, *plan.warnings]})


def lacks_too_many(new: Roster, in_force: Roster, guard: RosterGuard, today: date) -> bool:
    """Whether a new roster takes so many operators off at once that it must be confirmed."""
    leavers, everyone = len(_leavers(new, in_force, today)), len(in_force.operators)
    unusual = leavers > _ORDINARY_LEAVERS or leavers == everyone
    return unusual and leavers > guard.confirm_above * everyone


def _leavers(new: Roster, in_force: Roster, today: date) -> list[str]:
    """Those whom a new roster omits, or takes off at once by a date, as a wrong column would."""
    return in_force.missing_from(Workforce.of(new, today).roster)


def named_by(reference: HeldRosterRef, held: PendingRoster | None) -> PendingRoster:
    """The held roster, if it is the one named. Nobody may confirm a later roster unseen."""
    if held is None:
        raise InputError("no roster is held")
    if held.event != reference.event:
        raise InputError(f'the roster that is held is "{held.event}", not "{reference.event}"')
    return held
