"""Good plans in floats: search over the upstream orders, with each retailer's reply by Wagner-Whitin."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..budget import Budget
from ..check.chain import Chain, Holding
from ..check.kinds.one_warehouse import OneWarehouse
from ..check.kinds.production_distribution import ProductionDistribution
from ..location.network import Floats, Indices, Mask


class LocalSearch:
    """Orders are a mask by site and period. The upstream sites are those that supply another."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        sites, periods = len(chain.names), chain.periods
        self._retailers = sorted({demand.site for demand in chain.demands})
        self.upstream = sorted({parent for parent in chain.parents if parent is not None})
        largest = max((demand.amount for demand in chain.demands), default=1)
        magnitude = 1 << max(int(chain.ceiling() * chain.denominator).bit_length() - 500, 0)
        self._per_unit = largest, magnitude
        self._setups = np.array([cost / magnitude for cost in chain.setups]).reshape(sites, periods)
        amounts = np.zeros((sites, periods))
        for demand in chain.demands:
            amounts[demand.site, demand.due] = demand.amount / largest
        self._amounts = amounts[self._retailers]
        holdings = [chain.holdings[site] for site in self._retailers]
        self._totals = np.array([self._floats(h.totals or [0] * periods) for h in holdings])
        self._tables = {k: self._table(h) for k, h in enumerate(holdings) if h.table is not None}
        if isinstance(chain, OneWarehouse):
            self.upstream = [0]
            self._storage = self._table(chain.holdings[0])
        elif isinstance(chain, ProductionDistribution):
            self.upstream = list(range(chain.warehouse_count))
            self._shipping = np.full((len(self._retailers), chain.warehouse_count), np.inf)
            for k, site in enumerate(self._retailers):
                costs = chain.shipping[site]
                self._shipping[k, list(costs)] = self._floats(list(costs.values()))
        self._own_setups = self._setups[self._retailers] * ~np.isin(self._retailers, self.upstream)[:, None]

    def descend(self, orders: Mask, budget: Budget, seconds: float) -> set[int]:
        """Open, shut and move upstream orders while that pays, for `seconds` at most."""
        deadline = budget.elapsed() + min(seconds, budget.remaining())
        placed = np.zeros((len(self.chain.names), self.chain.periods), dtype=bool)
        placed[self.upstream] = orders.reshape(placed.shape)[self.upstream]
        cost, starts = self._reply(placed)
        places = [(site, period) for site in self.upstream for period in range(self.chain.periods)]
        step = unchanged = 0
        while unchanged < len(places) and budget.elapsed() < deadline and not budget.expired():
            unchanged += 1
            for trial in self._moves(placed, *places[step % len(places)]):
                trial_cost, trial_starts = self._reply(trial)
                if trial_cost < cost * (1 - 1e-12):
                    placed, cost, starts, unchanged = trial, trial_cost, trial_starts, 0
                    break
            step += 1
        for site, row in zip(self._retailers, starts.tolist(), strict=True):
            end = self.chain.periods
            while end > 0:
                start = row[end - 1]
                placed[site, start] |= start >= 0
                end = start if start >= 0 else end - 1
        return set(np.flatnonzero(placed).tolist())

    def _moves(self, placed: Mask, site: int, period: int) -> Iterator[Mask]:
        if not placed[site, period]:
            trial = placed.copy()
            above: int | None = site
            while above is not None:
                trial[above, period], above = True, self.chain.parents[above]
            yield trial
            return
        shut, below = placed.copy(), {site}
        for other in self.upstream:
            if self.chain.parents[other] in below:
                below.add(other)
        moved = [other for other in below if placed[other, period]]
        shut[moved, period] = False
        yield shut
        parent = self.chain.parents[site]
        for near in (period - 1, period + 1):
            if 0 <= near < self.chain.periods and not placed[site, near]:
                trial = shut.copy()
                trial[moved, near] = True
                if parent is None or placed[parent, near]:
                    yield trial

    def _reply(self, placed: Mask) -> tuple[float, Indices]:
        """The cost, and for each retailer and period the order that last meets it, or -1 for none."""
        count, periods = self._amounts.shape
        carriage = self._carriage(placed)
        setups = np.where(np.isfinite(carriage), self._own_setups, np.inf)
        carriage = np.where(np.isfinite(carriage), carriage, 0.0)
        best, running = np.zeros(count), np.empty((count, periods))
        starts, rows = np.empty((count, periods), dtype=np.intp), np.arange(count)
        for due in range(periods):
            running[:, due] = best + setups[:, due]
            holding = self._totals[:, due, None] - self._totals[:, : due + 1]
            for k, table in self._tables.items():
                holding[k] = table[due, : due + 1]
            running[:, : due + 1] += self._amounts[:, due, None] * (holding + carriage[:, : due + 1])
            start = running[:, : due + 1].argmin(axis=1)
            idle = self._amounts[:, due] == 0
            best, starts[:, due] = np.where(idle, best, running[rows, start]), np.where(idle, -1, start)
        return float(best.sum() + self._setups[placed].sum()), starts

    def _carriage(self, placed: Mask) -> Floats:
        """For each retailer and period, the least cost of getting goods there."""
        shape = self._amounts.shape
        if isinstance(self.chain, OneWarehouse):
            return np.broadcast_to(self._storage[:, placed[0]].min(axis=1, initial=np.inf), shape)
        if isinstance(self.chain, ProductionDistribution):
            making = placed[self.upstream].T
            return np.array([self._shipping[:, row].min(axis=1, initial=np.inf) for row in making]).T
        upstream = set(self.upstream)
        gates = [site if site in upstream else self.chain.parents[site] for site in self._retailers]
        return np.zeros(shape) if None in gates else np.where(placed[np.array(gates)], 0.0, np.inf)

    def _floats(self, unit_costs: Sequence[int]) -> Floats:
        largest, magnitude = self._per_unit
        return np.array([cost * largest / magnitude for cost in unit_costs])

    def _table(self, holding: Holding) -> Floats:
        """Costs by end and start."""
        periods = self.chain.periods
        table = np.full((periods, periods), np.inf)
        totals = self._floats(holding.totals)
        for end in range(periods):
            row = (
                totals[end] - totals[: end + 1] if holding.table is None else self._floats(holding.table[end])
            )
            table[end, : end + 1] = row
        return table
