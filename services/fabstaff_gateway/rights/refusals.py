"""What a feed or an operator is told of a service's refusal.

A refusal is worded for a supervisor, and may go on to list absences or suggest another's id. So
only a beginning that has a form listed here is passed on. `{}` stands for a value that was sent.
"""

import re

from pydantic_core import to_json

from fabstaff.events.envelope import Event

_WHEN = r"[\d-]{10}(?: at \d\d:\d\d)?"
_FORMS = (
    rf"operator {{}} is (?:not |already )?on the roster(?: on {_WHEN})?",
    rf"operator {{}} is (?:gone from {{}}, and it is|not absent on|not free on) {_WHEN}",
    r'operator {} is not (?:pinned|barred from {}|qualified for "{}")',
    r'operator {} [a-z ]+ "{}", which is not a work center(?:\. Did you mean "[^"]+"\?)?',
    r"operator {} has (?:not left(?: in the last \d+ days)?|declined no call|no training for {})",
    r"operator {} has no (?:absence|change dated ahead|days without overtime|call on {})"
    r"(?: that is still offered)?",
    r"operator {} has (?:no regular shift on {}|a swap on {} already)",
    rf"operator {{}} cannot be absent on {_WHEN}[a-z\d: ]*: "
    r"(?:the shifts of a day|that shift runs|the times are not in order)[a-z\d:, ]*",
    r"the (?:absence|days|shift) of operator {} [a-z\d: -]+ (?:is|are) over",
    rf"{_WHEN} is over(?: \d+ days ahead)?: it is {_WHEN}",
    rf"overtime can be recorded from {_WHEN} to {_WHEN}",
    r"there is no (?:shift \d|shift sheet yet|swap of {} with {})|no roster is held",
    r'these are the settings of "{}", not ".+"',
)
_OWN_FORMS = (  # these go on about the sender's own entries, so they are for operators only
    r"operator {} (?:cannot be called to|takes no overtime|has \d+ open requests) .+",
    r"(?:there is )?{}'s request to swap their shift of {} for {}'s of {} [A-Za-z,. ]+",
    r"it was {} who asked for that swap|that swap has been made",
)


def refusal_for(role: str, event: Event, reason: str) -> str | None:
    """The part of a refusal that a feed or an operator may read, or None if there is none."""
    sent = to_json(event.data)
    for form in _FORMS + _OWN_FORMS * (role == "operator"):
        found = re.match(rf"(?:{form.replace('{}', '(.+?)')})(?=[.:, ]|$)", reason)
        if found and all(to_json(value) in sent for value in found.groups() if value):
            return found[0]
    return None
