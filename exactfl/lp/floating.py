"""Ask HiGHS for a basis. Nothing that it says is trusted."""

import math
from itertools import chain
from typing import Any, NamedTuple

import highspy
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ..budget import Budget
from .form import AT_LOWER, BASIC, Form, require_time
from .vectors import magnitude
from .vertex import Vertex

Floats = NDArray[np.float64]

_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_VERDICTS = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kUnbounded": "unbounded"}
_VERDICTS["kUnboundedOrInfeasible"] = "unbounded"
_STATES = [highspy.HighsBasisStatus(state) for state in range(4)]
_ORDINARY_BITS = 33
_LARGEST = 1e14
_LARGEST_CORRECTION = 1e9
_SMALL_ENTRIES = 2000
_SIMPLEX_ITERATIONS = 6000


class Suggestion(NamedTuple):
    verdict: str
    """optimal, infeasible, unbounded or failed."""
    basis: list[int] | None


class _Matrix(NamedTuple):
    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    entries: Floats


class Image:
    """A program in doubles, scaled by powers of two if its numbers call for it. Scaling keeps every basis."""

    def __init__(self, form: Form, budget: Budget) -> None:
        self._form, self._budget = form, budget
        starts = np.cumsum([0, *(len(positions) for positions, _ in form.rows)], dtype=np.int32)
        columns = np.fromiter(chain.from_iterable(positions for positions, _ in form.rows), np.int32)
        self._units = [1] * form.width + form.units
        # The image of z[k] is z[k] / units[k] * 2^exponents[k].
        self._exponents = [0] * len(self._units)
        entries = _ordinary_entries(form)
        if entries is None:
            self._exponents = _balancing_exponents(form, starts, columns)
            entries = self._scaled_entries()
        self._matrix = _Matrix(starts, columns, entries)

    def suggest(self, start: list[int] | None) -> Suggestion:
        form, width = self._form, self._form.width
        zoom = _centring(self._value_sizes(form.lower) + self._value_sizes(form.upper))
        lower, upper = self._bounds(form.lower, form.upper, zoom, _LARGEST)
        costs = self._costs(form.costs, _centring(self._cost_sizes(form.costs)), _LARGEST)
        bounds = (lower[:width], upper[:width], lower[width:], upper[width:])
        return _run(self._matrix, costs[:width], bounds, start, self._budget)

    def refine(self, vertex: Vertex) -> Suggestion:
        """Solve again around an exact vertex, magnified so that its worst errors are of size 1.

        Source: Gleixner, Steffy and Wolter (2016).
        """
        form, (values, scale) = self._form, vertex.values
        lower, upper = (
            [
                None if bound is None else bound * scale - value
                for bound, value in zip(side, values, strict=True)
            ]
            for side in (form.lower, form.upper)
        )
        errors = self._value_sizes([vertex.violations.get(k) for k in range(len(values))])
        zoom = -max(errors) if errors else -_median(self._value_sizes(lower) + self._value_sizes(upper))
        reduced, improving = vertex.reduced_costs.entries, set(vertex.improving)
        errors = self._cost_sizes([cost if k in improving else None for k, cost in enumerate(reduced)])
        cost_zoom = -max(errors) if errors else -_median(self._cost_sizes(reduced))
        # The rows have costs now, so each gets a variable that equals it.
        (starts, columns, entries), height = self._matrix, len(form.rows)
        matrix = _Matrix(
            (starts + np.arange(height + 1)).astype(np.int32),
            np.insert(columns, starts[1:], np.arange(form.width, len(values))),
            np.insert(entries, starts[1:], -1.0),
        )
        bounds = (*self._bounds(lower, upper, zoom, _LARGEST_CORRECTION), np.zeros(height), np.zeros(height))
        costs = self._costs(reduced, cost_zoom, _LARGEST_CORRECTION)
        verdict, basis = _run(matrix, costs, bounds, vertex.states + [AT_LOWER] * height, self._budget)
        if basis is not None:
            for i in range(height):
                if basis[len(values) + i] == BASIC:
                    basis[form.width + i] = BASIC
            del basis[len(values) :]
        return Suggestion(verdict, basis)

    def _scaled_entries(self) -> Floats:
        form, exponents = self._form, self._exponents
        entries = [
            _double(a, form.units[i], exponents[form.width + i] - exponents[j])
            for i, row in enumerate(form.rows)
            for j, a in zip(*row, strict=True)
        ]
        return np.clip(entries, -_LARGEST, _LARGEST)

    def _value_sizes(self, values: list[fmpq | None]) -> list[int]:
        parts = zip(values, self._units, self._exponents, strict=True)
        return [magnitude(value) - unit.bit_length() + exponent for value, unit, exponent in parts if value]

    def _cost_sizes(self, costs: list[fmpq] | list[fmpq | None]) -> list[int]:
        parts = zip(costs, self._units, self._exponents, strict=True)
        return [magnitude(cost) + unit.bit_length() - exponent for cost, unit, exponent in parts if cost]

    def _bounds(
        self, lower: list[fmpq | None], upper: list[fmpq | None], zoom: int, largest: float
    ) -> tuple[Floats, Floats]:
        """A bound that is too far out is dropped."""
        sides = []
        for bounds, infinite in ((lower, -math.inf), (upper, math.inf)):
            parts = zip(bounds, self._units, self._exponents, strict=True)
            doubles = [
                _double(int(b.p), int(b.q) * unit, exponent + zoom) if b else infinite if b is None else 0.0
                for b, unit, exponent in parts
            ]
            side = np.array(doubles)
            far = side * math.copysign(1, infinite) > largest
            sides.append(np.where(far, infinite, np.clip(side, -largest, largest)))
        return sides[0], sides[1]

    def _costs(self, costs: list[fmpq], zoom: int, largest: float) -> Floats:
        parts = zip(costs, self._units, self._exponents, strict=True)
        doubles = [
            _double(int(c.p) * unit, int(c.q), zoom - exponent) if c else 0.0 for c, unit, exponent in parts
        ]
        return np.clip(doubles, -largest, largest)


