"""The factor-revealing programs as printed, and their duals as specified. None stands for a rejection."""

from fractions import Fraction
from itertools import pairwise, permutations, product
from math import ceil, floor, isqrt

from proofs import FactorProgram


def integers(vector):
    return list(map(int, vector.split()))


def has_intervals(problem):
    return problem["name"] == "a1-relaxed" and problem["program"] == "x"


def setting(problem):
    return problem["k"], 1 + ("squared" in problem["name"]), Fraction(problem.get("tau", 1))


def later(problem, row):
    return range(row + (problem["program"] == "x"), problem["k"])


def point_value(problem, point):
    (k, power, tau), switching = setting(problem), problem["name"].startswith("a2")
    alpha, d = ([tau.numerator * level for level in integers(point[key])] for key in ("alpha", "d"))
    if alpha != sorted(alpha) and not has_intervals(problem):
        return None
    if not switching and any(
        alpha[i] > tau * (alpha[j] + d[i] + d[j]) for i, j in product(range(k), repeat=2)
    ):
        return None
    offers = [[alpha[i] ** power - d[j] ** power for j in later(problem, i)] for i in range(k)]
    for j, i in permutations(range(k), 2):
        if switching and j < i:
            r = max(0, *(alpha[n] / tau - d[n] - d[j] for n in range(i, k)))
            offers[i].append(r**power - d[j] ** power)
    if has_intervals(problem):
        offers = [
            [ceil((j - i - Fraction(1, 2)) * alpha[i] - sum(d[i : j + 1]))]
            for i in range(k)
            for j in range(i, k)
        ]
    f = max(sum(max(offer, 0) for offer in row) for row in offers)
    top, bottom = sum(a**power for a in alpha), sum(e**power for e in d)
    top, bottom = (
        (top - Fraction(problem["gamma_f"]) * f, bottom) if "gamma_f" in problem else (top, bottom + f)
    )
    return Fraction(top) / bottom if bottom else None


def dual_value(problem, dual):
    (k, power, tau), switching = setting(problem), problem["name"].startswith("a2")
    alpha, m, d = (
        integers(dual["anchor"][key]) if "anchor" in dual else [1] * k for key in ("alpha", "m", "d")
    )
    on_alpha, on_m, on_d, on_f = (
        offer_sums(problem, dual, alpha, m, d) if switching else cut_sums(problem, dual)
    )

    def charge(weight, own, other):
        return weight if power == 1 else ceil(Fraction(weight * (own + other), own))

    for i, weight in enumerate(integers(dual["ceilings"])):
        on_alpha[i] += weight
        on_m[i * switching] -= charge(ceil(tau * weight), m[i * switching], d[i])
        on_d[i] += charge(ceil(tau * weight), d[i], m[i * switching])
    for i, weight in enumerate(integers(dual.get("floors", ""))):
        on_m[0] += weight
        on_alpha[i] -= charge(weight, alpha[i], d[i])
        on_d[i] += charge(weight, d[i], alpha[i])
    share = min(
        Fraction(on_alpha[i]) if has_intervals(problem) else Fraction(sum(on_alpha[i:]), k - i)
        for i in range(k)
    )
    if share <= 0 or any(sum(on_m[: i + 1]) < 0 for i in range(k)):
        return None
    if "gamma_f" not in problem:
        return max(on_f, *on_d) / share
    return max(on_d) / share if on_f <= Fraction(problem["gamma_f"]) * share else None


def cut_sums(problem, dual):
    counts, *columns = (integers(dual["cuts"][key]) for key in ("counts", "skips", "lengths", "weights"))
    on_alpha, on_m, on_d = ([0] * problem["k"] for _ in range(3))
    rows = [row for row, count in enumerate(counts) for _ in range(count)]
    for row, skip, length, weight in zip(rows, *columns, strict=True):
        for j in later(problem, row)[skip : skip + length]:
            on_alpha[row] += weight
            on_d[j] += weight
        if has_intervals(problem):
            on_alpha[row] -= ceil(weight / 2)
            on_d[row] += weight
    return on_alpha, on_m, on_d, sum(columns[-1])


def offer_sums(problem, dual, alpha, m, d):
    (k, power, _), rows = setting(problem), integers(dual["rows"])
    on_alpha, on_m, on_d = ([0] * k for _ in range(3))
    for i, j in product(range(k), repeat=2):
        x = m[i] ** (power - 1) * (m[i] - 2 * d[j]) if j < i else alpha[i] ** power - d[j] ** power
        root = isqrt(x * x + int(dual["width"]) ** 2)
        weight = rows[i] * (root + x) // (2 * root)
        if j in later(problem, i):
            on_alpha[i] += weight
            on_d[j] += weight
        elif j < i:
            on_m[i] += weight - Fraction(weight * d[j], m[i]) * (power == 2)
            on_d[j] += Fraction(weight * m[i], d[j]) if power == 2 else 2 * weight
    return on_alpha, list(map(floor, on_m)), list(map(ceil, on_d)), sum(rows)


def as_printed(algorithm, tau, k, diagonal, gamma_f=None):
    """Programs (2.5), (2.17) and (2.22), with linear triangle inequalities."""
    p = FactorProgram()
    alpha, d, f = p.variables("alpha", k), p.variables("d", k), p.variable("f")
    p.require(*(a <= b for a, b in pairwise(alpha)))
    offers = [[alpha[i] - e for e in d[i + (not diagonal) :]] for i in range(k)]
    if algorithm == "a1":
        p.require(*(alpha[i] <= tau * (alpha[j] + d[i] + d[j]) for i, j in permutations(range(k), 2)))
    else:
        for j in range(k):
            r = {i: p.variable(f"r_{j}_{i}") for i in range(j + 1, k)}
            p.require(*(a >= b for a, b in pairwise(r.values())))
            for i in r:
                p.require(alpha[i] <= tau * (r[i] + d[i] + d[j]))
                offers[i].append(r[i] - d[j])
    p.require(*(sum(map(p.positive_part, row)) <= f for row in offers))
    if gamma_f is None:
        return p.maximize(sum(alpha), over=f + sum(d))
    return p.maximize(sum(alpha) - gamma_f * f, over=sum(d))


def with_intervals(tau, k):
    """Program (2.10), as a maximisation."""
    p = FactorProgram()
    alpha, d, f = p.variables("alpha", k), p.variables("d", k), p.variable("f")
    for i, j in permutations(range(k), 2):
        p.require(alpha[i] <= tau * (alpha[j] + d[i] + d[j]))
        if i < j:
            p.require((j - i - Fraction(1, 2)) * alpha[i] - sum(d[i : j + 1]) <= f)
    return p.maximize(sum(alpha), over=f + sum(d))
