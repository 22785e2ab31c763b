"""Which routes each product's new lots go down, where a product lacks a whole one of its own."""

from dataclasses import dataclass

import numpy as np

from fabstaff.forecasting.arrays import Floats
from fabstaff.forecasting.routes.steps import common_words
from fabstaff.forecasting.routes.traced_log import TracedLog


@dataclass(frozen=True)
class RouteShares:
    """The share of each product's starts that goes down each route."""

    products: list[str]
    shares: Floats
    """By product and route."""
    borrowing: set[str]
    """The products that have no whole route."""

    @classmethod
    def of(cls, products: list[str], log: TracedLog) -> "RouteShares":
        """A product without a route borrows the average route of those most like it in name.

        Part numbers of one family tend to begin alike. If no name does, that is all routes.
        """
        routes = log.routes
        whole = {name: number for number, name in enumerate(routes.names) if routes.whole[number]}
        volume = np.zeros(len(routes.names))
        for product, lots in log.starts().items():
            if (route := log.steps.route_of_product[product]) in whole:
                volume[whole[route]] += lots.sum()

        shares, borrowing = np.zeros((len(products), len(volume))), set()
        for row, product in zip(shares, products, strict=True):
            if (route := log.steps.route_of_product.get(product, product)) in whole:
                row[whole[route]] = 1
                continue
            borrowing.add(product)
            likeness = {number: common_words(product, name) for name, number in whole.items()}
            most = max(likeness.values())
            nearest = [number for number, words in likeness.items() if words == most]
            row[nearest] = volume[nearest] / volume[nearest].sum()
        return cls(products, shares, borrowing)

    def without(self, products: set[str]) -> "RouteShares":
        """The shares with some products on no route at all."""
        kept = np.array([product not in products for product in self.products])
        return RouteShares(self.products, self.shares * kept[:, None], self.borrowing)

    def of_products(self, products: list[str]) -> Floats:
        """The rows of some products."""
        row_of = {product: row for row, product in enumerate(self.products)}
        return self.shares[[row_of[product] for product in products]]
