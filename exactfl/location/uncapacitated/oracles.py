"""The Lagrangian bound on the free sites of a node, in floats, for dense and for sparse costs."""

import numpy as np

from ..network import Floats, Indices, Mask, Network


class _Sites:
    """Opens the free sites of least reduced cost: at least `fewest` and at most `most` of them."""

    def __init__(self, opening: Floats, fewest: int, most: int) -> None:
        self.opening, self.fewest, self.most = opening, fewest, most

    def choose(self, reduced: Floats) -> Floats:
        wanted = reduced < 0
        count = int(np.count_nonzero(wanted))
        if self.fewest <= count <= self.most:
            return wanted.astype(np.float64)
        chosen = np.zeros(len(reduced))
        chosen[reduced.argsort()[: self.fewest if count < self.fewest else self.most]] = 1
        return chosen


class DenseOracle(_Sites):
    def __init__(self, costs: Floats, opening: Floats, fewest: int, most: int) -> None:
        super().__init__(opening, fewest, most)
        self.costs = costs
        self.offers = np.empty_like(costs)
        self.zeros = np.zeros_like(costs)
        self.ones = np.ones(costs.shape[1])

    def __call__(self, prices: Floats) -> tuple[float, Floats, Floats]:
        np.subtract(prices, self.costs, out=self.offers)
        np.maximum(self.offers, self.zeros, out=self.offers)
        reduced = self.opening - self.offers @ self.ones
        chosen = self.choose(reduced)
        served = np.add.reduce(self.offers[chosen > 0] > 0, axis=0)
        return float(prices @ self.ones + reduced @ chosen), self.ones - served, chosen


class SparseOracle(_Sites):
    """Sees only each client's cheapest pairs. It is right while prices stay within `limits`."""

    def __init__(
        self, network: Network, free: Mask, prices: Floats, caps: Floats, fewest: int, most: int
    ) -> None:
        super().__init__(network.opening[free], fewest, most)
        pairs = np.flatnonzero(free[network.site] & (network.cost < caps[network.client]))
        client, cost = network.client[pairs], network.cost[pairs]
        degree = np.bincount(client, minlength=network.client_count)
        start = np.cumsum(degree) - degree
        wanted = np.bincount(client[cost <= prices[client]], minlength=network.client_count) * 3 // 2 + 3
        self.limits = caps.copy()
        self.limits[wanted < degree] = cost[(start + wanted)[wanted < degree]]
        kept = cost < self.limits[client]
        self.client: Indices = client[kept]
        self.cost = cost[kept]
        self.site: Indices = (np.cumsum(free) - 1)[network.site[pairs[kept]]]

    def __call__(self, prices: Floats) -> tuple[float, Floats, Floats]:
        offers = prices[self.client] - self.cost
        paying = np.flatnonzero(offers > 0)
        sites = self.site[paying]
        reduced = self.opening - np.bincount(sites, offers[paying], len(self.opening))
        chosen = self.choose(reduced)
        served = np.bincount(self.client[paying], chosen[sites], len(prices))
        return float(prices.sum() + reduced @ chosen), np.subtract(1.0, served, dtype=np.float64), chosen
