"""What each earlier release stored and offered. Tests skip where these records are absent."""

import gzip
import json
import os
from pathlib import Path

import pytest

from tests.datasets import DATA

_FOLDER = Path(os.environ.get("FABSTAFF_TEST_RELEASES", DATA.parent / "releases"))
_ABSENT = pytest.mark.skip("no records of releases; set FABSTAFF_TEST_RELEASES to their folder")

each_release = pytest.mark.parametrize(
    "release",
    [pytest.param(path, id=path.name) for path in sorted(_FOLDER.glob("*/"))]
    or [pytest.param(None, marks=_ABSENT)],
)


def read_json(path):
    content = path.read_bytes()
    return json.loads(gzip.decompress(content) if path.suffix == ".gz" else content)


def lost_values(old, new, path=""):
    """The places at which `new` lacks or alters a value of `old`. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            place
            for key, value in old.items()
            for place in lost_values(value, new.get(key, ...), f"{path}.{key}")
        ]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [
            place
            for index, pair in enumerate(zip(old, new, strict=True))
            for place in lost_values(*pair, f"{path}[{index}]")
        ]
    return [] if old == new else [path]
