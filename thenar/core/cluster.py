"""Runs jobs on a Ray cluster, and retries a job whose worker or node dies."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from thenar.core.errors import ThenarError, import_extra

Job = TypeVar("Job")
Result = TypeVar("Result")

RETRIES = 5
QUEUED = 4
"""Jobs submitted ahead for each of the cluster's cores. Their results wait in its memory."""


def map_on_ray(
    function: Callable[[Job], Result], jobs: Sequence[Job], address: str | None
) -> Iterator[Result]:
    """Yields `function(job)` for each job, in order.

    With no `address`, it uses the cluster that Ray is connected to or finds running. It never
    starts a cluster.
    """
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    ray = import_extra("ray", "ray", "Running on a cluster")
    owns_connection = not ray.is_initialized()
    if owns_connection:
        try:
            ray.init(address or "auto", logging_level=logging.ERROR, log_to_driver=False)
        except (ConnectionError, ValueError, RuntimeError, OSError) as error:
            raise ThenarError(
                f"no Ray cluster answers{f' at {address}' if address else ''}. Start one with "
                f"`ray start --head`, or give --workers a number. Ray says: {error}"
            ) from error
    run, shared, folder = ray.remote(max_retries=RETRIES)(_run), ray.put([function]), Path.cwd()
    sent = (run.remote(shared, job, folder) for job in jobs)
    waiting = deque(islice(sent, QUEUED * max(int(ray.cluster_resources().get("CPU", 1)), 1)))
    try:
        while waiting:
            result, user_error = ray.get(waiting.popleft())
            if user_error:
                raise user_error
            waiting.extend(islice(sent, 1))
            yield result
    except ray.exceptions.RayError as error:
        raise ThenarError(f"a job failed on the cluster: {error}") from error
    finally:
        for reference in waiting:
            ray.cancel(reference)
        if owns_connection:
            ray.shutdown()


def _run(shared: list[Callable[[Any], Any]], job: Any, folder: Path) -> tuple[Any, Any]:
    """Runs one job, and returns its result and its `ThenarError`, one of which is None.

    The error is returned because Ray would wrap a raised one in a traceback.
    """
    with suppress(OSError):  # so that relative paths work where the nodes share files
        os.chdir(folder)
    try:
        return shared[0](job), None
    except ThenarError as error:
        return None, error
