"""The runtime's own bookkeeping, which is stored in the same hash as a service's state."""

from collections import Counter, OrderedDict
from collections.abc import Mapping
from datetime import timedelta
from hashlib import blake2b
from itertools import takewhile
from time import time
from typing import Self

from pydantic import PrivateAttr

from fabstaff.events.envelope import Event
from fabstaff.fab.values import ValueObject
from fabstaff.streams.runtime.journal import Journal
from fabstaff.streams.service import MOST_CAUSES_OF_A_KIND, Cause, Changes, State

_MOST_CAUSES = 5_000
_MOST_SEEN = 100_000
_SEEN = "seen:"


class PoisonCandidate(ValueObject):
    """An entry that may be crashing the service. It stays stored if its recovery fails."""

    stream: str
    entry_id: str
    tries: int


class DeliveryState(State):
    """What the runtime must know after a restart: pending causes, and past crashes."""

    causes: list[Cause] = []
    """The causes of the next output, stored because their events are acked before it is out."""
    suspect: PoisonCandidate | None = None
    fatal_tries: int = 0
    """How many times in a row the process has died while computing an output."""
    _journal: Journal = PrivateAttr(default_factory=lambda: Journal({}, "cause"))
    _kinds: Counter[str] = PrivateAttr(default_factory=Counter)

    @classmethod
    def restore(cls, stored: Mapping[str, bytes]) -> Self:
        state = super().restore(stored)
        state._journal = Journal(stored, "cause")
        state._kinds.update(cause.why for cause in state.causes)
        state.add_causes([Cause.model_validate_json(stored[f]) for f in state._journal.fields])
        return state

    def add_causes(self, causes: list[Cause]) -> None:
        kept, kinds = self.causes, self._kinds
        if not kept:
            kinds.clear()
            self._journal.end()
        for cause in causes:
            self.causes += [cause]
            self._journal.add(cause.model_dump_json().encode())
            kinds[cause.why] += 1
            if kinds[cause.why] > MOST_CAUSES_OF_A_KIND:
                oldest = next(at for at, each in enumerate(kept) if each.why == cause.why)
                kinds[kept.pop(oldest).why] -= 1
            elif len(kept) > _MOST_CAUSES:
                kinds[kept.pop(0).why] -= 1

    def pop_dirty_fields(self) -> Changes:
        if not self.causes or self.model_fields_set - {"causes"}:
            self._journal.end()
        return self._journal.pop_dirty_fields(super().pop_dirty_fields)


class Deduplicator:
    """The events handled lately, so that a sender's retry is not applied twice."""

    def __init__(self, stored: Mapping[str, bytes], retention: timedelta) -> None:
        times = sorted((float(at), name) for name, at in stored.items() if name.startswith(_SEEN))
        # A plain dict gets slow to read from the front once many keys have gone there.
        self._times = OrderedDict((name, at) for at, name in times)
        self._seconds = retention.total_seconds()
        self._changes: Changes = {}

    @staticmethod
    def idempotency_key(event: Event) -> str:
        """The hash field that marks an event as handled."""
        # With the data, since a sender that reuses its ids would otherwise lose events unseen.
        essence = event.model_dump_json(include={"source", "id", "type", "data"})
        return _SEEN + blake2b(essence.encode(), digest_size=8).hexdigest()

    def __contains__(self, key: str) -> bool:
        return key in self._times

    def add(self, key: str) -> None:
        now = self._times[key] = time()
        self._changes[key] = b"%.3f" % now
        expired = list(takewhile(lambda old: now - self._times[old] > self._seconds, self._times))
        if not expired and len(self._times) > _MOST_SEEN:
            expired = [next(iter(self._times))]
        for old in expired:
            del self._times[old]
            self._changes[old] = None

    def pop_dirty_fields(self) -> Changes:
        changes, self._changes = self._changes, {}
        return changes
