"""One operator's shifts as an iCalendar file (RFC 5545)."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from hashlib import blake2b

from icalendar import Calendar, Event, Timezone, vText

from fabstaff.shifts.own_shifts import OwnShift

_REFRESH = timedelta(hours=1)
_SEQUENCE_BEGAN = datetime(2025, 1, 1, tzinfo=UTC)  # so that the seconds since fit in 32 bits


class _Text(vText):
    r"""Text that is written as it is. The library's own takes `Etch\North` for two lines."""

    def to_ical(self) -> bytes:
        return re.sub(r"[\\;,]", r"\\\g<0>", self).encode()


def calendar_file(
    fab: str, operator: str, shifts: Iterable[OwnShift], version: int, changed: datetime
) -> bytes:
    """The calendar of an operator's shifts, given the sheet's version and when it last changed."""
    calendar = Calendar(version="2.0", prodid="-//fabstaff//shifts//EN")
    calendar.add("x-wr-calname", _Text(f"Shifts at {fab}"))
    calendar.add("refresh-interval", _REFRESH, {"value": "DURATION"})
    calendar.add_component(Timezone.from_tzid("UTC"))  # a calendar with no component is invalid
    # An app ignores an event whose sequence falls, as the version alone does after a restore.
    sequence = version + max(0, int((changed - _SEQUENCE_BEGAN).total_seconds()))
    for shift in shifts:
        event = Event()
        event.add("uid", _uid(fab, operator, shift))
        event.add("sequence", sequence)
        # In UTC, since a wall-clock time is ambiguous in the hour when the clocks go back.
        for name, moment in ("dtstamp", changed), ("dtstart", shift.starts), ("dtend", shift.ends):
            event.add(name, moment.astimezone(UTC))
        event.add("summary", _Text(f"{_kind_of(shift)}: {shift.work_center}"))
        event.add("location", _Text(shift.work_center))
        event.add("status", "TENTATIVE" if shift.call == "offered" else "CONFIRMED")
        if notes := " ".join(_notes_on(shift)):
            event.add("description", _Text(notes))
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _uid(fab: str, operator: str, shift: OwnShift) -> str:
    """An event's id, which outlasts a change of the shift's center, hours or status."""
    name = f"{fab}\n{operator}\n{shift.day}\n{shift.shift}"
    return f"{blake2b(name.encode(), digest_size=16).hexdigest()}@fabstaff"


def _kind_of(shift: OwnShift) -> str:
    if shift.call:
        return "Overtime offered" if shift.call == "offered" else "Overtime"
    return "Training" if shift.needs_training else "Shift"


def _notes_on(shift: OwnShift) -> Iterator[str]:
    if shift.call == "offered":
        yield "Accept or decline this call on your page."
    if shift.provisional:
        yield "The center may still change."
    if shift.lent_from:
        yield f"You are lent from {shift.lent_from} for this shift."
    if shift.swapped:
        yield "You have this shift by a swap."
    for goes, comes in shift.away:
        yield f"You are away from {goes:%H:%M} to {comes:%H:%M}, fab time."
