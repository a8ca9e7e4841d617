"""Move an almost valid packing onto the solution of its contact equations."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exactfl.budget import Budget

from .contacts import ContactEquations
from .containers import centre
from .inflation import inflated
from .layouts import Array, Layout, as_centres, unit_of
from .mending import Rational, enlarged
from .witnesses import jams


def polished(given: Rational, digits: int, keep_radii: bool, budget: Budget) -> Rational | None:
    """The placement with its contacts exact to `digits` places of its size, or None if they have no solution.

    The radii change by one factor, or with `keep_radii` the container does. Where there are too many contacts
    for that, as in a packing that maximises the sum of radii, each distinct radius changes on its own.
    """
    container = given.placement.container
    unit, (cx, cy) = unit_of(container), centre(container)
    layout = Layout.of(container, given.radii)
    if (
        not layout.radii.any()
        or max(abs(v - c) for c, vs in ((cx, given.x), (cy, given.y)) for v in vs) > 2 * unit
    ):
        return None
    centres = np.array(
        [complex((x - cx) / unit, (y - cy) / unit) for x, y in zip(given.x, given.y, strict=True)]
    )
    bits = math.ceil(digits * math.log2(10)) + 40
    equations = None if keep_radii else _with_free_radii(given, layout, centres, bits, budget)
    equations = equations or _with_one_scale(given, layout, centres, bits, budget)
    if equations is None:
        return None
    count = len(given.radii)
    step = Fraction(10) ** (
        min(math.floor(math.log10(unit.numerator) - math.log10(unit.denominator)), 0) - digits
    )
    scale = equations.point[2 * count]
    spread = 1 / scale if keep_radii else Fraction(1)
    x, y = (
        [round((middle + v * unit * spread) / step) * step for v in equations.point[k : 2 * count : 2]]
        for k, middle in enumerate((cx, cy))
    )
    if keep_radii:
        fine = step / 10 ** len(str(math.ceil(unit)))
        return enlarged(given._replace(x=x, y=y), round(spread / fine) * fine)
    return given._replace(
        x=x, y=y, radii=[round(radius * unit / step) * step for radius in equations.radii()]
    )


def _with_one_scale(
    given: Rational, layout: Layout, centres: Array, bits: int, budget: Budget
) -> ContactEquations | None:
    container, scale = given.placement.container, layout.largest_scale(centres)
    for equations in _as_given(given, layout, centres) if abs(scale - 1) < 1e-11 else ():
        if _holds(equations, layout, bits, budget):
            return equations
    centres, scale = inflated(layout, centres, budget)
    for jam in jams(container, given.radii, layout, centres, scale, budget):
        if jam.equations.solve(bits, budget):
            return jam.equations
    return None


def _as_given(given: Rational, layout: Layout, centres: Array) -> Iterator[ContactEquations]:
    """An accurate packing shows its contacts better than floats do: real gaps can be as small as 1e-20."""
    container = given.placement.container
    unit, (cx, cy) = unit_of(container), centre(container)
    point = [v / unit for x, y in zip(given.x, given.y, strict=True) for v in (x - cx, y - cy)] + [
        Fraction(1)
    ]
    near = layout.contacts(centres, 1, 1e-12)
    gaps = ContactEquations(container, given.radii, near, centres, 1).gaps_at(point)
    for within in (20 * -float(np.min(gaps, initial=-1e-200)), 1e-14, 1e-12):
        equations = ContactEquations(container, given.radii, near.only(gaps <= within), centres, 1)
        equations.point = point
        yield equations


def _with_free_radii(
    given: Rational, layout: Layout, centres: Array, bits: int, budget: Budget
) -> ContactEquations | None:
    count, tried = len(centres), 0
    worst = -float(np.min(layout.contacts(centres, 1, 0).gaps(centres, 1), initial=0))
    for within in (1e-4, 1e-6, 1e-9, 1e-12) if len(set(given.radii)) > 1 else ():
        contacts = layout.contacts(centres, 1, max(within * float(np.mean(layout.radii)), 10 * worst))
        if (found := len(contacts.sizes())) == tried or found < 2 * count + len(set(given.radii)) / 2 + 1:
            continue
        tried = found
        equations = ContactEquations(
            given.placement.container, given.radii, contacts, centres, 1, free_radii=True
        )
        if _holds(equations, layout, bits, budget):
            return equations
    return None


def _holds(equations: ContactEquations, layout: Layout, bits: int, budget: Budget) -> bool:
    """Whether the equations have a solution, at which no other circles overlap."""
    if not equations.solve(bits, budget):
        return False
    moved = as_centres(np.array([float(value) for value in equations.point[: 2 * len(layout.radii)]]))
    radii = np.array([float(radius) for radius in equations.radii()])
    return bool(radii.min() >= 0 and abs(layout.with_radii(radii).largest_scale(moved) - 1) < 1e-11)
