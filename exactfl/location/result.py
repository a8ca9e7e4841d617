"""The answer to a discrete location problem."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self

from ..errors import listing
from ..results import PRIVATE, Result
from .problem import LocationProblem

Delivery = tuple[int, int, Fraction]
"""A site, a client and an amount."""


@dataclass(frozen=True, kw_only=True, repr=False)
class LocationResult(Result):
    problem: str
    algorithm: str
    open_sites: tuple[str, ...] = ()
    assignment: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    """For each client, the amount of its demand that each site serves."""
    unserved: Mapping[str, Fraction] = field(default_factory=dict)
    """The amounts for which a penalty is paid."""
    lines: Mapping[str, int] | None = None
    """With soft capacities, each open site's number of production lines."""
    cause: str | None = None
    """Why the problem is infeasible."""
    cost_class: str | None = None
    flow_bound: Fraction | None = None
    """From `mfn`: the certified value of its linear program with the cuts."""
    tau: Fraction | None = None
    instance: LocationProblem | None = field(default=None, metadata=PRIVATE)

    def _solved(self, problem: LocationProblem, sites: Iterable[int], flows: Iterable[Delivery]) -> Self:
        """With the solution that the checker accepted, by name."""
        names = [site.name for site in problem.facilities]
        assignment: dict[str, dict[str, Fraction]] = {client.name: {} for client in problem.clients}
        for site, client, amount in flows:
            assignment[problem.clients[client].name][names[site]] = amount
        short = (
            (c.name, c.demand - sum(assignment[c.name].values()))
            for c in problem.clients
            if c.penalty is not None
        )
        return replace(
            self,
            open_sites=tuple(names[i] for i in sorted(sites)),
            assignment=assignment,
            unserved={name: amount for name, amount in short if amount},
            instance=problem,
        )

    def _lines(self) -> list[str]:
        if self.status == "infeasible":
            return [f"Infeasible: {self.cause}"]
        if self.upper is None:
            return ["No solution was found in the time given.", *self._cost_lines()]
        sites = f"Open sites ({len(self.open_sites)}): {listing(self.open_sites, 60) or 'none'}"
        return [sites, *self._cost_lines()]
