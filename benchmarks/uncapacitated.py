"""Uncapacitated facility location. Usage: uncapacitated.py [peer] [published] [greedy]"""

import json
import math
import random
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from harness import DATA, exactfl, expected, geometric_mean, header, row
from highs_location import peer_seconds

PEER_FILES = [
    "orlib/capa.txt",
    "orlib/capc.txt",
    "ufllib/M/MO1",
    "ufllib/M/MP1",
    "ufllib/KoerkelGhosh/gs250c-1",
]
PEER_SECONDS = 90


def peer(folder: Path) -> None:
    header("Instance", "exactfl, s", "HiGHS, s", "Ratio")
    ratios = []
    for name in PEER_FILES:
        path = DATA / "location" / name
        ours = exactfl("solve", path, "--problem", "uncapacitated", "-o", folder / "proof.json")
        assert ours.answer["status"] == "optimal"
        seconds, finished = peer_seconds(PEER_SECONDS, path, "uncapacitated")
        ratios.append(seconds / ours.seconds)
        row(path.stem, ours.seconds, seconds if finished else f"over {seconds}", ratios[-1])
    row("Geometric mean", "", "", geometric_mean(ratios))


def published(folder: Path) -> None:
    header(
        "Instance",
        "Status",
        "Lower, % off",
        "Upper, % off",
        "Encloses",
        "Solve and check, s",
        "Check, s",
        "MB",
    )
    for entry in expected("location/expected.tsv"):
        if "uncapacitated" in entry["flags"]:
            path, value = DATA / "location" / entry["file"], Fraction(entry["published"])
            ours = exactfl("solve", path, *entry["flags"].split(), "-o", folder / "proof.json")
            check = exactfl("check", folder / "proof.json")
            lower, upper = Fraction(check.answer["lower"]), Fraction(check.answer["upper"])
            encloses = lower - Fraction("0.002") <= value <= upper + Fraction("0.002")
            off = [f"{float(100 * (bound / value - 1)):.3f}" for bound in (lower, upper)]
            row(
                path.name,
                ours.answer["status"],
                *off,
                encloses,
                ours.seconds,
                check.seconds,
                round(ours.megabytes),
            )


def greedy(folder: Path) -> None:
    header("Costs, 1,000 x 1,000", "Class", "Algorithm", "Seconds", "MB")
    rng = random.Random(1)
    spots = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(2000)]
    for label, distance in {
        "Manhattan": lambda x, y: abs(x) + abs(y),
        "Euclidean, rounded": lambda x, y: round(math.hypot(x, y), 2),
        "Euclidean, 17 digits": math.hypot,
        "Squared Euclidean": lambda x, y: x * x + y * y,
    }.items():
        costs = [[distance(a - x, b - y) for x, y in spots[1000:]] for a, b in spots[:1000]]
        sites = [{"opening_cost": round(max(costs[0]) * rng.uniform(1, 3))} for _ in costs]
        document = {
            "problem": "uncapacitated",
            "facilities": sites,
            "clients": [{}] * 1000,
            "unit_costs": costs,
        }
        (folder / "large.json").write_text(json.dumps(document))
        for algorithm in ("a1", "a2"):
            ours = exactfl(
                "solve", folder / "large.json", "--algorithm", algorithm, "-o", folder / "proof.json"
            )
            row(label, ours.answer["cost_class"], algorithm, ours.seconds, round(ours.megabytes))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (peer, published, greedy):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(Path(scratch))
                print()
