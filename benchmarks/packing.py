"""Circle packings: packing.py [verify] [fit] [z3] [tight] [best] [reach] [N ...].

With no part named, all but `z3` and `reach` run. Numbers choose the counts of circles.
"""

import random
import statistics
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

from harness import DATA, exactfl, expected, header, measure, row

HERE = Path(__file__).resolve().parent
Z3_SECONDS = 10
REACH_SECONDS = 600
TIGHT = [
    ("9x1/6", "1x1"),
    ("5x(sqrt(2)-1)/2", "1x1"),
    ("7x1/3", "disc:1"),
    ("2,3", "8x9"),
    ("2,3", "8x8.999999999999"),
]


def optima():
    return {int(entry["n"]): entry for entry in expected("packing/equal-circles-in-a-square.tsv")}


def near_optimum(count, share):
    return round(Fraction(optima()[count]["radius"]) * Fraction(share), 12)


def fit_near_optimum(count, share, seconds):
    radii = f"{count}x{near_optimum(count, share)}"
    return exactfl("pack", "fit", "--radii", radii, "--container", "1x1", "--time-limit", seconds)


def write_grid(path, count, smallest):
    """One circle in each cell of a grid, with radii spread evenly in the logarithm down to `smallest`."""
    generator, side = random.Random(0), round(count**0.5) + 1
    with open(path, "w") as file:
        file.write("x,y,r\n")
        for k in range(count):
            radius = 0.5 * smallest ** generator.random()
            file.write(f"{k % side + 0.5},{k // side + 0.5},{radius!r}\n")
    return f"{side}x{side}"


def verify(_):
    import numpy as np

    import packing_qe

    header("Packing", "Status", "Seconds", "MB")
    entry = next(entry for entry in expected("packing/expected.tsv") if "csq5000" in entry["file"])
    run = exactfl("pack", "verify", DATA / "packing" / entry["file"], *entry["flags"].split())
    row("csq5000", run.answer.get("status"), run.seconds, round(run.megabytes))
    with tempfile.TemporaryDirectory() as folder:
        for label, smallest in (("equal radii", 1), ("radii over a factor of a million", 1e-6)):
            path = Path(folder) / "grid.csv"
            run = exactfl("pack", "verify", path, "--container", write_grid(path, 500_000, smallest))
            row(f"500,000 circles, {label}", run.answer.get("status"), run.seconds, round(run.megabytes))
    print()
    header("26 circles from Python", "Status", "Median ms")
    for name in ("alphaevolve_v1", "alphaevolve_v2"):
        circles = np.loadtxt(DATA / f"packing/sum-of-radii/{name}/square_n26.csv", delimiter=",", skiprows=1)
        times = []
        for _ in range(300):
            start = time.perf_counter()
            result = packing_qe.verify(circles, "1x1")
            times.append(time.perf_counter() - start)
        row(name, result.status, 1000 * statistics.median(times))


def fit(counts, with_z3=False):
    header("Circles", "Radius / optimum", "Status", "Steps", "Seconds", *["z3", "z3 seconds"] * with_z3)
    for count in counts or range(2, 11):
        for share in ("0.995", "1.005"):
            run, rival = fit_near_optimum(count, share, 60), []
            if with_z3:
                command = [sys.executable, HERE / "z3_packing.py", count, near_optimum(count, share)]
                other = measure(command, cap=Z3_SECONDS)
                rival = [other.answer.get("status", "no answer"), other.seconds]
            row(count, share, run.answer.get("status"), run.answer.get("cases"), run.seconds, *rival)


def z3(counts):
    fit(counts, with_z3=True)


def tight(_):
    header("Radii", "Container", "Status", "Evidence", "Seconds")
    for radii, container in TIGHT:
        run = exactfl("pack", "fit", "--radii", radii, "--container", container)
        row(radii, container, run.answer.get("status"), run.answer.get("evidence"), run.seconds)


def best(counts):
    header("Circles", "Degree", "Published polynomial", "upper - lower", "Seconds")
    for count in counts or range(2, 13):
        run = exactfl("pack", "best", count)
        polynomial = run.answer["separation_polynomial"] or []
        same = " ".join(map(str, polynomial)) == optima()[count]["minimal_polynomial_of_separation"]
        gap = Fraction(run.answer["upper"]) - Fraction(run.answer["lower"])
        row(count, len(polynomial) - 1, "yes" if same else "no", f"{float(gap):.1e}", run.seconds)


def reach(counts):
    """Past the table of optima, the radius is that of the best packing that `best` finds."""
    header("Circles", "At 0.995", "Seconds", "At 1.005", "Steps", "Seconds", "MB")
    for count in counts or range(11, 34):
        known = optima().get(count, {}).get("radius")
        radius = Fraction(
            known or exactfl("pack", "best", count, "--digits", 1, "--time-limit", 30).answer["lower"]
        )
        below, above = (
            exactfl(
                "pack",
                "fit",
                "--radii",
                f"{count}x{round(radius * Fraction(share), 12)}",
                "--container",
                "1x1",
                "--time-limit",
                REACH_SECONDS,
            )
            for share in ("0.995", "1.005")
        )
        refuted = [
            above.answer.get("status"),
            above.answer.get("cases"),
            above.seconds,
            round(above.megabytes),
        ]
        row(count, below.answer.get("status"), below.seconds, *refuted)
        if above.code:
            break


if __name__ == "__main__":
    parts = {part.__name__: part for part in (verify, fit, z3, tight, best, reach)}
    names = [word for word in sys.argv[1:] if not word.isdigit()]
    for name in names or ["verify", "fit", "tight", "best"]:
        parts[name]([int(word) for word in sys.argv[1:] if word.isdigit()])
        print()
