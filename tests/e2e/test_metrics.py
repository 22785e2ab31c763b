"""Every service's counters in each way of running, as promtool and Prometheus read them."""

import json
import shutil
import subprocess
from contextlib import suppress

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from fabstaff_cli.runtime.processes import SERVICES
from tests.builders import write_paper_folder
from tests.harness.commands import ENV, free_port, read_until, running
from tests.harness.receiver import Receiver, webhooks
from tests.harness.waiting import eventually

pytestmark = pytest.mark.slow

# What Prometheus Operator puts on a target. A metric's own label of such a name is renamed.
TARGET_LABELS = dict.fromkeys(
    ["job", "instance", "namespace", "service", "endpoint", "pod", "container", "node"], "target"
)


@pytest.fixture
def metrics_port(monkeypatch):
    monkeypatch.setitem(ENV, "FABSTAFF_METRICS_PORT", str(port := free_port()))
    return port


def get(port, path, **params):
    with suppress(httpx.HTTPError):
        url = f"http://127.0.0.1:{port}/{path}"
        return httpx.get(url, params=params, trust_env=False).raise_for_status().text
    return ""


def by_component(port, name):
    families = text_string_to_metric_families(get(port, "metrics"))
    return {s.labels["component"]: s.value for f in families for s in f.samples if s.name == name}


def test_a_notifier_gives_the_counters_of_its_scheduler_and_the_next(
    system, metrics_port, tmp_path
):
    def published():
        return by_component(metrics_port, "fabstaff_published_total")

    with running("serve", "notifier", "--fab", system.name, "--redis-url", system.url) as notifier:
        system.start("estimator", "planner")
        system.run("load", write_paper_folder(tmp_path, name=system.name))
        eventually(lambda: published() == {"notifier": 1, "scheduler": 1})
        psutil.Process(notifier.pid).children()[0].kill()
        eventually(lambda: published() == {"notifier": 1, "scheduler": 0})


@pytest.mark.skipif(not shutil.which("prometheus"), reason="Prometheus is not installed")
def test_prometheus_tells_the_services_of_up_apart(system, metrics_port, tmp_path, monkeypatch):
    target = {"targets": [f"127.0.0.1:{metrics_port}"], "labels": TARGET_LABELS}
    job = {"job_name": "fabstaff", "scrape_interval": "1s", "static_configs": [target]}
    (config := tmp_path / "prometheus.yml").write_text(json.dumps({"scrape_configs": [job]}))
    command = ["prometheus", f"--config.file={config}", f"--storage.tsdb.path={tmp_path / 'data'}"]
    command.append(f"--web.listen-address=127.0.0.1:{(port := free_port())}")

    def query(expression, label):
        answer = get(port, "api/v1/query", query=expression)
        series = json.loads(answer)["data"]["result"] if answer else []
        return {each["metric"][label] for each in series}

    paper = write_paper_folder(tmp_path / "fab", name=system.name)
    with Receiver() as receiver, subprocess.Popen(command, stderr=subprocess.DEVNULL) as prometheus:
        monkeypatch.setitem(ENV, "FABSTAFF_WEBHOOKS", webhooks(receiver.endpoint("shifts")))
        try:
            with running("up", paper, "--gateway-port", 0, "--redis-url", system.url) as up:
                read_until(up, "Running on")
                published = f'fabstaff_published_total{{fab="{system.name}"}} > 0'
                eventually(lambda: query(published, "component") == set(SERVICES))
                attempts = 'fabstaff_webhook_attempts_total{outcome="delivered"}'
                assert eventually(lambda: query(attempts, "webhook")) == {"shifts"}
                assert query(attempts, "exported_endpoint") == {"shifts"}
                for label in "component", "exported_service":
                    assert query("fabstaff_service_up == 1", label) == set(SERVICES)
                text = get(metrics_port, "metrics")
        finally:
            prometheus.terminate()

    check = subprocess.run(["promtool", "check", "metrics"], input=text, text=True)
    assert check.returncode == 0
    labels = {n for f in text_string_to_metric_families(text) for s in f.samples for n in s.labels}
    assert labels & TARGET_LABELS.keys() == {"service", "endpoint"}
