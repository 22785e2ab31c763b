"""What an endpoint is sent: its share of each diff, in a chain of versions of its own."""

from typing import NamedTuple
from uuid import NAMESPACE_OID, uuid5

from fabstaff.events.outputs import AssignmentsChanged
from fabstaff.staffing.diff import Change, Diff
from fabstaff.streams.backlog import time_of
from fabstaff.streams.current import Current
from fabstaff.streams.subscriptions import Subscription
from fabstaff_notifier.endpoints import Endpoint


class Step(NamedTuple):
    message: AssignmentsChanged | None
    then: Subscription
    """Where the endpoint stands once it has the message."""


def start_afresh(endpoint: Endpoint, before: Subscription, current: Current) -> Step:
    """Everything so far in one first diff, or nothing if there is no plan yet."""
    fresh = Subscription(
        settings=endpoint.digest, epoch=current.epoch, position=current.diffs_position
    )
    if not current.plan or not (diff := current.as_first_diff()):
        return Step(None, fresh)
    # Equal for a retry, but not for a later fresh start, which must not pass for a repeat.
    occasion = current.epoch, current.plan.version, endpoint.digest, before.began
    event = AssignmentsChanged.of(diff, "notifier", epoch=current.epoch).model_copy(
        update={
            "id": str(uuid5(NAMESPACE_OID, repr(occasion))),
            "time": time_of(current.diffs_position.encode()),
        }
    )
    return pass_on(endpoint, fresh, current.diffs_position, event)


def pass_on(
    endpoint: Endpoint, before: Subscription, position: str, event: AssignmentsChanged
) -> Step:
    diff = _share_of(event.data, endpoint).model_copy(
        update={"previous_version": before.delivered_version}
    )
    # The first is sent even if empty, as it tells the endpoint to forget what it had.
    wanted = diff.changes or diff.staffing or before.delivered_version is None
    then = Subscription(
        settings=before.settings,
        epoch=before.epoch,
        position=position,
        passed_version=diff.version,
        delivered_version=diff.version if wanted else before.delivered_version,
    )
    return Step(event.model_copy(update={"data": diff}) if wanted else None, then)


def _share_of(diff: Diff, endpoint: Endpoint) -> Diff:
    def concerns_it(change: Change) -> bool:
        leaves = endpoint.wants(change.previous_crew, change.origin)
        return leaves or endpoint.wants(change.crew, change.to)

    return diff.model_copy(
        update={
            "changes": list(filter(concerns_it, diff.changes)),
            "staffing": [s for s in diff.staffing if endpoint.wants(s.crew, s.work_center)],
            "shortfalls": [s for s in diff.shortfalls if endpoint.wants(s.crew, s.work_center)],
        }
    )
