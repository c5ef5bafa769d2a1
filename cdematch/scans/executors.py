"""Where the points are computed: on the cores of this machine, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from cdematch.errors import CdematchError
from cdematch.scans.point_list import Values
from cdematch.scans.workers import Outcome, Workers
from cdematch.text.messages import excerpt, quoted
from cdematch.text.reporting import tell

_CONNECTION_TIME = 15  # seconds
_PATIENCE = 5  # seconds between looks at a cluster that gives no result
_ATTEMPTS = 3
_LEAST_CLUSTER = 10  # cores; its workers may still be starting


class Executor(NamedTuple):
    start: Callable[[Values], Callable[[], Outcome]]  # gives the function that waits for the outcome
    cores: int


@contextmanager
def on_this_machine(function: bytes, timeout: float, jobs: int | None) -> Iterator[Executor]:
    cores = jobs or (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    workers, threads = Workers(function, timeout), ThreadPoolExecutor(cores)
    try:
        yield Executor(lambda values: threads.submit(workers, values).result, cores)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        workers.close()


@contextmanager
def on_a_cluster(function: bytes, timeout: float, scheduler: Any) -> Iterator[Executor]:
    """`scheduler` is an address or a client. Dask itself repeats the points of a worker that is lost."""
    try:
        import distributed  # noqa: PLC0415
    except ImportError:
        raise CdematchError(
            "a scan on a cluster needs Dask: install cdematch with its extra [cluster]"
        ) from None
    is_ours = isinstance(scheduler, str)
    try:
        client = (
            distributed.Client(scheduler, timeout=_CONNECTION_TIME, set_as_default=False)
            if is_ours
            else scheduler
        )
        cores = sum(client.nthreads().values())
    except (OSError, ValueError, AttributeError, RuntimeError) as problem:
        raise CdematchError(
            f"there is no Dask scheduler at {quoted(scheduler)}: {excerpt(problem, 200)}"
        ) from None
    # As the result of a task, it is made anew if its worker dies, and freed when the client leaves.
    workers = client.submit(Workers, function, timeout, pure=False)

    has_workers = True

    def result_of(future: Any) -> Outcome:
        nonlocal has_workers
        while True:
            with suppress(TimeoutError):
                outcome, has_workers = Outcome(*future.result(timeout=_PATIENCE)), True
                return outcome
            had_workers, has_workers = has_workers, bool(client.nthreads())
            if had_workers and not has_workers:
                tell("the cluster has no workers; the scan waits until one joins")

    def start(values: Values, attempts: int = _ATTEMPTS) -> Callable[[], Outcome]:
        future = client.submit(Workers.__call__, workers, values, pure=False)

        def wait() -> Outcome:
            try:
                return result_of(future)
            except distributed.KilledWorker:  # Dask blames every point that was queued on a lost worker.
                if attempts > 1:
                    return start(values, attempts - 1)()
                return Outcome("failed", message="each worker that took this point died")

        return wait

    try:
        yield Executor(start, max(cores, _LEAST_CLUSTER))
    except (
        distributed.CancelledError,
        OSError,  # also a closed connection
        distributed.client.ClosedClientError,
    ):
        raise CdematchError("the cluster is lost; start the scan again to resume it") from None
    finally:
        with suppress(Exception):
            client.close() if is_ours else client.cancel(workers)
