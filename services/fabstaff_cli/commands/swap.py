"""The command `swap`."""

from typing import Annotated

import typer

from fabstaff.errors import FabstaffError
from fabstaff.events.calls import ShiftsSwapped, SwapApproved, SwapCancelled, SwapRejected
from fabstaff_cli.options import FabName, OperatorId, Override, PastDayOk, RedisUrl, day_argument
from fabstaff_cli.runtime.sending import send_entry


def swap(
    operator: OperatorId,
    day: Annotated[str, day_argument("DAY", "The production day that this operator gives up")],
    other: Annotated[str, typer.Argument(metavar="OTHER", help="The other operator's id.")],
    other_day: Annotated[
        str, day_argument("OTHER_DAY", "The production day that the other operator gives up")
    ],
    override: Override = None,
    undo: Annotated[
        bool, typer.Option("--undo", help="Undo this swap, so that both work their own shifts.")
    ] = False,
    approve: Annotated[
        bool, typer.Option("--approve", help="Approve a request that `show arrangements` lists.")
    ] = False,
    reject: Annotated[bool, typer.Option("--reject", help="Reject such a request.")] = False,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Let two operators each work one regular shift of the other's."""
    if undo + approve + reject > 1:
        raise FabstaffError("give only one of --undo, --approve and --reject")
    answer = SwapApproved if approve else SwapRejected if reject else None
    kind = answer or (SwapCancelled if undo else ShiftsSwapped)
    shifts = {"operator": operator, "day": day, "other_operator": other, "other_day": other_day}
    send_entry(kind, fab, redis_url, not yes, **shifts, override=override)
