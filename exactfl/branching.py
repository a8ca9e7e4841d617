"""Best-first branch and bound, whose tree is a proof in the format of `check.tree`."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from .budget import Budget
from .check.tree import Box, Minorant, halves, pinned, round_up
from .numbers import decimal_text, vector_text

Solution = TypeVar("Solution")

# Fixing this share of the free decisions changes a node enough to bound it again before splitting.
_REBOUND_SHARE = 0.2


@dataclass
class Incumbent(Generic[Solution]):
    """The cheapest solution seen so far, with its exact cost."""

    cost: Fraction | None = None
    solution: Solution | None = None

    def offer(self, cost: Fraction | None, solution: Solution) -> None:
        if cost is not None and (self.cost is None or cost < self.cost):
            self.cost, self.solution = cost, solution


class Relaxed(NamedTuple):
    multipliers: dict[str, Any]
    minorant: Minorant
    """Exactly what the checker derives from the multipliers on this box."""
    hint: Any
    """The model's own data, for choosing the split and for starting the children."""


class Model(Protocol):
    """A minimisation over integer decisions, with costs that are not negative."""

    root: Box
    unit: Fraction
    """Some optimal cost is a multiple of this, or it is 0."""
    ceiling: Fraction
    """No solution costs more, so a bound above it shows that a box is infeasible."""
    incumbent: Incumbent[Any]

    def relax(self, box: Box, hint: Any, cutoff: Fraction, budget: Budget) -> Relaxed:
        """Bound the box, aiming at `cutoff`. The hint is the parent's, or None at the root."""

    def split(self, box: Box, hint: Any) -> tuple[int, int] | None:
        """A decision and a threshold, or None if splitting cannot raise the bound."""

    def improve(self, hint: Any, budget: Budget) -> None:
        """Called after each node that stays open: a chance to look for a better incumbent."""


class Goal(NamedTuple):
    """Stop once the bound is within `gap` of the incumbent, or has reached `enough`."""

    gap: Fraction = Fraction(0)
    enough: Fraction | None = None


@dataclass(slots=True)
class _Node:
    step: dict[str, Any] = field(default_factory=dict)
    children: list["_Node"] = field(default_factory=list)


class _Open(NamedTuple):
    bound: Fraction
    order: int
    node: _Node
    box: Box
    hint: Any


def search(model: Model, goal: Goal, budget: Budget) -> list[dict[str, Any]]:
    """Return the steps of a tree that bounds the model from below. The root is always bounded."""
    root = _Node()
    order = count(0, -1)
    frontier = [_Open(Fraction(0), next(order), root, model.root, None)]
    while frontier:
        entry = heapq.heappop(frontier)
        if entry.node is not root and (budget.expired() or _reached(model, goal, entry.bound)):
            break
        budget.report(lambda: _progress(model, entry.bound, len(frontier)))  # noqa: B023
        for bound, node, box, hint in _expand(model, entry, goal.gap, budget):
            heapq.heappush(frontier, _Open(bound, next(order), node, box, hint))
    return _steps(root)


def _cutoff(model: Model, gap: Fraction) -> Fraction:
    """The bound at which a box needs no more work."""
    if model.incumbent.cost is None:
        return 2 * model.ceiling + (model.unit or 1)
    return model.incumbent.cost / (1 + gap)


def _reached(model: Model, goal: Goal, bound: Fraction) -> bool:
    enough = goal.enough is not None and bound >= goal.enough
    return enough or bound > model.ceiling or bound >= _cutoff(model, goal.gap)


def _expand(
    model: Model, entry: _Open, gap: Fraction, budget: Budget
) -> Iterator[tuple[Fraction, _Node, Box, Any]]:
    node, box = entry.node, entry.box
    relaxed = model.relax(box, entry.hint, _cutoff(model, gap), budget)
    node.step["multipliers"] = relaxed.multipliers
    least = relaxed.minorant.least(box)
    bound = max(entry.bound, round_up(least, model.unit))
    if not _reached(model, Goal(gap), bound):
        model.improve(relaxed.hint, budget)
    if _reached(model, Goal(gap), bound):
        return
    free = [k for k, (low, high) in enumerate(zip(*box, strict=True)) if low < high]
    slopes = relaxed.minorant.slopes
    decisive = _decisive_slope(model, _cutoff(model, gap), least, relaxed.minorant.denominator)
    if fixed := [k for k in free if abs(slopes[k]) >= decisive]:
        node.step["fix"] = vector_text(fixed)
        box = pinned(box, fixed, slopes)
    parts = [box] if fixed else []
    if len(fixed) < _REBOUND_SHARE * len(free) and (split := model.split(box, relaxed.hint)):
        node.step["split"] = list(split)
        parts = list(halves(box, *split))
    for part in parts:
        node.children.append(_Node())
        yield bound, node.children[-1], part, relaxed.hint


def _decisive_slope(model: Model, cutoff: Fraction, least: Fraction, denominator: int) -> int:
    """The least slope at which one step lifts the bound, once rounded up to the unit, to the cutoff."""
    if model.unit:
        return (round_up(cutoff, model.unit) - model.unit - least) * denominator // 1 + 1
    return -((least - cutoff) * denominator // 1)


def _steps(root: _Node) -> list[dict[str, Any]]:
    steps, stack = [], [root]
    while stack:
        node = stack.pop()
        steps.append(node.step)
        stack += reversed(node.children)
    return steps


def _progress(model: Model, bound: Fraction, open_count: int) -> str:
    cost = model.incumbent.cost
    best = "none" if cost is None else decimal_text(cost, up=True, digits=9)
    return f"best {best}, bound {decimal_text(bound, up=False, digits=9)}, {open_count:,} open nodes"
