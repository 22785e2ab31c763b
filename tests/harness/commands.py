"""Running the `fabstaff` command, in the test's process or in a new one."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from io import BytesIO, TextIOWrapper
from subprocess import CompletedProcess
from unittest.mock import patch

import pytest

from fabstaff_cli.main import main

COMMAND = [sys.executable, "-m", "fabstaff_cli"]
ENV = {name: value for name, value in os.environ.items() if not name.startswith("FABSTAFF_")}


def fabstaff(*arguments, status=0, **env):
    """Run a command in this process. Returns its stdout, or its stderr if it is meant to fail."""
    return output_of(in_this_process(arguments, env), status)


def fabstaff_process(*arguments, status=0, **env):
    """As `fabstaff`, in a process of its own."""
    return output_of(in_a_new_process(arguments, env), status)


def output_of(done, status):
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr if status else done.stdout


def in_this_process(arguments, env):
    out, err = (TextIOWrapper(BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with (
        patch.object(sys, "argv", ["fabstaff", *map(str, arguments)]),
        patch.dict(os.environ, ENV | env, clear=True),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
            status = 0
        except SystemExit as end:
            status = end.code or 0
        if isinstance(status, str):  # the interpreter would print it, and exit with 1
            print(status, file=err)
            status = 1
    return CompletedProcess(arguments, status, *(s.buffer.getvalue().decode() for s in (out, err)))


def in_a_new_process(arguments, env):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command,
        env=ENV | env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )


@contextmanager
def running(*arguments):
    """A command that runs until the block ends, in a process group of its own."""
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        env=ENV,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # Tests that a script starts with `&` ignore SIGINT, and the child would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            yield process
        finally:
            process.terminate()


def read_until(process, text):
    """A running command's output, up to the line that has this text."""
    lines = []
    for line in process.stdout:
        lines.append(line)
        if text in line:
            return "".join(lines)
    pytest.fail(f"no {text!r} in {lines}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
