"""A day on the floor of a fab full of secrets, and every byte that each limited role can get."""

import io
import json
import re
from zipfile import ZipFile

import pytest

from tests.builders import FOUR_CREWS
from tests.harness.floor import day, event, gateway
from tests.harness.roles import EVENT_TYPES, SHARED_TOKENS, bare_app, headers_of, routes_of
from tests.harness.tokens import bearer

COSTS = {"normal_shift": 71_317, "overtime_shift": 93_719, "training": 58_113, "currency": "ZLOTY"}
SKILLS = [["Litho"], ["Etch"], ["Etch", "Litho"]]
PEOPLE = [
    {"operator": f"op-{crew}{n}", "name": f"Person {crew}{n}", "phone": f"+886-555-{crew}{n}"}
    | {"crew": crew, "qualified": centers}
    for crew in "ABCD"
    for n, centers in enumerate(SKILLS)
]
SWAP = {"operator": "op-C0", "day": day(6), "other_operator": "op-A0", "other_day": day(4)}
OVERRIDE = {"override": "owes a favour"}
DAY_ON_THE_FLOOR = [
    ("absence.reported", {"operator": "op-A0", "from": day(0), "kind": "migraine"}),
    ("absence.reported", {"operator": "op-B1", "from": day(0), "to": None, "kind": "rehab"}),
    ("absence.reported", {"operator": "op-D1", "from": day(18), "kind": "surgery"}),
    ("call.declined", {"operator": "op-C2", "day": day(0), "shift": 0}),
    ("call.offered", {"operator": "op-C0", "day": day(0), "shift": 0, "work_center": "Litho"}),
    (
        "call.accepted",
        {"operator": "op-B0", "day": day(1), "shift": 0, "work_center": "Litho"} | OVERRIDE,
    ),
    ("overtime.recorded", {"operator": "op-D0", "day": day(0), "hours": 3.37}),
    ("overtime.blocked", {"operator": "op-D2", "from": day(1), "to": day(19)}),
    ("operator.barred", {"operator": "op-A2", "work_center": "Litho"}),
    ("operator.left", {"operator": "op-D0", "effective": day(17)}),
    ("operator.left", {"operator": "op-A1"}),
    ("swap.requested", SWAP),
]

MONEY = [r"71,?317", r"93,?719", r"58,?113", "ZLOTY", r"\bcosts?\b", r"\bsav(es|ing)", "_cost"]
PRIVATE = [
    "migraine",
    "rehab",
    "surgery",
    r"\+886",
    "owes a favour",
    r"3\.37",
    r"A2 \w+ barred",
    '"bars"',
]
SECRETS = [*MONEY, *PRIVATE]
ON_NO_WALL = ['"declined"', "overtime_hours", '"leave"', '"reason"', '"because"', '"warnings"']


def text_of(response):
    if response.content.startswith(b"PK"):
        book = ZipFile(io.BytesIO(response.content))
        return "".join(book.read(name).decode() for name in book.namelist() if name.endswith("xml"))
    return response.text


def streamed(http, path, headers):
    """The diffs so far, as a stream sends them."""
    count = len(http.get(path.removesuffix("/stream"), headers=bearer("to-write")).json())
    with http.stream("GET", f"{path}?since=0", headers=headers) as response:
        if response.status_code != 200:
            return response.read().decode()
        lines = (line for line in response.iter_lines() if line.startswith("data:"))
        return "\n".join(next(lines) for _ in range(count))


def all_read_by(http, headers):
    """The answer of each route of the API, with and without a question about someone else."""
    answers = {}
    for method, path in map(str.split, routes_of(bare_app())):
        if path.endswith("/stream"):
            answers[path] = streamed(http, path, headers)
        elif path.startswith("/api/") and method == "GET":
            for url in {path.format(format=each) for each in ("csv", "xlsx")}:
                for query in "", "?operator=op-B1", "?since=0":
                    answers[url + query] = text_of(http.get(url + query, headers=headers))
    return answers


