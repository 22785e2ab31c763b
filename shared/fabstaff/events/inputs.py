"""The events that MES, planning, HR and the CLI send."""

from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import ConfigDict, model_validator

from fabstaff.events.envelope import Event, Label
from fabstaff.fab import limits
from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.fab.moves import Move
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, Name, ValueObject

Row = TypeVar("Row")


class Moves(ValueObject):
    moves: Annotated[list[Move], limits.at_most(limits.MOVES_IN_AN_EVENT)]


class Rows(ValueObject, Generic[Row]):
    rows: Annotated[list[Row], limits.at_most(limits.ROWS_IN_AN_EVENT)]
    replace: bool = False
    """Drop all earlier rows. Otherwise a row replaces only the one for the same name and day."""

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_list(cls, given: Any) -> Any:
        return {"rows": given} if isinstance(given, list) else given


class HeldRosterRef(ValueObject):
    event: Label
    """The id of the `roster.replaced` that is held, as the plan's `held_roster` gives it."""


class _Dated(ValueObject):
    effective: Day | None = None
    """The first production day on which the change holds. At once if not given."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_other_names_for_it(cls, given: Any) -> Any:
        """Ignored like any unknown key, one of these would let next month's leaver go today."""
        if isinstance(given, dict) and "effective" not in given:
            for key in given:
                if key.lower().startswith("ef") or key.lower() in ("date", "day", "from", "on"):
                    raise ValueError(f'"{key}" is not a field. Did you mean "effective"?')
        return given


class Joiner(_Dated, Operator):
    model_config = ConfigDict(from_attributes=True)  # so that any Operator can join


class Leaver(_Dated):
    operator: Name


class CrewChange(_Dated):
    operator: Name
    crew: Name


class NewQualification(OperatorAtCenter):
    last_worked: Day | None = None
    """Today if not given."""


class FabConfigured(Event):
    """The fab's settings, whole: the content of `fab.toml`."""

    type: Literal["fabstaff.fab.configured"]
    data: FabSettings


class MovesCompleted(Event):
    """One or many moves. Sending a move again is harmless."""

    type: Literal["fabstaff.moves.completed"]
    data: Moves


class MixChanged(Event):
    """Rows of the production schedule."""

    type: Literal["fabstaff.mix.changed"]
    data: Rows[MixRow]


class DemandSupplied(Event):
    """Demand worked out elsewhere, which overrides the forecast."""

    type: Literal["fabstaff.demand.supplied"]
    data: Rows[DemandRow]


class ModelSupplied(Event):
    """The fab's tools and routes, whole, for simulation."""

    type: Literal["fabstaff.model.supplied"]
    data: ProcessModel


class RosterReplaced(Event):
    """The whole roster. Anyone not in it has left."""

    type: Literal["fabstaff.roster.replaced"]
    data: Roster


class RosterConfirmed(Event):
    """A roster that was held for the many people it lacks is right, and takes effect."""

    type: Literal["fabstaff.roster.confirmed"]
    data: HeldRosterRef


class RosterDiscarded(Event):
    """A roster that was held is wrong, and is dropped."""

    type: Literal["fabstaff.roster.discarded"]
    data: HeldRosterRef


class OperatorJoined(Event):
    """A new operator."""

    type: Literal["fabstaff.operator.joined"]
    data: Joiner


class OperatorLeft(Event):
    """An operator is off the roster."""

    type: Literal["fabstaff.operator.left"]
    data: Leaver


class OperatorCrewChanged(Event):
    """An operator is in another crew."""

    type: Literal["fabstaff.operator.crew_changed"]
    data: CrewChange


class OperatorQualified(Event):
    """An operator gained or renewed a qualification."""

    type: Literal["fabstaff.operator.qualified"]
    data: NewQualification


class OperatorDisqualified(Event):
    """An operator's qualification was withdrawn."""

    type: Literal["fabstaff.operator.disqualified"]
    data: OperatorAtCenter


class TrainingCompleted(Event):
    """An operator has finished training for a center, and is qualified for it."""

    type: Literal["fabstaff.training.completed"]
    data: OperatorAtCenter


RosterEvent = (
    RosterReplaced
    | OperatorJoined
    | OperatorLeft
    | OperatorCrewChanged
    | OperatorQualified
    | OperatorDisqualified
    | TrainingCompleted
)
