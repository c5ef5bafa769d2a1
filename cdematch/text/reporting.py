"""Messages and progress on standard error. rich is loaded only for a terminal."""

import codecs
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import groupby
from typing import TextIO, TypeAlias

from cdematch.text.harmless import one_line, to_ascii

Report: TypeAlias = Callable[[str, int, int], None]  # the step, how many are done, and how many there are

PROGRESS_DELAY = 3.0  # seconds before any progress shows
PROGRESS_INTERVAL = 5.0  # least seconds between its lines in a log
_LONGEST_INTERVAL = 600.0
_REPORT: ContextVar[Report | None] = ContextVar("report", default=None)  # There is one display at a time.


def is_utf8(stream: TextIO | None) -> bool:
    return codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name.startswith("utf-8")


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def tell(message: str) -> None:
    """Write a message to standard error."""
    text = "\n".join(map(one_line, f"cdematch: {message}".split("\n")))
    if sys.stderr is not None:
        with suppress(OSError):
            print(text if is_utf8(sys.stderr) else to_ascii(text), file=sys.stderr, flush=True)


@contextmanager
def progress() -> Iterator[Report]:
    """Show the latest report on standard error, if the work lasts. It takes a thread: a step can be long."""
    if outer := _REPORT.get():
        yield outer
        return
    latest, finished = deque([("starting", 0, 0)], maxlen=1), threading.Event()
    start, used = time.monotonic(), time.process_time()

    def reports(interval: float, growth: float = 1) -> Iterator[tuple[str, int, int]]:
        while not finished.is_set():
            yield latest[0]
            finished.wait(interval)
            interval = min(interval * growth, _LONGEST_INTERVAL)

    def worked() -> float:
        """Lines in a log stay, so a short run on a busy machine must not write any."""
        waited = time.monotonic() - start
        return waited if is_terminal(sys.stderr) else max(time.process_time() - used, waited / 10)

    def watch() -> None:
        if not any(worked() >= PROGRESS_DELAY for _ in reports(PROGRESS_DELAY / 10)):
            return
        if is_terminal(sys.stderr):
            _bar(reports(0.25))
        else:
            for (step, done, total), _ in groupby(reports(PROGRESS_INTERVAL, growth=1.1)):
                tell(_counted(step, done, total))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()

    def report(step: str, done: int, total: int) -> None:
        latest.append((step, done, total))

    token = _REPORT.set(report)
    try:
        yield report
    finally:
        _REPORT.reset(token)
        finished.set()
        watcher.join()


def _counted(step: str, done: int, total: int) -> str:
    return step + f" [{min(done + 1, total)}/{total}]" * bool(total)


def _bar(reports: Iterator[tuple[str, int, int]]) -> None:
    from rich.console import Console  # noqa: PLC0415
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn  # noqa: PLC0415

    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(file=sys.stderr)
    with Progress(
        *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=None)
        for step, done, total in reports:
            text = _counted(step, done, total)
            bar.update(task, description=text, completed=done, total=total or None, refresh=True)
