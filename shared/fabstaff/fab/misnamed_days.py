"""Unknown keys that cannot be ignored, because they give an optional day under another name."""

import re
from typing import Any


def refuse_misnamed_day(given: Any, field: str, names: str) -> Any:
    """Refuse input that lacks `field`, but has a key that the pattern `names` matches.

    Only the letters of a key count, in lower case.
    """
    if isinstance(given, dict) and field not in given:
        for key in given:
            if re.fullmatch(names, re.sub(r"[\W_]", "", key.lower())):
                raise ValueError(f'"{key}" is not a field. Did you mean "{field}"?')
    return given