def all_told_to(http, headers, operator):
    """The receipts and refusals of every type of event, with data that is likely to be wrong."""
    data = {"operator": operator, "day": day(0), "work_center": "Litho", "on": day(-1)}
    return {
        f"{kind} {operator}": http.post("/api/events", json=event(kind, data), headers=headers).text
        for kind in EVENT_TYPES
        if kind not in ("operator.left", "operator.joined")  # the fab is to stay as it is
    }


def found(patterns, answers):
    return {(p, where) for p in patterns for where, text in answers.items() if re.search(p, text)}


def numbers_in(text):
    numbers = []
    json.loads(text, parse_int=lambda n: numbers.append(int(n)), parse_float=numbers.append)
    return [abs(float(number)) for number in numbers]


@pytest.mark.slow
def test_no_limited_role_gets_a_byte_that_it_may_not_see(system):
    system.configure(["Litho", "Etch"], horizon_days=28, shifts=FOUR_CREWS, costs=COSTS)
    rows = [
        {"work_center": center, "day": day(offset), "hours": hours}
        for offset in range(60)
        for center, hours in [
            ("Litho", 18 if offset < 7 else 36),
            ("Etch", 36 if offset < 7 else 18),
        ]
    ]
    system.send("demand.supplied", {"rows": rows})
    system.send("roster.replaced", {"operators": PEOPLE})
    system.start()
    system.until(lambda: system.data("sheets") and system.data("diffs"))
    with gateway(system, **SHARED_TOKENS) as http, system.clock.running():
        admin = bearer("to-write")
        for kind, data in DAY_ON_THE_FLOOR:
            sent = http.post("/api/events?wait=true", json=event(kind, data), headers=admin)
            assert "effect" in sent.json(), sent.text

        # The search is a fair one: it finds every secret in what the admin gets.
        whole = all_read_by(http, admin)
        assert {p for p, _ in found(SECRETS + ON_NO_WALL, whole)} == {*SECRETS, *ON_NO_WALL}

        display = headers_of(system, "display")
        wall = all_read_by(http, display)
        assert found([*SECRETS, *ON_NO_WALL], wall) == set()
        for path in "sheet", "sheet.csv", "sheet.xlsx", "plan", "effects", "sheet/diffs/stream":
            assert "Person C0" in wall[f"/api/{path}"], path
        as_json = [text for text in wall.values() if text.startswith(("{", "["))]
        assert max(n for text in as_json for n in numbers_in(text)) < 1_000  # all money is more
        plan = json.loads(wall["/api/plan"])
        assert plan["planned_changes"]
        assert "op-D0" not in {change["operator"] for change in plan["planned_changes"]}

        # A0 is the other party of C0's swap, and C0 is called because A0 has a migraine.
        colleagues = [r"op-(?!C0|A0)\w\d", r"Person (?!C0)\w\d"]
        operator = headers_of(system, "operator", operator="op-C0")
        own = all_read_by(http, operator)
        assert ("Person C0" in own["/api/me"], "call.offered" in own["/api/log"]) == (True, True)
        assert "Litho" in own["/api/me/calendar.ics"]
        own |= all_told_to(http, operator, "op-C0") | all_told_to(http, operator, "op-B1")
        assert found(SECRETS + colleagues, own) == set()

        address = http.post("/api/me/calendar-address", headers=operator).json()["address"]
        calendar = {address: http.get(address).text}
        assert "Litho" in calendar[address]
        assert found([*SECRETS, *colleagues, "op-A0"], calendar) == set()

        feed = headers_of(system, "feed", *EVENT_TYPES)
        fed = all_read_by(http, feed) | all_told_to(http, feed, "OP-B1")
        assert found([r"op-\w\d"], fed) == set()
        fed |= all_told_to(http, feed, "op-B1")
        # An error about the settings names their key `costs`, which tells nothing.
        fed = {where: text for where, text in fed.items() if not where.startswith("fab.config")}
        assert found([*SECRETS, r"op-(?!B1)\w\d", "Person"], fed) == set()

        system.stop("planner")
        status = http.get("/api/status", headers=display).json()
        assert status["problems"] == ["The planner is not working."]
