"""Each condition of the factor-revealing kind, broken alone, and damaged proofs against the true optimum."""

import random
from fractions import Fraction

import pytest

from exactfl.check import Rejected, Unreadable, verify
from exactfl.check.certificate import derive
from proofs import prove
from tests.support import DELETE, assert_rejected, changed, envelope

PROVED = {"status": "proved"}
CUTS = {"counts": "1 0", "skips": "0", "lengths": "1", "weights": "3"}

# Three times alpha_1 - d_2 <= f, plus alpha_2 <= m + d_2 and m <= alpha_1 + d_1, bounds x_2 by 4.
A1 = envelope(
    {"kind": "factor-revealing", "name": "a1-metric", "k": 2},
    {**PROVED, "lower": "1", "upper": "4"},
    {"point": {"alpha": "1 2", "d": "1 0"}, "dual": {"cuts": CUTS, "ceilings": "0 1", "floors": "1 0"}},
)
RELAXED = changed(
    A1,
    {
        "problem.name": "a1-relaxed",
        "problem.tau": "1",
        "proof.dual.cuts.weights": "4",
        "claim.upper": "5",
    },
)
# An offer far above the width keeps its whole weight.
A2C = envelope(
    {"kind": "factor-revealing", "name": "a2c-metric", "k": 2, "gamma_f": "2"},
    {**PROVED, "upper": "3"},
    {
        "point": {"alpha": "1 2", "d": "1 0"},
        "dual": {
            "anchor": {"alpha": "9 9", "m": "9 9", "d": "1 1"},
            "width": "1",
            "rows": "1 1",
            "ceilings": "0 1",
        },
    },
)
A3 = changed(A2C, {"problem.name": "a3-metric", "problem.delta": "2", "proof.point": DELETE})
RAY = envelope(
    {"kind": "factor-revealing", "name": "a2c-squared", "k": 2, "gamma_f": "2", "program": "x"},
    {"status": "unbounded"},
    {"ray": {"alpha": "1 1", "d": "0 0"}},
)


