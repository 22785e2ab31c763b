"""The example test in docs/architecture.md."""

import re

from tests.datasets import ROOT


def test_the_example_of_a_service_test_passes(system):
    page, names = (ROOT / "docs/architecture.md").read_text(), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    (example,) = (value for name, value in names.items() if name.startswith("test_"))
    example(system)
    assert len(system.data("diffs")) == 2
