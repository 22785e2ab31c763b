"""What a model implies without being run: visits, processing time and the load on each tool."""

from itertools import accumulate

from fabstaff.fab.process_model import Downtime, ProcessModel, Product

MINUTES_A_DAY = 1440


def visits(product: Product) -> list[float]:
    """How often a lot does each step, on average, with sampling and rework."""
    index = {step.name: number for number, step in enumerate(product.steps)}
    sent_back = [0.0] * len(product.steps)  # lots that come again from a later step
    result = []
    for number, step in reversed(list(enumerate(product.steps))):
        returns = step.sampled * step.reworked
        passes = (1 + sent_back[number]) / (1 - returns)
        if returns:
            for earlier in range(index[step.rework_to or ""], number):
                sent_back[earlier] += passes * returns
        result.append(passes * step.sampled)
    return result[::-1]


def raw_minutes(model: ProcessModel, product: Product) -> list[float]:
    """From each step to the end of the route, the time that a lot takes if it never waits."""
    handling = {group.name: group.handling_minutes for group in model.tool_groups}
    wafers = product.lot_types[0].wafers
    each = [
        step.minutes_for(wafers, step.minutes.mean, handling[step.tool_group])[0] * times
        for step, times in zip(product.steps, visits(product), strict=True)
    ]
    return list(accumulate(reversed(each)))[::-1]


def tool_loads(model: ProcessModel, rates: dict[str, float]) -> dict[str, float]:
    """Machine time asked over machine time available, with full batches and no setups."""
    groups = {group.name: group for group in model.tool_groups}
    minutes, wafers = dict.fromkeys(groups, 0.0), dict.fromkeys(groups, 0.0)
    for product in model.products:
        for step, times in zip(product.steps, visits(product), strict=True):
            handling = groups[step.tool_group].handling_minutes
            for kind in product.lot_types:
                lots = rates.get(product.name, 0) * kind.share * times
                held = step.minutes_for(kind.wafers, step.minutes.mean, handling)[1]
                sharing = max(1, step.batch_max_wafers // kind.wafers) if step.batch_family else 1
                minutes[step.tool_group] += lots * held / sharing
                wafers[step.tool_group] += lots * kind.wafers
    loads = {}
    for name, group in groups.items():
        pace = wafers[name] / group.machines / MINUTES_A_DAY
        uptime = 1 - sum(_share_down(downtime, pace) for downtime in group.downtimes)
        loads[name] = minutes[name] / (group.machines * MINUTES_A_DAY * max(uptime, 0.001))
    return loads


def _share_down(downtime: Downtime, wafers_a_minute: float) -> float:
    lasts, between = downtime.lasts.mean, downtime.between.mean
    if downtime.by_wafers:
        return lasts * wafers_a_minute / between
    return lasts / (between if downtime.planned else between + lasts)
