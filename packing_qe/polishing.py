"""Move an almost valid packing onto the solution of its contact equations."""

import math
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
    scale = layout.largest_scale(centres)
    # Published packings may be closer to their solution than any step of the search could bring them.
    for inflate in (False, True)[abs(scale - 1) > 1e-11 :]:
        if inflate:
            centres, scale = inflated(layout, centres, budget)
        for jam in jams(given.placement.container, given.radii, layout, centres, scale, budget):
            if jam.equations.solve(bits, budget):
                return jam.equations
    return None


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
        if equations.solve(bits, budget):
            moved = as_centres(np.array([float(v) for v in equations.point[: 2 * count]]))
            radii = np.array([float(radius) for radius in equations.radii()])
            if radii.min() >= 0 and layout.with_radii(radii).largest_scale(moved) > 1 - 1e-11:
                return equations
    return None
