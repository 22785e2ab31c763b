"""From a provider's claims about a person to their name, role and operator id."""

from datetime import UTC, datetime, timedelta
from typing import Any, get_args

from fabstaff.errors import InputError
from fabstaff.fab import limits
from fabstaff.streams.admin.tokens import Caller, check_name
from fabstaff_gateway.openid_settings import GroupRole, OpenIdSettings


def caller_from(claims: dict[str, Any], settings: OpenIdSettings) -> Caller:
    """The person's sign-in. Raises InputError if they may not have one."""
    verified = claims.get("email_verified") in (True, "true") and "email" in claims
    name_claim = settings.name_claim or ("email" if verified else "sub")
    if not (name := _text(claims, name_claim)):
        raise InputError(f'the provider gives no name, as plain text, in the claim "{name_claim}"')
    if name_claim == "email" and "email_verified" in claims and not verified:
        raise InputError(f"the provider has not verified the address {name}")
    check_name(name)
    groups = values_of(claims, settings.groups_claim)
    roles = {role for group, role in settings.roles.items() if group in groups}
    if not (role := min(roles, key=get_args(GroupRole).index, default=None)):
        found = f'the claim "{settings.groups_claim}" lists {len(groups)}'
        raise InputError(f"{name} is in no group that has a role here ({found})")
    if not (operator := _text(claims, settings.operator_claim)) and role == "operator":
        raise InputError(f'{name} has no operator id, as text, in "{settings.operator_claim}"')
    expires = datetime.now(UTC) + timedelta(hours=settings.hours)
    return Caller(name=name, role=role, via="sign-in", operator=operator, expires=expires)


def values_of(claims: dict[str, Any], name: str) -> list[Any]:
    """The values of a claim. A dot in its name may be part of a key, or lead into an object."""
    if (value := claims.get(name)) is not None:
        return value if isinstance(value, list) else [value]
    outer = [key for key in claims if name.startswith(f"{key}.") and isinstance(claims[key], dict)]
    return [each for key in outer for each in values_of(claims[key], name[len(key) + 1 :])]


def _text(claims: dict[str, Any], name: str) -> str | None:
    """A claim's one value, if it is plain text. A number is not: 104 may have been "00104"."""
    match values_of(claims, name):
        case [str(text)] if text.isprintable() and text == text.strip()[: limits.NAME_LENGTH]:
            return text or None
    return None
