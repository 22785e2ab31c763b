"""Writes the table of settings in docs/files.md from the models. `make docs` runs it."""

import json
import re
from typing import get_args

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from fabstaff.fab.settings import FabSettings
from tests.datasets import ROOT

PAGE = ROOT / "docs/files.md"


def rows(model, prefix=""):
    for name, field in model.model_fields.items():
        inner = next(iter(get_args(field.annotation)), field.annotation)
        if isinstance(inner, type) and issubclass(inner, BaseModel):
            yield from rows(inner, f"{prefix}{name}.")
            continue
        if field.is_required():
            default = "in each" if prefix.count(".") > 1 else "required"
        elif field.default in (None, [], {}):
            default = ""
        else:
            default = f"`{json.dumps(to_jsonable_python(field.default))}`"
        yield f"| `{prefix}{name}` | {default} | {' '.join(field.description.split())} |\n"


def page_with_current_table():
    header = "| Setting | Default | Meaning |\n| --- | --- | --- |\n"
    table = header + "".join(rows(FabSettings))
    return re.sub(re.escape(header) + r"(\|.*\n)*", lambda _: table, PAGE.read_text())


if __name__ == "__main__":
    PAGE.write_text(page_with_current_table())
