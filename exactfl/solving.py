"""`solve`: read an instance, and hand it to the solver of its kind."""

from dataclasses import asdict
from importlib import import_module

from .budget import DEFAULT_SECONDS, Budget
from .errors import at
from .formats.instances import Reading, Source, read_instance
from .numbers import Number, nonnegative
from .options import Options
from .results import Result

# Each module has solve(problem, options) -> Result.
_SOLVERS = {"uncapacitated": ".location.uncapacitated.solver"}


def solve(
    source: Source,
    *,
    problem: str | None = None,
    algorithm: str = "auto",
    format: str | None = None,
    gap: Number | None = None,
    seed: int | None = None,
    time_limit: Number | None = DEFAULT_SECONDS,
) -> Result:
    """Solve the instance in a file, or in a dict shaped like our JSON, and check the proof.

    The options are those of `exactfl solve`. Raises `InputError` for bad input.
    """
    budget = Budget(time_limit)
    with at("gap"):
        exact_gap = None if gap is None else nonnegative(gap)
    options = Options(algorithm.lower(), exact_gap, seed=seed, budget=budget)
    reading = Reading(problem, format)
    instance = read_instance(source, reading)
    solver = import_module(_SOLVERS[instance.problem.kind], __package__)
    with budget.interruptible():
        result: Result = solver.solve(instance.problem, options)
    return result._noting(instance.notes)._read_with(asdict(reading))
