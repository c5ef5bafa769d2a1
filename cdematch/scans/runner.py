"""A scan: each point that the results lack is computed and written, with a bounded number under way."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from cdematch.errors import CdematchError
from cdematch.exact.values import is_whole
from cdematch.scans import executors, record
from cdematch.scans.point_list import Point, Points
from cdematch.scans.results import Columns, Results
from cdematch.scans.watch import locked_output
from cdematch.scans.workers import Function, Outcome, packed
from cdematch.text.files import PathLike
from cdematch.text.messages import quoted, typed
from cdematch.text.reporting import Report, tell

# Results are written in order, so the other cores may get this many points each ahead of a slow one.
_AHEAD = 200


class Task(NamedTuple):
    function: Function
    columns: Columns
    made_with: Mapping[str, str]  # all that the rows depend on, beside the point
    shared: Mapping[str, object]  # the values that hold for all points, unless a column replaces them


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
    path = Path(output).expanduser()
    shared = {name: str(x) for name, x in task.shared.items() if name not in points.given.values()}
    understood = points.understood | {"for all points": shared}
    record.check_name(path)
    with locked_output(path) as file:
        if file.size:
            record.compare(path, task.made_with)
        else:
            record.write(path, task.made_with, understood)
        written, is_resumed = Results(file, points, task.columns), bool(file.size)
        remaining = written.remaining(float(resources.timeout))
        if is_resumed:
            record.write(path, task.made_with, understood)
        tell(_statement(understood, written.counts.total()))
        if written.counts.total() < points.count:
            try:
                with resources.executor(task.function) as executor:
                    report("point", written.counts.total(), points.count)
                    for number, point, outcome in _outcomes(remaining, executor):
                        written.add(number, point, outcome)
                        points.check_unchanged()
                        report("point", written.counts.total(), points.count)
            finally:
                written.flush()
        return written.counts


def _outcomes(
    points: Iterator[tuple[int, Point]], executor: executors.Executor
) -> Iterator[tuple[int, Point, Outcome]]:
    under_way: deque[tuple[int, Point, Callable[[], Outcome]]] = deque()
    while True:
        for number, point in islice(points, _AHEAD * executor.cores - len(under_way)):
            failed = partial(Outcome, "failed", (), point.problem)
            under_way.append((number, point, failed if point.problem else executor.start(point.values)))
        if not under_way:
            return
        number, point, wait = under_way.popleft()
        yield number, point, wait()


def _statement(understood: Mapping[str, Any], done: int) -> str:
    """What the user should check before the night's run."""
    count, unreadable = understood["points"], understood["unreadable"]
    head = f"{count} point{'s' * (count > 1)}"
    if lines := understood.get("header lines"):
        where = "headers in lines" if lines[1:] else "header in line"
        head += f" in {quoted(understood['file'], 300)}, below the {where} {', '.join(map(str, lines))}"
    head += f"; {unreadable} cannot be read" * bool(unreadable) + f"; {done} done before" * bool(done)
    parts = {
        "from columns": [x + f" ({quoted(cell)})" * (cell != x) for x, cell in understood["columns"].items()],
        "for all points": [f"{name} = {value}" for name, value in understood["for all points"].items()],
        "carried over": [
            quoted(cell) if cell else "a column without a name" for cell in understood["carried over"]
        ],
    }
    return "\n  ".join([head, *(f"{title}: {', '.join(items)}" for title, items in parts.items() if items)])
