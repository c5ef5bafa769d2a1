"""Standard output and standard error, whatever they are connected to. rich is loaded only for a terminal."""

from __future__ import annotations

import codecs
import io
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import groupby
from typing import TYPE_CHECKING, TextIO, TypeAlias

from cdematch.errors import CdematchError
from cdematch.text.harmless import one_line, to_ascii

if TYPE_CHECKING:
    from cdematch.output.formats.as_text import Screen

Report: TypeAlias = Callable[[str, int, int], None]  # the step, how many are done, and how many there are

PROGRESS_DELAY = 3.0  # seconds before any progress shows
PROGRESS_INTERVAL = 5.0  # least seconds between its lines in a log

_STYLES = {"heading": "bold", "name": "cyan", "operator": "green", "aside": "dim"}


def _is_utf8(stream: TextIO | None) -> bool:
    return codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name.startswith("utf-8")


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def _buffered(stream: TextIO) -> AbstractContextManager[TextIO]:
    """Without a buffer, as under PYTHONUNBUFFERED, Python drops what the system does not take at once."""
    if isinstance(getattr(stream, "buffer", None), io.RawIOBase):
        return open(stream.fileno(), "w", encoding=stream.encoding, closefd=False)
    return nullcontext(stream)


def show(text: str) -> None:
    """Write a result. Outside UTF-8 it is spelled in ASCII, which also keeps a redirected file readable."""
    if sys.stdout is None:
        raise CdematchError("standard output is closed")
    try:
        with _buffered(sys.stdout) as stream:
            stream.write(text if _is_utf8(stream) else to_ascii(text))
            stream.flush()
    except OSError as problem:
        # Or Python would fail once more on what is left in the buffer, when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(problem, BrokenPipeError):
            raise
        raise CdematchError(f"cannot write to standard output: {problem.strerror}") from None


def tell(message: str) -> None:
    """Write a message to standard error."""
    text = "\n".join(map(one_line, f"cdematch: {message}".split("\n")))
    if sys.stderr is not None:
        with suppress(OSError):
            print(text if _is_utf8(sys.stderr) else to_ascii(text), file=sys.stderr, flush=True)


def screen() -> Screen:
    """The width, alphabet and colours of standard output."""
    from cdematch.output.formats.as_text import Screen

    is_ascii = not _is_utf8(sys.stdout)
    if not _is_terminal(sys.stdout):
        return Screen(is_ascii=is_ascii)
    from rich.console import Console
    from rich.style import Style

    console = Console()
    if console.no_color or console.legacy_windows or not console.color_system:
        return Screen(console.width, is_ascii)
    return Screen(console.width, is_ascii, lambda text, role: Style.parse(_STYLES[role]).render(text))


@contextmanager
def progress() -> Iterator[Report]:
    """Show the latest report on standard error, if the work lasts. It takes a thread: a step can be long."""
    latest, finished = deque([("starting", 0, 0)], maxlen=1), threading.Event()

    def reports(interval: float) -> Iterator[tuple[str, int, int]]:
        while not finished.is_set():
            yield latest[0]
            finished.wait(interval)

    def watch() -> None:
        # Lines in a log stay, so a short run on a busy machine must not write any.
        clock = time.monotonic if _is_terminal(sys.stderr) else time.process_time
        end = clock() + PROGRESS_DELAY
        if not any(clock() >= end for _ in reports(PROGRESS_DELAY / 10)):
            return
        if _is_terminal(sys.stderr):
            _bar(reports(0.25))
        else:
            for (step, done, total), _ in groupby(reports(PROGRESS_INTERVAL)):
                tell(step + f" [{done + 1}/{total}]" * bool(total))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield lambda step, done, total: latest.append((step, done, total))
    finally:
        finished.set()
        watcher.join()


def _bar(reports: Iterator[tuple[str, int, int]]) -> None:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(file=sys.stderr)
    with Progress(
        *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=None)
        for step, done, total in reports:
            bar.update(task, description=step, completed=done, total=total or None, refresh=True)