def _double(numerator: int, denominator: int, exponent: int) -> float:
    try:
        return (
            (numerator << exponent) / denominator if exponent >= 0 else numerator / (denominator << -exponent)
        )
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def _median(sizes: list[int]) -> int:
    return sorted(sizes)[len(sizes) // 2] if sizes else 0


def _centring(sizes: list[int]) -> int:
    """The power of two that brings numbers of these sizes near 1, if they are far from it."""
    middle = _median(sizes)
    return 0 if -10 < middle < 24 else -middle


def _ordinary_entries(form: Form) -> Floats | None:
    """The user's coefficients, unless some are too large or too small for HiGHS."""
    try:
        entries = np.array(
            [a / unit for (_, row), unit in zip(form.rows, form.units, strict=True) for a in row]
        )
    except OverflowError:
        return None
    sizes = np.abs(entries)
    return entries if np.all((sizes > 2.0**-_ORDINARY_BITS) & (sizes < 2.0**_ORDINARY_BITS)) else None


def _balancing_exponents(form: Form, starts: NDArray[np.int32], columns: NDArray[np.int32]) -> list[int]:
    """Give the entries' logarithms the least sum of squares. Source: Curtis and Reid (1972)."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import lsqr

    pairs = zip(form.rows, form.units, strict=True)
    sizes = np.array([a.bit_length() - unit.bit_length() for (_, row), unit in pairs for a in row], float)
    rows = form.width + np.repeat(np.arange(len(form.rows)), np.diff(starts))
    places = (np.tile(np.arange(len(sizes)), 2), np.concatenate([columns, rows]))
    incidence = coo_array((np.repeat([1.0, -1.0], len(sizes)), places), shape=(len(sizes), len(form.costs)))
    exponents = lsqr(incidence.tocsr(), sizes, atol=1e-8, btol=1e-8, iter_lim=2000)[0]
    return [round(exponent) for exponent in exponents.tolist()]


def _run(
    matrix: _Matrix, costs: Floats, bounds: tuple[Floats, ...], start: list[int] | None, budget: Budget
) -> Suggestion:
    highs: Any = highspy.Highs()
    for name, setting in _OPTIONS.items():
        highs.setOptionValue(name, setting)
    width, height, count = len(costs), len(matrix.starts) - 1, len(matrix.entries)
    row_wise, minimise, continuous = 2, 1, np.zeros(width, np.int32)
    highs.passModel(width, height, count, row_wise, minimise, 0.0, costs, *bounds, *matrix, continuous)
    if start is not None:
        basis = highspy.HighsBasis()
        basis.col_status = [_STATES[state] for state in start[:width]]
        basis.row_status = [_STATES[state] for state in start[width:]]
        highs.setBasis(basis)
    if count > _SMALL_ENTRIES:
        _watch(highs, budget)
    elif height < 50:
        highs.setOptionValue("presolve", "off")
    # The simplex method is quickest on most programs, and the interior-point method on the hardest.
    enough = 20 * (width + height) + 1000
    attempts = [("simplex", min(max(_SIMPLEX_ITERATIONS, 2 * height), enough)), ("ipm", enough)]
    for solver, iterations in attempts if start is None else [("simplex", enough)]:
        highs.setOptionValue("solver", solver)
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.setOptionValue("ipm_iteration_limit", 300)
        highs.run()
        require_time(budget)
        if (verdict := _VERDICTS.get(highs.getModelStatus().name, "failed")) != "failed":
            break
    basis = highs.getBasis()
    states = [state.value for state in chain(basis.col_status, basis.row_status)] if basis.valid else None
    return Suggestion(verdict, states)


def _watch(highs: Any, budget: Budget) -> None:
    """Let the time limit and Ctrl-C stop HiGHS."""

    def poll(event: Any) -> None:
        budget.report(lambda: "searching for a basis")
        if budget.expired():
            event.interrupt()

    highs.cbSimplexInterrupt.subscribe(poll)
    highs.cbIpmInterrupt.subscribe(poll)
    highs.setOptionValue("time_limit", budget.remaining())
