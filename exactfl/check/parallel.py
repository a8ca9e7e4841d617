"""Check independent parts of a proof in several processes."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Part = TypeVar("Part")
Outcome = TypeVar("Outcome")

jobs: ContextVar[int] = ContextVar("jobs", default=1)

_task: list[Callable[[Any], Any]] = []


@contextmanager
def using(count: int | None) -> Iterator[None]:
    """Inside, `each` uses this many processes. None keeps the present number."""
    token = jobs.set(count or jobs.get())
    try:
        yield
    finally:
        jobs.reset(token)


def each(task: Callable[[Part], Outcome], parts: Sequence[Part]) -> list[Outcome]:
    """The task's outcome on every part, or its first failure. With several jobs, all must be picklable."""
    count = min(jobs.get(), len(parts), 4 * (os.cpu_count() or 1))
    if count <= 1:
        return [task(part) for part in parts]
    from concurrent.futures import ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, initializer=_start, initargs=(task,))
    try:
        return list(pool.map(_run, parts))
    finally:
        pool.shutdown(cancel_futures=True)


def _start(task: Callable[[Any], Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    jobs.set(1)
    _task[:] = [task]


def _run(part: object) -> Any:
    return _task[0](part)
