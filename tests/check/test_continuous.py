"""Each condition of the continuous kind, broken alone, and the bounds on gains against sampling."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from exactfl.check import Unreadable, points, verify
from exactfl.check.certificate import derive
from exactfl.check.gains import Gains, Rules
from exactfl.check.points import Power
from tests.support import DELETE, assert_rejected, changed, envelope

# Two pairs on a line, each served from its middle at a cost of 2. No cluster gains more than 8.
CERTIFICATE = envelope(
    {"kind": "continuous", "points": ["0", "2", "14", "16"], "exponent": "2", "centers": 2},
    {"status": "optimal", "lower": "4", "upper": "4"},
    {
        "centers": ["1", "15"],
        "assignment": "0 0 1 1",
        "grid": "4",
        "tree": [{"prices": "80 80 80 80", "cover": "1 1 1 1 0 0 0 0 1 0 1 0 1 0 0"}],
    },
)
STEP = CERTIFICATE["proof"]["tree"][0]
COVER, PRICES = "proof.tree.0.cover", "proof.tree.0.prices"
OPENING = {"problem.centers": DELETE, "problem.opening_cost": "8"}


def lower(changes):
    certificate = changed(CERTIFICATE, changes)
    return derive(certificate["problem"], certificate["proof"]).lower


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"problem.points": []}, "is empty"),
        ({"problem.points.0": ""}, "no coordinates"),
        ({"problem.points.1": "2 0"}, "has 2 entries, not 1"),
        ({"problem.weights": "1 1 1"}, "has 3 entries, not 4"),
        ({"problem.weights": "1 1 0 1"}, "must be positive"),
        ({"problem.weights": "1 1 1 2"}, "only 'bounded'"),
        ({"problem.exponent": "99/100"}, "at least 1"),
        ({"problem.opening_cost": "1"}, "one of centers and opening_cost"),
        ({"problem.centers": DELETE}, "one of centers and opening_cost"),
        ({**OPENING, "problem.opening_cost": "-1"}, "must not be negative"),
        ({"problem.centers": 0}, "from 1 to the number"),
        ({"problem.centers": 5}, "from 1 to the number"),
        ({"problem.centers": 3}, "only 'bounded'"),
        ({"problem.points.3": "49/3"}, "make every coordinate an integer"),
        ({"proof.centers": ["1", "15", "7"]}, "more than 2 centres"),
        ({"proof.centers.0": "1 0"}, "has 2 entries, not 1"),
        ({"proof.centers.0": "0"}, "only 'bounded'"),
        ({"proof.assignment": "0 0 1"}, "has 3 entries, not 4"),
        ({"proof.assignment": "0 0 1 2"}, "not given"),
        ({"proof.assignment": "0 0 1 -1"}, "not given"),
        ({"proof.assignment": "0 1 1 1"}, "only 'bounded'"),
        ({"proof.grid": "0"}, "must be positive"),
        ({"proof.tree": []}, "1 of its branches missing"),
        ({"proof.tree": [STEP, {}]}, "after the tree is complete"),
        ({"proof.tree": [{"count": 1}, STEP]}, "1 of its branches missing"),
        ({"proof.tree": [{"count": 0}, STEP, STEP]}, "outside its case"),
        ({"proof.tree": [{"count": 2}, STEP, STEP]}, "outside its case"),
        ({"proof.tree": [{"count": 1}, STEP, {}]}, "only 'bounded'"),
        ({"proof.tree": [{"pair": "0 1"}, {}, STEP]}, "only 'bounded'"),
        ({"proof.tree": [{"pair": "0 1", "count": 1}, STEP, STEP]}, "both count and pair"),
        ({"proof.tree": [{"pair": "0 0"}, STEP, STEP]}, "repeats a position"),
        ({"proof.tree": [{"pair": "0 4"}, STEP, STEP]}, "positions from 0 to 3"),
        ({"proof.tree": [{"pair": "0 1 2"}, STEP, STEP]}, "must name two points"),
        ({"proof.tree": [{"tangent": "32"}]}, "needs a case with one cluster"),
        ({"proof.tree.0.tangent": "32"}, "both prices and tangent"),
        ({"proof.tree.0.sample_size": 1}, "one of cover and sample_size"),
        ({COVER: DELETE}, "one of cover and sample_size"),
        ({PRICES: DELETE}, "one of cover and sample_size"),
        ({PRICES: "80 80 80"}, "has 3 entries, not 4"),
        ({PRICES: "81 80 80 80"}, "only 'bounded'"),
        ({COVER: "0"}, "only 'bounded'"),
        ({COVER: ""}, "1 of its cases missing"),
        ({COVER: "1 0"}, "1 of its cases missing"),
        ({COVER: "-1 0"}, "1 of its cases missing"),
        ({COVER: "0 0"}, "after the cover is complete"),
        ({COVER: "2 0 0"}, "no axis or point"),
        ({COVER: "-5 0 0"}, "no axis or point"),
        ({COVER: DELETE, "proof.tree.0.sample_size": 0}, "must be 1, or more"),
        ({COVER: DELETE, "proof.tree.0.sample_size": 2, "problem.exponent": "1"}, "must be 1, or more"),
    ],
)
def test_a_broken_condition_is_rejected(changes, reason):
    assert_rejected(CERTIFICATE, changes, reason)


@pytest.mark.parametrize(
    "changes",
    [
        {"problem.exponent": "51"},
        {"problem.points.0": "1/" + "7" * 2000},
        {"problem.points.0": "7" * 2000},
        {"proof.grid": "4" * 3000},
        {"proof.centers.0": "1/" + "7" * 3000},
        {PRICES: "1 1 1 " + "7" * 6000},
        {COVER: DELETE, "proof.tree.0.sample_size": 10**9},
        {"proof.tree": [{"pair": "0 1"}] * 501 + [{}] * 502},
    ],
)
def test_a_demand_past_a_limit_gets_no_verdict(changes):
    with pytest.raises(Unreadable, match="past the limit"):
        verify(changed(CERTIFICATE, changes))


def test_the_derived_bounds():
    assert lower({"proof.tree": [{**STEP, "count": 1}, {}, {"pair": "0 1"}, {}, {}]}) == 4
    assert lower(OPENING) == 20
    assert lower({**OPENING, "problem.opening_cost": "100"}) == 112
    assert lower({**OPENING, "problem.opening_cost": "1"}) == 3
    assert lower({**OPENING, "proof.tree": [{"count": 1}, STEP, {}]}) == 16
    assert lower({COVER: DELETE, "proof.tree.0.sample_size": 1}) == 4
    assert lower({COVER: DELETE, "proof.tree.0.sample_size": 2}) == Fraction(8, 3)
    alone = {"problem.centers": 1, "proof.centers": ["8"], "proof.assignment": "0 0 0 0"}
    assert lower({**alone, "proof.tree": [{"tangent": "32"}]}) == 200
    assert 130 < lower({**alone, "proof.tree": [{"tangent": "28"}]}) <= 204 - 8 * 9


@pytest.mark.parametrize("exponent", ["1/2", "1", "3/4", "3/2", "2/3", "137/200", "7/3"])
def test_powers_are_rounded_outwards_and_tightly(exponent):
    exponent = Fraction(exponent)
    for x in [0, 1, 2, 3, 4, 10**6, 2**80 - 1, 2**80, 3**70]:
        below, above = Power(exponent, up=False)(x), Power(exponent, up=True)(x)
        assert below**exponent.denominator <= x**exponent.numerator <= above**exponent.denominator
        assert above - below <= 2 + above // 10**11


def random_cover(rng, dimension, count, depth):
    if depth == 0 or rng.random() < 0.1:
        return [0]
    step = rng.randint(1, dimension) if rng.random() < 0.75 else -rng.randint(1, count)
    return [step, *(entry for _ in "ab" for entry in random_cover(rng, dimension, count, depth - 1))]


@pytest.mark.parametrize("exponent", ["1", "4/3", "2", "5/2", "4"])
def test_no_cluster_gains_more_than_any_proof_allows(exponent):
    rng, power = random.Random(exponent), float(Fraction(exponent))
    for _ in range(40):
        dimension = rng.randint(1, 2)
        rows = [" ".join(str(rng.randint(0, 5)) for _ in range(dimension)) for _ in range(5)]
        weights = " ".join(str(rng.randint(1, 3)) for _ in rows)
        problem = {"kind": "continuous", "points": rows, "weights": weights, "exponent": exponent}
        instance = points.read({**problem, "centers": 1})
        gains, count = Gains(instance, 64), len(instance.weights)
        pairs = [tuple(rng.sample(range(count), 2)) for _ in range(rng.randint(0, 3) * (count > 1))]
        rules = Rules(tuple(pairs[:1]), tuple(pairs[1:]))
        prices = [int(rng.uniform(-0.2, 1) * 250**power) for _ in range(count)]
        clusters = [
            cluster
            for cluster in itertools.product((0, 1), repeat=count)
            if all(cluster[i] == cluster[j] for i, j in rules.together)
            and not any(cluster[i] and cluster[j] for i, j in rules.apart)
        ]
        best, cheapest = 0, math.inf
        for place in itertools.product(range(-32, 353, 32), repeat=dimension):
            costs = [math.dist(place, point) ** power for point in gains.points]
            terms = [w * (v - c) for w, v, c in zip(instance.weights, prices, costs, strict=True)]
            best = max(best, *(sum(itertools.compress(terms, cluster)) for cluster in clusters))
            cheapest = min(cheapest, sum(w * c for w, c in zip(instance.weights, costs, strict=True)))
        cover = random_cover(rng, dimension, count, 7)
        assert gains.over_cover(prices, cover, rules, "") >= best * (1 - 1e-12)
        assert gains.over_samples(prices, rng.randint(1, 3) if power == 2 else 1, "") >= best * (1 - 1e-12)
        assert gains.least_for_one([rng.randint(0, 320) for _ in range(dimension)]) <= cheapest * (1 + 1e-12)
