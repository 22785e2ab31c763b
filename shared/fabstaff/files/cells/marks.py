"""What the marks of a skills matrix mean. A mark is read in the light of the others."""

import re
from collections.abc import Set
from dataclasses import dataclass
from functools import lru_cache
from unicodedata import normalize

from fabstaff.fab.names import trim
from fabstaff.files.cells.names import NOTHING

USUAL_LEVEL = 3
"""The level, of 4, at which people work alone. Every scale is laid out to agree with it."""


@lru_cache(maxsize=10_000)
def plain(cell: str) -> str:
    """A mark without its case, width, surplus spaces and emoji style."""
    return " ".join(normalize("NFKC", trim(cell)).casefold().replace("\ufe0f", "").split())


def _marks(text: str) -> frozenset[str]:
    return frozenset(plain(mark.replace("_", " ")) for mark in text.split())


BLANK = frozenset(map(plain, NOTHING)) | _marks("/ -- --- \u2212 ー ― na n.a. 不適用 不适用")
NEVER_EXPIRES = _marks(
    "permanent no_expiry no_expiration unlimited lifetime indefinite unbefristet "
    "永久 永久有效 長期 长期 長期有效 长期有效 無期限 无期限"
)
CROSSES = _marks("x \u00d7 \u2573")
_CIRCLES = "○ \u3007 ◯ ⭕ o"
# In the font Wingdings, ü and þ show as ticks, and û and ý as crosses.
_TICKS = _marks(f"✓ ✔ ☑ ✅ √ v ˇ \u2228 ● ■ ◉ ü þ {_CIRCLES}")
YES_WORDS = _marks(
    "y yes true ok q qualified certified cert pass passed trained valid active current approved "
    "authorized authorised complete completed done j ja wahr qualifiziert 是 有 會 会 可 能 合格 "
    "已合格 通過 通过 已通過 已通过 認證 认证 已認證 已认证 有效 具備 具备 認定 認定済 합격 예 가능"
)
NO_WORDS = _marks("n no false nein falsch 否 아니오")
_TRAINERS = _marks(
    "trainer instructor mentor coach ausbilder "
    "講師 讲师 教練 教练 訓練員 培訓師 培训师 指導員 指导员"
)
YES = _TICKS | YES_WORDS | _TRAINERS
NO = NO_WORDS | _marks(
    "✗ ✘ ✕ ✖ ❌ ☐ □ û ý ng nq f fail failed none unqualified not_qualified uncertified "
    "not_certified untrained not_trained not_started training in_training under_training trainee "
    "learning ojt in_progress pending planned scheduled expired lapsed revoked suspended inactive "
    "abgelaufen in_ausbildung 無 无 不會 不会 不可 不能 不合格 未通過 未通过 未認證 未认证 "
    "未培訓 未培训 未訓練 培訓中 培训中 訓練中 训练中 受訓中 學習中 学习中 認證中 认证中 待認證 "
    "待认证 過期 过期 已過期 已过期 失效 教育中 研修中 未認定 불합격 불가 교육중"
)


@dataclass(frozen=True)
class Scale:
    """Marks that stand for levels."""

    levels: dict[str, float]
    signs: frozenset[str]
    """The marks that show this scale to be in use. The others belong to several."""
    sure: frozenset[str]
    """The marks that qualify, or do not, at every site."""


def _scale(ladder: str, shared: str = "", sure: str = "") -> Scale:
    """A scale from its marks at level 0, 1, 2 and so on, with bars between the levels."""
    rungs = enumerate(ladder.split("|"))
    levels = {mark: float(level) for level, marks in rungs for mark in _marks(marks)}
    return Scale(levels, frozenset(levels.keys() - _marks(shared)), _marks(sure))


_ADVANCED = "advanced proficient skilled 高級 高级 上級 熟練 熟练 고급"
_EXPERT = "expert master experte 專家 专家 精通 資深 资深"
_SCALES = (
    _scale("| i | ii | iii | iv | v", shared="i v", sure="iv v"),
    _scale("| i | l | u | o ○", shared="o ○", sure="u o ○"),
    _scale("○ \u3007 ◯ | ◔ | ◑ ◐ ◒ ◓ | ◕ | ●", shared="○ \u3007 ◯ ●", sure="○ \u3007 ◯ ◕ ●"),
    _scale(f"| | △ ▲ | {_CIRCLES} | ◎ ●", shared=f"{_CIRCLES} ●", sure=f"{_CIRCLES} ◎ ●"),
    _scale("e | d | c | b | a | s", shared="e s", sure="s"),
    _scale(
        "| beginner novice anfänger 初級 初级 初學 初学 新手 초급 | basic 基礎 基础 "
        f"| intermediate competent fortgeschritten 中級 中级 중급 | {_ADVANCED} | {_EXPERT}",
        sure=f"competent {_ADVANCED} {_EXPERT}",
    ),
)
_FILLED_OR_NOT = _scale("| | ○ \u3007 ◯ | | ●", sure="●")

