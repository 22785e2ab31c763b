"""A change in the words that its operator reads, which come from no free text."""

from collections.abc import Mapping

from fabstaff.streams.log.records import in_words

FACTS = {"work_center", "crew", "weekdays", "day", "other_day", "first", "last", "on", "effective"}
"""The fields of an input that the words may use. None of them names a person or a reason."""

_UNKNOWN = {"work_center": "a center", "crew": "another crew"}
_PHRASES = {
    "fab.configured": "new settings for the fab",
    "mix.changed": "a new product mix",
    "demand.supplied": "new figures for the work ahead",
    "model.supplied": "a new model of the fab",
    "moves.completed": "a new forecast from the latest moves",
    "roster.replaced": "a new roster",
    "time.passed": "a new day or shift",
    "absence.reported": "absence",
    "absence.ended": "return to work",
    "operator.joined": "joining the roster",
    "operator.left": "leaving the roster",
    "operator.reinstated": "return to the roster",
    "operator.crew_changed": "change to crew {crew}",
    "operator.changes_cancelled": "coming change of crew or employment cancelled",
    "operator.qualified": "qualification for {work_center}",
    "operator.disqualified": "end of the qualification for {work_center}",
    "operator.pinned": "pin to {work_center}",
    "operator.unpinned": "end of the pin",
    "operator.barred": "bar from {work_center}",
    "operator.unbarred": "end of the bar from {work_center}",
    "training.requested": "request to train for {work_center}",
    "training.started": "start of training for {work_center}",
    "training.completed": "training for {work_center} completed",
    "training.cancelled": "training for {work_center} cancelled",
    "call.offered": "offer of overtime",
    "call.accepted": "yes to overtime",
    "call.declined": "no to overtime",
    "call.decline_withdrawn": "a no taken back, for overtime",
    "call.cancelled": "cancelled overtime",
    "call.missed": "missed overtime",
    "overtime.recorded": "overtime worked",
    "overtime.withdrawn": "withdrawn record of overtime",
    "overtime.blocked": "days without overtime",
    "overtime.unblocked": "end of the days without overtime",
    "swap.requested": "request for a swap",
    "swap.withdrawn": "withdrawn request for a swap",
    "swap.accepted": "yes to a swap",
    "swap.declined": "no to a swap",
    "swap.approved": "approval of a swap",
    "swap.rejected": "rejection of a swap",
    "shifts.swapped": "swap",
    "shifts.swap_cancelled": "cancelled swap",
    "token.created": "access granted",
    "token.revoked": "access ended",
    "person.exported": "export of personal data",
}


def own_words(event_type: str, facts: Mapping[str, str]) -> str:
    """A change as a short phrase with its days, such as "absence on 2026-01-05"."""
    phrase = _PHRASES.get(event_type.removeprefix("fabstaff."))
    words = phrase.format_map({**_UNKNOWN, **facts}) if phrase else in_words(event_type)
    weekdays = f", on {facts['weekdays'].title()}" if "weekdays" in facts else ""
    return f"{words}{_days(facts)}{weekdays}"


def _days(facts: Mapping[str, str]) -> str:
    match facts:
        case {"day": one, "other_day": other}:
            return f" of {one} and {other}"
        case {"first": first, "last": last}:
            return f" on {first}" if first == last else f" from {first} to {last}"
        case {"day": day} | {"on": day}:
            return f" on {day}"
        case {"first": day} | {"effective": day}:
            return f" from {day}"
    return ""
