"""Supply chains over a finite horizon: when each site should order, and from where."""

from .assembly import AssemblyReduction, reduce_to_assembly
from .result import Order, SupplyResult

__all__ = ["AssemblyReduction", "Order", "SupplyResult", "reduce_to_assembly"]
