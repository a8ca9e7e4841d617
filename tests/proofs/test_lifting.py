"""A dual of x_t, written out as printed and lifted by (2.13) or (2.19), is a dual of z_k for k = p t."""

from collections import defaultdict
from fractions import Fraction
from itertools import accumulate, product
from math import isqrt

import pytest

from proofs import prove

T = 6


def numbers(text):
    return list(map(int, text.split()))


def coefficients(squared, *levels):
    """B, C and D of the tangent at these levels. Lemma 2.3 allows them, as their inverses sum to 1."""
    return tuple(Fraction(sum(levels), level) if squared else 1 for level in levels)


def a1_multipliers(dual, squared):
    """h_j, e_jl, and for each triangle row alpha_j <= B alpha_l + C d_j + D d_l its c, B, C and D."""
    cuts = {key: numbers(text) for key, text in dual["cuts"].items()}
    rows = [row for row, count in enumerate(cuts["counts"]) for _ in range(count)]
    h, e = [0] * T, defaultdict(int)
    for row, skip, length, weight in zip(rows, cuts["skips"], cuts["lengths"], cuts["weights"], strict=True):
        h[row] += weight
        for client in range(row + 1 + skip, row + 1 + skip + length):
            e[row, client] += weight
    anchor = {key: numbers(text) for key, text in dual.get("anchor", {}).items()}
    alpha, (m,), d = (anchor.get(key, [1] * size) for key, size in (("alpha", T), ("m", 1), ("d", T)))
    ceilings, floors, triangles = numbers(dual["ceilings"]), numbers(dual["floors"]), {}
    for i, j in product(range(T), repeat=2):
        (on_m, own), (on_alpha, other) = coefficients(squared, m, d[i]), coefficients(squared, alpha[j], d[j])
        triangles[i, j] = (Fraction(ceilings[i] * floors[j], sum(floors)), on_m * on_alpha, own, on_m * other)
    return h, e, triangles


def a2_multipliers(dual, squared):
    """The same, with r_jl in place of alpha. Each ceiling draws on the offers of the rows up to its own."""
    alpha, m, d = (numbers(dual["anchor"][key]) for key in ("alpha", "m", "d"))
    h, ceilings, power = numbers(dual["rows"]), numbers(dual["ceilings"]), 1 + squared
    e, triangles, stock = defaultdict(int), defaultdict(list), []
    for row in range(T):
        for j in set(range(T)) - {row}:
            x = alpha[row] ** power - d[j] ** power if j > row else m[row] ** squared * (m[row] - 2 * d[j])
            root = isqrt(x * x + int(dual["width"]) ** 2)
            e[row, j] = h[row] * (root + x) // (2 * root)
            if j < row and (m[row] > d[j] or not squared):
                on_r, other = coefficients(squared, m[row] - d[j], d[j])
                stock.append([Fraction(e[row, j], on_r), j, on_r, other])
        on_m, own = coefficients(squared, m[row], d[row])
        share = ceilings[row] * on_m / sum(item[0] for item in stock) if ceilings[row] else 0
        for item in stock:
            amount, j, on_r, other = item
            triangles[row, j].append((share * amount / on_m, on_m * on_r, own, on_m * other))
            item[0] -= share * amount
    return h, e, triangles


@pytest.mark.parametrize("name", ["a1-metric", "a1-squared", "a2-metric", "a2-squared"])
@pytest.mark.parametrize("p", [1, 2, 5])
def test_the_lifted_dual_is_feasible_with_the_same_value(name, p):
    small, switching, k = prove(name, k=T), name.startswith("a2"), p * T
    expand = a2_multipliers if switching else a1_multipliers
    h, e, triangles = expand(small.certificate["proof"]["dual"], name.endswith("squared"))
    if not switching:
        triangles = {pair: [row] for pair, row in triangles.items()}
    if name.endswith("squared"):
        assert all(1 / b + 1 / c + 1 / d == 1 for rows in triangles.values() for _, b, c, d in rows)

    # Block variables, scaled so that each budget has weight 1.
    weights = [sum(e[i, j] for j in range(i + 1, T)) for i in range(T)]
    for (i, j), rows in triangles.items():
        weights[i] += sum(row[0] for row in rows)
        weights[j] -= 0 if switching else sum(row[0] * row[1] for row in rows)
    unit = min(Fraction(sum(weights[i:]), T - i) for i in range(T))
    block_a = [Fraction(sum(weights[i:])) / unit - (T - i) for i in range(T + 1)]
    block_a[0] = 0
    block_b = {
        j: list(
            accumulate(
                (
                    Fraction(e[i, j] - sum(c * b for c, b, *_ in triangles.get((i, j), []))) / unit * (i > j)
                    for i in range(T)
                ),
                initial=0,
            )
        )
        for j in range(T)
    }

    def between(values, n):
        """The value after n of the k clients, on the line between the blocks' ends."""
        block, rest = divmod(n, p)
        return values[block] + (Fraction(rest, p) * (values[block + 1] - values[block]) if rest else 0)

    a = [p * between(block_a, n) for n in range(k + 1)]
    big_h = [h[i // p] / unit / p for i in range(k)]
    on_alpha, on_d = [a[i + 1] - a[i] for i in range(k)], [0] * k
    assert min(a) >= 0 and a[0] == a[k] == 0
    for i, j in product(range(k), repeat=2):
        big_e = e[i // p, j // p] / unit / p
        rows = [(c / unit / p, *rest) for c, *rest in triangles.get((i // p, j // p), [])]
        assert 0 <= big_e <= big_h[i] and all(row[0] >= 0 for row in rows)
        on_alpha[i] += big_e * (j >= i) + sum(row[0] for row in rows)
        on_d[j] += big_e + sum(c * other for c, _, _, other in rows)
        on_d[i] += sum(c * own for c, _, own, _ in rows)
        used = sum(c * b for c, b, _, _ in rows)
        if not switching:
            assert j >= i or big_e == 0
            on_alpha[j] -= used
        elif j < i:
            before, after = between(block_b[j // p], i), between(block_b[j // p], i + 1)
            assert after >= 0 and before - after + big_e - used >= 0 and (i > j + 1 or before == 0)
        else:
            assert not rows
    assert min(on_alpha) >= 1
    gamma = max(sum(big_h), *on_d)
    assert prove(name, k=k).lower <= gamma <= small.upper * (1 + Fraction(1, 10**7))
