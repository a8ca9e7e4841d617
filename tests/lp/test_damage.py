"""Whatever the checker accepts of a damaged linear program is true, by Fourier-Motzkin elimination."""

import random
from fractions import Fraction
from itertools import product
from math import inf

import pytest

from exactfl.check import load
from tests.damage import accepted
from tests.frozen import frozen, numbers


def inequalities(problem):
    """Each is (a, b) for a . x <= b."""
    width, rows = len(problem["variables"]["names"]), problem["rows"]
    matrix = []
    for support, values, scale in zip(
        rows["variables"], rows["coefficients"], numbers(rows["denominators"]), strict=True
    ):
        terms = dict(zip(numbers(support), numbers(values), strict=True))
        matrix.append([terms.get(j, 0) / scale for j in range(width)])
    units = [[Fraction(i == j) for j in range(width)] for i in range(width)]
    for lines, table in ((units, problem["variables"]), (matrix, rows)):
        for key, sign in (("lower", -1), ("upper", 1)):
            for line, word in zip(lines, table[key].split(), strict=True):
                if "inf" not in word:
                    yield [sign * a for a in line], sign * Fraction(word)


def optimum(problem):
    """None if it is infeasible. The last variable is at least the objective, turned to be minimised."""
    sign = 1 if problem["sense"] == "minimize" else -1
    costs = [sign * cost for cost in numbers(problem["costs"])]
    system = {(*a, 0, b) for a, b in inequalities(problem)} | {(*costs, -1, Fraction(0))}
    for _ in costs:
        pairs = product([row for row in system if row[0] > 0], [row for row in system if row[0] < 0])
        system = {row[1:] for row in system if row[0] == 0} | {
            tuple(a / p[0] - b / q[0] for a, b in zip(p[1:], q[1:], strict=True)) for p, q in pairs
        }
    if any(a == 0 and b < 0 for a, b in system):
        return None
    return sign * max((b / a for a, b in system if a), default=-inf) + Fraction(problem["constant"])


@pytest.mark.parametrize("path", frozen("linear-program"), ids=lambda path: path.stem)
def test_what_is_still_accepted_is_true(path):
    findings = list(accepted(load(path), random.Random(path.stem), 400))
    assert findings
    for problem, finding in findings:
        best = optimum(problem)
        if best is None:
            attained = finding.upper if problem["sense"] == "minimize" else finding.lower
            assert attained is None
            assert finding.status in ("infeasible", "undecided")
            continue
        assert finding.status != "infeasible"
        assert finding.status != "unbounded" or abs(best) == inf
        assert finding.lower is None or finding.lower <= best
        assert finding.upper is None or best <= finding.upper
