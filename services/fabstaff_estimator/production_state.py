"""The estimator's stored production data: the mix, supplied demand and the process model."""

from datetime import date

from fabstaff.events.envelope import Event
from fabstaff.events.inputs import DemandSupplied, MixChanged, ModelSupplied
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.streams.service import State


class ProductionState(State):
    """The part of the estimator's state that the mix stream changes, and the day it is on."""

    schedule: ProductionPlan = ProductionPlan()
    model: ProcessModel | None = None
    forecast_start: date | None = None

    def apply(self, event: Event) -> str:
        """Apply an event of the mix stream, and say what happened."""
        match event:
            case MixChanged(data=mix):
                self.schedule = self.schedule.with_mix(mix.rows, replace=mix.replace)
                return "the product mix changed"
            case DemandSupplied(data=demand):
                self.schedule = self.schedule.with_demand(demand.rows, replace=demand.replace)
                return "demand was supplied"
        assert isinstance(event, ModelSupplied)
        self.model = event.data
        return "a model of the fab was supplied"
