"""An operator's calendar at the gateway, and its private address."""

from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

from icalendar import Calendar

from fabstaff.streams.admin.tokens import Caller
from tests.harness.floor import day, event, gateway, open_floor
from tests.harness.tokens import bearer, make_token, token_store

CALENDAR, ADDRESS = "/api/me/calendar.ics", "/api/me/calendar-address"


def shifts_in(response):
    assert response.headers["content-type"] == "text/calendar; charset=utf-8"
    return {str(each.start.date()): each for each in Calendar.from_ical(response.content).events}


def test_a_private_address_gives_the_calendar_alone_until_it_is_revoked(system):
    expires = datetime.now(UTC) + timedelta(days=1)
    own = bearer(make_token(system, "operator", "chen", operator="A0", expires=expires))
    colleague = bearer(make_token(system, "operator", operator="C0"))
    admin = bearer(make_token(system, "admin"))
    with gateway(system) as http, ExitStack() as stack:

        def new_address(headers):
            return "/" + http.post(ADDRESS, headers=headers).json()["address"]

        # An empty calendar would make an app delete what it has.
        assert http.get(CALENDAR, headers=own).status_code == 404
        open_floor(system)
        stack.enter_context(system.clock.running())
        assert http.get(ADDRESS, headers=own).json() == {"created": None}
        first, theirs = new_address(own), new_address(colleague)
        assert http.get(first).content == http.get(CALENDAR, headers=own).content
        before = shifts_in(http.get(first))
        assert list(before) == [day(0), day(1), day(4), day(5)]
        assert list(shifts_in(http.get(theirs))) == [day(2), day(3), day(6)]

        query = first.partition("?")[2]
        for route in "/api/me", ADDRESS, "/api/sheet", "/api/status":
            assert http.get(f"{route}?{query}").status_code in (401, 403)
        assert http.post(f"{ADDRESS}?{query}").status_code in (401, 403)

        sick = event("absence.reported", {"operator": "A0", "from": day(1), "to": day(1)})
        http.post("/api/events?wait=true", json=sick, headers=admin).raise_for_status()
        after = shifts_in(http.get(first))
        assert list(after) == [day(0), day(4), day(5)]
        assert after[day(4)].uid == before[day(4)].uid
        assert after[day(4)].sequence > before[day(4)].sequence

        second = new_address(own)
        assert [http.get(each).status_code for each in (first, second)] == [401, 200]
        assert http.get(ADDRESS, headers=own).json()["created"]
        assert {c.expires for c in token_store(system).callers() if c.name == "chen"} == {expires}
        http.delete(ADDRESS, headers=own).raise_for_status()
        assert [http.get(each).status_code for each in (second, theirs)] == [401, 200]

        signed_in = Caller(name="c", role="operator", via="sign-in", operator="B0", expires=expires)
        new_address(bearer(token_store(system).issue(signed_in)))
        assert token_store(system).callers()[-1].expires is None

        left = event("operator.left", {"operator": "C0"})
        http.post("/api/events?wait=true", json=left, headers=admin).raise_for_status()
        assert shifts_in(http.get(theirs)) == {}
