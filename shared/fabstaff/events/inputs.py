"""The events that MES, planning, HR and the CLI send."""

from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import ConfigDict, model_validator

from fabstaff.events.envelope import Event, Label
from fabstaff.fab import limits
from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.fab.misnamed_days import refuse_misnamed_day
from fabstaff.fab.moves import Move
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.roster import Operator, Roster, check_leaves_after
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, Name, ValueObject, omitted_at

Row = TypeVar("Row")


class Moves(ValueObject):
    """A batch of completed moves."""

    moves: Annotated[list[Move], limits.at_most(limits.MOVES_IN_AN_EVENT)]


class Rows(ValueObject, Generic[Row]):
    """A batch of rows of the mix or of supplied demand."""

    rows: Annotated[list[Row], limits.at_most(limits.ROWS_IN_AN_EVENT)]
    replace: bool = False
    """Whether to drop all earlier rows. If not, a row replaces the row of its name and day."""

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_list(cls, given: Any) -> Any:
        return {"rows": given} if isinstance(given, list) else given


class HeldRosterRef(ValueObject):
    """The held roster that an event confirms or discards."""

    event: Label
    """The id of the `roster.replaced` that is held, as the plan's `held_roster` gives it."""


class _Dated(ValueObject):
    """A change to the roster that may be dated ahead."""

    effective: Day | None = None
    """The first production day on which the change holds. At once if not given."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_misspelt_effective(cls, given: Any) -> Any:
        """Refuse a likely misspelling of `effective`, which would make the change at once."""
        return refuse_misnamed_day(given, "effective", "ef.*|date|day|from|on")


class Joiner(_Dated, Operator):
    """A new operator, and the day on which they join."""

    model_config = ConfigDict(from_attributes=True)  # so that any Operator can join

    @model_validator(mode="after")
    def _check_first_day(self) -> Self:
        if self.effective and self.joins and self.effective != self.joins:
            raise ValueError(
                f'"effective" is {self.effective}, but "joins" is {self.joins}. Give one of them.'
            )
        check_leaves_after(self.operator, self.effective, self.leaves)
        return self


class Leaver(_Dated):
    """An operator who leaves, and their first day off the roster."""

    operator: Name


class CrewChange(_Dated):
    """An operator's new crew, and their first day in it."""

    operator: Name
    crew: Name


class Certificate(OperatorAtCenter):
    """An operator's qualification for a center, and when it runs out."""

    model_config = ConfigDict(from_attributes=True)  # so that any OperatorAtCenter will do

    expires: Day | None = omitted_at(None)
    """The first day without the qualification. If not given, only a date still to come is kept."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_misspelt_expires(cls, given: Any) -> Any:
        names = "exp(ir|ri).*|exp(date)?|(valid)?(until|till|thru|through)|validto"
        return refuse_misnamed_day(given, "expires", names)


class NewQualification(Certificate):
    """A qualification that an operator has gained or renewed."""

    last_worked: Day | None = None
    """The last day on which the operator worked at the center. Today if not given."""


class FabConfigured(Event):
    """The fab's settings, whole: the content of `fab.toml`."""

    type: Literal["fabstaff.fab.configured"]
    data: FabSettings


class MovesCompleted(Event):
    """One or many moves were completed. Sending a move again is harmless."""

    type: Literal["fabstaff.moves.completed"]
    data: Moves


class MixChanged(Event):
    """Rows of the production schedule, each with a product's lot starts a day."""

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
    """A new operator is on the roster."""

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
    data: Certificate


OperatorEvent = (
    OperatorJoined
    | OperatorLeft
    | OperatorCrewChanged
    | OperatorQualified
    | OperatorDisqualified
    | TrainingCompleted
)
RosterEvent = RosterReplaced | OperatorEvent
