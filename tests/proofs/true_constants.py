"""Each named constant from its meaning, in mpmath, sharing no formula with the checker."""

from fractions import Fraction

import mpmath
from mpmath import ceil, diff, e, exp, findroot, lambertw, log, mpf, pi, sqrt


def root(function, low, high):
    for _ in range(50):
        middle = (mpf(low) + high) / 2
        low, high = (middle, high) if (function(middle) < 0) == (function(low) < 0) else (low, middle)
    return findroot(function, (low, high), verify=False)


def hardness(tau, g):
    return 1 + (3 * tau - 1) * exp(-g)


def term(tau, span, g):
    return ((span * tau - 1) * exp(-g) + 1 / e) / (1 - 1 / g)


def connection(tau, g):
    return max(hardness(tau, g), term(tau, 2, g), term(tau, g - 1, g))


def threshold(tau):
    return 1 + lambertw((3 * tau - 1) / e)


def past_one(function):
    return root(function, 1 + mpf(10) ** -9, 10**4)


def gamma_0(tau):
    return past_one(lambda g: term(tau, 2, g) - hardness(tau, g))


def tau_low():
    return findroot(lambda tau: term(tau, 2, threshold(tau)) - threshold(tau), 2.6)


def tau_high():
    return findroot(lambda tau: term(tau, threshold(tau) - 1, threshold(tau)) - threshold(tau), 31)


def balance(gamma_f, gamma_c):
    return exp(1 - gamma_f + lambertw((gamma_c - 1) * exp(gamma_f - 1)))


def pdp_c(a):
    return 4 / (3 + 12 * mpmath.cbrt(a) - 3 * a * mpmath.cbrt(a))


def pdp_factor(a):
    return 3 * pdp_c(a) * (1 + mpmath.cbrt(a) * (1 + 3 / e))


def pdp_delta(a):
    return 1 - 3 * pdp_c(a) / 4 * (1 - a * mpmath.cbrt(a))


def best_alpha():
    return findroot(lambda a: diff(pdp_factor, a), 0.24)


def radius(r):
    return (1 / r) ** (2 * r - 1) / 2


VALUES = {
    "smflp-threshold": lambda: threshold(3),
    "metric-threshold": lambda: threshold(1),
    "threshold": threshold,
    "bifactor-threshold": lambda tau, gamma_f: hardness(tau, gamma_f),
    "cs-factor": lambda tau: past_one(lambda g: g - connection(tau, g)),
    "cs-connection": lambda tau, gamma_f: connection(tau, gamma_f),
    "cs-beta": lambda tau: past_one(lambda g: g - term(tau, 2, g)),
    "cs-delta": lambda tau: past_one(lambda g: g - term(tau, g - 1, g)),
    "gamma-0": gamma_0,
    "gamma-0-connection": lambda tau: term(tau, 2, gamma_0(tau)),
    "tau-low": tau_low,
    "tau-high": tau_high,
    "tau-low-factor": lambda: threshold(tau_low()),
    "tau-high-factor": lambda: threshold(tau_high()),
    "tau-low-exponent": lambda: 1 + log(tau_low(), 3),
    "tau-high-exponent": lambda: 1 + log(tau_high(), 3),
    "largest-exponent": lambda: root(lambda a: connection(3 ** (a - 1), mpf(5)) - 5, mpf(1), 9),
    "squared-k-median-threshold": lambda: 1 + 8 / e,
    "metric-k-median-threshold": lambda: 1 + 2 / e,
    "a3-delta": balance,
    "a3-balanced": lambda gamma_f, gamma_c: 1 + (gamma_c - 1) / balance(gamma_f, gamma_c),
    "a3-opening": lambda gamma_f, delta: gamma_f + log(delta),
    "a3-connection": lambda gamma_c, delta: 1 + (gamma_c - 1) / delta,
    "balancing-factor": lambda: 2 + 3 / e,
    "balancing-distribution": lambda: 1 + 3 / e,
    "balancing-holding": lambda: 1 + 2 / e,
    "pdp-factor": lambda: pdp_factor(mpf("0.23947")),
    "pdp-c": lambda: pdp_c(mpf("0.23947")),
    "pdp-delta": lambda: pdp_delta(mpf("0.23947")),
    "pdp-best-alpha": best_alpha,
    "pdp-best-factor": lambda: pdp_factor(best_alpha()),
    "pdp-best-c": lambda: pdp_c(best_alpha()),
    "pdp-best-delta": lambda: pdp_delta(best_alpha()),
    "penalties-uniform": lambda: 3 + 2 * sqrt(2),
    "penalties-uniform-scale": lambda: 2 * sqrt(2) - 2,
    "penalties-general": lambda: (9 + sqrt(65)) / 2,
    "penalties-general-scale": lambda: (sqrt(65) - 7) / 2,
    "nfdh-factor": lambda: 16 / pi,
    "bins-first-constant": lambda r: 60 + 44 / r,
    "bins-second-constant": lambda r: 60 + 44 / r + 16 / pi,
    "bins-printed-constant": lambda: 105 + 16 / pi,
    "bins-smallest-radius": radius,
    "bins-circles": lambda r: ceil(1 / (pi * radius(r) ** 2)),
    "bins-radii": lambda r: ceil(2 * r / (pi * radius(r) ** 2)),
}


def real(number):
    return mpf(Fraction(number).numerator) / Fraction(number).denominator


def lies_between(problem, lower, upper):
    """To 35 digits."""
    with mpmath.workdps(50):
        given = {key: real(value) for key, value in problem.items() if key not in ("kind", "name")}
        if "exponent" in given:
            given["tau"] = 3 ** (given.pop("exponent") - 1)
        true = VALUES[problem["name"]](**given)
        slack = abs(true) / 10**35
        return real(lower) - slack <= true <= real(upper) + slack