_NUMBER = re.compile(
    r"(?:l|lv|lvl|level|stufe|レベル|等級|等级)?\.? ?((?:10|\d)(?:[.,]\d\d?)?)"
    r"(?: ?[級级급]|/[3-5]| ?[-=:(] ?[^\W\d]\D*)?"
)
_PERCENT = re.compile(r"((?:100|\d\d?)(?:[.,]\d\d?)?) ?%?")
_NUMERALS = str.maketrans("零一二三四五", "012345")
_STARS = re.compile("[★⭐]+☆*|☆☆+")
_MOST_LEVELS = 10
PERCENT_A_LEVEL = 25


def scale_of(marks: Set[str], named: str = "") -> Scale | None:
    """The scale that most of the marks belong to, if any. The user has `named` one as a level."""
    # One letter by itself may be the first of any word: C for certified, or L for learning.
    is_letter = re.compile("[a-z]").fullmatch
    scales = [
        scale
        for scale in _SCALES
        if (signs := scale.signs & marks)
        and (len(scale.levels.keys() & marks) > 1 or not all(map(is_letter, signs)))
    ]
    if not scales and "●" in marks and _FILLED_OR_NOT.signs & marks - {"●"}:
        return _FILLED_OR_NOT
    scales = scales or [scale for scale in reversed(_SCALES) if named in scale.levels]
    return max(scales, key=lambda scale: len(scale.levels.keys() & marks), default=None)


def says_yes(mark: str) -> bool | None:
    """Whether a word or tick qualifies, as "Qualified (trainer)" does; or None if it is unknown."""
    if mark in YES or mark in NO:
        return mark in YES
    words = {each.strip() for each in re.split("[()/]", re.sub("[-_]", " ", mark))} - {""}
    return words <= YES if words and all(word in YES or word in NO for word in words) else None


def number_in(mark: str) -> float | None:
    """The level in a mark such as 3, L3, 3級, "3 - works alone" or ★★★☆."""
    if number := _NUMBER.fullmatch(mark.translate(_NUMERALS) if mark[1:] in ("級", "级") else mark):
        return float(number[1].replace(",", "."))
    if 0 < len(mark) <= _MOST_LEVELS and _STARS.fullmatch(mark):
        return len(mark.rstrip("☆"))
    return None


def percentages(marks: Set[str]) -> dict[str, float]:
    """The percentage in each number, if the numbers are such: 75%, 75, or a workbook's 0.75."""
    matches = filter(None, map(_PERCENT.fullmatch, marks))
    numbers = {match[0]: float(match[1].replace(",", ".")) for match in matches}
    bare = {number for mark, number in numbers.items() if "%" not in mark}
    if max(bare, default=0) <= 1 and (bare - {0, 1} or any("%" in mark for mark in numbers)):
        return {mark: number * (1 if "%" in mark else 100) for mark, number in numbers.items()}
    if max(bare, default=0) > _MOST_LEVELS and all(number % 5 == 0 for number in bare):
        return numbers
    return {mark: number for mark, number in numbers.items() if "%" in mark}


def letters(marks: Set[str]) -> dict[str, bool]:
    """Whether T and P qualify, where the other marks tell. Wingdings 2 has P for ✓ and O for ✗."""
    others = marks - BLANK - CROSSES - NO
    if others == {"t"} and "f" in marks:
        return {"t": True}
    return {"p": True, "o": False} if others - {"o"} == {"p"} else {}


def affirms(mark: str) -> bool:
    """Whether a mark that qualifies does the job of an x, so that an x beside it means no."""
    return mark not in _TRAINERS | _marks(_EXPERT) and number_in(mark) is None


def is_mark(cell: str) -> bool:
    """Whether a cell looks like a mark, and not like the name of a tool or an operation."""
    mark = plain(cell)
    is_level = number_in(mark) is not None or bool(_PERCENT.fullmatch(mark) or scale_of({mark}))
    return len(mark) == 1 or says_yes(mark) is not None or mark in BLANK or is_level
