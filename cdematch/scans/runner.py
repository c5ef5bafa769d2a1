"""A scan: each point that the results lack is computed and written, with a bounded number under way."""

from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from numbers import Real
from typing import NamedTuple

from cdematch.errors import CdematchError
from cdematch.exact.values import is_whole
from cdematch.scans import executors, results
from cdematch.scans.point_list import Point, Points
from cdematch.scans.workers import Function, Outcome, packed
from cdematch.text.files import PathLike
from cdematch.text.messages import typed
from cdematch.text.reporting import Report
from cdematch.version import VERSION

# Results are written in order, so the other cores may get this many points each ahead of a slow one.
_AHEAD = 200


class Task(NamedTuple):
    function: Function
    columns: Sequence[str]  # the keys in the rows that the function gives for a point
    made_with: Mapping[str, str]  # all else that they depend on


@dataclass(frozen=True)
class Resources:
    timeout: float  # seconds for a point
    jobs: int | None = None
    scheduler: object = None

    def __post_init__(self) -> None:
        timeout: object = self.timeout
        if isinstance(timeout, bool) or not isinstance(timeout, Real) or not float(timeout) > 0:
            raise CdematchError(f"timeout is {typed(timeout)}, but must be a positive number of seconds")
        if self.jobs is not None and not (is_whole(self.jobs) and self.jobs > 0):
            raise CdematchError(f"jobs is {typed(self.jobs)}, but must be a whole number from 1 on")
        if self.jobs is not None and self.scheduler is not None:
            raise CdematchError("give jobs or a scheduler, not both: a cluster has its own number of cores")

    def executor(self, function: Function) -> AbstractContextManager[executors.Executor]:
        if self.scheduler is None:
            return executors.on_this_machine(packed(function), float(self.timeout), self.jobs)
        return executors.on_a_cluster(packed(function), float(self.timeout), self.scheduler)


def scan(
    task: Task, points: Points, output: PathLike, resources: Resources, report: Report = lambda *_: None
) -> Counter[str]:
    """How many points have each status, those of an earlier run included."""
    made_with = {"cdematch": VERSION, **task.made_with}
    with results.opened(output, made_with, points, task.columns) as written:
        remaining = written.remaining()
        if written.counts.total() == points.count:
            return written.counts
        with resources.executor(task.function) as executor:
            under_way: deque[tuple[Point, Callable[[], Outcome]]] = deque()
            while written.counts.total() < points.count:
                report("point", written.counts.total(), points.count)
                for point in islice(remaining, _AHEAD * executor.cores - len(under_way)):
                    failed = partial(Outcome, "failed", (), point.problem)
                    under_way.append((point, failed if point.problem else executor.start(point.values)))
                if not under_way:
                    raise CdematchError("the file of points changed during the scan")
                point, wait = under_way.popleft()
                written.add(point, wait())
        return written.counts
