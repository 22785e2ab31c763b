"""Planned changes and training time, written into a plan for the tests of what shows them."""

from datetime import timedelta

from fabstaff.staffing.plan import PlannedChange
from tests.builders import START


def planned(operator, offset, origin, to, ready=None, **fields):
    """A planned change. Days are counted from START, and the id's first letter is the crew."""
    given = {"crew": operator[0], "needs_training": False, "reason": "It pays."} | fields
    return PlannedChange(
        operator=operator,
        day=START + timedelta(days=offset),
        origin=origin,
        to=to,
        ready=ready and START + timedelta(days=ready),
        **given,
    )


def with_trainee(plan, operator, ready):
    """The plan with an operator who has no qualification, and works from a later day."""

    def changed(rows, **fields):
        return [row.model_copy(update=fields) if row.operator == operator else row for row in rows]

    training = {"needs_training": True, "ready": START + timedelta(days=ready)}
    return plan.model_copy(
        update={
            "assignments": changed(plan.assignments, **training),
            "people": changed(plan.people, qualified={}),
        }
    )
