"""What a plan's figures mean, in the same words for the terminal and for spreadsheets."""

from fabstaff.staffing.money import money
from fabstaff.staffing.plan import Plan

P_STAR = "the number of operators that costs least, given enough qualified people"
IDEAL = "every center at its cheapest staffing, with no training"


def explain_overtime(plan: Plan) -> str:
    """How the overtime shifts that a plan lists add up to its overtime cost, to follow a colon."""
    shifts, currency = sum(entry.operators for entry in plan.overtime), plan.cost.currency
    listed = f"the expected demand needs {shifts:,} overtime shift{'s' * (shifts != 1)}"
    if plan.overtime_rate is None:
        return f"{listed}; the cost is the mean over the forecast's scenarios"
    expected = shifts * plan.overtime_rate
    if shifts:
        listed += f" at {money(plan.overtime_rate, currency)} = {money(expected, currency)}"
    if not (rest := round(plan.cost.overtime - expected, 2)):
        return listed
    amount = money(abs(rest), currency)
    effect = f"add {amount}" if rest > 0 else f"take off {amount}"
    return f"{listed}; its ups and downs {effect}, on average over the forecast's scenarios"
