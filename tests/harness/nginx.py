"""A real nginx on loopback, with its default settings but for where it keeps its files."""

import re
import shutil
import socket
import subprocess
from contextlib import contextmanager

import httpx
import pytest

from tests.datasets import ROOT
from tests.harness.commands import free_port
from tests.harness.waiting import LIMIT_SECONDS, eventually

_TEMPORARY = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"


@contextmanager
def nginx(folder, locations):
    """Serve these `location` blocks, and give an HTTP client of the server."""
    if not (program := shutil.which("nginx") or shutil.which("/usr/sbin/nginx")):
        pytest.skip("nginx is not installed")
    port, paths = free_port(), "".join(f"{kind}_temp_path {kind};" for kind in _TEMPORARY)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}\n"
        f"http {{ access_log off; {paths} server {{ listen 127.0.0.1:{port};\n{locations}\n}} }}"
    )

    def listens():
        assert process.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf"]) as process:
        try:
            eventually(listens)
            url = f"http://127.0.0.1:{port}"
            with httpx.Client(base_url=url, timeout=LIMIT_SECONDS, trust_env=False) as http:
                yield http
        finally:
            process.terminate()


def documented_location(gateway):
    """The example in the docs, for the gateway of this HTTP client."""
    (example,) = re.findall("```nginx\n(.*?)```", (ROOT / "docs/gateway.md").read_text(), re.DOTALL)
    return example.replace(":8395", f":{gateway.base_url.port}")
