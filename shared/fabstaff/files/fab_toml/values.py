"""Writing the value of a setting, for a draft of `fab.toml` or advice that can be pasted there."""

import json
from collections.abc import Mapping


def toml_of(value: object) -> str:
    """A value as TOML on one line, with nothing in it that a terminal would act on."""
    if isinstance(value, Mapping):
        pairs = (f"{toml_of(key)} = {toml_of(each)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in text)
