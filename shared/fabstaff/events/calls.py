"""The events about calls, swaps and overtime, which the scheduler handles."""

from typing import Literal

from fabstaff.events.envelope import Event
from fabstaff.shifts.entries import (
    CallRequest,
    Decline,
    NoOvertime,
    NoOvertimeRef,
    OvertimeRef,
    OvertimeReport,
    SwapRequest,
)


class CallOffered(Event):
    """An operator has been asked to work overtime, whether or not the sheet proposed them."""

    type: Literal["fabstaff.call.offered"]
    data: CallRequest


class CallAccepted(Event):
    """An operator will work an overtime shift or, if it is over, did work it."""

    type: Literal["fabstaff.call.accepted"]
    data: CallRequest


class CallDeclined(Event):
    """An operator will not work an overtime shift that they were, or could be, called for."""

    type: Literal["fabstaff.call.declined"]
    data: Decline


class DeclineWithdrawn(Event):
    """A decline no longer holds, so the operator may be called again."""

    type: Literal["fabstaff.call.decline_withdrawn"]
    data: Decline


class CallCancelled(Event):
    """A call that was offered or accepted is off. The sheet may propose it again."""

    type: Literal["fabstaff.call.cancelled"]
    data: Decline


class CallMissed(Event):
    """An operator did not come for an overtime shift that has begun or is over."""

    type: Literal["fabstaff.call.missed"]
    data: Decline


class ShiftsSwapped(Event):
    """Two operators exchange one regular shift each."""

    type: Literal["fabstaff.shifts.swapped"]
    data: SwapRequest


class SwapCancelled(Event):
    """Two operators who had swapped work their own shifts after all."""

    type: Literal["fabstaff.shifts.swap_cancelled"]
    data: SwapRequest


class SwapRequested(Event):
    """`operator` asks `other_operator` to swap shifts. That changes no shift."""

    type: Literal["fabstaff.swap.requested"]
    data: SwapRequest


class SwapWithdrawn(Event):
    """`operator` takes back their request for a swap."""

    type: Literal["fabstaff.swap.withdrawn"]
    data: SwapRequest


class SwapAccepted(Event):
    """`other_operator` agrees to a requested swap, which then waits for a supervisor."""

    type: Literal["fabstaff.swap.accepted"]
    data: SwapRequest


class SwapDeclined(Event):
    """`other_operator` says no to a requested swap."""

    type: Literal["fabstaff.swap.declined"]
    data: SwapRequest


class SwapApproved(Event):
    """A supervisor makes the swap that two operators have agreed on."""

    type: Literal["fabstaff.swap.approved"]
    data: SwapRequest


class SwapRejected(Event):
    """A supervisor says no to a requested swap."""

    type: Literal["fabstaff.swap.rejected"]
    data: SwapRequest


class OvertimeRecorded(Event):
    """An operator worked overtime without a call. It replaces a record that it overlaps."""

    type: Literal["fabstaff.overtime.recorded"]
    data: OvertimeReport


class OvertimeWithdrawn(Event):
    """Overtime that was recorded was not worked."""

    type: Literal["fabstaff.overtime.withdrawn"]
    data: OvertimeRef


class OvertimeBlocked(Event):
    """An operator takes no overtime on some days. It replaces an entry with the same first day."""

    type: Literal["fabstaff.overtime.blocked"]
    data: NoOvertime


class OvertimeUnblocked(Event):
    """An operator takes overtime again on days that were blocked."""

    type: Literal["fabstaff.overtime.unblocked"]
    data: NoOvertimeRef


CallEvent = (
    CallOffered
    | CallAccepted
    | CallDeclined
    | DeclineWithdrawn
    | CallCancelled
    | CallMissed
    | ShiftsSwapped
    | SwapCancelled
    | SwapRequested
    | SwapWithdrawn
    | SwapAccepted
    | SwapDeclined
    | SwapApproved
    | SwapRejected
    | OvertimeRecorded
    | OvertimeWithdrawn
    | OvertimeBlocked
    | OvertimeUnblocked
)
