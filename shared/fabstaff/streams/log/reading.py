"""Reading the log: each change, joined with what it led to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime

from fabstaff.errors import list_some
from fabstaff.fab.calendar import day_begins
from fabstaff.fab.values import ValueObject
from fabstaff.shifts.operator_effects import OperatorEffect
from fabstaff.streams.catalog import CONFIG, Entry, log_key, order_of, time_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.log.own_words import own_words
from fabstaff.streams.log.records import Record, Signature, effects_in
from fabstaff.streams.log.storage import entries_of

_MOST_SHARING = 10  # causes that each list the same effect; more get one entry between them
_OUTPUTS_IN_REACH = 2_000  # how far one service can be behind another, and still be joined
_LEAD_IN_MS = 3_600_000  # for the causes that share a plan with the first ones that are listed
_CUT_OFF = 5  # entries at the start of a part of the log, whose causes may lie before it


class LogEntry(ValueObject):
    """One change: who made it and when, and what it led to."""

    time: datetime
    """When Redis received it, whatever time the sender claimed."""
    type: str
    by: str
    """The name of the token or the user, a program's `source`, `clock` or `moves`."""
    via: str
    """What vouches for `by`: `token`, `sign-in`, `command`, `fabstaff`, or `unverified`."""
    what: str
    operators: list[str]
    """The ids of the operators that it was about."""
    refused: str | None
    """Why it was refused, if it was."""
    entered: Signature | None
    """For a change that was dated ahead and has now fallen due, who entered it and when."""
    led_to: list[OperatorEffect]
    shared_with: int
    """How many other changes went into the same plan or sheet, and may be the cause instead."""


@dataclass(eq=False)
class _Change:
    record: Record
    position: bytes
    effects: list[OperatorEffect] = field(default_factory=list)
    shared_with: int = 0

    @property
    def time(self) -> datetime:
        return self.record.time or time_of(self.position)

    def entry(self, operator: str | None) -> LogEntry:
        """The change in full, or for an operator with only them of the many in a roster."""
        joined = {"time": self.time, "led_to": self.effects, "shared_with": self.shared_with}
        if operator in self.record.operators and len(self.record.operators) > _MOST_SHARING:
            joined["operators"] = [operator]
        return LogEntry.model_validate(dict(self.record) | joined)

    def own_entry(self, operator: str) -> LogEntry:
        """The change as an operator may see it. No free text is in it, and no colleague."""
        record = self.record
        shown = {
            "what": own_words(record.type, record.facts),
            "operators": [operator] * (operator in record.operators),
            "refused": record.refused and "it was not accepted",
            "led_to": [each.model_copy(update={"reason": None}) for each in self.effects],
        }
        if operator not in record.operators and (record.operators or record.kind == "output"):
            shown |= {"type": "fabstaff.staffing.changed", "entered": None}
            shown["what"] = "staffing changed elsewhere in the fab"
            if record.own:
                shown |= {"by": "fabstaff", "via": "fabstaff"}
        return self.entry(operator).model_copy(update=shown)


def read_log(
    client: FabClient,
    operator: str | None = None,
    since: date | None = None,
    limit: int | None = None,
    as_operator: bool = False,
) -> list[LogEntry]:
    """The changes from a production day on, or the newest `limit` of them, oldest first.

    With `operator`, those about the operator or with an effect on them. `as_operator` then leaves
    out all that the operator may not know.
    """
    config = since and client.latest(CONFIG)
    begins = day_begins(config.data, since) if since and config else 0
    for start in _starts(client, max(0, int(begins * 1000) - _LEAD_IN_MS), limit):
        entries = entries_of(client, log_key(client.fab), b"%d" % start)
        found = [each for each in _joined(entries, operator) if each.time.timestamp() >= begins]
        if limit and len(found) >= limit + _CUT_OFF:
            break
    found.sort(key=lambda change: (change.time, order_of(change.position)))
    newest = found[-limit:] if limit else found
    if as_operator:
        return [change.own_entry(operator) for change in newest if operator]
    return [change.entry(operator) for change in newest]


def _starts(client: FabClient, earliest: int, limit: int | None) -> Iterator[int]:
    """Ever earlier times to read from, in Unix milliseconds, until there are enough changes."""
    stream = log_key(client.fab)
    if limit and (newest := client.redis.xrevrange(stream, count=4 * (limit + _CUT_OFF))):
        oldest = client.redis.xrange(stream, count=1)[0]
        first, start, end = (order_of(each[0])[0] for each in (oldest, newest[-1], newest[0]))
        while start > max(earliest, first):
            yield start
            start -= 7 * (end - start + 1000)
    yield earliest


def _joined(entries: Iterable[Entry], operator: str | None) -> Iterable[_Change]:
    """The changes that are to be listed. Others are held only while an effect may yet come."""
    listed: dict[_Change, None] = {}
    waiting = defaultdict[str, list[_Change]](list)
    behind: dict[str, tuple[list[_Change], list[str]]] = {}

    def causes_of(own: list[_Change], after: list[str]) -> Iterator[_Change]:
        for event_id in after:
            yield from causes_of(*behind.get(event_id, ([], [])))
        yield from own

    for entry in entries:
        change = _Change(record := Record.of(entry), entry.id)
        is_wanted = operator is None or operator in record.operators
        if record.kind == "output":
            links = waiting.pop(record.service, []), record.after
            if is_wanted and record.operators:
                effects = [each for each in effects_in(entry) if operator in (None, each.operator)]
                causes = list(dict.fromkeys(causes_of(*links)))
                listed |= dict.fromkeys(_attribute(effects, causes, change))
        else:
            links = [change], []
            if record.service:
                waiting[record.service].append(change)
            if is_wanted and (record.kind == "input" or record.operators):
                listed[change] = None
        if record.id:
            behind.pop(record.id, None)
            behind[record.id] = links
            if len(behind) > _OUTPUTS_IN_REACH:
                del behind[next(iter(behind))]
    return listed


def _attribute(
    effects: list[OperatorEffect], causes: list[_Change], output: _Change
) -> Iterator[_Change]:
    """Give each effect to its likely causes, and yield those.

    If some are about the effect's own operator, it does not go to those about other people.
    """
    about = defaultdict[str, list[_Change]](list)
    for cause in causes:
        for operator in cause.record.operators:
            about[operator].append(cause)
    general = [c for c in causes if c.record.kind == "input" and not c.record.operators]
    everyone = causes if 0 < len(causes) <= _MOST_SHARING else [_summary(causes, output)]
    for effect in effects:
        own = about.get(effect.operator, [])
        # The mix or the settings may have chosen the center, but they take nobody off a shift.
        if own and effect.to and not effect.starts:
            own = general + own
        for cause in own[-_MOST_SHARING:] or everyone:
            cause.effects.append(effect)
            if cause.record.kind != "output":
                cause.shared_with = max(cause.shared_with, len(causes) - 1)
            yield cause


def _summary(causes: list[_Change], output: _Change) -> _Change:
    """One entry for the effects of very many changes, or of changes that the log does not have."""
    senders = sorted({"operators" if each.record.own else each.record.by for each in causes})
    what = f"{len(causes):,} changes came together" if causes else "the cause is not in the log"
    summary = {"by": list_some(senders) or "unknown", "via": "fabstaff", "operators": []}
    return _Change(output.record.model_copy(update=summary | {"what": what}), output.position)
