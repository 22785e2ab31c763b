"""What manufacturing systems call their transactions, and which of them complete a step."""

import re
from enum import Enum, auto
from functools import lru_cache
from zlib import crc32

from fabstaff.fab.names import fold


class Role(Enum):
    """What a transaction does to a lot's step."""

    COMPLETES = auto()
    UNDOES = auto()
    """It takes back a completion."""
    STARTS = auto()
    OTHER = auto()
    UNKNOWN = auto()


UNDO = "<undo>"
"""The usual name of every kind that takes back a completion."""

_ON_A_TOOL = re.compile("^(track|trk|tk|proc|job|run)|[機机]|加工")
_STEP = "(?:operation|oper|ope|op|process|proc|step|job|run|work|task)"
_END = "(?:completed?|completion|comp|end|ended|finish|finished|done)"
_MES_COMPLETION = (
    rf"(?:track|tracked|trk|tk|move|moved|mv|job|check|step)out|mvou|tkou|ntko|movestd|movenext|{_STEP}{_END}"
    rf"|end{_STEP}|force(?:ope)?{_END}|track(?:in)?outandmove(?:next|out)?|trackoutmove(?:next|out)"
    "|(?:ab|rück|fertig)meldung|出站|過站|过站|下機|下机|出機|出机|出帳|出账|過帳|过账|完工|報工|报工"
    "|(?:作業|作业|加工|工序|処理)(?:完成|完[畢毕]|結束|结束|完了|終了)|(?:完成|結束|结束)(?:作[業业]|加工)"
    "|[離离]站|移出|トラックアウト|트랙아웃|작업(?:완료|종료)"
)
_COMPLETION = (
    rf"{_MES_COMPLETION}|{_END}|moved?|out|depart(?:ed|ure)?|processed"
    "|完成|結束|结束|完了|終了|완료|종료|ende|fertig"
)
_MES_START = (
    rf"(?:track|tracked|trk|tk|move|moved|mv|job|check|step)in|{_STEP}(?:start(?:ed)?|begin)"
    rf"|start{_STEP}|ntki|anmeldung"
    "|進站|进站|入站|上機|上机|進機|进机|入帳|入账|進帳|進賬|開工|开工"
    "|(?:作業|作业|加工|工序|処理)(?:開始|开始)|[開开]始(?:作[業业]|加工)|移入|トラックイン|트랙인|작업시작"
)
_START = rf"{_MES_START}|start|started|begin|in|running|inprogress|開始|开始|着工|시작|beginn"
_CANCEL = (
    "cancell?(?:ed|ation)?|undo|revers(?:e|ed|al)|abort(?:ed)?|void|取消|撤[銷销回]|취소|storno"
)
_OTHER = (
    "hold|release|split|merge|combine|comment|note|scrap|rework|ship|create|terminate|bank|reserve"
    "|dispatch|load|transfer|change|adjust|bonus|loss|collect|measure|locate|skip|gatepass|nonstd"
    "|queue|arriv|wait|schedule|assign|suspend|resume|pause|withdraw|receive|attribute|edc|stb"
    "|prep|setup|alarm|remark|^(?:hld|hllt|rel|rll|splt|splo|mrg|mrlt|crlt|trlt)"
    "|暫停|暂停|扣留|扣[貨货]|放行|解[除鎖锁扣]|[釋释]放|[分拆併并合]批|合[併并]|[備备][註注]"
    "|[報报][廢废]|重工|返工|跳站|下[線线]|投[料片]|入[庫库]|保留|分割|보류"
    "|等待|待[機机料]|排[隊队]|到[站達达]|派[工貨货]|搬[送運运]|建批|出[貨货]"
)
_ABOUT = (
    "(?:wip|lots?|container|materials?|batch|auto|manual|partial|wafer|txn|normal|rework"
    "|批次|部分|自[動动]|正常|重工|返工)*"
)


def _whole(words: str) -> re.Pattern[str]:
    return re.compile(rf"\d*{_ABOUT}({words})(?:{words})?{_ABOUT}")  # as in "20 Track Out (TKOU)"


_COMPLETES, _STARTS = _whole(_COMPLETION), _whole(_START)
_OF_AN_MES = _whole(f"{_MES_COMPLETION}|{_MES_START}")


@lru_cache(maxsize=4096)
def role_of(kind: str) -> Role:
    """What a kind of transaction does. One named in two languages is known by either name."""
    for word in _words(kind):
        if _COMPLETES.fullmatch(word):
            return Role.COMPLETES
        if _STARTS.fullmatch(word):
            return Role.STARTS
        if (cancelled := re.sub(_CANCEL, "", word)) != word:
            return Role.UNDOES if _COMPLETES.fullmatch(cancelled) else Role.OTHER
    return Role.OTHER if re.search(_OTHER, fold(kind)) else Role.UNKNOWN


def is_mes_term(kind: str) -> bool:
    """Whether a kind is one that nothing but a transaction is called, as "Complete" is not."""
    return any(map(_OF_AN_MES.fullmatch, _words(kind)))


def usual_name(kind: str) -> str:
    """One name for the kinds that stand in for each other, as ForceComp does for a completion."""
    word = _words(kind)[0]
    if role_of(kind) is Role.UNDOES:
        return UNDO
    found = None if re.search("partial|部分", word) else _COMPLETES.fullmatch(word)
    return "operationcomplete" if word.startswith("force") else found[1] if found else word


def sequence_number(name: str) -> int:
    """A number for a usual name, by which the end of work on a tool comes before a step's end."""
    return crc32(name.encode()) + 2**32 * (not _ON_A_TOOL.search(name))


def _words(kind: str) -> list[str]:
    word = re.sub(r"\W", "", fold(kind[:100]))
    if word.isascii() or re.search(_CANCEL, word):
        return [word]
    return [word, *re.findall(r"[a-z]+|[^a-z\d]+", word)]
