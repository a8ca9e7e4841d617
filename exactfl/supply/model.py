"""Any supply chain as a model for the tree search."""

from fractions import Fraction
from itertools import takewhile
from typing import Any

import numpy as np

from ..branching import Incumbent, Relaxed
from ..budget import Budget
from ..check.supply import Relaxation
from ..check.tree import Box
from ..location.network import Floats
from ..numbers import exact, vector_text
from ..tree_proofs import Tree
from . import duals, routes
from .local_search import LocalSearch
from .problem import SupplyProblem
from .route_program import RouteProgram
from .routes import Delivery, Route

_FRACTIONAL = 1e-6
_DELIVERY_KEYS = ("demands", "periods", "sources", "amounts")


def proof_of(tree: Tree, plan: list[Delivery] | None) -> dict[str, Any]:
    if plan is None:
        return {"tree": tree}
    stated = {key: vector_text(delivery[k] for delivery in plan) for k, key in enumerate(_DELIVERY_KEYS)}
    return {"tree": tree, "deliveries": stated}


class SupplyModel:
    """The decisions are the orders, and bounds come from the linear relaxation over routes.

    A hint says how far that relaxation places each order. Every demand must have a route.
    """

    def __init__(self, problem: SupplyProblem) -> None:
        self.problem = problem
        self.chain = chain = problem.chain
        self.root, self.unit, self.ceiling = chain.decisions(), chain.unit(), chain.ceiling()
        self.incumbent: Incumbent[list[Route]] = Incumbent()
        self._local_search = LocalSearch(chain)
        self._program: RouteProgram | None = None
        self._nodes = 0
        sites = np.arange(len(chain.setups)) // chain.periods
        self._upstream = np.isin(sites, self._local_search.upstream)
        dearest = max(chain.setups) or 1
        self._weights = np.array([max(cost / dearest, 1e-9) for cost in chain.setups])
        # A retailer's free order may as well be placed, unless it needs a parent's.
        nested = np.array([parent is not None for parent in chain.parents])[sites]
        self._matters = self._upstream | nested | np.array([cost > 0 for cost in chain.setups])

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_program": None}

    def statement(self) -> dict[str, Any]:
        return self.problem.statement()

    def checker(self) -> Relaxation:
        return Relaxation(self.chain)

    def proof(self, tree: Tree, solution: list[Route] | None) -> dict[str, Any]:
        return proof_of(tree, None if solution is None else routes.deliveries(self.chain, solution))

    def adopt(self, proof: dict[str, Any]) -> None:
        if "deliveries" in proof:
            rows = zip(*(proof["deliveries"][key].split() for key in _DELIVERY_KEYS), strict=True)
            plan = [Delivery(int(j), int(s), int(source), exact(amount)) for j, s, source, amount in rows]
            self.offer(routes.orders_of(self.chain, plan))

    def offer(self, orders: set[int]) -> None:
        plan = routes.connect(self.chain, orders)
        self.incumbent.offer(routes.total_cost(self.chain, plan), plan)

    def program(self, budget: Budget) -> RouteProgram:
        """The relaxation, started on routes like those of a good plan."""
        if self._program is None:
            self.offer(self._local_search.descend(self._upstream, budget, budget.remaining() / 5))
            counts = [
                4 + 2 * sum(1 for _ in takewhile(route.__ne__, routes.cheapest_first(self.chain, demand)))
                for demand, route in zip(self.chain.demands, self.incumbent.solution or [], strict=True)
            ]
            self._program = RouteProgram(self.chain, counts, self.incumbent.cost or Fraction(0))
        return self._program

    def relax(self, box: Box, hint: Floats | None, cutoff: Fraction, budget: Budget) -> Relaxed:
        free = self._matters & (np.array(box.low) < np.array(box.high))
        if not free.any() or not self.chain.demands:
            self.offer({order for order, high in enumerate(box.high) if high})
            return self._by_cheapest_routes(box)
        program = self.program(budget)
        solved = program.solve(box, cutoff, budget)
        if solved is None:
            return self._by_cheapest_routes(box)
        if (np.minimum(solved.levels, 1 - solved.levels)[free] < _FRACTIONAL).all():
            self.offer(set(np.flatnonzero((solved.levels > 0.5) | ~self._matters).tolist()))
        return self._relaxed(duals.stated(solved.prices, solved.shares, program.scale), box, solved.levels)

    def split(self, box: Box, hint: Floats) -> tuple[int, int] | None:
        free = self._matters & (np.array(box.low) < np.array(box.high))
        if not free.any():
            return None
        doubt = np.minimum(hint, 1 - hint)
        fractional = free & (doubt > _FRACTIONAL)
        if not fractional.any():
            return int(np.where(free, (1 + hint) * self._weights, -1).argmax()), 0
        candidates = fractional & self._upstream if (fractional & self._upstream).any() else fractional
        return int(np.where(candidates, doubt * self._weights, -1).argmax()), 0

    def improve(self, hint: Floats, budget: Budget) -> None:
        self._nodes += 1
        thorough = self._nodes & (self._nodes - 1) == 0 and self._nodes.bit_length() % 2 == 1
        seconds = budget.remaining() / 10 if thorough else 0.0
        self.offer(self._local_search.descend(hint > 0.49, budget, seconds))

    def _by_cheapest_routes(self, box: Box) -> Relaxed:
        """Price each demand at its cheapest route in the box, which is exact once the box is one plan."""
        chain = self.chain
        allowed = routes.usable(chain, (order for order, high in enumerate(box.high) if high))
        best = [routes.best_route(chain, demand, allowed) for demand in chain.demands]
        prohibitive = int(self.ceiling * chain.denominator) + 1
        prices = [prohibitive if route is None else route.cost for route in best]
        return self._relaxed(
            duals.stated(prices, {}, chain.denominator), box, np.array(box.high, dtype=float)
        )

    def _relaxed(self, multipliers: dict[str, Any], box: Box, levels: Floats) -> Relaxed:
        return Relaxed(multipliers, self.checker()(multipliers, box, "multipliers"), levels)
