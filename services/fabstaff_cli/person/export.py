"""The document of all that is held about a person, with each fact once and no colleague."""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from fabstaff.fab.personal_details import PERSON_KEYS, cut_at_details, naming, words_about
from fabstaff.forecasting.log.movelog import RECORD, MoveLog
from fabstaff.streams.catalog import log_key, state_key, time_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.log.reading import LogEntry, read_log
from fabstaff.streams.log.records import Record
from fabstaff.streams.log.storage import entries_of
from fabstaff_cli.person.search import find_person
from fabstaff_planner.workforce_state import WorkforceState

_COLLEAGUE = "a colleague"
_ID_KEYS = {*PERSON_KEYS, "swapped_with"}
_TEXT_KEYS = {"reason", "override", "kind", "what", "refused"}
_OF_THE_PLAN = {"saving", "reason"}  # these have sums of money, which differ in every plan
_POOLS = "lot", "operator", "operation"
_TITLES = {
    "operators": "roster",
    "people": "skills",
    "working": "shifts on the sheet",
    "regular": "shifts worked",
    "missed": "shifts missed",
    "records": "days at each center",
    "histories": "recent changes",
    "shelved": "kept to undo the leave",
    "were": "kept to undo a change",
    "shifts": "extra shifts",
    "sender": "sent under these names",
}


def export_person(client: FabClient, who: str, workforce: WorkforceState) -> dict[str, Any]:
    """The document, ready to be written as JSON."""
    log = read_log(client, who)
    colleagues = _words_for_colleagues(workforce, who) | {o for e in log for o in e.operators}
    records = ((e.id, Record.of(e)) for e in entries_of(client, log_key(client.fab)))
    document = {
        "fab": client.fab,
        "operator": who,
        "exported": datetime.now(UTC),
        "facts": _facts(client, who),
        "log": [_own_part(entry, who) for entry in log],
        "sent": [{"time": time_of(at), "type": r.type} for at, r in records if r.sender == who],
        "moves": sorted(_moves(client, who), key=lambda move: move["time"]),
    }
    return dict(_masked(document, who, colleagues - {who}))


def _words_for_colleagues(workforce: WorkforceState, who: str) -> set[str]:
    """The ids and names of the others, whole and in parts, less any that the person shares."""
    leavers = [each.operator for each in workforce.shelved.values() if each.operator]
    own, others = set[str](), {*workforce.workforce.everyone, *workforce.histories}
    for person in *workforce.workforce.roster.operators, *leavers:
        name = person.name or person.operator
        words = {person.operator, name, *(part for part in name.split() if len(part) > 2)}
        (own if person.operator == who else others).update(words)
    return others - own


def _own_part(entry: LogEntry, who: str) -> dict[str, Any]:
    shown = {"time", "led_to"}
    if who in entry.operators or not entry.operators:
        shown |= {"type", "by", "via"}
    if who in entry.operators and len(entry.operators) <= 2:  # a swap has two, and a roster more
        shown |= {"what", "refused"}
    return entry.model_dump(mode="json", include=shown, exclude_none=True)


def _facts(client: FabClient, who: str) -> dict[str, list[dict[str, Any]]]:
    topics = defaultdict[str, dict[str, dict[str, Any]]](dict)
    for place, position, topic, value in find_person(client, who):
        if isinstance(value, str) or place == "log" or not value:
            continue
        ignored = () if place in ("diffs", "sheets") else _OF_THE_PLAN
        essence = json.dumps({k: v for k, v in value.items() if k not in ignored}, sort_keys=True)
        title = _TITLES.get(topic, re.sub("[._]", " ", topic.replace("fabstaff.", "event: ")))
        fact = topics[title].setdefault(essence, {k: v for k, v in value.items() if v is not None})
        fact["held_in"] = sorted({*fact.get("held_in", ()), place})
        if position:
            at = time_of(position)
            fact["first_written"] = min(at, fact.get("first_written", at))
            fact["last_written"] = max(at, fact.get("last_written", at))
    return {title: list(topics[title].values()) for title in sorted(topics)}


def _moves(client: FabClient, who: str) -> Iterator[dict[str, Any]]:
    """The operator's moves, from a page of the estimator's log at a time."""
    state = state_key(client.fab, "estimator")
    pools = (client.redis.hscan_iter(state, f"{pool}s/*") for pool in _POOLS)
    log = MoveLog.from_pages({name.decode(): page for pool in pools for name, page in pool})
    code, lots, operations = log.operators.get(who), log.lots.in_order, log.operations
    for _, page in client.redis.hscan_iter(state, "moves/*") if code else ():
        records = np.frombuffer(page, RECORD)
        for ms, is_fab_time, _, lot, operation, _ in records[records["operator"] == code].tolist():
            time = datetime(1970, 1, 1, tzinfo=None if is_fab_time else UTC)
            when = (time + timedelta(milliseconds=ms)).isoformat()
            with suppress(IndexError):  # the move came after the names were read
                yield {"time": when, "lot": lots[lot], **operations[operation]._asdict()}


def _masked(value: Any, who: str, others: Collection[str], key: str = "") -> Any:
    """A JSON value without colleagues' ids and names, or the words on their absences."""
    if isinstance(value, dict):
        return {name: _masked(each, who, others, name) for name, each in value.items()}
    if isinstance(value, list):
        return [_masked(each, who, others, key) for each in value]
    if key in _ID_KEYS and value is not None:
        return value if str(value).strip() == who else _COLLEAGUE
    if key in _TEXT_KEYS and isinstance(value, str):
        # Their own id is sought too, as a colleague's may be a part of it.
        people = naming(word for word in (who, *others) if word in value)
        if colleague := next((each for each in people.finditer(value) if each[0] != who), None):
            start = len(value) - len(words_about(value, colleague[0]) or value[colleague.start() :])
            text = cut_at_details(value, start, "[...]")
            return people.sub(lambda found: who if found[0] == who else _COLLEAGUE, text)
    return value
