"""Output to a terminal whose encoding the interpreter sets as it starts."""

import json

import pytest

from tests.builders import write_paper_folder
from tests.harness.commands import (
    fabstaff_process,
)
from tests.harness.outputs import assignments_of


@pytest.mark.parametrize(("encoding", "shown"), [("utf-8", "Noë王"), ("ascii", r"No\xeb\u738b")])
def test_a_name_that_the_terminal_cannot_show_is_spelt_out(tmp_path, encoding, shown):
    roster = write_paper_folder(tmp_path) / "roster.csv"
    roster.write_text(roster.read_text().replace("op2", "Noë王"), encoding="utf-8")
    assert shown in fabstaff_process("plan", tmp_path, PYTHONIOENCODING=encoding)
    assert "Noë王" in assignments_of(
        json.loads(fabstaff_process("plan", tmp_path, "--json", PYTHONIOENCODING=encoding))
    )
