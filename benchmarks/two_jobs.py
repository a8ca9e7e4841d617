"""Proofs of about a minute, with one job and with two. Runs alternate, since a machine's speed drifts."""

import json
import random
import statistics
import tempfile
from pathlib import Path

from harness import exactfl, header, row
from packing import near_optimum

SITES = 202
CIRCLES = 19
PAIRS = 3


def write_instance(path):
    rng = random.Random(1)
    instance = {
        "problem": "uncapacitated",
        "facilities": [{"opening_cost": rng.randint(1000, 2000)} for _ in range(SITES)],
        "clients": [{}] * SITES,
        "unit_costs": [[rng.randint(1000, 2000) for _ in range(SITES)] for _ in range(SITES)],
    }
    path.write_text(json.dumps(instance))


def compare(label, status, *command):
    pairs = [[exactfl(*command, "--jobs", jobs) for jobs in (1, 2)] for _ in range(PAIRS)]
    assert all(run.answer["status"] == status for pair in pairs for run in pair)
    one, two = (statistics.median(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
    row(label, one, two, one / two, ", ".join(f"{a.seconds / b.seconds:.2f}" for a, b in pairs))


if __name__ == "__main__":
    header("Proof", "One job, median s", "Two jobs, median s", "Ratio", "Ratio of each pair")
    with tempfile.TemporaryDirectory() as scratch:
        path, proof = Path(scratch) / "instance.json", Path(scratch) / "proof.json"
        write_instance(path)
        compare(f"{SITES} sites and clients", "optimal", "solve", path, "--time-limit", 900, "-o", proof)
        compare("Its check alone", "verified", "check", proof)
    circles = ["--radii", f"{CIRCLES}x{near_optimum(CIRCLES, '1.005')}", "--container", "1x1"]
    label = f"{CIRCLES} circles, 0.5% above the optimum"
    compare(label, "does-not-fit", "pack", "fit", *circles, "--time-limit", 900)
