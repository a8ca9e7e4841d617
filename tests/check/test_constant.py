"""The enclosures against Arb, and each condition of the constant kind, broken alone."""

import random
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq

from exactfl.check import Rejected, Unreadable, verify
from exactfl.check.enclosures import Interval, pi
from tests.support import DELETE, assert_rejected, changed, envelope

# In 65,536ths, the root of g = 1 + 8 exp(-g) is 133,700.8.
CERTIFICATE = envelope(
    {"kind": "constant", "name": "threshold", "tau": "3"},
    {"status": "proved", "lower": "2039/1000", "upper": "2041/1000"},
    {"bits": 16, "places": 3, "roots": ["133680 133720"]},
)


def ball(value):
    return arb(fmpq(value.numerator, value.denominator))


def holds(interval, true):
    return not (ball(interval.lower) > true or ball(interval.upper) < true)


@pytest.mark.parametrize("bits", [8, 9, 20, 64, 700])
def test_functions_enclose_their_values_tightly(bits):
    generator = random.Random(bits)
    with ctx.workprec(2000):
        assert holds(pi(bits), arb.pi())
        for _ in range(150):
            n = generator.choice([1, 1 << bits, generator.randrange(1, 2 << generator.randrange(bits + 5))])
            x = Interval(n, n, bits)
            true = ball(x.lower)
            for found, wanted in [
                (x.exp(), true.exp()),
                ((-x).exp(), (-true).exp()),
                (x.log(), true.log()),
                (x.sqrt(), true.sqrt()),
            ]:
                assert holds(found, wanted)
                assert found.high - found.low <= 4 * (1 + (abs(found.high) >> bits))


def test_arithmetic_holds_every_pair_of_members():
    generator = random.Random(1)
    for _ in range(500):
        ends = [sorted(Fraction(generator.randint(-99, 99), 7) for _ in "ab") for _ in "xy"]
        x, y = (
            Interval.between(*pair, bits)
            for pair, bits in zip(ends, (8, generator.choice([8, 12])), strict=True)
        )
        a, b = map(generator.choice, ends)
        cases = [(x + y, a + b), (x - y, a - b), (x * y, a * b), (b - x, b - a), (x.min(y), min(a, b))]
        cases += [(x.max(y), max(a, b)), (x.ceil(), -(-a // 1))]
        if y.low > 0 or y.high < 0:
            cases += [(x / y, a / b), (a / y, a / b)]
        assert all(found.lower <= true <= found.upper for found, true in cases)


@pytest.mark.parametrize("operation", [lambda x: 1 / x, Interval.log, Interval.sqrt])
def test_an_interval_must_stay_in_the_domain(operation):
    with pytest.raises(Rejected, match="precision is too low"):
        operation(Interval(-1, 1, 8))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"problem.name": "other"}, "not a constant"),
        ({"problem.name": ["threshold"]}, "must be a string"),
        ({"problem.name": "smflp-threshold"}, "unknown key 'tau'"),
        ({"problem.name": "metric-threshold", "problem.tau": DELETE}, "does not start below"),
        ({"problem.tau": DELETE}, "lacks the key 'tau'"),
        ({"problem.exponent": "2"}, "unknown key 'tau'"),
        ({"problem.tau": "1/2"}, "at least 1"),
        ({"problem.tau": "4"}, "does not end above"),
        ({"proof.bits": 7}, "at least 8"),
        ({"proof.bits": True}, "JSON integer"),
        ({"proof.roots": []}, "is missing"),
        ({"proof.roots": ["133680 133720"] * 2}, "more entries"),
        ({"proof.roots.0": "133720 133680"}, "must rise"),
        ({"proof.roots.0": "0 133720"}, "must rise from above 0"),
        ({"proof.roots.0": "133701 133720"}, "does not start below"),
        ({"proof.roots.0": "133680 133700"}, "does not end above"),
        ({"proof.roots.0": "133680"}, "1 entries, not 2"),
        ({"proof.places": 1}, "above the proved"),
        ({"claim.upper": "204/100"}, "below the proved"),
    ],
)
def test_each_condition(changes, reason):
    assert_rejected(CERTIFICATE, changes, reason)


@pytest.mark.parametrize("name", ["cs-delta", "tau-high-factor"])
def test_the_spurious_root_at_one_is_refused(name):
    problem = {"kind": "constant", "name": name, **({"tau": "1"} if name == "cs-delta" else {})}
    with pytest.raises(Rejected, match="from above 1"):
        verify(envelope(problem, {"status": "proved"}, {"bits": 16, "places": 3, "roots": ["65000 66000"]}))


@pytest.mark.parametrize(
    "changes",
    [
        {"proof.bits": 10**9},
        {"proof.places": 10**9},
        {"proof.roots.0": f"133680 {10**30}"},
        {"problem.tau": "9" * 400},
        {"problem.tau": DELETE, "problem.exponent": "1000000"},
    ],
)
def test_limits(changes):
    with pytest.raises(Unreadable, match="past the limit"):
        verify(changed(CERTIFICATE, changes))
