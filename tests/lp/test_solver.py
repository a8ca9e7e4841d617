"""The fast path against the float-free one, and the solver's interface."""

import json
import random
from collections import Counter
from fractions import Fraction

import pytest

from exactfl.check import verify
from tests.lp.programs import build, random_data


@pytest.mark.parametrize(
    ("spread", "noise"),
    [
        (0, 0),
        (8, 0),
        (400, 0),
        (0, Fraction(1, 10**11)),
        (0, Fraction(1, 10**40)),
        (30, Fraction(1, 10**400)),
    ],
    ids=["degenerate", "badly scaled", "beyond doubles", "near ties", "hidden ties", "both"],
)
def test_the_fast_path_agrees_with_exact_pivots(spread, noise):
    rng, statuses = random.Random(spread), Counter()
    for _ in range(120):
        data = random_data(rng, spread, noise)
        fast, slow = build(*data).solve(), build(*data).solve(floats=False)
        assert (fast.status, fast.value) == (slow.status, slow.value)
        assert verify(json.loads(json.dumps(fast.certificate))).status == fast.status
        statuses[fast.status] += 1
    assert set(statuses) == {"optimal", "infeasible", "unbounded"}


def test_solving_again_after_each_new_row_agrees_with_solving_afresh():
    rng = random.Random(1)
    for _ in range(40):
        maximize, variables, rows = random_data(rng)
        program = build(maximize, variables, [])
        for count, row in enumerate(rows, start=1):
            program.add_row(*row)
            warm, cold = program.solve(), build(maximize, variables, rows[:count]).solve(floats=False)
            assert (warm.status, warm.value) == (cold.status, cold.value)
