"""What the statuses of people and of certificates mean, in the words of HR and training systems."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache

from fabstaff.fab.names import fold
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.marks import BLANK, CROSSES, NO, NO_WORDS, YES, plain
from fabstaff.files.readers.people.part import Part, Row
from fabstaff.files.tables.synonyms.people import NO_COUNTS, YES_COUNTS


class Status(Enum):
    """The meaning of a status, for a person or a certificate."""

    UNSTATED = auto()
    UNKNOWN = auto()
    ACTIVE = auto()
    INACTIVE = auto()
    """A person who has left, or a certificate that was taken away."""
    ON_LEAVE = auto()
    """A person who is absent for a time, and is still one of the staff."""
    AWAY = auto()
    """A person who is suspended or on unpaid leave, and so neither works nor is paid."""
    PENDING = auto()
    """A person yet to start, or a certificate yet to be earned."""
    EXPIRED = auto()


def _words(english: str, others: str = "") -> re.Pattern[str]:
    """A pattern for any of some words. An underscore is a space, a hyphen or nothing."""
    words = "|".join(english.split()).replace("_", "[ _-]?")
    return re.compile("|".join([f"(?<![a-z])({words})(?![a-z])", *others.split()]))


LEFT = _words(
    r"terminated|termed|resigned retired retiree quit deceased dismissed fired laid_off separated "
    r"offboarded leavers? (ex|former)_(employees?|staff) no_longer_(employed|works|with|here) "
    r"left_(the_)?(company|on|in|\d+) contract_ended transferred_out "
    r"ausgeschieden ausgetreten gekündigt",
    "(?<![未待將将擬拟非])(?<!預計|预计)(?:[離离辭辞解免][職职]|退休|退職)(?!中) "
    "資遣 资遣 解[僱雇聘] 辭退 辞退 開除 开除 自[離离] 已故 퇴사 퇴직",
)
"""Words that can only say that a person has left."""
_UNPAID = _words(
    "unpaid (without|no)_pay lwop furlough(ed)? sabbatical elternzeit ruhend",
    "留[職职]?停 停薪 [無无]薪 休職 휴직",
)
_ON_LEAVE = _words("leave loa maternity parental sick vacation", "育[嬰婴] [產产長长休請请病]假")
_OF_PEOPLE = [
    (
        Status.UNKNOWN,
        _words("notice resigning pending_term[a-z]*", "[待將将擬拟計计][離离] [離离][職职]中"),
    ),
    (Status.INACTIVE, LEFT),
    (Status.AWAY, _UNPAID),
    (Status.AWAY, _words("suspended suspension", "停[職职]")),
    (Status.ON_LEAVE, _ON_LEAVE),
    (
        Status.INACTIVE,
        _words(
            "inactive (not|non)_(active|employed) withdrawn left term termination former "
            "deactivated disabled deleted inaktiv",
            "[不非]在[職职] 停用 [無无]效",
        ),
    ),
    (
        Status.PENDING,
        _words(
            "pre_hire pending(_start)? onboarding offer(ed)? future not_started candidate",
            "[待未][報报]到 [待未][入到][職职] 入社予定",
        ),
    ),
    (
        Status.ACTIVE,
        _words(
            "active employed current working probation(ary)? rehired? aktiv",
            "在[職职籍岗崗] 未[離离][職职] [現现][職职] [試试]用 "
            "正式 正常 [復复][職职] 有效 [啟启]用 재직",
        ),
    ),
    (
        Status.UNSTATED,
        _words(
            "(full|part)_time ft pt regular permanent temp(orary)? contract(or)? agency intern "
            "trainee (in_)?training new(_hire)? hourly salaried (non_)?exempt single married",
            "[全兼正][職职] [實实][習习] 派遣 [約约]聘 [轉转]正 [已未]婚",
        ),
    ),
]
_CODES = {"a": Status.ACTIVE} | dict.fromkeys("tird", Status.INACTIVE)
_CODES |= dict.fromkeys("lp", Status.ON_LEAVE) | {"s": Status.AWAY}

TAKEN_AWAY = _words(
    "revoked suspended withdrawn cancell?ed de_certified disqualified void(ed)? invalid "
    "entzogen gesperrt ungültig",
    "撤[銷销回] 吊[銷销] [註注][銷销] 取消 [暫暂]停 停[權权] 作[廢废] 取り消 취소",
)
_OF_CERTIFICATES = [
    (Status.INACTIVE, TAKEN_AWAY),
    (Status.ACTIVE, _words("expiring expires due_soon not_expired", "[將将未][過过到]期 快到期")),
    (
        Status.EXPIRED,
        _words("expired lapsed overdue abgelaufen", "[過过逾]期 已到期 失效 期限切れ 만료"),
    ),
    (
        Status.PENDING,
        _words(
            "pending training trainee ojt in_progress incomplete fail(ed)? planned scheduled "
            "enrolled registered assigned awaiting (un|not_(yet_)?)"
            "(certified|qualified|started|complete|completed|passed|trained)",
            "[訓训證证習习核修育]中 [未待][認认通完考審审培訓] 不合格 不通[過过] 불합격",
        ),
    ),
    (Status.INACTIVE, _words("inactive not_(active|valid) inaktiv", "停用 [無无]效")),
    (Status.INACTIVE, LEFT),
    (
        Status.ACTIVE,
        _words(
            "active valid current (re_?)?(certified|qualified) renewed granted "
            "ok pass(ed)? completed? gültig",
            "有效 合格 正常 通[過过] 已[認认][證证] 完成 유효",
        ),
    ),
]
_ONLY_OF_CERTIFICATES = _words(
    "expired lapsed revoked (de|un)?_certified (dis|un)?_qualified valid passed failed abgelaufen",
    "[過过逾]期 失效 撤[銷销] 吊[銷销] 合格 [認认][證证] 通[過过]",
)
_ONLY_OF_PEOPLE = _words("employed probation", "在[職职] [試试]用")


def speaks_of_people(cell: str) -> bool:
    """Whether a status can only be a person's."""
    return any(words.search(plain(cell)) for words in (LEFT, _UNPAID, _ON_LEAVE, _ONLY_OF_PEOPLE))


