"""Supply chains, beside HiGHS's MIP. Usage: supply.py [published] [long] [generated] [named]"""

import json
import math
import random
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from harness import DATA, exactfl, expected, header, measure, row

PEER_SECONDS = 60


def retailer(rng: random.Random, periods: int, setup_cost: int) -> dict:
    demands = [rng.randint(5, 100) for _ in range(periods)]
    return {"demands": demands, "holding": rng.randint(50, 100) / 100, "setup_cost": setup_cost}


def production(warehouses: int, retailers: int, periods: int, retailer_setup: int) -> dict:
    """Points in a square, with distances rounded up to hundredths, which keeps them metric."""
    rng = random.Random(1)
    points = [(4 * rng.random(), 4 * rng.random()) for _ in range(warehouses + retailers)]
    return {
        "problem": "production-distribution",
        "warehouses": [{"setup_cost": rng.randint(500, 1500)} for _ in range(warehouses)],
        "retailers": [{**retailer(rng, periods, retailer_setup), "holding": 0.75} for _ in range(retailers)],
        "unit_costs": [
            [math.ceil(100 * math.dist(p, q)) / 100 for q in points[warehouses:]] for p in points[:warehouses]
        ],
    }


def one_warehouse(retailers: int, periods: int) -> dict:
    rng = random.Random(1)
    return {
        "problem": "one-warehouse",
        "warehouse": {"setup_cost": 60 * retailers, "holding": 0.5},
        "retailers": [retailer(rng, periods, rng.randint(5, 100)) for _ in range(retailers)],
    }


def tree(hubs: int, retailers: int, periods: int) -> dict:
    rng = random.Random(1)
    inner = [
        {"name": f"hub {k}", "parent": "plant", "setup_cost": rng.randint(200, 800)} for k in range(hubs)
    ]
    leaves = [
        {"parent": f"hub {k % hubs}", **retailer(rng, periods, rng.randint(5, 200))} for k in range(retailers)
    ]
    return {
        "problem": "joint-replenishment",
        "nodes": [{"name": "plant", "setup_cost": 3000}, *inner, *leaves],
    }


GENERATED = {
    "10 warehouses, 50 retailers, 12 periods": (lambda: production(10, 50, 12, 0), ["balancing", "combined"]),
    "The same with retailer set-ups": (lambda: production(10, 50, 12, 40), ["grouping"]),
    "One warehouse, 100 retailers, 30 periods": (lambda: one_warehouse(100, 30), ["wave"]),
    "A tree of 111 nodes, 30 periods": (lambda: tree(10, 100, 30), ["wave"]),
}


def compare(instances: list[tuple[str, Path, str | None]], folder: Path) -> None:
    """Our time is the whole command, with its check. HiGHS's is the solver alone."""
    header("Instance", "Status", "Cost", "Gap, %", "exactfl, s", "Check, s", "MB", "HiGHS, s")
    for name, path, optimum in instances:
        ours = exactfl("solve", path, "--time-limit", 120, "-o", folder / "proof.json")
        check = exactfl("check", folder / "proof.json")
        lower, upper = Fraction(check.answer["lower"]), Fraction(check.answer["upper"])
        script = Path(__file__).with_name("highs_supply.py")
        theirs = measure([sys.executable, script, PEER_SECONDS, path], PEER_SECONDS + 10).answer
        assert optimum is None or lower <= Fraction(optimum) <= upper
        assert not theirs.get("optimal") or lower - 0.001 <= theirs["cost"] <= upper + 0.001
        peer = theirs["seconds"] if theirs.get("optimal") else f"over {PEER_SECONDS}"
        gap = f"{float(100 * (upper / lower - 1)):.3f}"
        row(
            name,
            ours.answer["status"],
            float(upper),
            gap,
            ours.seconds,
            check.seconds,
            round(ours.megabytes),
            peer,
        )


def published(folder: Path) -> None:
    rows = expected("supply/expected.tsv")
    compare([(entry["file"], DATA / "supply" / entry["file"], entry["optimum"]) for entry in rows], folder)


def long(folder: Path) -> None:
    compare([(path.name, path, None) for path in sorted((DATA / "supply").glob("N50T60*.dat"))], folder)


def written(name: str, folder: Path) -> Path:
    path = folder / f"{name}.json"
    path.write_text(json.dumps(GENERATED[name][0]()))
    return path


def generated(folder: Path) -> None:
    compare([(name, written(name, folder), None) for name in GENERATED], folder)


def named(folder: Path) -> None:
    header("Instance", "Algorithm", "Guarantee", "Cost / its bound", "Seconds")
    for name, (_, algorithms) in GENERATED.items():
        for algorithm in algorithms:
            ours = exactfl("solve", written(name, folder), "--algorithm", algorithm)
            ratio = Fraction(ours.answer["upper"]) / Fraction(ours.answer["lower"])
            row(
                name,
                algorithm,
                float(Fraction(ours.answer["guarantee"])),
                f"{float(ratio):.4f}",
                ours.seconds,
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (published, long, generated, named)}
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
            print()
