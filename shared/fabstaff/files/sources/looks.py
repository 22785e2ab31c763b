"""Whether an element of a web page is struck through or hidden."""

import re
from collections.abc import Mapping
from functools import lru_cache

Look = int
"""A sum of the flags below. An `enum.Flag` is too slow to work out for every cell of a log."""
PLAIN, STRUCK, HIDDEN = 0, 1, 2

_STRUCK_TAGS = {"s", "strike", "del"}
_SELECTOR = re.compile(r"[a-z]*\.[\w-]+")
_REMARK = re.compile(r"<!--|/\*.*?(\*/|\Z)", re.DOTALL)


class StyleSheet:
    """The rules of a page's style sheets that select by one class, as Excel's and reports' do."""

    def __init__(self) -> None:
        self._looks: dict[str, Look] = {}

    def add(self, css: str) -> None:
        depth = 0
        for rule in _REMARK.sub("", css.lower()).split("}"):
            selectors, _, declarations = rule.partition("{")
            depth += rule.count("{")
            if depth == 1 and (look := _declared(declarations)):  # not under "@media print"
                for selector in filter(_SELECTOR.fullmatch, map(str.strip, selectors.split(","))):
                    self._looks[selector] = self._looks.get(selector, PLAIN) | look
            depth = max(depth - 1, 0)

    def look_of(self, tag: str, attributes: Mapping[str, str | None]) -> Look:
        look = STRUCK * (tag in _STRUCK_TAGS) | HIDDEN * ("hidden" in attributes)
        if style := attributes.get("style"):
            look |= _declared(style.lower())
        if self._looks:
            for name in (attributes.get("class") or "").lower().split():
                look |= self._looks.get(f".{name}", PLAIN) | self._looks.get(f"{tag}.{name}", PLAIN)
        return look


@lru_cache(maxsize=256)
def _declared(style: str) -> Look:
    is_struck = re.search(r"text-decoration(-line)?\s*:[\w\s]{0,40}line-through", style)
    is_hidden = re.search(r"display\s*:\s*none|visibility\s*:\s*(hidden|collapse)", style)
    return STRUCK * bool(is_struck) | HIDDEN * bool(is_hidden)
