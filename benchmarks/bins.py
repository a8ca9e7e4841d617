"""Circles in bins and strips. Name the parts to run: optima, strips, many, or single strips such as SY1."""

import random
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from harness import DATA, exactfl, expected, header, row

OPTIMA = [("41x1/4", "1x1"), ("50x0.2", "1x1"), ("6x1/2,24x0.08", "1x1"), ("25x1", "10x10")]
OPTIMA.append(("1000000x0.45,2000000x0.35,7000001x0.2", "1x1"))


def optima() -> None:
    header("radii", "bin", "bins", "status", "seconds")
    for radii, container in OPTIMA:
        run = exactfl("pack", "bins", "--radii", radii, "--container", container)
        row(radii, container, run.answer.get("upper"), run.answer.get("status"), run.seconds)


def strips(names: list[str] | None = None) -> None:
    header(
        "instance", "circles", "best known", "shelves", "auto", "above best known", "lower bound", "seconds"
    )
    for entry in expected("packing/strip/best-known.tsv"):
        name, best = Path(entry["file"]).stem, float(entry["best_known_length"])
        if names is None or name in names:
            command = (
                "pack",
                "strip",
                "--radii",
                DATA / "packing/strip" / entry["file"],
                "--width",
                entry["width"],
            )
            shelves, auto = exactfl(*command, "--algorithm", "shelves"), exactfl(*command)
            plain, upper = (float(Fraction(run.answer["upper"])) for run in (shelves, auto))
            lower = float(Fraction(auto.answer["lower"]))
            row(name, entry["circles"], best, plain, upper, f"{upper / best - 1:.2%}", lower, auto.seconds)


def many() -> None:
    """10,000 radii, uniform between 0.02 and 0.2, in unit bins."""
    header(
        "algorithm", "bins", "fewer than shelves", "lower bound", "seconds", "MB", "seconds to check again"
    )
    draw, baseline = random.Random(1), 0
    with tempfile.TemporaryDirectory() as folder:
        radii, certificate = Path(folder, "radii.txt"), Path(folder, "bins.json")
        radii.write_text("".join(f"{draw.uniform(0.02, 0.2)}\n" for _ in range(10_000)))
        for algorithm in ("shelves", "aptas", "auto"):
            options = ("--container", "1x1", "--algorithm", algorithm, "-o", certificate)
            run, check = exactfl("pack", "bins", "--radii", radii, *options), exactfl("check", certificate)
            used = int(check.answer["upper"])
            baseline = baseline or used
            saving = f"{1 - used / baseline:.1%}"
            row(
                algorithm,
                used,
                saving,
                check.answer["lower"],
                run.seconds,
                round(run.megabytes),
                check.seconds,
            )


if __name__ == "__main__":
    parts = {"optima": optima, "strips": strips, "many": many}
    wanted = sys.argv[1:] or list(parts)
    for part in wanted:
        if part in parts:
            parts[part]()
            print()
    if single := [name for name in wanted if name not in parts]:
        strips(single)
