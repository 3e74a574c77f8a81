"""Runs independent jobs in local processes or on a Ray cluster."""

import multiprocessing
import os
import signal
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from thenar.core.cluster import map_on_ray
from thenar.core.errors import InvalidValueError, ThenarError

Job = TypeVar("Job")
Result = TypeVar("Result")

MAX_WINDOWS_WORKERS = 61
"""On Windows, `ProcessPoolExecutor` refuses more."""

Workers = int | str | None
"""A number of processes, None for one per core, or "ray" or "ray:ADDRESS" for a cluster."""


def map_jobs(
    function: Callable[[Job], Result], jobs: Sequence[Job], workers: Workers = None
) -> Iterator[Result]:
    """Yields `function(job)` for each job, in order. One worker means this process."""
    text = str(cores() if workers is None else workers).strip()
    if text == "ray" or text.startswith("ray:"):
        return map_on_ray(function, jobs, text if "://" in text else text[4:] or None)
    if not text.isdecimal() or not 1 <= int(text) <= 1024:
        raise InvalidValueError(
            f"workers is {workers!r}, and must be from 1 to 1024, ray, or ray:HOST:PORT"
        )
    count = min(int(text), len(jobs))
    if sys.platform == "win32":
        count = min(count, MAX_WINDOWS_WORKERS)
    return _in_processes(function, jobs, count) if count > 1 else map(function, jobs)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_processes(
    function: Callable[[Job], Result], jobs: Sequence[Job], count: int
) -> Iterator[Result]:
    # Each worker has one core, so more NumPy threads would only compete for it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _die_on_interrupt)
    try:
        _mask_interrupt("SIG_BLOCK")  # workers start in `submit`, and inherit this
        try:
            # Not `map`. It cancels futures on Ctrl-C, and Python 3.11's pool can then hang.
            futures = deque(pool.submit(_with_warnings, function, job) for job in jobs)
        finally:
            _mask_interrupt("SIG_UNBLOCK")
        while futures:
            result, raised = futures.popleft().result()
            for category, message in raised:
                warnings.warn(message, category, stacklevel=2)
            yield result
    except BrokenProcessPool as error:
        raise ThenarError(
            "a worker process died. If memory ran out, use fewer. A script that starts workers "
            'needs its code under `if __name__ == "__main__":`.'
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


def _with_warnings(
    function: Callable[[Job], Result], job: Job
) -> tuple[Result, list[tuple[type[Warning], str]]]:
    """Runs a job in a worker, and returns its warnings for the parent to filter and show."""
    with warnings.catch_warnings(record=True) as raised:
        result = function(job)
    return result, [(each.category, str(each.message)) for each in raised]


def _die_on_interrupt() -> None:
    """Makes a worker exit silently on Ctrl-C. Otherwise each would print a traceback."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _mask_interrupt("SIG_UNBLOCK")


def _mask_interrupt(how: str) -> None:
    if hasattr(signal, how):  # Windows has no masks
        signal.pthread_sigmask(getattr(signal, how), [signal.SIGINT])
