"""The kind `packing`, placements and algebraic numbers: each condition, broken alone."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from exactfl.check import Unreadable, verify
from exactfl.check.circles import Container, Placement, first_fault, neighbours
from exactfl.check.number_field import Root, sign
from tests.support import DELETE, assert_rejected, changed, envelope

# Each circle touches the other and three walls.
VALID = envelope(
    {
        "kind": "packing",
        "container": {"rectangle": "0 0 4 2"},
        "x": "1 3",
        "y": "1 1",
        "radii": "1 1",
        "count": "2",
        "least_sum": "2",
    },
    {"status": "valid", "sum_of_radii": "2"},
    {},
)
IN_DISC = changed(VALID, {"problem.container": {"disc": "2 1 2"}})
# A second circle of radius 3 - 2 sqrt(2), in a corner beside the first.
ALGEBRAIC = envelope(
    {
        "kind": "packing",
        "root": {"polynomial": "1 0 -2", "interval": "7/5 3/2"},
        "container": {"rectangle": "0 0 2 2"},
        "x": "1 -2,3",
        "y": "1 -2,3",
        "radii": "1 -2,3",
    },
    {"status": "valid"},
    {},
)
TINY = "/1" + "0" * 60
LESS, MORE = "9" * 60 + TINY, "1" + "0" * 59 + "1" + TINY


@pytest.mark.parametrize(
    ("certificate", "changes"),
    [
        (VALID, {"problem.x": f"{LESS} 3"}),
        (VALID, {"problem.x": f"{MORE} 3"}),
        (VALID, {"problem.y": f"{LESS} 1"}),
        (VALID, {"problem.y": f"{MORE} 1"}),
        (VALID, {"problem.container.rectangle": "0 0 399/100 2"}),
        (VALID, {"problem.count": "3"}),
        (VALID, {"problem.count": "1"}),
        (VALID, {"problem.least_sum": "201/100"}),
        (IN_DISC, {"problem.y": f"{MORE} 1"}),
        (IN_DISC, {"problem.x": "2", "problem.y": "1", "problem.radii": "3", "problem.count": "1"}),
        (ALGEBRAIC, {"problem.x": f"1 -2,3{'0' * 59}1{TINY}"}),
        (ALGEBRAIC, {"problem.x": f"1 -2,2{'9' * 60}{TINY}"}),
    ],
)
def test_one_fault_makes_it_invalid(certificate, changes):
    assert_rejected(certificate, changes, "shows only 'invalid'")
    assert verify(changed(certificate, {**changes, "claim": {"status": "invalid"}})).status == "invalid"


@pytest.mark.parametrize(
    ("certificate", "changes", "reason"),
    [
        (VALID, {"claim.status": "invalid"}, "shows only 'valid'"),
        (VALID, {"claim.sum_of_radii": "3"}, "differs from the derived 2"),
        (VALID, {"proof": {"x": "1"}}, "unknown key"),
        (VALID, {"problem.radii": "1 -1"}, "negative radius"),
        (VALID, {"problem.y": "1"}, "1 entries, not 2"),
        (VALID, {"problem.x": "1,0 3"}, "exact number"),
        (VALID, {"problem.container.disc": "0 0 9"}, "must have one key"),
        (VALID, {"problem.container.rectangle": DELETE}, "must have one key"),
        (VALID, {"problem.container.rectangle": "0 2 4 2"}, "has no area"),
        (VALID, {"problem.container.rectangle": "4 0 0 2"}, "has no area"),
        (IN_DISC, {"problem.container.disc": "2 1 -2"}, "has no area"),
        (ALGEBRAIC, {"problem.root.polynomial": "-1 0 2"}, "positive leading term"),
        (ALGEBRAIC, {"problem.root.polynomial": "1"}, "positive leading term"),
        (ALGEBRAIC, {"problem.root.interval": "3/2 7/5"}, "is empty"),
        (ALGEBRAIC, {"problem.root.interval": "3/2 8/5"}, "does not change sign"),
        (ALGEBRAIC, {"problem.root.interval": "-2 2"}, "does not change sign"),
        (ALGEBRAIC, {"problem.root": {"polynomial": "1 0 -2 0", "interval": "-2 2"}}, "monotone"),
        (ALGEBRAIC, {"problem.x": "1 0,-2,3"}, "1 to 2 coefficients"),
        (ALGEBRAIC, {"problem.x": "1 "}, "1 to 2 coefficients"),
        (ALGEBRAIC, {"problem.x": "1"}, "1 entries, not 2"),
        (ALGEBRAIC, {"problem.root.interval": "-3/2 -7/5"}, "shows only 'invalid'"),
    ],
)
def test_rejections(certificate, changes, reason):
    assert_rejected(certificate, changes, reason)


def test_a_hidden_zero_gets_no_verdict():
    root = Root([1, -3, -2, 6], Fraction(14, 10), Fraction(142, 100), "a root of (x^2 - 2)(x - 3)")
    with pytest.raises(Unreadable, match="bisections"):
        sign(root.number([1, 0, -2]))
    with pytest.raises(Unreadable, match="degree"):
        Root([1, *[0] * 200, -2], Fraction(1), Fraction(2), "it")


def test_arithmetic_and_floors_agree_with_integer_roots():
    root = Root([3, 0, -7], Fraction(3, 2), Fraction(8, 5), "it").number([1, 0])
    assert root * root == Fraction(7, 3)
    assert (root + 1) * (1 - root) == Fraction(-4, 3)
    for power in range(0, 90, 7):
        assert math.floor(root * 10**power) == math.isqrt(7 * 100**power // 3)
        assert math.floor(-root * 10**power) == -math.isqrt(7 * 100**power // 3) - 1


@pytest.mark.parametrize("denominators", [[1], [3, 7, 1000], [2**k - 1 for k in range(200, 230)]])
def test_the_grids_agree_with_trying_every_pair(denominators):
    generator, verdicts = random.Random(1), set()

    def near(value):
        return value + Fraction(generator.randint(0, 1), generator.choice(denominators))

    for _ in range(150):
        count = generator.randint(2, 9)
        x, y = ([near(generator.randint(-40, 40)) for _ in range(count)] for _ in "xy")
        radii = [near(generator.choice([0, 0, 1, 2, 5, 17])) for _ in range(count)]
        pairs = itertools.combinations(range(count), 2)
        bad = {
            (i, j) for i, j in pairs if (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2 < (radii[i] + radii[j]) ** 2
        }
        assert bad <= {tuple(sorted(pair)) for pair in neighbours(x, y, radii)}
        assert (first_fault(Placement(Container("disc", (0, 0, 999)), x, y, radii)) is None) == (not bad)
        verdicts.add(not bad)
    assert verdicts == {True, False}
