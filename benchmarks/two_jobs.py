"""A location proof and its check, with one job and with two. Usage: two_jobs.py [SITES]"""

import json
import random
import sys
import tempfile
from pathlib import Path

from harness import exactfl, header, row

if __name__ == "__main__":
    size, rng = int(sys.argv[1]) if sys.argv[1:] else 210, random.Random(1)
    instance = {
        "problem": "uncapacitated",
        "facilities": [{"opening_cost": rng.randint(1000, 2000)} for _ in range(size)],
        "clients": [{}] * size,
        "unit_costs": [[rng.randint(1000, 2000) for _ in range(size)] for _ in range(size)],
    }
    header(f"{size} sites and clients", "One job, s", "Two jobs, s", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        path, proof = Path(scratch) / "instance.json", Path(scratch) / "proof.json"
        path.write_text(json.dumps(instance))
        for label, command in {
            "solve": ["solve", path, "--time-limit", 900, "-o", proof],
            "check": ["check", proof],
        }.items():
            one, two = (exactfl(*command, "--jobs", jobs) for jobs in (1, 2))
            assert one.answer["lower"] == one.answer["upper"] == two.answer["lower"] == two.answer["upper"]
            row(label, one.seconds, two.seconds, one.seconds / two.seconds)
