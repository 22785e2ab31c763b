"""Recognising the accounts under which programs, and not people, record work."""

import re
from unicodedata import normalize

_PROGRAMS = (
    "auto automatic automation autouser eap system sys mes admin administrator sysadmin amhs mcs "
    "rtd apc cim tcs oht agv svc service scheduler dispatcher daemon robot interface batch "
    "insiteadmin camstaradmin siview promis unknown"
)
_ROLES = "user usr account acct admin adm agent server srv job host op operator track trackout move"
_ACCOUNT = re.compile(
    rf"({_PROGRAMS.replace(' ', '|')})([ _-]?({_ROLES.replace(' ', '|')}))?([ -]?\d{{1,3}})?"
    r"|(auto|eap|sys|system|mes|svc|amhs|cim)[_$].*|eap-.*|.*[_-](eap|svc|auto|system)\d*"
    r"|nt authority\\.*|(系[統统]|自[動动]|システム|시스템).{0,4}"
)


def is_system_account(id: str) -> bool:
    """Whether an operator's id is one that programs go by, such as `AUTO` or `EAP_LIT01`."""
    return bool(_ACCOUNT.fullmatch(normalize("NFKC", id).casefold().strip(" *<>[]()")))
