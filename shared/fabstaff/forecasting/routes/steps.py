"""Numbering a history's products, routes and steps, whatever order the moves arrived in."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache
from statistics import median

import numpy as np

from fabstaff.errors import list_some
from fabstaff.fab.names import fold
from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.log.spelling import loosely

ANY_PRODUCT = ""
"""The product of every lot, in a log that does not name products."""

_FEW_LOTS = 20  # seen at a product's typical step. With fewer, its route is likely to have gaps.
_SAME_ROUTE = 0.9  # of a product's moves
_MOST_CANDIDATES = 100

_Step = tuple[str, int]  # its name and its work center


class Steps:
    """The steps of a history: each name and work center on each route.

    A route has the name of its product. A product with few lots is put on the route of a larger
    product that has the same steps, as the part numbers of one family do.
    """

    def __init__(self, history: History, scheduled: Collection[str]) -> None:
        counts = np.bincount(history.operation[history.lot > 0]).tolist()
        operations = {
            code: op for code, op in enumerate(history.operations[: len(counts)]) if counts[code]
        }
        named = Counter[bool]()
        for code, op in operations.items():
            named[bool(op.product)] += counts[code]
        self._spelling = _spellings({op.product for op in operations.values()}, scheduled)
        if named[False] > named[True]:
            self._spelling = dict.fromkeys([None, *self._spelling], ANY_PRODUCT)

        traced = {
            code: (self._spelling[op.product], (op.step, int(history.center_of[code])))
            for code, op in operations.items()
            if op.step and op.product in self._spelling
        }
        moves: dict[str, Counter[_Step]] = defaultdict(Counter)
        for code, (product, step) in traced.items():
            moves[product][step] += counts[code]
        self.products = sorted(moves)
        self.route_of_product = _routes_of(moves)
        self.routes = sorted(set(self.route_of_product.values()))

        route_numbers, product_numbers = _numbers(self.routes), _numbers(self.products)
        keys = {
            code: (route_numbers[self.route_of_product[product]], _natural(name), name, center)
            for code, (product, (name, center)) in traced.items()
        }
        numbers = {key: number for number, key in enumerate(sorted(set(keys.values())))}
        self.of_operation = np.full(len(history.operations), -1, np.int32)
        """Each operation's step, or -1 if it lacks a step or a product."""
        self.of_operation[list(keys)] = [numbers[key] for key in keys.values()]
        self.product_of_operation = np.zeros(len(history.operations), np.int32)
        self.product_of_operation[list(keys)] = [product_numbers[p] for p, _ in traced.values()]
        self.route_of = np.array([route for route, *_ in numbers], np.intp)
        self.center_of = np.array([center for *_, center in numbers], np.intp)

    def warnings(self) -> Iterator[str]:
        """What was done about the log's product names."""
        if self.products == [ANY_PRODUCT]:
            yield (
                "The moves name no product, so all lots follow one average route at the mix's "
                "total rate. A shift between products will not show. Add a product column."
            )
        elif respelt := sorted(f"{a} as {b}" for a, b in self._spelling.items() if a != b):
            how = "case or spacing"
            if any(fold(a or "") != fold(b) for a, b in self._spelling.items()):
                how = "case, spacing or zeros"
            yield f"Product names differ in {how}. Read the log's {list_some(respelt)}."
        if guests := [p for p in self.products if self.route_of_product[p] != p]:
            yield (
                f"The log has few lots of {list_some(guests)}: each shares the route of a larger "
                "product with the same steps."
            )


def _spellings(logged: set[str | None], scheduled: Collection[str]) -> dict[str | None, str]:
    """The name to use for each of the log's products: the mix's spelling, if it has one."""
    names = sorted(filter(None, logged))
    usual = {loosely(name): name for name in [*names, *sorted(scheduled)]}
    return {name: name if name in scheduled else usual[loosely(name)] for name in names}


def _routes_of(moves: dict[str, Counter[_Step]]) -> dict[str, str]:
    """The product whose route each product is on, which is mostly itself."""
    routes, candidates = {}, list[str]()
    for product in sorted(moves, key=lambda name: (-moves[name].total(), name)):
        own, routes[product] = moves[product], product
        if median(own.values()) >= _FEW_LOTS:
            candidates.append(product)
            continue
        shared = {
            other: sum(own[step] for step in own.keys() & moves[other].keys())
            for other in candidates[:_MOST_CANDIDATES]
        }
        if alike := [other for other in shared if shared[other] >= _SAME_ROUTE * own.total()]:
            routes[product] = max(alike, key=lambda o: (shared[o], common_words(product, o)))
    return routes


def common_words(one: str, other: str) -> int:
    """How many words or numbers two names begin with in common. `A1-7` and `A1-8` have two."""
    pairs = zip(*(re.findall(r"\d+|[^\W\d_]+", name) for name in (one, other)), strict=False)
    return [*(a == b for a, b in pairs), False].index(False)


def _numbers(names: list[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


@lru_cache(2**16)
def _natural(name: str) -> str:
    """Sorts step 9 before step 10, which orders two moves of a lot that have the same time."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
