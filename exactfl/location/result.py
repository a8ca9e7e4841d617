"""The answer to a discrete location problem."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ..errors import listing
from ..results import Result


@dataclass(frozen=True, kw_only=True, repr=False)
class LocationResult(Result):
    problem: str
    algorithm: str
    open_sites: tuple[str, ...] = ()
    assignment: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    """For each client, the amount of its demand that each site serves."""
    cause: str | None = None
    """Why the problem is infeasible."""
    cost_class: str | None = None
    tau: Fraction | None = None

    def _lines(self) -> list[str]:
        if self.status == "infeasible":
            return [f"Infeasible: {self.cause}"]
        if self.upper is None:
            return ["No solution was found in the time given.", *self._cost_lines()]
        sites = f"Open sites ({len(self.open_sites)}): {listing(self.open_sites, 60) or 'none'}"
        return [sites, *self._cost_lines()]
