"""Circle packings, verified, repaired and decided exactly, and small polynomial systems decided likewise."""

from .densest import Best, best
from .fitting import Fit, fit
from .repairing import Repair, repair
from .results import Circle
from .systems import Feasibility, feasible
from .verifying import Verification, Violation, verify

__all__ = [
    "Best",
    "Circle",
    "Feasibility",
    "Fit",
    "Repair",
    "Verification",
    "Violation",
    "best",
    "feasible",
    "fit",
    "repair",
    "verify",
]
