"""Random programs of the sorts that trouble solvers."""

from fractions import Fraction
from pathlib import Path

from exactfl.lp import LinearProgram

TRAPS = Path(__file__).parent / "traps"


def random_data(rng, spread=0, noise=0, size=7):
    """Small integers, so that ties abound. Lines are scaled by up to 10^spread, and nudged by `noise`."""

    def nudged(number):
        return number + noise * rng.randint(-1, 1)

    def interval(centre, scale):
        low, high = nudged(centre - rng.randint(0, 2)) * scale, (centre + rng.randint(0, 2)) * scale
        return rng.choice([(low, None), (None, high), (low, high), (low, low), (low, None), (None, None)])

    def power():
        return Fraction(10) ** rng.randint(-spread, spread)

    scales = [power() for _ in range(rng.randint(1, size))]
    variables = [(*interval(0, 1 / scale), nudged(rng.randint(-2, 2)) * scale) for scale in scales]
    rows = []
    for _ in range(rng.randint(0, size)):
        factor = power()
        terms = {
            j: nudged(rng.randint(-2, 2)) * s * factor for j, s in enumerate(scales) if rng.random() < 0.7
        }
        rows.append((terms, *interval(rng.choice([0, 0, 1]), factor)))
    return rng.random() < 0.5, variables, rows


def build(maximize, variables, rows):
    program = LinearProgram(maximize)
    for lower, upper, cost in variables:
        program.add_variable(None, lower, upper, cost)
    for row in rows:
        program.add_row(*row)
    return program
