"""An exact optimum of the linear relaxation, with its dual."""

from fractions import Fraction
from typing import NamedTuple

from ..budget import Budget
from ..lp import LinearProgram
from .route_program import RouteProgram, charged_orders


class Optimum(NamedTuple):
    """Budgets and shares are times the chain's denominator."""

    levels: list[Fraction]
    """How far each order is placed. One that costs nothing is placed in full."""
    budgets: list[Fraction]
    shares: dict[tuple[int, int], Fraction]


def solve_exactly(program: RouteProgram, budget: Budget) -> Optimum | None:
    """Solve (4.1) or (4.9) of Pedrosa (2014) on the routes that floats suggest. None if time is up."""
    chain = program.chain
    if program.solve(chain.decisions(), chain.ceiling() + 1, budget) is None:
        return None
    while True:
        exact = LinearProgram()
        for cost in chain.setups:
            exact.add_variable(cost=cost)
        exits, demand_rows, share_rows = {}, [], {}
        for j, (routes, following) in enumerate(zip(program.routes, program.next_routes, strict=True)):
            columns = [exact.add_variable(cost=route.cost) for route in routes]
            links: dict[int, dict[int, int]] = {}
            for route, column in zip(routes, columns, strict=True):
                for order in charged_orders(chain, route):
                    links.setdefault(order, {order: 1})[column] = -1
            if following is not None:
                exits[j] = exact.add_variable(cost=following.cost)
                columns.append(exits[j])
            demand_rows.append(exact.add_row(dict.fromkeys(columns, 1), lower=1, upper=1))
            for order, terms in links.items():
                row = exact.add_row(terms, lower=0)
                if order // chain.periods == chain.demands[j].site:
                    share_rows[j, order % chain.periods] = row
        result = exact.solve(time_limit=budget.remaining() + 1)
        if result.status != "optimal" or result.x is None or result.duals is None:
            return None
        if not (short := [j for j, column in exits.items() if result.x[column]]):
            levels = [
                level if cost else Fraction(1) for cost, level in zip(chain.setups, result.x, strict=False)
            ]
            shares = {key: result.duals[row] for key, row in share_rows.items()}
            return Optimum(levels, [result.duals[row] for row in demand_rows], shares)
        program.extend(short)
