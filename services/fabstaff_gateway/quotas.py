"""How much one gateway process takes from its callers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quotas:
    """The limits that a deployment may set. Each has a FABSTAFF_* variable of the same name."""

    wrong_tokens_per_minute: int = 20
    operator_requests_per_minute: int = 1_200
    caller_requests_per_minute: int = 120_000
    requests_per_minute: int = 300_000
    caller_streams: int = 1_000
    streams: int = 2_000
