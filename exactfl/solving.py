"""`solve`: read an instance, and hand it to the solver of its kind."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import asdict, replace
from importlib import import_module
from typing import TypeVar

from .budget import DEFAULT_SECONDS, Budget
from .errors import InputError, at
from .formats.instances import Source, read_instance
from .formats.reading import Reading
from .numbers import Number, nonnegative, whole
from .options import Options
from .output import FilePath
from .results import Result
from .workers import open_workers

Value = TypeVar("Value")

# Each module has solve(problem, options) -> Result.
_SOLVERS = {
    "uncapacitated": ".location.uncapacitated.solver",
    "capacitated": ".location.capacitated.solver",
    "soft-capacitated": ".location.soft.solver",
    "single-demand": ".location.single_demand.solver",
    "continuous": ".location.continuous.solver",
    "production-distribution": ".supply.solver",
    "one-warehouse": ".supply.solver",
    "joint-replenishment": ".supply.solver",
}


def solve(
    source: Source,
    *,
    problem: str | None = None,
    algorithm: str = "auto",
    format: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    capacity: Number | None = None,
    opening_cost: Number | None = None,
    exponent: Number | None = None,
    centers: int | None = None,
    gap: Number | None = None,
    epsilon: Number | None = None,
    k: int | None = None,
    seed: int | None = None,
    sample_size: int | None = None,
    start: FilePath | None = None,
    time_limit: Number | None = DEFAULT_SECONDS,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    resume: FilePath | None = None,
    checkpoint: FilePath | None = None,
) -> Result:
    """Solve the instance in a file, or in a dict shaped like our JSON, and check the proof.

    The options are those of `exactfl solve`. Raises `InputError` for bad input.
    """
    options = Options(
        algorithm=algorithm.lower(),
        gap=_given("gap", gap, nonnegative),
        epsilon=_given("epsilon", epsilon, nonnegative),
        k=_given("k", k, lambda value: whole(value, least=1)),
        seed=_given("seed", seed, whole),
        sample_size=_given("sample size", sample_size, lambda value: whole(value, least=1)),
        start=start,
        resume=resume,
        budget=Budget(time_limit, checkpoint),
    )
    if options.epsilon == 0:
        raise InputError("epsilon: must be positive")
    reading = Reading(problem, format, decimal, columns or None, capacity, opening_cost, exponent, centers)
    instance = read_instance(source, reading)
    solver = import_module(_SOLVERS[instance.problem.kind], __package__)
    with options.budget.interruptible(), open_workers(jobs, scheduler, executor) as workers:
        result: Result = solver.solve(instance.problem, replace(options, workers=workers))
    return result._noting(instance.notes)._read_with(asdict(reading))


def _given(name: str, value: object, convert: Callable[[object], Value]) -> Value | None:
    with at(name):
        return None if value is None else convert(value)
