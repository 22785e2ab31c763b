"""The `training` commands."""

from typing import Annotated

from fabstaff.events import floor, inputs
from fabstaff_cli.options import (
    Center,
    Expires,
    FabName,
    OperatorId,
    PastDayOk,
    RedisUrl,
    day_option,
)
from fabstaff_cli.runtime.sending import (
    send_arrangement,
)

Due = Annotated[str | None, day_option("--due", "The day by which it should be complete.")]


def request(
    operator: OperatorId,
    center: Center,
    due: Due = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Ask for an operator to be trained for a center."""
    training = {"operator": operator, "work_center": center, "due": due}
    send_arrangement(floor.TrainingRequested, fab, redis_url, not yes, **training)


def start(
    operator: OperatorId,
    center: Center,
    due: Due = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that a training has begun. Plans then count its cost as spent."""
    training = {"operator": operator, "work_center": center, "due": due}
    send_arrangement(floor.TrainingStarted, fab, redis_url, not yes, **training)


def complete(
    operator: OperatorId,
    center: Center,
    expires: Expires = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that a training is complete. The operator is then qualified."""
    done = {"operator": operator, "work_center": center, "expires": expires}
    send_arrangement(inputs.TrainingCompleted, fab, redis_url, not yes, **done)


def cancel(
    operator: OperatorId, center: Center, fab: FabName = None, redis_url: RedisUrl = None
) -> None:
    """Call a training off."""
    send_arrangement(floor.TrainingCancelled, fab, redis_url, operator=operator, work_center=center)


COMMANDS = {
    "request": request,
    "start": start,
    "complete": complete,
    "cancel": cancel,
}
