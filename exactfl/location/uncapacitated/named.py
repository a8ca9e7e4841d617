"""The named algorithms, each with the factor that its theorem gives on a class of costs."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ...options import Options
from ..metrics import METRIC, SQUARED, CostClass
from ..network import Mask, Network
from . import greedy


class Run(NamedTuple):
    opened: Mask
    guarantee: Fraction | None
    notes: tuple[str, ...] = ()


def _factor(costs: CostClass, metric: str, squared: str) -> Fraction | None:
    return {METRIC: Fraction(metric), SQUARED: Fraction(squared)}.get(costs.name)


def _a1(network: Network, costs: CostClass, options: Options) -> Run:
    relaxed = Fraction("3.236") if costs.tau is not None and costs.tau <= 3 else None
    return Run(greedy.a1(network), _factor(costs, "1.861", "2.87") or relaxed)


def _a2(network: Network, costs: CostClass, options: Options) -> Run:
    return Run(greedy.a2(network), _factor(costs, "1.61", "2.43"))


def _a3(network: Network, costs: CostClass, options: Options) -> Run:
    delta = Fraction("1.504" if costs.name == METRIC else "2.0543")
    return Run(greedy.a3(network, delta), _factor(costs, "1.52", "2.17"))


ALGORITHMS: dict[str, Callable[[Network, CostClass, Options], Run]] = {"a1": _a1, "a2": _a2, "a3": _a3}
