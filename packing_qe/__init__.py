"""Circle packings, verified, repaired and decided exactly, and small polynomial systems decided likewise."""

from .binning import Bin, Bins, Block, Strip, bins, strip
from .densest import Best, best
from .fitting import Fit, fit
from .repairing import Repair, repair
from .results import Circle
from .systems import Feasibility, feasible
from .verifying import Verification, Violation, verify

__all__ = [
    "Best",
    "Bin",
    "Bins",
    "Block",
    "Circle",
    "Feasibility",
    "Fit",
    "Repair",
    "Strip",
    "Verification",
    "Violation",
    "best",
    "bins",
    "feasible",
    "fit",
    "repair",
    "strip",
    "verify",
]
