"""What planners call the kinds of figure, row and column in a schedule."""

import re
from functools import lru_cache

from fabstaff.files.cells.units import plain_words


class Words:
    """Some whole words, and some characters, to look for in a label."""

    def __init__(self, words: str, characters: str = "") -> None:
        whole = rf"(?<![a-z])(?:{'|'.join(words.split())})(?![a-z])"
        self._pattern = re.compile("|".join([whole, *characters.split()]))

    def occur_in(self, label: str) -> bool:
        return bool(self._pattern.search(plain_words(label)))

    def word_after(self, label: str) -> str:
        """What follows the first of the words in a label, as the 12 of `Fab12 plan`."""
        _, *rest = self._pattern.split(plain_words(label), maxsplit=1)
        return next(iter("".join(rest).replace("-", " ").split()), "")

    def removed_from(self, label: str) -> str:
        return self._pattern.sub(" ", plain_words(label)).strip()


QUANTITY = Words(
    "k?wafers? wfrs? lots lot(?=.(?:start|qty|count|quant)) lose k?pcs pieces k?ws?p[dwmqy] qty "
    "quantity starts volume menge anzahl stück plan planned forecast",
    "[投下]片[量數数]? 投[入料][量數数枚]* [數数]量 [片批枚][數数] 晶[圓圆] ロット数 "
    " [計计][畫劃划画]量? 수량",
)
HOURS = Words("(?:man|labou?r|person)?hours hrs stunden", "工[時时] 工数 [時时][數数]")
FILLERS = Words(
    "per a of no number in out[s]? count start rate k total all required needed demand operator "
    "labou?r man pro day week wk month daily weekly monthly actuals? release[ds]? input sum",
    r"\(.*\) \[.*\] [每毎日天週周月片批千量] 需求 人力 [預预][計计] [實实][際际] [\W_]",
)

STARTS = Words("starts? ins? input releases?", "[投下]片 投[入料]")
PLANS = Words(
    "plan planned forecast fcst target budget aop commit(?:ted)? demand base(?:line)? upside "
    "downside (?:best|worst).case draft final old new previous copy backup soll "
    r"(?:v|ver|rev).?\d+",
    "[計计][畫劃划画] [預预予][測测估算計计定] 目[標标] [舊旧新]版 계획",
)
ACTUALS = Words("actuals? act ist", "[實实実][際际績绩] 실적")
NOT_STARTS = Words(
    "outs? output ship(?:s|ped|ments?)? wip inventory delta diff(?:erence)? var(?:iance)? gap "
    "cum(?:ulative)? capacity revenue yield scrap moves achievement loading utili[sz]ation",
    "[產产]出 出[貨货荷] 在[製制] [庫库]存 差[異异額额] [產产]能 良率 [達达]成 累[計计] "
    r"稼[動动]率 利用率 ^\D*%",
)
AGGREGATE = Words(
    r"[ymq]td fy\d* [cy]y?\d+ h[12] [12]h avg average mean full.year ^20\d\d$ year",
    r"平均 全年 半年 年度 ^\d+年$",
)
SUMMARY = Words("summary overview all gesamt", "[匯汇彙][總总] [總总]表")

VERSION = Words(
    "version ver revision rev scenario measure metric kpi key.figure snapshot as.of szenario",
    "版本 版次 情境 方案 指[標标] シナリオ 버전",
)
CUSTOMER = Words(
    "customers? cust client account (?:sold|ship|bill).to fab site plant kunde werk",
    "客[戶户] 顧客 [廠厂] 工場 고객",
)
ORDER = Words(
    "orders? po so wo lot priority prio shift crew auftrag",
    "[訂订工][單单] 批[號号] [優优]先 班[別别次]",
)
REMARK = Words(
    "notes? comments? remarks? description reason updated modified owner planner bemerkung",
    "[備备][註注考] [說说]明 비고",
)
STATUS = Words("status state", "[狀状][態态況] ステータス 상태")
CANCELLED = Words(
    "cancel(?:l?ed)? cxl cncl void(?:ed)? deleted rejected withdrawn obsolete inactive storniert",
    "取消 作[廢废] [刪删]除 キャンセル 취소",
)
UNCERTAIN = Words(
    "hold tentative draft proposed unconfirmed postponed suspended closed",
    "[暫暂][停緩缓定] 保留 草稿 [待未]確認 [待未]确认",
)
ACTIVE = Words("^(?:is.)?(?:active|valid|enabled|include|aktiv)$", "^(?:是否)?(?:有效|[啟启]用)$")
NO = Words("^(?:n|no|false|0|nein)$", "^否$")
YES = Words("^(?:y|yes|true|x|1|ja)$", "^是$")


@lru_cache(maxsize=4096)
def is_only(words: Words, title: str) -> bool:
    """Whether a title has some of the words and says nothing else, as `Wafer starts (pcs)`."""
    return words.occur_in(title) and not FILLERS.removed_from(words.removed_from(title))


def is_part(title: str) -> bool:
    """Whether a title names something that a whole is split by, such as a customer or an order."""
    return CUSTOMER.occur_in(title) or ORDER.occur_in(title)


def is_not_planned_starts(label: str) -> bool:
    return ACTUALS.occur_in(label) or NOT_STARTS.occur_in(label)


def is_kind_of_figure(label: str) -> bool:
    """Whether a label names a version or a measure, such as `Plan`, `Outs` or `Wafers`."""
    return any(words.occur_in(label) for words in (STARTS, PLANS, ACTUALS, NOT_STARTS, QUANTITY))
