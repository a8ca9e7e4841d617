"""Holding costs as the wave sees them: rising steadily as it moves back through a period."""

from itertools import accumulate

from ..check.chain import Holding


def ramp(holding: Holding, end: int, amount: int) -> list[int]:
    """The cost of keeping the amount until `end`, by start. A dip, which no theorem allows, is filled in."""
    backwards = (amount * holding.cost(start, end) for start in range(end, -1, -1))
    return list(accumulate(backwards, max))[::-1]


def slope(costs: list[int], period: int, steep: int) -> int:
    """How fast the cost rises just before the period. Before the first, every cost rises at `steep`."""
    return costs[period - 1] - costs[period] if period else steep
