"""What lending would save, as a sentence."""

from fabstaff.staffing.lending import LendingSaving
from fabstaff.staffing.money import money


def lending_in_words(lending: LendingSaving, currency: str | None) -> str:
    if not lending.loans:
        return "Lending would save nothing: no spare operator is qualified where one is missing."
    share = f", or {lending.share:.1%} of the controllable cost" if lending.share else ""
    loans = f"{lending.loans:,.1f}".removesuffix(".0")
    return (
        f"Lending would save a further {money(lending.saves, currency)}{share}, with {loans} "
        f"loan(s) in place of overtime shifts. To turn it on, set {lending.setting}."
    )
