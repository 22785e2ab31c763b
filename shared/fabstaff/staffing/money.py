"""Amounts of money as people read them."""


def money(amount: float, currency: str | None = None) -> str:
    """An amount as text: "2,400", "NT$2,400" or "TWD 2,400".

    It is rounded to whole units, unless it is so small that the fraction matters.
    """
    size = abs(amount)
    digits = f"{size:,.0f}" if size >= 100 or size == int(size) else f"{size:.2f}"
    label = currency + " " * currency[-1].isalnum() if currency else ""
    return f"{'-' * (amount < 0)}{label}{digits}"


def more_or_less(change: float, currency: str | None = None) -> str:
    """A change of cost in words, as a sign could mean a cost or a gain: "2,400 less"."""
    if not (change := round(change, 2)):
        return "the same"
    return f"{money(abs(change), currency)} {'more' if change > 0 else 'less'}"
