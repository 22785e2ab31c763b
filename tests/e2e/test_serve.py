"""`fabstaff serve`: what stops the start, and the logs and metrics of a process."""

import json
import subprocess
from urllib.request import urlopen

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.harness.commands import COMMAND, ENV, fabstaff_process, free_port
from tests.harness.receiver import SECRET, webhooks
from tests.harness.waiting import LIMIT_SECONDS, eventually


def test_state_of_a_later_format_is_refused_and_left_alone(system):
    system.redis.hset(system.key("state:planner"), mapping={"format": 99, "revision": 1})
    assert "has format 99" in system.run("serve", "planner", "--fab", system.name, status=1)
    assert system.redis.hlen(system.key("state:planner")) == 2


def test_logs_carry_event_and_cause_ids_and_sigterm_is_a_clean_stop(system, capfd):
    system.start_paper()
    left = system.send("operator.left", {"operator": "op4"})
    for stream in "diffs", "sheets":
        system.answer(stream, left)
    for process in system.services.processes.values():
        process.terminate()
        assert process.wait(LIMIT_SECONDS) == 0

    out, err = capfd.readouterr()
    logs = [json.loads(line) for line in err.splitlines()]
    assert [log["service"] for log in logs if log.get("event_id") == left] == ["planner"]
    published = [log for log in logs if log["event"] == "published" and left in log["causes"]]
    assert {log["event_id"] for log in published} == {
        system.events(stream)[-1]["id"] for stream in ("plans", "diffs", "sheets")
    }
    assert (out, system.redis.keys(system.key("lease:*"))) == ("", [])
    assert system.redis.hget(system.key("state:estimator"), "format") == b"1"


def test_metrics_give_the_fab_and_the_process(system):
    command = [*COMMAND, "serve", "planner", "--fab", system.name, "--redis-url", system.url]
    env = ENV | {"FABSTAFF_METRICS_PORT": str(port := free_port())}

    planner_labels = "planner", system.name

    def scrape():
        with urlopen(f"http://127.0.0.1:{port}/metrics") as response:
            families = text_string_to_metric_families(response.read().decode())
        values = {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}
        return values["fabstaff_rejected_total", *planner_labels] and values

    with subprocess.Popen(command, env=env) as planner:
        try:
            eventually(lambda: system.works("planner", planner))
            system.start_paper()
            system.answer("dead", system.send("operator.left", {"operator": "nobody"}))
            values = eventually(scrape)
        finally:
            planner.terminate()
    assert values["fabstaff_healthy", system.name] == 1
    assert values["fabstaff_plan_version", system.name] == 1
    assert values["fabstaff_dead_letters", system.name] == 1
    assert values["fabstaff_service_up", "notifier", system.name, "notifier"] == 1
    assert values["fabstaff_entries_total", *planner_labels, "roster"] == 2
    assert values["fabstaff_working", *planner_labels] == 1
    assert values["fabstaff_rejected_total", *planner_labels] == 1


def test_a_missing_certificate_file_stops_the_start(system):
    setting = webhooks({"name": "a", "url": "https://127.0.0.1:1", "secret": SECRET})
    command = "serve", "notifier", "--fab", system.name, "--redis-url", system.url
    env = {"FABSTAFF_WEBHOOKS": setting, "SSL_CERT_FILE": "no such file"}
    assert "SSL_CERT_FILE" in fabstaff_process(*command, status=1, **env)


@pytest.mark.parametrize(
    ("endpoint", "complaint"),
    [
        ({"secret": "whsec_hunter2"}, 'FABSTAFF_WEBHOOKS[0].secret: must be "whsec_"'),
        ({"url": "ftp://me:hunter2@127.0.0.1"}, "FABSTAFF_WEBHOOKS[0].url: URL scheme"),
        ({"crew": "hunter2"}, "FABSTAFF_WEBHOOKS[0].crew: extra inputs are not permitted"),
    ],
)
def test_a_mistake_in_the_endpoints_is_named_without_quoting_it(system, endpoint, complaint):
    setting = webhooks({"name": "a", "url": "http://127.0.0.1:1", "secret": SECRET} | endpoint)
    command = "serve", "notifier", "--fab", system.name, "--redis-url", system.url
    message = fabstaff_process(*command, status=1, FABSTAFF_WEBHOOKS=setting)
    assert complaint in message
    assert "hunter2" not in message
