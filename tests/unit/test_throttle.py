import asyncio
from contextlib import AsyncExitStack

import pytest
from fastapi import HTTPException

from fabstaff.streams.admin.tokens import Caller
from fabstaff_gateway import throttle
from fabstaff_gateway.quotas import Quotas
from fabstaff_gateway.throttle import Throttle, WrongTokens


@pytest.fixture
def clock(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(throttle, "monotonic", lambda: now[0])
    return now


def display(name):
    return Caller(name=name, role="display")


def operator(id, name="op"):
    return Caller(name=name, role="operator", operator=id)


async def admitted(limits, callers, are_streams=False):
    """Which of these callers get in, if none of them leaves."""
    results = []
    async with AsyncExitStack() as open_requests:
        for caller in callers:
            try:
                await open_requests.enter_async_context(limits.admitting(caller, are_streams))
                results.append(True)
            except HTTPException as refusal:
                results.append(refusal.status_code)
    return results


def test_an_address_waits_out_the_minute_in_which_it_guessed_too_often(clock):
    wrong = WrongTokens(2)
    assert [wrong.count("a", token) for token in "xyz"] == [None, None, 60]
    clock[0] += 45
    assert (wrong.count("a", "x"), wrong.count("b", "x")) == (15, None)
    clock[0] += 15
    assert wrong.count("a", "w") is None


def test_one_stale_token_does_not_use_up_the_guesses_of_its_address(clock):
    wrong = WrongTokens(2)
    assert [wrong.count("a", "stale") for _ in range(6)] == [None] * 4 + [60] * 2
    assert wrong.count("a", "mistyped") is None


def test_guesses_from_ever_new_addresses_are_refused_and_not_kept(clock):
    wrong = WrongTokens(20)
    assert [wrong.count(str(n), "x") for n in range(20_000)].count(None) == 2_510
    assert len(wrong._minute.counts()) == 5_020


def test_requests_are_limited_for_each_caller_and_in_all(clock):
    limits = Throttle(
        Quotas(operator_requests_per_minute=1, caller_requests_per_minute=2, requests_per_minute=4)
    )
    callers = [operator("1"), operator("1", "their other token"), *map(display, "aaabc")]
    assert asyncio.run(admitted(limits, callers)) == [True, 429, True, True, 429, True, 429]
    clock[0] += 60
    assert asyncio.run(admitted(limits, map(display, "aa"))) == [True, True]


def test_streams_are_limited_for_each_caller_and_in_all_until_they_close():
    limits = Throttle(Quotas(caller_streams=2, streams=3))
    for _ in range(2):
        results = asyncio.run(admitted(limits, map(display, "aaabb"), are_streams=True))
        assert results == [True, True, 429, True, 429]


def test_an_operator_has_four_requests_served_at_a_time_and_holds_up_nobody():
    limits, served, release = Throttle(Quotas()), [], asyncio.Event()

    async def request(caller):
        async with limits.admitting(caller, False):
            served.append(caller.operator)
            await release.wait()

    async def flood():
        tasks = [asyncio.create_task(request(operator(id))) for id in "1" * 110 + "2"]
        await asyncio.sleep(0)
        assert served == [*"11112"]
        release.set()
        return await asyncio.gather(*tasks, return_exceptions=True)

    assert [each.status_code for each in asyncio.run(flood()) if each] == [429] * 10
    assert served.count("1") == 100
