"""Run whole commands, with their wall time and peak memory, and print tables."""

import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

DATA = Path(os.environ.get("EXACTFL_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


class Run(NamedTuple):
    seconds: float
    megabytes: float
    code: int
    output: str

    @property
    def answer(self) -> dict:
        """The JSON that the command printed, or nothing if it was killed."""
        return json.loads(self.output) if self.output.startswith("{") else {}


def measure(command: list, cap: float | None = None) -> Run:
    """Run a command, killing it after `cap` seconds."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=subprocess.DEVNULL)
        killer = threading.Timer(cap or 10**6, process.kill)
        killer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        killer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, process.returncode, output.read())


def exactfl(*arguments: object, cap: float | None = None) -> Run:
    return measure([sys.executable, "-m", "exactfl", *arguments, "--json"], cap)


def expected(path: str) -> list[dict[str, str]]:
    csv.field_size_limit(2**30)
    with open(DATA / path, newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def geometric_mean(values: list[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values))


def header(*names: str) -> None:
    row(*names)
    print("|" + "---|" * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)
