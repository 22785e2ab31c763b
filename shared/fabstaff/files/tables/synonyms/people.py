"""What HR and training systems call the columns of a roster and of qualifications."""

from fabstaff.files.tables.synonyms.patterns import (
    OPERATOR,
    PEOPLE,
    TOOL,
    WORK_CENTER,
    dated,
    each,
    folded,
    identified,
)

UNSURE = folded("enddate leavedate contractend contractenddate lastdayworked lastdateworked")

_PEOPLE = f"{PEOPLE} associate learner trainee"
NAMES = folded(
    (f"{person}name" for person in _PEOPLE.split()),
    "fullname 姓名 員工姓名 员工姓名 中文姓名 人員姓名 人员姓名 名字 氏名 성명 이름",
    "mitarbeitername legalname displayname preferredname",
)
_PERSON = folded(_PEOPLE, "員工 员工 人員 人员 作業員 作业员 操作員 操作员 mitarbeiter")
IDS = folded(
    (title for title in identified(PEOPLE) if title not in NAMES + _PERSON),
    "emplid empnum eeid badge wwid pernr persno payrollno payrollnumber clockno clocknumber",
    (title for title in identified(_PEOPLE) if title not in NAMES + _PERSON),
    "工號 工号 員工編號 员工编号 員工代號 员工代号 員工工號 员工工号 員工號 员工号",
    "员工代码 人員編號 人员编号 人員代號 職工號 职工号 員工id 员工id 社員番号 従業員番号",
    "員編 員工代碼 사번 사원번호",
    "personalnummer personalnr persnr mitarbeiternummer",
)
_OPERATOR = folded(IDS, "id", _PERSON, "name", NAMES, OPERATOR)

SEVERAL_SKILLS = folded(
    "qualified qualifications qualifiedfor skills certifications certificates certs skillset",
    "competencies qualifiedareas certifiedareas certifiedfor qualifiedtools qualifikationen",
)
_ONE_SKILL = folded(
    each("skill certification certificate cert qualification competency", "name title type"),
    "qualifiedarea certifiedarea skillarea certificationarea",
    each("技能 證照 证照 證書 证书 認證 认证 資格 资格 資質 资质", "名稱 名称 項目 项目 類別 类别"),
    "認證站別 认证站别 認證站點 认证站点 認證區域 认证区域 合格站別 合格站别 认证岗位 認證崗位",
    "專長 专长 スキル 자격 qualifikation",
    each("course", "name title"),
    "trainingname trainingtitle trainingcourse curriculum 課程名稱 课程名称 訓練項目 培训项目",
)
DEPARTMENTS = folded(identified("department dept"), "部門 部门 單位 单位 abteilung")

CREWS = folded(
    each("crew shift", "name code id group team"),
    "workshift workgroup 班別 班别 班次 班組 班组 組別 组别 輪班別 班 シフト 근무조 schicht",
    "schichtgruppe",
)
"""Titles of a column that is the crew if it holds the names of crews."""

DATES = folded("statusdate effectivedate date 生效日 生效日期 日期 datum")
"""Titles of a column that puts certificates in order, if no other does."""

LAST_DAYS_AT_WORK = folded(
    each("lastworkingday lastworkday lastday", "atwork ofwork ofemployment ofservice"),
    "lastworkingdate lastemploymentdate lwd employeduntil employedthrough letzterarbeitstag",
    each("最後工作日 最后工作日 最後上班日 最后上班日 最後在職日 最后在职日", "期"),
    "最終出勤日 최종근무일",
)
LAST_VALID_DAYS = folded(
    (
        f"{state}{until}"
        for state in ("valid", "good", "certified", "qualified")
        for until in ("until", "through", "thru", "till", "to")
    ),
    "lastvalidday lastvaliddate validuntildate validtodate 有效期至 有效至 有效日期至 有效期限",
    "有效迄日 有效截止日 有效截止日期 有効期限 gültigbis",
)
_EXPIRY = "expiry expiration expire expired exp renewal recert recertification"
EXPIRIES = folded(
    (
        thing + title
        for thing in ("", "cert", "certificate", "certification", "qualification")
        for title in (*dated(_EXPIRY), "expires", "expiry", "expiration", "expireson")
    ),
    "recertdue recertificationdue renewaldue nextrecert expiredon",
    (
        thing + title
        for thing in ("", "證照", "证照", "證書", "证书", "認證", "认证")
        for title in each("到期 失效 過期 过期", "日 日期 時間 时间")
        if title[2:]
    ),
    "有效期 만료일 ablaufdatum",
    LAST_VALID_DAYS,
)


def _flags(english: str, chinese: str) -> list[str]:
    """The titles of a column of yes and no."""
    words = [*english.split(), *(f"is{word}" for word in english.split())]
    words += [form for word in chinese.split() for form in (word, f"{word}否", f"是否{word}")]
    return folded(each(" ".join(words), "? flag y/n (y/n) ?(y/n) yn"))