@pytest.mark.parametrize(
    ("certificate", "changes", "reason"),
    [
        (A1, {"problem.name": "a4-metric"}, "must be one of"),
        (A1, {"problem.k": 1}, "at least 2"),
        (A1, {"problem.k": 3}, "2 entries, not 3"),
        (A1, {"problem.tau": "3"}, "unknown key 'tau'"),
        (A1, {"problem.program": "y"}, '"z" or "x"'),
        (A1, {"problem.name": "a1-squared"}, "lacks the key 'anchor'"),
        (A1, {"claim.lower": "11/10"}, "above the proved 1"),
        (A1, {"claim.upper": "39/10"}, "below the proved 4"),
        (A1, {"proof.dual": DELETE}, "shows only 'undecided'"),
        (A1, {"proof.point.alpha": "2 1"}, "alpha decreases"),
        (A1, {"proof.point.alpha": "1 3"}, "triangle inequality"),
        (A1, {"proof.point.d": "2 -1"}, "entry below 0"),
        (A1, {"proof.point.d": f"1 {2**129}"}, "entry above"),
        (A1, {"proof.point": {"alpha": "0 0", "d": "0 0"}}, "has no cost"),
        (A1, {"proof.dual.floors": "0 0"}, "negative weight on m"),
        (A1, {"proof.dual.floors": "2 -1"}, "entry below 0"),
        (A1, {"proof.dual.ceilings": "-1 1"}, "entry below 0"),
        (A1, {"proof.dual.ceilings": "1 0"}, "budget without weight"),
        (A1, {"proof.dual.cuts.weights": "-3"}, "entry below 0"),
        (A1, {"proof.dual.cuts.lengths": "2"}, "passes the last client"),
        (A1, {"proof.dual.cuts.skips": "1"}, "passes the last client"),
        (A1, {"proof.dual.cuts.skips": "-1"}, "entry below 0"),
        (A1, {"proof.dual.cuts.counts": "1 1"}, "1 entries, not 2"),
        (RELAXED, {"problem.tau": "1/2"}, "at least 1"),
        (RELAXED, {"problem.tau": "2"}, "negative weight on m"),
        (RELAXED, {"proof.dual.cuts.weights": "3"}, "budget without weight"),
        (RELAXED, {"proof.dual.cuts.skips": "1", "proof.dual.cuts.lengths": "0"}, "skips clients"),
        (A2C, {"problem.gamma_f": "3/2"}, "above gamma_f"),
        (A2C, {"problem.gamma_f": DELETE}, "lacks the key"),
        (A2C, {"proof.point.d": "0 0"}, "no connection cost"),
        (A2C, {"proof.dual.width": "0"}, "entry below 1"),
        (A2C, {"proof.dual.anchor.d": "0 1"}, "entry below 1"),
        (A2C, {"proof.dual.rows": "1 -1"}, "entry below 0"),
        (A2C, {"proof.dual.ceilings": "1 0"}, "negative weight on m"),
        (A2C, {"proof.dual.anchor.m": "9 1"}, "negative weight on m"),
        (A3, {"problem.delta": "1/2"}, "at least 1"),
        (A3, {"problem.delta": "3"}, "below the proved"),
        (A3, {"problem.program": "x"}, "unknown key 'program'"),
        (A3, {"proof.point": A2C["proof"]["point"]}, "unknown key 'point'"),
        (RAY, {"problem.program": DELETE}, "needs problem.program"),
        (RAY, {"problem.name": "a2-squared", "problem.gamma_f": DELETE}, "needs a program with gamma_f"),
        (RAY, {"proof.ray.d": "0 1"}, "has a connection cost"),
        (RAY, {"proof.ray.alpha": "0 0"}, "gains nothing"),
        (RAY, {"problem.gamma_f": "201/100"}, "gains nothing"),
        (RAY, {"problem.name": "a2c-metric"}, "gains nothing"),
        (RAY, {"problem.program": "z", "problem.gamma_f": "1"}, "gains nothing"),
    ],
)
def test_each_condition(certificate, changes, reason):
    assert_rejected(certificate, changes, reason)


def test_a3_takes_the_worse_of_its_two_factors():
    assert Fraction("2.693147") < verify(A3).upper < Fraction("2.693148")
    assert verify(changed(A3, {"problem.delta": "1"})).upper == 2 == verify(A2C).upper


@pytest.mark.parametrize(
    ("certificate", "changes"),
    [(A1, {"problem.k": 10**6}), (A2C, {"problem.k": 20_000}), (A2C, {"problem.gamma_f": "9" * 50})],
)
def test_limits(certificate, changes):
    with pytest.raises(Unreadable, match="past the limit"):
        verify(changed(certificate, changes))


def vectors(part, path):
    for key, value in part.items():
        yield from vectors(value, f"{path}.{key}") if isinstance(value, dict) else [(f"{path}.{key}", value)]


@pytest.mark.parametrize("name", ["a1-squared", "a1-relaxed", "a2-squared", "a2-relaxed", "a2c-squared"])
@pytest.mark.parametrize("program", "zx")
def test_no_damage_moves_a_bound_past_the_optimum(name, program):
    result, generator, accepted = prove(name, k=5, program=program), random.Random(name), 0
    assert result.upper - result.lower < 1e-5
    for _ in range(300):
        changes = {}
        for path, text in generator.sample(list(vectors(result.certificate["proof"], "proof")), 2):
            factor = generator.choice([1e-8, 1e-3, 0.1, 1])
            words = [int(int(word) * (1 + factor * generator.uniform(-1, 1)) + 0.5) for word in text.split()]
            changes[path] = " ".join(map(str, words))
        damaged = changed(result.certificate, changes)
        try:
            finding = derive(damaged["problem"], damaged["proof"])
        except Rejected:
            continue
        accepted += 1
        assert finding.lower <= result.upper and finding.upper >= result.lower
    assert accepted > 20
