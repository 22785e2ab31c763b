"""What each event of the `calls` stream does to the shift history."""

from fabstaff.events import calls as events
from fabstaff.shifts.supervisor import calls, overtime, swap_requests, swaps
from fabstaff.shifts.supervisor.situation import Outcome, Situation


def enter(now: Situation, event: events.CallEvent) -> Outcome:
    """The new history, and what happened in words. Raises InputError to refuse the event."""
    match event:
        case events.CallOffered():
            return calls.agree(now, event.data, "offered")
        case events.CallAccepted():
            return calls.agree(now, event.data, "accepted")
        case events.CallDeclined():
            return calls.decline(now, event.data)
        case events.DeclineWithdrawn():
            return calls.withdraw_decline(now, event.data)
        case events.CallCancelled():
            return calls.cancel(now, event.data)
        case events.CallMissed():
            return calls.no_show(now, event.data)
        case events.ShiftsSwapped():
            return swaps.swap(now, event.data)
        case events.SwapCancelled():
            return swaps.cancel_swap(now, event.data)
        case events.SwapRequested():
            return swap_requests.ask(now, event.data)
        case events.SwapWithdrawn():
            return swap_requests.withdraw(now, event.data)
        case events.SwapAccepted():
            return swap_requests.accept(now, event.data)
        case events.SwapDeclined():
            return swap_requests.decline(now, event.data)
        case events.SwapApproved():
            return swap_requests.approve(now, event.data)
        case events.SwapRejected():
            return swap_requests.reject(now, event.data)
        case events.OvertimeRecorded():
            return overtime.record(now, event.data)
        case events.OvertimeWithdrawn():
            return overtime.withdraw(now, event.data)
        case events.OvertimeBlocked():
            return overtime.block(now, event.data)
        case events.OvertimeUnblocked():
            return overtime.unblock(now, event.data)
