"""The factor-revealing programs: python benchmarks/factor_revealing.py [table] [records] [rows] [cvxpy]

table    `exactfl prove --all`, from the shipped certificates
records  the size, width and checking time of each tightest certificate
rows     each printed value, from scratch, with both ends of the factor
cvxpy    the same against plain CVXPY on the programs as printed, at small k
"""

import gzip
import json
import sys
from fractions import Fraction

from harness import exactfl, header, measure, row

from proofs import shipped
from proofs.result import fixed_text

WIDTHS = {"a1-squared": 0.00087, "a1-metric": 0.00018, "a2-squared": 0.0023, "a2-metric": 0.0006}
CVXPY_CAP = 120


def number(text, up=True):
    return "" if text is None else fixed_text(Fraction(text), 7, up)


def table():
    run = exactfl("prove", "--all")
    header("Command", "Status", "Rows", "Seconds", "MB", "Within 180 s")
    row(
        "prove --all",
        run.answer["status"],
        len(run.answer["rows"]),
        run.seconds,
        run.megabytes,
        run.seconds <= 180,
    )


def records():
    header("Name", "k", "Lower", "Upper", "Width", "Target", "kB unpacked", "Seconds to check", "Met")
    for name, k in shipped.RECORDS.items():
        path = shipped.FOLDER / f"{name}.json.gz"
        run, size = exactfl("check", path), len(gzip.decompress(path.read_bytes()))
        lower, upper = run.answer["lower"], run.answer["upper"]
        width = float(Fraction(upper) - Fraction(lower)) if lower else None
        met = size < 10**6 and run.seconds <= 60 and (name not in WIDTHS or width <= WIDTHS[name])
        shown = "" if width is None else f"{width:.6f}"
        row(
            name,
            k,
            number(lower, up=False),
            number(upper),
            shown,
            str(WIDTHS.get(name, "")),
            size // 1000,
            run.seconds,
            met,
        )


def rows():
    header("Program", "Printed", "Certified", "Seconds", "MB", "Met")
    runs = {}
    for value in shipped.printed_values():
        if (value.name, value.k) not in runs:
            runs[value.name, value.k] = exactfl("prove", value.name, "--k", value.k)
        run = runs[value.name, value.k]
        found = run.answer["lower" if value.program == "z" else "upper"]
        loss = (Fraction(found) - Fraction(value.printed)) * (-1 if value.program == "z" else 1)
        met = loss <= 2e-5 and run.seconds <= 120 and run.megabytes <= 4096
        row(
            value.stem, value.printed, number(found, up=value.program == "x"), run.seconds, run.megabytes, met
        )


def cvxpy():
    header("Program", "Certified", "Seconds", "MB", "CVXPY, not certified", "Seconds", "MB")
    for name in ("a1-squared", "a2-squared"):
        for k in (20, 50, 100, 200):
            ours = exactfl("prove", name, "--k", k, "--program", "x")
            theirs = measure([sys.executable, __file__, "--printed", name, k], CVXPY_CAP)
            value = theirs.answer.get("value", "stopped")
            row(
                f"{name}-x{k}",
                number(ours.answer["upper"]),
                ours.seconds,
                ours.megabytes,
                value,
                theirs.seconds,
                theirs.megabytes,
            )


def solve_as_printed(name, k):
    """Programs (2.4) and (2.16) without the diagonal terms, with every pair of clients written out."""
    import cvxpy as cp
    import numpy as np
    from scipy.sparse import csr_array

    def mean(a, b):
        root = cp.Variable(a.shape)
        rules.append(cp.SOC(a + b, cp.vstack([2 * root, a - b]), axis=0))
        return root

    alpha, d, f = cp.Variable(k, nonneg=True), cp.Variable(k, nonneg=True), cp.Variable(nonneg=True)
    rules = [alpha[:-1] <= alpha[1:], f + cp.sum(d) <= k]
    early, late = np.triu_indices(k, 1)

    def by(clients):
        return csr_array((np.ones(len(clients)), (clients, np.arange(len(clients)))), shape=(k, len(clients)))

    offers, via = by(early) @ cp.pos(alpha[early] - d[late]), alpha[early]
    if name == "a2-squared":
        via = cp.Variable(len(early), nonneg=True)
        inner = np.flatnonzero(late < k - 1)
        rules.append(via[inner] >= via[inner + 1])
        offers += by(late) @ cp.pos(via - d[early])
    a, b = d[early], d[late]
    rules.append(alpha[late] <= via + a + b + 2 * (mean(via, a) + mean(via, b) + mean(a, b)))
    problem = cp.Problem(cp.Maximize(cp.sum(alpha) / k), [*rules, offers <= f])
    problem.solve()
    print(json.dumps({"value": f"{problem.value:.7f}"}))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--printed"]:
        solve_as_printed(sys.argv[2], int(sys.argv[3]))
    else:
        parts = {part.__name__: part for part in (table, records, rows, cvxpy)}
        for part in sys.argv[1:] or parts:
            parts[part]()
            print()
