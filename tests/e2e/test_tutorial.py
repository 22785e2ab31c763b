"""docs/tutorial.md, followed as a reader would.

A `sh` block is run, a `diff` block is applied to fab.toml, and a `text` block must be part of the
last command's output.
"""

import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.datasets import ROOT
from tests.harness.commands import fabstaff, free_port, read_until, running

BLOCKS = re.findall(r"```(\w*)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)


class Reader:
    """Types the page's commands, with free ports in place of the default ones."""

    def __init__(self, background):
        self._background = background
        self._redis_port, self._page_port = free_port(), free_port()
        self.output = ""

    def run(self, command):
        match shlex.split(command):
            case ["fabstaff", "up", *arguments]:
                ports = "--port", self._redis_port, "--gateway-port", self._page_port
                up = self._background.enter_context(running("up", *arguments, *ports))
                output = read_until(up, "Ctrl-C stops")
                self.output = output.replace(f":{self._redis_port}", ":6395").replace(
                    f":{self._page_port}", ":8395"
                )
            case ["fabstaff", *arguments]:
                url = f"redis://127.0.0.1:{self._redis_port}"
                self.output = fabstaff(*arguments, FABSTAFF_REDIS_URL=url)
            case ["python", *arguments]:
                self.output = subprocess.check_output([sys.executable, *arguments], text=True)
            case words:
                self.output = subprocess.check_output(words, text=True)


def edit(path, diff):
    """Each `-` line is the start of one line of the file, and the `+` line after it replaces it."""
    text, lines = path.read_text(), diff.splitlines()
    for old, new in zip(lines[::2], lines[1::2], strict=True):
        assert (old[0], new[0]) == ("-", "+")
        assert text.count(f"\n{old[1:]}") == 1, old
        text = text.replace(f"\n{old[1:]}", f"\n{new[1:]}")
    path.write_text(text)


def assert_shows(output, shown):
    """The pieces between the `...` are in the output, in order, however it is wrapped."""
    rest = " ".join(output.split())
    for piece in filter(None, (" ".join(piece.split()) for piece in shown.split("..."))):
        _, found, rest = rest.partition(piece)
        assert found, f"the tutorial shows {piece!r}, but the output is:\n{output}"


def test_the_tutorial_prints_what_it_shows(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    assert {language for language, _ in BLOCKS} == {"sh", "diff", "text"}
    with ExitStack() as background:
        reader = Reader(background)
        for language, block in BLOCKS:
            if language == "sh":
                for command in block.splitlines():
                    reader.run(command)
            elif language == "diff":
                edit(Path("my-fab/fab.toml"), block)
            else:
                assert_shows(reader.output, block)
