"""What HR and training systems call the columns of a roster and of qualifications."""

from fabstaff.files.tables.synonyms.patterns import OPERATOR, PEOPLE, WORK_CENTER, dated, each

UNSURE = ("enddate", "leavedate", "contractend", "contractenddate", "lastday", "lastworkingday")

IN_QUALIFICATIONS = {
    "operator": OPERATOR,
    "work_center": WORK_CENTER,
    "name": [*(f"{person}name" for person in PEOPLE.split()), "fullname", "姓名"],
    "crew": ["team", "shift", "shiftgroup", "班別", "班别", "schicht"],
    "phone": [
        *each("mobile mobilephone cellphone phone telephone tel", "no nr number #"),
        *["cellnumber", "contactphone", "contactnumber", "contactno", "workphone", "homephone"],
        *each(
            "手機 手机 行動電話 移动电话 聯絡電話 連絡電話 联系电话 電話 电话", "號碼 号码 號 号"
        ),
        *["handy", "handynummer", "mobil", "mobilnummer", "telefon", "telefonnummer"],
    ],
    "qualified": ["qualifications", "qualifiedfor", "skills", "certifications"],
    "last_worked": ["lastworkedon", "lastworkeddate", "lastused"],
    "joins": [
        *dated("hire joining join start entry"),
        *["hired", "hiredon", "datehired", "joined", "joinedon", "datejoined", "doj", "firstday"],
        *["到職日", "到職日期", "入職日期", "入职日期", "eintritt", "eintrittsdatum"],
    ],
    "leaves": [
        *dated("termination term leaving exit separation"),
        *["terminatedon", "lefton", "dateleft", "離職日", "離職日期", "离职日期"],
        *["austritt", "austrittsdatum", *UNSURE],
    ],
    "expires": [
        *dated("expiry expiration expire"),
        *["expiry", "expiration", "expireson", "validuntil", "validto", "validthrough"],
        *["到期日", "有效期限", "有效期至", "ablaufdatum", "gültigbis"],
    ],
}
IN_A_ROSTER = IN_QUALIFICATIONS | {"operator": [*OPERATOR, "id", "name", "fullname", "姓名"]}
