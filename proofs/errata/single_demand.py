"""Faults in Cheung and Williamson (2017). A facility is (opening cost, unit cost, capacity)."""

from collections.abc import Sequence
from fractions import Fraction

import exactfl

from ..checks import Steps, divides_by_zero, erratum
from ..result import Step

Facility = tuple[int, int, int]

_SOURCE = "Cheung and Williamson (2017)"


def _ours(facilities: Sequence[Facility], demand: int, k: int = 1) -> exactfl.Result:
    instance = {
        "problem": "single-demand",
        "facilities": [
            {"name": str(i), "opening_cost": f, "capacity": u} for i, (f, _, u) in enumerate(facilities)
        ],
        "clients": [{"name": "client", "demand": demand}],
        "unit_costs": [[c] for _, c, _ in facilities],
    }
    return exactfl.solve(instance, algorithm="greedy", k=k)


def _rho(facility: Facility) -> Fraction:
    f, c, u = facility
    return Fraction(f + c * u, u)


def _candidates(facilities: Sequence[Facility], demand: int) -> list[dict[int, int]]:
    """Definition 2: all small facilities so far, and one big one."""
    small: dict[int, int] = {}
    found = []
    for i in sorted(range(len(facilities)), key=lambda i: _rho(facilities[i])):
        rest = demand - sum(small.values())
        if facilities[i][2] < rest:
            small[i] = facilities[i][2]
        else:
            found.append({**small, i: rest})
    return found


def _cost(facilities: Sequence[Facility], amounts: dict[int, int]) -> int:
    return sum(facilities[i][0] + facilities[i][1] * amount for i, amount in amounts.items())


@erratum(
    "small-sets",
    f"{_SOURCE}, Definition 1",
    "S_l ends where the earlier small sets and the next facility reach D",
)
def _small_sets() -> Steps:
    u, demand = (4, 8, 3, 4), 10
    earlier = u[0]  # S_1 = {1} and B_1 = {2}, so S_2 starts at facility 3.
    ends = [
        end
        for end in range(3, len(u) + 1)
        if earlier + sum(u[2:end]) < demand and (end == len(u) or earlier + u[end] >= demand)
    ]
    yield Step(f"capacities {u} and D = 10: no index ends S_2, so facility 4 has no class", not ends)
    facilities = [(4, 0, 4), (16, 0, 8), (6, 0, 3), (8, 0, 4)]
    yield Step(
        "counting S_2's own capacity makes facility 4 big",
        {0: 4, 2: 3, 3: 3} in _candidates(facilities, demand),
    )
    ours = _ours(facilities, demand)
    yield Step(
        f"with opening costs 4, 16, 6, 8, that gives our greedy's cost of {ours.upper}", ours.upper == 18
    )


@erratum("no-demand", f"{_SOURCE}, Theorem 3", "G_1 is a 2-approximation, if D = 0 is let in")
def _no_demand() -> Steps:
    facilities = [(1, 0, 1)]
    printed = min(_cost(facilities, amounts) for amounts in _candidates(facilities, 0))
    ours = _ours(facilities, 0).upper
    yield Step(
        f"one facility (1, 0, 1) and D = 0: every candidate opens it and pays {printed}; ours pays {ours}",
        printed > 0 == ours,
    )


@erratum("no-capacity", f"{_SOURCE}, section 3.1", "capacities may be 0, and rho = (f + c u) / u")
def _no_capacity() -> Steps:
    facilities = [(1, 1, 0), (2, 0, 5)]
    yield Step(
        "for the facility (1, 1, 0), rho divides by zero", divides_by_zero(lambda: _rho(facilities[0]))
    )
    ours = _ours(facilities, 3).upper
    yield Step(f"ours drops it, and pays {ours} for (2, 0, 5) at D = 3", ours == 2)


@erratum("no-candidate", f"{_SOURCE}, section 3.2", "G_1 returns the cheapest candidate")
def _no_candidate() -> Steps:
    facilities = [(1, 0, 1)]
    yield Step(
        "one facility (1, 0, 1) and D = 2: there is no big facility, so no candidate",
        not _candidates(facilities, 2),
    )
    status = _ours(facilities, 2).status
    yield Step(f"ours answers {status}", status == "infeasible")


@erratum(
    "unset-assignment", f"{_SOURCE}, Algorithm 1", "if the free copy of p is used, S is set and sigma is not"
)
def _unset_assignment() -> Steps:
    facilities, demand = [(1, 0, 1), (99, 0, 98), (102, 0, 100)], 100
    freed = [*facilities[:2], (0, 0, 100)]
    inner = min(_candidates(freed, demand), key=lambda amounts: _cost(freed, amounts))
    sigma = None if 2 in inner else inner
    yield Step(
        f"facilities {facilities}, D = 100, k = 2: the first branch runs and leaves no sigma", sigma is None
    )
    copied, ours = _cost(facilities, inner), _ours(facilities, demand, k=2).upper
    yield Step(
        f"copying the inner assignment, at the caller's costs, gives {copied}; ours pays {ours}",
        copied == ours,
    )