_EMPLOYED, _ACTIVE = _flags("employed", "在職 在职"), _flags("active aktiv enabled", "啟用 启用")
_VALID = _flags("valid passed", "有效 合格 通過 通过")
_LEFT = _flags("terminated resigned left leaver", "離職 离职 已離職 已离职")
_INACTIVE, EXPIRED = _flags("inactive", "停用"), _flags("expired", "過期 过期 失效")
_VOID = EXPIRED + _flags("revoked", "撤銷 撤销")
_VOID += folded(dated("revoked revocation"), "revokedon 撤銷日期 撤销日期")
YES_COUNTS, NO_COUNTS = [*_EMPLOYED, *_ACTIVE, *_VALID], [*_LEFT, *_INACTIVE, *_VOID]
"""Titles of columns of yes and no, by the answer with which a row counts."""

FLAGS = {
    "status": [*_ACTIVE, *_INACTIVE],
    "employment_status": [*_EMPLOYED, *_LEFT, *_ACTIVE],
    "certificate_status": [*_VALID, *_VOID],
}
"""These are not among the synonyms, or a row of statuses would look like a header."""

_STATE = "狀態 状态 狀況 状况"


def _statuses(english: str, chinese: str) -> list[str]:
    return folded(
        (f"{thing}status" for thing in english.split()),
        (thing + state for thing in chinese.split() for state in _STATE.split()),
    )


IN_A_ROSTER = IN_QUALIFICATIONS = {
    "operator": _OPERATOR,
    "work_center": folded(
        (title for title in WORK_CENTER if title not in DEPARTMENTS),
        "process 站別 站别 站點 站点 工站 製程 制程 工序 工程",
        DEPARTMENTS,
    ),
    "tool": folded(
        TOOL, "toolgroup tooltype toolset 機型 机型 認證機台 认证机台 機台編號 设备编号"
    ),
    "name": NAMES,
    "crew": ["team"],
    "phone": [
        *each("mobile mobilephone cellphone phone telephone tel", "no nr number #"),
        *["cellnumber", "contactphone", "contactnumber", "contactno", "workphone", "homephone"],
        *each(
            "手機 手机 行動電話 移动电话 聯絡電話 連絡電話 联系电话 電話 电话", "號碼 号码 號 号"
        ),
        *["handy", "handynummer", "mobil", "mobilnummer", "telefon", "telefonnummer"],
    ],
    "qualified": [*SEVERAL_SKILLS, *_ONE_SKILL],
    "last_worked": folded(
        each("lastworked lastused lastoperated lastperformed", "on date"),
        each("最後操作日 最后操作日 最近操作日 最後作業日 最后作业日", "期"),
    ),
    "joins": folded(
        dated("hire joining join start entry"),
        "hired hiredon datehired joined joinedon datejoined doj firstday",
        each("到職日 到职日 入職日 入职日 報到日 报到日", "期"),
        "入职时间 入社日 입사일 eintritt eintrittsdatum",
    ),
    "leaves": folded(
        dated("termination term leaving exit separation resignation resign resigned"),
        dated("employmentend endofemployment serviceend departure quit actualtermination"),
        "terminatedon terminateddate dateterminated lefton dateleft",
        each("離職日 离职日 離職生效日 實際離職日 实际离职日", "期"),
        "离职时间 退職日 퇴사일 austritt austrittsdatum",
        LAST_DAYS_AT_WORK,
        UNSURE,
    ),
    "expires": EXPIRIES,
    "certified": folded(
        dated("certification certified cert qualification qualified issue completion pass"),
        each("certified qualified issued completed obtained awarded", "on date"),
        "datecertified datequalified dateissued datecompleted lastcertified validfrom certified?",
        each("認證日 认证日 取得日 發證日 发证日 通過日 通过日 考核日 認定日", "期"),
        "인증일 gültigab",
    ),
    "level": folded(
        "skilllevel certificationlevel certlevel qualificationlevel competencylevel",
        "proficiency proficiencylevel 技能等級 技能等级 認證等級 认证等级 等級 等级 熟練度 熟练度",
    ),
    "status": folded(_STATE, "currentstatus statuscode activestatus 状態 상태"),
    "employment_status": folded(
        _statuses(
            "employment employee emp empl hr worker staff work job assignment personnel payroll",
            "在職 在职 任職 任职 員工 员工 人員 人员 雇用 僱用 聘用 工作 在籍",
        ),
        "在職別 在籍区分 재직상태 재직구분 beschäftigungsstatus mitarbeiterstatus",
    ),
    "certificate_status": folded(
        _statuses(
            "certificate certification cert qualification qual skill training completion",
            "認證 认证 證照 证照 證書 证书 資格 资格 技能 訓練 培训",
        ),
        "result validity 認證結果 认证结果 考核結果 考核结果 結果 结果",
    ),
    "fte": folded(
        "fte% fulltimeequivalent full/parttime fulltime/parttime ft/pt parttime timetype",
        "employmenttype employeetype 全職/兼職 全职/兼职 雇用類型 用工类型 beschäftigungsgrad",
    ),
    "job_title": folded(
        "position positiontitle title job jobname role designation",
        "職稱 职称 職位 职位 職務 职务 岗位 役職 직급 funktion",
    ),
}
