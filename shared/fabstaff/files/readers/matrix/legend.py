"""Reading a matrix's legend, such as "1 = untrained, 3 = works alone"."""

import re
from collections.abc import Iterable, Iterator
from unicodedata import normalize

from fabstaff.fab.names import trim
from fabstaff.files.cells.marks import plain

_LONGEST_LINE = 1_000
_ENTRY = re.compile(
    r"(?:^|(?<=[\s,;、。|(]))((?:level )?[^\s,;、。|(:=]{1,4}) ?(?:[=:→]| [-\u2013] )"
)
_ALONE = re.compile(r"without (super|help|assist)|unsupervised|no (super|help)|無需|无需|不需")
_NOT_YET = re.compile(
    r"\b(no|not|none|cannot|can't|un(train|qual|cert|skill)\w*|nicht|keine?)\b|training|trainee"
    r"|learn|supervision|supervised|assist|help|guid|expired|aufsicht"
    "|[未不無无]|[訓训習习]中|[導导督]下|[協协][助同]|需"
)
_QUALIFIED = re.compile(
    r"alone|independent|qualified|certified|competent|proficient|expert|trainer|trained|teach"
    r"|train others|can train|selbstst?ändig|[獨独]立|合格|熟[練练]|精通|他人|[講讲][師师]|一人で"
)


def legend_in(rows: Iterable[list[str]]) -> dict[str, bool]:
    """Whether each mark qualifies, where some rows explain it in words that leave no doubt."""
    verdicts = {}
    for cells in rows:
        for mark, meaning in _entries([trim(cell) for cell in cells if trim(cell)]):
            yes, no = bool(_QUALIFIED.search(meaning)), bool(_NOT_YET.search(meaning))
            if _ALONE.search(meaning) or (yes and not no):
                verdicts[mark] = True
            elif no and not re.search("others|他人", meaning):
                verdicts[mark] = False
    return verdicts


def _entries(cells: list[str]) -> Iterator[tuple[str, str]]:
    line = normalize("NFKC", ", ".join(cells))[:_LONGEST_LINE].casefold()
    _, *parts = _ENTRY.split(line)
    if not parts and len(cells) == 2:  # the mark in one cell, and its meaning in the next
        parts = [cell[:_LONGEST_LINE].casefold() for cell in cells]
    for mark, meaning in zip(parts[::2], parts[1::2], strict=True):
        yield plain(mark).removeprefix("level "), meaning
