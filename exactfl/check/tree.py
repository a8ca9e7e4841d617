"""Branch-and-bound proofs: a lower bound on a cost over a box of integer decisions."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from . import fields
from .errors import require


class Box(NamedTuple):
    low: list[int]
    high: list[int]


class Minorant(NamedTuple):
    """Each solution in the box, with decisions y, costs at least (constant + slopes . y) / denominator."""

    constant: int
    slopes: list[int]
    denominator: int

    def least(self, box: Box) -> Fraction:
        ends = zip(self.slopes, box.low, box.high, strict=True)
        total = self.constant + sum(slope * (low if slope >= 0 else high) for slope, low, high in ends)
        return Fraction(total, self.denominator)


Relaxation = Callable[[object, Box, str], Minorant]
"""Builds the minorant on a box from a step's multipliers. The last argument names the place."""


def lower_bound(tree: object, root: Box, relax: Relaxation) -> Fraction:
    """The least bound over the parts into which the steps cut the root. Costs must not be negative."""
    pending = [(root, Fraction(0))]
    bounds = []
    for number, entry in enumerate(fields.array(tree, "proof.tree")):
        where = f"proof.tree[{number}]"
        require(bool(pending), f"{where} comes after the tree is complete")
        box, bound = pending.pop()
        step = fields.record(entry, where, "", "multipliers fix split")
        require("multipliers" in step or "fix" not in step, f"{where} fixes decisions without multipliers")
        if "multipliers" in step:
            minorant = relax(step["multipliers"], box, f"{where}.multipliers")
            least = minorant.least(box)
            bound = max(bound, least)
            if fixed := fields.indices(step.get("fix", ""), f"{where}.fix", len(box.low)):
                # A solution that is cut off has one of these decisions a step or more from its cheap end.
                rise = Fraction(min(abs(minorant.slopes[k]) for k in fixed), minorant.denominator)
                bounds.append(max(bound, least + rise))
                box = pinned(box, fixed, minorant.slopes)
        if "split" in step:
            decision, threshold = fields.array(step["split"], f"{where}.split", 2)
            decision = fields.index(decision, f"{where}.split[0]", len(box.low))
            threshold = fields.natural(threshold, f"{where}.split[1]")
            require(box.low[decision] <= threshold < box.high[decision], f"{where}.split is outside its box")
            below, above = halves(box, decision, threshold)
            pending += [(above, bound), (below, bound)]
        elif "fix" in step:
            pending.append((box, bound))
        else:
            bounds.append(bound)
    require(not pending, f"proof.tree ends with {len(pending)} of its branches missing")
    return min(bounds)


def pinned(box: Box, decisions: list[int], slopes: list[int]) -> Box:
    """The box with each of the decisions held at the end where the minorant is least."""
    low, high = box.low.copy(), box.high.copy()
    for k in decisions:
        low[k] = high[k] = low[k] if slopes[k] >= 0 else high[k]
    return Box(low, high)


def halves(box: Box, decision: int, threshold: int) -> tuple[Box, Box]:
    """The parts where the decision is at most the threshold, and above it."""
    low, high = box.low.copy(), box.high.copy()
    high[decision], low[decision] = threshold, threshold + 1
    return Box(box.low, high), Box(low, box.high)


def round_up(bound: Fraction, unit: Fraction) -> Fraction:
    """Strengthen a bound on a cost that is a multiple of `unit`. A unit of zero says nothing."""
    return -(-bound // unit) * unit if unit else bound
