"""Storing the small changes to a large state one by one, so that a commit need not rewrite it."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime

from fabstaff.events.envelope import Event
from fabstaff.streams.catalog import FIELD, Entry, Stream
from fabstaff.streams.runtime.store import JOURNAL_FORMAT
from fabstaff.streams.service import Changes

_SMALL_BYTES = 4_000  # a state of this size is as quickly written whole
_SHARE = 0.25  # of the state's size, which keeps a restart short and each change's cost constant


class Journal:
    """The changes since a state was last stored: fields `NAME:0` and so on, and `NAME:length`."""

    def __init__(self, stored: Mapping[str, bytes], name: str = "journal") -> None:
        self._name, self._length = name, int(stored.get(f"{name}:length", 0))
        self._new: list[bytes] = []
        self._sizes: dict[str, int] = {}
        self._room = 0.0

    @property
    def fields(self) -> list[str]:
        """The names of the stored entries, oldest first."""
        return [f"{self._name}:{number}" for number in range(self._length)]

    def add(self, entry: bytes) -> None:
        self._new.append(entry)
        self._room -= len(entry)

    def end(self) -> None:
        """Have the next commit store the state itself, after a change that has no entry."""
        self._room = 0

    def pop_dirty_fields(self, of_state: Callable[[], Changes]) -> Changes:
        """The new entries, or else the state's own changed fields in place of all entries."""
        new, self._new, length = self._new, [], f"{self._name}:length"
        if self._room <= 0:
            changes, obsolete = of_state(), [*self.fields, length] if self._length else []
            self._sizes |= {name: len(value or b"") for name, value in changes.items()}
            self._length, self._room = 0, _SHARE * (sum(self._sizes.values()) - _SMALL_BYTES)
            return changes | dict.fromkeys(obsolete)
        changes = {f"{self._name}:{n}": entry for n, entry in enumerate(new, self._length)}
        self._length += len(new)
        counts = {length: b"%d" % self._length, "format": b"%d" % JOURNAL_FORMAT}
        return changes | counts if new else {}

    def add_event(self, event: Event, now: datetime) -> None:
        """Add an event, with the time at which it was handled."""
        self.add(f"{now.isoformat()} {event.model_dump_json()}".encode())

    def events(
        self, stream: Stream[Event], stored: Mapping[str, bytes]
    ) -> Iterator[tuple[Event, datetime]]:
        """The stored events, which must be handled again on top of the stored state."""
        for entry in filter(None, map(stored.get, self.fields)):
            now, _, event = entry.partition(b" ")
            yield stream.parse(Entry(b"", {FIELD: event})), datetime.fromisoformat(now.decode())
