"""Certificates, and which of a person's hold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from fabstaff.fab.roster import Operator
from fabstaff.files.cells.dates import LAST_DAY
from fabstaff.files.readers.people.part import Row
from fabstaff.files.readers.people.statuses import Status

VOID = Status.INACTIVE, Status.EXPIRED


@dataclass(frozen=True, slots=True)
class Certificate:
    """What one row says of one person's qualification for one work center."""

    row: Row
    center: str
    skill: str = ""
    """The course or tool, of which a center may have several. "" for a roster's own word."""
    status: Status = Status.ACTIVE
    certified: date | None = None
    last_worked: date | None = None
    expires: date | None = None
    training: float | None = None


def with_certificates(person: Operator, certificates: list[Certificate]) -> Operator:
    """An operator with the qualifications that their certificates give."""
    by_center = defaultdict[str, list[Certificate]](list)
    for each in certificates:
        by_center[each.center].append(each)
    qualified, last_worked, expires = [], {}, {}
    for center, its in by_center.items():
        if not (valid := list(_in_force(its))):
            continue
        qualified.append(center)
        if worked := _latest(each.last_worked for each in valid):
            last_worked[center] = worked
        if any(each.expires for each in valid) and (end := _end(valid)) < LAST_DAY:
            expires[center] = end
    training = {each.center: each.training for each in certificates if each.training is not None}
    update = {"qualified": qualified, "last_worked": last_worked, "expires": expires}
    return person.model_copy(update=update | {"training": training})


def _latest(days: Iterable[date | None]) -> date | None:
    return max(filter(None, days), default=None)


def _end(valid: list[Certificate]) -> date:
    """The first day without any of a center's certificates. Of one skill, a dated row counts."""
    ends = defaultdict[str, list[date | None]](list)
    for each in valid:
        ends[each.skill].append(each.expires)
    on_roster = ends.pop("", [])
    return _latest([*on_roster, *(_latest(days) or LAST_DAY for days in ends.values())]) or LAST_DAY


def _in_force(certificates: list[Certificate]) -> Iterator[Certificate]:
    """Those of one center's certificates that are valid, and not overruled by a later row."""
    voids: dict[str, tuple[int, Certificate]] = {}
    for at, each in enumerate(certificates):
        if each.status in VOID and (
            each.skill not in voids or _overrules(each, voids[each.skill][1], True)
        ):
            voids[each.skill] = at, each
    has_valid = False
    for at, each in enumerate(certificates):
        if each.status is Status.ACTIVE and each.skill:
            place, void = voids.get(each.skill, (0, None))
            if not (void and _overrules(void, each, place > at)):
                has_valid = True
                yield each
    if has_valid or not voids:
        yield from (each for each in certificates if not each.skill)


def _overrules(void: Certificate, other: Certificate, is_below: bool) -> bool:
    """Whether a row that ends a certificate is later than another row about it."""
    is_revoked = void.status is Status.INACTIVE
    for name in "certified", "last_worked", "expires":
        if (its := getattr(void, name)) and (others := getattr(other, name)):
            return bool(its > others or (its == others and is_revoked))
    return is_revoked and is_below
