"""Clustering against the best published values.

Usage: python benchmarks/continuous.py [ruspini] [iris] [p654] [tight] [center-sets]
"""

import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from harness import DATA, exactfl, expected, header, row

POINTS = DATA / "location" / "points"


def gap_text(answer: dict) -> str:
    lower, upper = Fraction(answer["lower"]), Fraction(answer["upper"])
    if lower == upper:
        return "optimal"
    return f"{float(100 * (upper - lower) / lower):.2g}%" if lower else "none"


def published(names: tuple[str, ...], seconds: int, *flags: object) -> None:
    header("File", "Centres", "Cost", "Best known", "Certified gap", "Solve, s", "Check, s", "Proof, kB")
    for known in expected("location/points/best-known.tsv"):
        if known["file"] not in names:
            continue
        centers, exponent = known["centers"][2:], 2 if known["objective"] == "k-means" else 1
        with tempfile.TemporaryDirectory() as folder:
            proof = Path(folder) / "proof.json"
            problem = [POINTS / known["file"], "--centers", centers, "--exponent", exponent]
            run = exactfl("solve", *problem, "--time-limit", seconds, "-o", proof, *flags)
            check, size = exactfl("check", proof), proof.stat().st_size // 1000
        cost = f"{float(Fraction(run.answer['upper'])):.10g}"
        checked = check.seconds if check.code == 0 else "rejected"
        best = f"{float(known['best_known']):.10g}"
        row(known["file"], centers, cost, best, gap_text(run.answer), run.seconds, checked, size)


def center_sets() -> None:
    header("Ruspini, exponent", "Opening cost", "Epsilon", "Guarantee", "Cost", "Certified gap", "Seconds")
    for exponent, opening, epsilon in (
        (1, 100, "1/2"),
        (1, 100, "1/10"),
        (2, 3000, "1/3"),
        (3, 30000, "1/4"),
    ):
        problem = [POINTS / "ruspini.txt", "--exponent", exponent, "--opening-cost", opening]
        run = exactfl("solve", *problem, "--algorithm", "center-set", "--epsilon", epsilon)
        guarantee, cost = (f"{float(Fraction(run.answer[key] or 0)):.7g}" for key in ("guarantee", "upper"))
        row(exponent, opening, epsilon, guarantee, cost, gap_text(run.answer), run.seconds)


PARTS = {
    "ruspini": lambda: published(("ruspini.txt",), 120),
    "iris": lambda: published(("iris.txt",), 120),
    "p654": lambda: published(("p654.tsp",), 300),
    "tight": lambda: published(("ruspini.txt", "iris.txt"), 120, "--gap", 0),
    "center-sets": center_sets,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        print(f"\n### {name}\n")
        PARTS[name]()