def speaks_of_certificates(cell: str) -> bool:
    """Whether a status can only be a certificate's."""
    return bool(_ONLY_OF_CERTIFICATES.search(plain(cell)))


@lru_cache(maxsize=1_000)
def in_words(cell: str, of_people: bool) -> Status:
    """The meaning of a status that is written out."""
    text, meanings = plain(cell), _OF_PEOPLE if of_people else _OF_CERTIFICATES
    if text in BLANK:
        return Status.UNSTATED
    return next((status for status, words in meanings if words.search(text)), Status.UNKNOWN)


class Statuses:
    """A reader of one column of statuses. Codes and ticks are read in the light of the others."""

    def __init__(self, part: Part, column: str, of_people: bool) -> None:
        self._part, self.column, self._of_people = part, column, of_people
        is_read = column in part.index and not part.source.is_filtered_by(part.index[column])
        cells = {part.text(row, column) for row in part.rows} if is_read else set()
        self._marks = set(map(plain, cells))
        own = dict.fromkeys(map(fold, part.settings.active), Status.ACTIVE)
        own |= dict.fromkeys(map(fold, part.settings.inactive), Status.INACTIVE)
        self._meanings = {cell: own.get(fold(cell)) or self._meaning(cell) for cell in cells}

    def of(self, row: Row) -> Status:
        return self._meanings.get(self._part.text(row, self.column), Status.UNSTATED)

    def cells(self, rows: Iterable[Row]) -> list[str]:
        """The different statuses of some rows, as they are written."""
        return list(dict.fromkeys(self._part.text(row, self.column) for row in rows))

    def _meaning(self, cell: str) -> Status:
        mark, title = plain(cell), self._part.title(self.column)
        if (status := in_words(cell, self._of_people)) not in (Status.UNKNOWN, Status.UNSTATED):
            # Under "Terminated", the words "Yes" and "Terminated" say the same.
            return status
        is_flag = title in YES_COUNTS or title in NO_COUNTS or title == "certified"
        if (answer := self._answer(mark, is_flag)) is not None:
            if answer != (title in NO_COUNTS):
                return Status.ACTIVE
            return Status.INACTIVE if self._of_people or answer else Status.PENDING
        if not mark and is_flag and title not in NO_COUNTS:
            answers = {self._answer(each, is_flag) for each in self._marks - {""}}
            return Status.UNKNOWN if answers == {True} else status
        if self._marks - {""} == {"0", "1"}:  # but some systems write 0 for all is well
            meanings = {"0": Status.AWAY, "1": Status.ACTIVE} if self._of_people else {}
            return meanings.get(mark, status)
        if "a" in self._marks and (self._of_people or mark in ("a", "i")):
            return _CODES.get(mark, status)  # without A, a T may be a temporary worker
        return status

    def _answer(self, mark: str, is_flag: bool) -> bool | None:
        """Whether a mark says yes or no, if it says either."""
        if is_flag and is_date(mark):
            return True
        if is_flag and mark in CROSSES:
            return not self._marks & YES
        if is_flag and mark in ("1", "1.0", "-1", "t", "0", "0.0", "f"):
            return mark in ("1", "1.0", "-1", "t")
        if mark in YES and (is_flag or not self._of_people or self._marks & NO_WORDS):
            return True
        return False if mark in (NO if is_flag or not self._of_people else NO_WORDS) else None
