"""A function that runs in processes of its own, one for each thread that calls it at a time.

So a point that hangs or crashes costs one process, and nothing else. The threads are those of an executor,
here or on a cluster. Each process is a new interpreter: it needs no main guard, and may start in any pool.
"""

import os
import pickle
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

from cdematch.errors import CdematchError
from cdematch.text.messages import excerpt
from cdematch.version import VERSION

Function: TypeAlias = Callable[[dict[str, Any]], Sequence[Mapping[str, object]]]

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_MAX_MESSAGE = 4000


class Outcome(NamedTuple):
    status: str  # "ok", "failed" or "timeout"
    rows: Sequence[Mapping[str, object]] = ()
    message: str = ""


def packed(function: Function) -> bytes:
    return pickle.dumps((VERSION, pickle.dumps(function)))


class Workers:
    """It can be pickled, without its processes. They end with it."""

    def __init__(self, function: bytes, timeout: float) -> None:
        self._function, self._timeout = function, timeout
        self._idle: list[_Process] = []
        self._all: set[_Process] = set()
        self._lock = threading.Lock()
        self._stop = weakref.finalize(self, _kill, self._all)

    def __call__(self, values: Mapping[str, Any]) -> Outcome:
        for _ in range(2):  # The first death may have had another cause than this point.
            process = self._take()
            if isinstance(answer := process.ask(values, self._timeout), Outcome):
                self._idle.append(process)
                return answer
            ending = process.end()
            with self._lock:
                self._all.discard(process)
            if process.is_late:
                return Outcome("timeout", message=f"stopped after {self._timeout:g} s")
        return Outcome("failed", message=f"its process died twice, {ending}")

    def close(self) -> None:
        with self._lock:
            self._stop()

    def __reduce__(self) -> tuple[object, ...]:
        return Workers, (self._function, self._timeout)

    def _take(self) -> "_Process":
        with self._lock:
            if not self._stop.alive:
                raise CdematchError("the scan has ended")
            if self._idle:
                return self._idle.pop()
            self._all.add(process := _Process())
        if (problem := process.ask(self._function)) != "":
            raise CdematchError(f"a worker cannot start: {problem or f'it died {process.end()}'}")
        return process


class _Process:
    def __init__(self) -> None:
        self.is_late = False
        try:
            # In a session of its own it does not see Ctrl-C, which would look like a failed point.
            self._child = subprocess.Popen(
                [sys.executable, "-c", _START, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )
        except OSError as problem:
            raise CdematchError(f"a worker cannot start: {problem.strerror}") from None

    def ask(self, question: object, timeout: float = threading.TIMEOUT_MAX) -> object:
        """The answer, or None if the process is gone."""
        assert self._child.stdin and self._child.stdout
        timer = threading.Timer(min(timeout, threading.TIMEOUT_MAX), self._expire)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump(question, self._child.stdin)
            self._child.stdin.flush()
            answer = pickle.load(self._child.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            answer = None
        timer.cancel()
        timer.join()
        return None if self.is_late else answer

    def end(self) -> str:
        self._child.kill()
        with suppress(OSError), self._child:  # This closes the pipes, and waits.
            pass
        code = self._child.wait()
        return f"by signal {-code}, perhaps for lack of memory" if code < 0 else f"with status {code}"

    def _expire(self) -> None:
        self.is_late = True
        self._child.kill()


def _kill(processes: set[_Process]) -> None:
    for process in processes:
        process.end()


def serve() -> None:
    """The life of a process: it is given the function, and then one point after another."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Libraries print.
    questions: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        """If the scan is killed, its processes end too, even in the middle of a point."""
        with suppress(Exception), os.fdopen(os.dup(0), "rb") as pipe:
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
        return answer(_cause(problem))
    answer("")
    while True:
        answer(_outcome(function, questions.get()))


def _outcome(function: Function, values: dict[str, Any]) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            rows = function(values)
        except Exception as problem:
            return Outcome("failed", message=_cause(problem))
    messages = dict.fromkeys(str(warning.message) for warning in caught)
    return Outcome("ok", rows, excerpt("; ".join(messages), _MAX_MESSAGE))


def _cause(problem: Exception) -> str:
    kind = "" if isinstance(problem, CdematchError) else f"{type(problem).__name__}: "
    return excerpt(f"{kind}{problem}", _MAX_MESSAGE)
