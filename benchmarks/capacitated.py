"""Location with capacities. Usage: capacitated.py [published] [peer] [algorithms]

`published` runs every row alone. `peer` runs HiGHS beside each OR-Library row as well.
"""

import json
import random
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from harness import DATA, exactfl, expected, geometric_mean, header, row
from highs_location import peer_seconds

PEER_SECONDS = 30


def published(folder: Path, with_peer: bool = False) -> None:
    header("Instance", "Status", "Gap, %", "Agrees", "exactfl, s", "HiGHS, s")
    ratios = []
    for entry in expected("location/expected.tsv"):
        flags, path = entry["flags"].split(), DATA / "location" / entry["file"]
        if "capacitated" not in flags:
            continue
        known = entry["status"] == "optimal"
        ours = exactfl(
            "solve", path, *flags, "--time-limit", 300 if known else 60, "-o", folder / "proof.json"
        )
        lower, upper = Fraction(ours.answer["lower"]), Fraction(ours.answer["upper"])
        value, slack = Fraction(entry["published"]), Fraction("0.002" if known else "0.01")
        agrees = lower - slack <= value and (value <= upper + slack or not known)
        theirs = ""
        if with_peer and known:
            seconds, finished = peer_seconds(PEER_SECONDS, path, *flags[1::2])
            theirs = f"{'' if finished else 'over '}{seconds:.2f}"
            ratios += [seconds / ours.seconds] * (seconds > 1)
        name = " ".join([path.stem, *(flags[3:] if known else [])])
        row(name, ours.answer["status"], float(100 * (upper / lower - 1)), agrees, ours.seconds, theirs)
    if ratios:
        print(
            f"\nGeometric mean ratio over the {len(ratios)} rows above a second: {geometric_mean(ratios):.1f}"
        )


def peer(folder: Path) -> None:
    published(folder, with_peer=True)


def metric_instance(
    kind: str, sites: int, clients: int, uniform: bool = False, penalties: bool = False
) -> dict:
    rng = random.Random(sites + clients)
    spots = [(rng.randrange(100), rng.randrange(100)) for _ in range(sites + clients)]
    return {
        "problem": kind,
        "facilities": [
            {"opening_cost": rng.randint(200, 900), "capacity": 60 if uniform else rng.randint(20, 100)}
            for _ in range(sites)
        ],
        "clients": [
            {"demand": rng.randint(1, 20), "penalty": rng.randint(20, 90) if penalties else None}
            for _ in range(clients)
        ],
        "unit_costs": [[abs(a - x) + abs(b - y) for x, y in spots[sites:]] for a, b in spots[:sites]],
    }


def knapsack(items: int) -> dict:
    rng = random.Random(items)
    sites = [
        {"name": f"item{i}", "opening_cost": rng.randint(1, 10**6), "capacity": rng.randint(1, 10**6)}
        for i in range(items)
    ]
    costs = [[rng.randint(0, 3)] for _ in sites]
    return {
        "problem": "single-demand",
        "facilities": sites,
        "clients": [{"demand": items * 10**5}],
        "unit_costs": costs,
    }


def algorithms(folder: Path) -> None:
    header("Algorithm", "Instance", "Guarantee", "Certified ratio", "Seconds", "MB")
    for algorithm, label, build in [
        ("mfn", "50 x 50", lambda: metric_instance("capacitated", 50, 50)),
        ("local-search", "50 x 50, uniform", lambda: metric_instance("capacitated", 50, 50, uniform=True)),
        ("local-search", "50 x 50", lambda: metric_instance("capacitated", 50, 50)),
        (
            "local-search",
            "50 x 50, penalties",
            lambda: metric_instance("capacitated", 50, 50, penalties=True),
        ),
        ("greedy", "soft, 20 x 100", lambda: metric_instance("soft-capacitated", 20, 100)),
        ("greedy", "single demand, a million items", lambda: knapsack(10**6)),
    ]:
        (folder / "instance.json").write_text(json.dumps(build()))
        flags = ["--algorithm", algorithm, "--epsilon", "1/2" if "soft" in label else "1/10"]
        ours = exactfl("solve", folder / "instance.json", *flags, "-o", folder / "proof.json")
        guarantee, upper, lower = (
            float(Fraction(ours.answer[key])) for key in ("guarantee", "upper", "lower")
        )
        row(algorithm, label, guarantee, f"{upper / lower:.3f}", ours.seconds, round(ours.megabytes))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or ["peer", "algorithms"]:
            {"published": published, "peer": peer, "algorithms": algorithms}[name](Path(scratch))
            print()
