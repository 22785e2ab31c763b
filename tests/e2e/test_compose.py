"""The image and docker-compose.yml, from load to diff."""

import json
import shutil
import subprocess
from uuid import uuid4

import httpx
import pytest

from fabstaff_pytest.servers import docker_answers
from tests.builders import write_paper_folder
from tests.datasets import ROOT
from tests.harness.commands import (
    ENV,
    fabstaff_process,
    free_port,
)
from tests.harness.waiting import eventually

pytestmark = [pytest.mark.slow, pytest.mark.compose]


def test_compose_runs_the_system_and_keeps_its_data(tmp_path):
    if not docker_answers():
        pytest.skip("no Docker engine answers")
    port, page_port = free_port(), free_port()
    env = ENV | {
        "FABSTAFF_FAB": "test",
        "FABSTAFF_PORT": str(port),
        "FABSTAFF_GATEWAY_PORT": str(page_port),
        "COMPOSE_PROJECT_NAME": f"fabstaff-test-{uuid4().hex[:8]}",
    }
    compose = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    server = "--redis-url", f"redis://127.0.0.1:{port}"

    def run(*command):
        return subprocess.check_output(command, cwd=ROOT, env=env, text=True)

    def healthy_containers():
        found = json.loads(run("docker", "inspect", *run(*compose, "ps", "-q").split()))
        return all(each["State"]["Health"]["Status"] == "healthy" for each in found) and found

    try:
        run(*compose, "up", "-d", "--build")
        containers = eventually(healthy_containers)
        assert len(containers) == 6
        for container in containers:
            assert container["HostConfig"]["RestartPolicy"]["Name"] == "unless-stopped"
            for bindings in (container["HostConfig"]["PortBindings"] or {}).values():
                assert [binding["HostIp"] for binding in bindings] == ["127.0.0.1"]
        assert run(*compose, "exec", "-T", "planner", "id", "-u").strip() != "0"
        assert "13,200 above the ideal" in fabstaff_process(
            "load", write_paper_folder(tmp_path), *server
        )

        run(*compose, "down")
        env["FABSTAFF_TOKEN"] = "for the test"
        run(*compose, "up", "-d")
        eventually(healthy_containers)
        diff = fabstaff_process("roster", "leave", "op4", *server)
        assert "Plan 2" in diff
        assert "Because op4 left" in diff
        with httpx.Client(base_url=f"http://127.0.0.1:{page_port}", trust_env=False) as http:
            assert http.get("/api/plan").status_code == 401
            http.headers["Authorization"] = "Bearer for the test"
            assert http.get("/api/plan").json()["version"] == 2
            assert http.get("/page/main.js").is_success
    finally:
        run(*compose, "down", "--volumes", "--rmi", "local")
