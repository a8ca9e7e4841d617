"""2,000 sites and 20,000 clients with 30 reachable sites each, from a long table of costs."""

import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np
from harness import exactfl, header, row
from scipy.spatial import KDTree

CASES = {"cheap sites": (2_000, None), "dear sites": (20_000, None), "capacities": (20_000, 1_500)}


def write_tables(folder: Path, opening_cost: int, capacity: int | None, size: int = 2_000) -> list:
    rng = np.random.default_rng(1)
    sites, clients = rng.uniform(0, 1000, (size, 2)), rng.uniform(0, 1000, (10 * size, 2))
    distances, nearest = KDTree(sites).query(clients, 30)
    fees = rng.integers(opening_cost, 2 * opening_cost, len(sites))
    rows = {
        "facilities": ["site,opening cost", *(f"s{i},{fee}" for i, fee in enumerate(fees))],
        "clients": [
            "client,demand",
            *(f"c{j},{demand}" for j, demand in enumerate(rng.integers(1, 21, len(clients)))),
        ],
        "costs": [
            "site,client,cost",
            *(f"s{i},c{j},{distances[j, k]:.2f}" for (j, k), i in np.ndenumerate(nearest)),
        ],
    }
    for role, lines in rows.items():
        (folder / f"{role}.csv").write_text("\n".join(lines))
    flags = [word for role in rows for word in (f"--{role}", folder / f"{role}.csv")]
    return flags + ([] if capacity is None else ["--capacity", capacity])


if __name__ == "__main__":
    header("Case", "Open sites", "Certified gap, %", "Seconds", "MB")
    for name in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as scratch:
            tables = write_tables(Path(scratch), *CASES[name])
            ours = exactfl(
                "solve", *tables, "--gap", "0.01", "--time-limit", 110, "-o", Path(scratch) / "proof.json"
            )
        gap = Fraction(ours.answer["upper"]) / Fraction(ours.answer["lower"]) - 1
        row(name, len(ours.answer["open_sites"]), float(100 * gap), ours.seconds, round(ours.megabytes))
