"""Whatever the checker accepts of a damaged certificate is true, by mpmath or by the printed program."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linprog

from exactfl.check import load, verify
from tests.damage import accepted
from tests.frozen import frozen
from tests.proofs import true_constants

SLACK = 1e-6


@pytest.mark.parametrize("path", frozen("constant"), ids=lambda path: path.stem)
def test_an_accepted_enclosure_holds_the_constant(path):
    findings = list(accepted(load(path), random.Random(path.stem), 150))
    assert findings
    for problem, finding in findings:
        assert true_constants.lies_between(problem, finding.lower, finding.upper)


@cache
def optimum(name, k, program, tau, gamma_f):
    """Programs (2.4), (2.10), (2.16) and (2.22). A row with square roots enters as cuts, by Lemma 2.3."""
    unit = iter(np.eye(2 * k * k + 2 * k + 1))
    f, alpha, d = next(unit), [next(unit) for _ in range(k)], [next(unit) for _ in range(k)]
    r, offer = ([[next(unit) for _ in range(k)] for _ in range(k)] for _ in "ro")
    pairs, switching = list(permutations(range(k), 2)), not name.startswith("a1")
    if name == "a1-relaxed" and program == "x":
        rows = [(j - i - 0.5) * alpha[i] - sum(d[i : j + 1]) - f for i, j in pairs if i < j]
    else:
        rows = [alpha[i] - alpha[i + 1] for i in range(k - 1)] + [sum(row) - f for row in offer]
        rows += [alpha[i] - d[j] - offer[i][j] for i in range(k) for j in range(i + (program == "x"), k)]
    triangles = [(alpha[i], alpha[j], d[i], d[j]) for i, j in pairs]
    if switching:
        triangles = [(alpha[i], r[j][i], d[i], d[j]) for i, j in pairs if j < i]
        rows += [r[j][i] - d[j] - offer[i][j] for i, j in pairs if j < i]
        rows += [r[j][i + 1] - r[j][i] for i, j in pairs if j < i < k - 1]
    rows += [left - (3 if "squared" in name else tau) * sum(right) for left, *right in triangles]
    gain, cost = (sum(alpha), f + sum(d)) if gamma_f is None else (sum(alpha) - gamma_f * f, sum(d))
    for _ in range(100):
        found = linprog(-gain, rows, np.zeros(len(rows)), [cost], [1])
        if found.status == 3:
            return math.inf
        cuts = [cut for triangle in triangles if (cut := tangent(found.x, *triangle)) @ found.x > SLACK / 5]
        if "squared" not in name or not cuts:
            return -found.fun
        rows += cuts
    raise AssertionError("the cuts did not converge")


def tangent(point, left, *right):
    levels = [max(variable @ point, 1e-14) ** 0.5 for variable in right]
    return left - sum(sum(levels) / level * variable for level, variable in zip(levels, right, strict=True))


def assert_true(problem, finding):
    tau, gamma_f, delta = (
        float(Fraction(problem[key])) if key in problem else None for key in ("tau", "gamma_f", "delta")
    )
    # Without a program, each bound must hold for the program that it comes from.
    below, above = (
        optimum(problem["name"], problem["k"], problem.get("program", own), tau or 1, gamma_f) for own in "zx"
    )
    if delta:
        above = max(gamma_f + math.log(delta), 1 + (above - 1) / delta)
    assert finding.status != "unbounded" or below == math.inf
    assert finding.lower is None or finding.lower <= below + SLACK
    assert finding.upper is None or finding.upper >= above * (1 - SLACK)


@pytest.mark.parametrize("path", frozen("factor-revealing"), ids=lambda path: path.stem)
def test_accepted_bounds_hold_for_the_printed_program(path):
    findings = list(accepted(load(path), random.Random(path.stem), 400))
    assert findings
    for problem, finding in findings:
        assert_true(problem, finding)


@pytest.mark.parametrize("path", frozen("factor-revealing"), ids=lambda path: path.stem)
def test_the_oracle_notices_a_slightly_stronger_claim(path):
    certificate = load(path)
    problem, finding = certificate["problem"], verify(certificate)
    assert_true(problem, finding)
    if finding.status == "unbounded":
        forgeries = [finding._replace(upper=10**6)]
    else:
        forgeries = [finding._replace(upper=finding.upper * 0.9999)]
        forgeries += [finding._replace(lower=finding.lower * 1.0001)] if finding.lower else []
    for forged in forgeries:
        with pytest.raises(AssertionError):
            assert_true(problem, forged)
