"""The settings under `[files.roster]` and `[files.qualifications]`."""

from typing import Literal

from pydantic import Field

from fabstaff.files.settings.marks import MarkSettings
from fabstaff.files.settings.table import Texts

_MOST_SKILLS = 1_000

Choice = Literal["read", "skip"]


class PeopleSettings(MarkSettings):
    """The settings that both tables of people have."""

    active: Texts = []
    """Statuses of people, or of certificates, that count."""
    inactive: Texts = []
    """Statuses of people, or of certificates, that do not count."""
    keep: Texts = []
    """Ids that are people who work here, whatever their rows look like."""
    struck_rows: Choice | None = None
    hidden_rows: Choice | None = None
    skills: dict[str, str] = Field(default={}, max_length=_MOST_SKILLS)
    """The work center that each of a list's skills qualifies for, or "" for none."""


class RosterSettings(PeopleSettings):
    """The settings under `[files.roster]`."""


class QualificationSettings(PeopleSettings):
    """The settings under `[files.qualifications]`."""

    unknown_operators: Literal["skip"] | None = None
    """With "skip", the rows of people who are not on the roster are no error and no warning."""
