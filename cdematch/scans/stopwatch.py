"""The time that a point takes, without the time for which the scan is suspended.

No clock leaves that out everywhere: a laptop sleeps, and a batch system stops and continues a job. But a
suspended thread misses its ticks.
"""

import threading
from collections.abc import Callable
from time import monotonic

_TICK = 0.1  # seconds
_LONGEST_TICK = 1.0  # A busy machine may be this late.


class Stopwatch:
    """It runs from its creation, and calls `expire` when it reaches the limit."""

    def __init__(self, limit: float, expire: Callable[[], None]) -> None:
        self.seconds, self.is_late = 0.0, False
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(monotonic(), limit, expire), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()

    def _run(self, last: float, limit: float, expire: Callable[[], None]) -> None:
        while self.seconds < limit:
            is_stopped = self._stopped.wait(min(_TICK, limit - self.seconds))
            now = monotonic()
            self.seconds, last = self.seconds + min(now - last, _LONGEST_TICK), now
            if is_stopped:
                return
        self.is_late = True
        expire()
