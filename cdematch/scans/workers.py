"""A function that runs in processes of its own, one for each thread that calls it at a time.

So a point that hangs or crashes costs one process, and nothing else. The threads are those of an executor,
here or on a cluster. Each process is a new interpreter: it needs no main guard, and may start in any pool.
The pools of libraries do not serve: Pebble's needs a main guard unless it forks, and loky's fails all of its
tasks when one process dies.
"""

import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import warnings
import weakref
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeAlias

from cdematch.errors import CdematchError, ExcludedError
from cdematch.scans.stopwatch import Stopwatch
from cdematch.text.messages import excerpt
from cdematch.threads import ONE_THREAD
from cdematch.version import VERSION

Function: TypeAlias = Callable[[dict[str, Any]], Sequence[Mapping[str, object]]]

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_MAX_MESSAGE = 4000
_START_TIME = 300  # seconds; a shared file system can be slow


class Outcome(NamedTuple):
    status: str  # "ok", "excluded", "failed" or "timeout"
    rows: Sequence[Mapping[str, object]] = ()
    message: str = ""
    seconds: float | None = None


def timed_out_before(outcome: Outcome, timeout: float) -> bool:
    """Whether it was stopped at a shorter limit than this."""
    limit = re.fullmatch(r"stopped after ([0-9.]+(?:e[-+][0-9]+)?) s", outcome.message)
    return outcome.status == "timeout" and limit is not None and float(limit[1]) < float(f"{timeout:g}")


def packed(function: Function) -> bytes:
    return pickle.dumps((VERSION, pickle.dumps(function)))


class Workers:
    """It can be pickled, without its processes. They end with it."""

    def __init__(self, function: bytes, timeout: float) -> None:
        self._function, self._timeout = function, timeout
        self._idle: list[_Process] = []
        self._all: set[_Process] = set()
        self._lock = threading.RLock()
        self._stop = weakref.finalize(self, _kill, self._all)

    def __call__(self, values: Mapping[str, Any]) -> Outcome:
        for is_retry in (False, True):  # The first death may have had another cause than this point.
            process = self._take(is_fresh=is_retry)
            answer, watch = process.ask(values, self._timeout)
            if isinstance(answer, Outcome):
                self._idle.append(process)
                return answer._replace(seconds=watch.seconds)
            ending = self._end(process)
            if watch.is_late:
                return Outcome("timeout", (), f"stopped after {self._timeout:g} s", watch.seconds)
        return Outcome("failed", (), f"its process died twice, {ending}", watch.seconds)

    def close(self) -> None:
        with self._lock:
            self._stop()

    def __reduce__(self) -> tuple[object, ...]:
        return Workers, (self._function, self._timeout)

    def _take(self, is_fresh: bool) -> "_Process":
        with self._lock:
            if not self._stop.alive:
                raise CdematchError("the scan has ended")
            while self._idle and not is_fresh:
                if (process := self._idle.pop()).is_alive:
                    return process
                self._end(process)
            self._all.add(process := _Process())
        problem, watch = process.ask(self._function, _START_TIME)
        if problem != "":
            ending = self._end(process)
            cause = f"it is not ready after {_START_TIME:g} s" if watch.is_late else f"it died {ending}"
            raise CdematchError(f"a worker cannot start: {problem or cause}")
        return process

    def _end(self, process: "_Process") -> str:
        with self._lock:
            self._all.discard(process)
        return process.end()


class _Process:
    def __init__(self) -> None:
        try:
            # In a session of its own it does not see Ctrl-C, which would look like a failed point.
            self._child = subprocess.Popen(
                [sys.executable, "-c", _START, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | ONE_THREAD,
                start_new_session=True,
            )
        except OSError as problem:
            raise CdematchError(f"a worker cannot start: {problem.strerror}") from None

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def ask(self, question: object, timeout: float) -> tuple[object, Stopwatch]:
        """The answer, or None if the process is gone."""
        assert self._child.stdin and self._child.stdout
        watch = Stopwatch(timeout, self._child.kill)
        try:
            pickle.dump(question, self._child.stdin)
            self._child.stdin.flush()
            answer = pickle.load(self._child.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            answer = None
        watch.stop()
        return None if watch.is_late else answer, watch

    def end(self) -> str:
        self._child.kill()
        with suppress(OSError), self._child:  # This closes the pipes, and waits.
            pass
        code = self._child.wait()
        return f"by signal {-code}, perhaps for lack of memory" if code < 0 else f"with status {code}"


def _kill(processes: set[_Process]) -> None:
    for process in processes:
        process.end()


def serve() -> None:
    """The life of a process: it is given the function, and then one point after another."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes leave the standard streams. Libraries print; and on Windows, NumPy and SciPy are reported to
    # hang at import while a thread waits for standard input (https://github.com/numpy/numpy/issues/24290).
    pipe, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    questions: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        """If the scan is killed, its processes end too, even in the middle of a point."""
        with suppress(Exception):
            while True:
                questions.put(pickle.load(pipe))
        os._exit(0)

    def answer(value: object) -> None:
        with suppress(OSError):
            answers.write(pickle.dumps(value))
            answers.flush()

    threading.Thread(target=listen, daemon=True).start()
    try:
        theirs, data = pickle.loads(questions.get())
        if theirs != VERSION:
            raise CdematchError(f"it has cdematch {VERSION}, but the scan has {theirs}")
        function = pickle.loads(data)
    except Exception as problem:
        answer(_cause(problem))
        os._exit(1)
    answer("")
    while True:
        answer(_outcome(function, questions.get()))


def _outcome(function: Function, values: dict[str, Any]) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            rows = function(values)
        except ExcludedError as problem:
            return Outcome("excluded", message=_cause(problem))
        except Exception as problem:
            return Outcome("failed", message=_cause(problem))
    messages = dict.fromkeys(str(warning.message) for warning in caught)
    return Outcome("ok", rows, excerpt("; ".join(messages), _MAX_MESSAGE))


def _cause(problem: Exception) -> str:
    kind = "" if isinstance(problem, CdematchError) else f"{type(problem).__name__}: "
    return excerpt(f"{kind}{problem}", _MAX_MESSAGE)
