"""No attribute that fabstaff publishes has a character that CloudEvents forbids."""

import json
import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from fabstaff.events.outputs import EventRejected
from fabstaff.streams.catalog import DEAD, DIFFS, FIELD, OUTPUTS, Entry
from tests.harness.receiver import Receiver, webhooks

ODD_ID = "a\x00b\n\x1f\x7f\x85\x9f \ufdd0\ufffe\U0010ffff%0A é"
REJECTION = {"stream": "mix", "entry_id": "0-1", "entry": "", "reason": "", "service": "planner"}


def is_forbidden(character):
    code = ord(character)
    is_noncharacter = 0xFDD0 <= code <= 0xFDEF or code % 0x10000 >= 0xFFFE
    return is_noncharacter or unicodedata.category(character) in ("Cc", "Cs")


def forbidden_in(event):
    attributes = (value for name, value in event.items() if name != "data")
    return [character for value in attributes for character in value if is_forbidden(character)]


def published(causes, because):
    return EventRejected.of(REJECTION, "planner", causes, because).model_dump_json().encode()


def test_every_forbidden_character_is_escaped_and_no_other():
    everything = "".join(map(chr, range(0x110000)))
    assert forbidden_in(json.loads(published([everything], everything))) == []
    allowed = "".join(character for character in everything if not is_forbidden(character))
    assert json.loads(published([], allowed))["because"] == allowed
    event = json.loads(published(["a\nb\x85", "%0A"], "a\nb\uffff"))
    assert (event["causes"], event["because"]) == ("a%0Ab%C2%85 %250A", r"a\nb\uffff")


@given(st.lists(st.text(min_size=1) | st.text(ODD_ID, min_size=1)))
def test_ids_come_back_from_the_causes(ids):
    assert DEAD.parse(Entry(b"0-1", {FIELD: published(ids, None)})).cause_ids == ids


def test_odd_inputs_are_accepted_and_every_output_is_clean(system, monkeypatch):
    with Receiver() as receiver:
        monkeypatch.setenv("FABSTAFF_WEBHOOKS", webhooks(receiver.endpoint("shifts")))
        system.start_paper()
        system.until(receiver.diffs)
        system.send("operator.joined", {"operator": "new\uffff", "qualified": ["W1"]}, ODD_ID)
        system.send("operator.left", {"operator": "nobody"}, f"{ODD_ID}2")
        system.send("mix.changed", [], f"{ODD_ID}3")
        system.settle()
        system.until(lambda: len(receiver.diffs()) > 1 and system.events("dead"))

    outputs = [event for stream in OUTPUTS for event in system.events(stream.name)]
    outputs += [request.event for request in receiver.requests]
    assert [found for event in outputs for found in forbidden_in(event)] == []
    entries = system.redis.xrange(system.key("diffs"))
    assert any(ODD_ID in DIFFS.parse(Entry(*entry)).cause_ids for entry in entries)
    assert r"new\uffff" in receiver.requests[1].event["because"]
    (letter,) = system.redis.xrange(system.key("dead"))
    assert DEAD.parse(Entry(*letter)).cause_ids == [f"{ODD_ID}2"]


def test_an_event_that_an_older_release_stored_is_cleaned_as_it_is_read():
    stored = json.loads(published([], None)) | {"causes": "a\nb c%20d", "because": "x\ty"}
    event = DEAD.parse(Entry(b"0-1", {FIELD: json.dumps(stored).encode()}))
    assert forbidden_in(json.loads(event.model_dump_json())) == []
    assert event.cause_ids == ["a\nb", "c d"]
