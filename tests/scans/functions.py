"""Functions of a point that workers can import."""

import os
import signal
import time
import warnings
from pathlib import Path

from cdematch.errors import CdematchError


def by_case(values):
    """The value of a chooses what happens."""
    match values["a"]:
        case -1:
            raise CdematchError("a is negative")
        case -2:
            return 1 / 0
        case -3:
            sum(range(10**15))  # No signal handler runs in here.
        case -4:
            os.kill(os.getpid(), signal.SIGKILL)
        case -5:
            warnings.warn("=φ is large", stacklevel=1)
            print("noise")
    return [{"k": k, "x": values["a"]} for k in range(int(abs(values["a"])) % 3)]


def held(folder, values):
    """Points from a = 5 on wait for a file, and each leaves a trace of who took it."""
    Path(folder, f"took {values['a']:g} {os.getppid()} {os.getpid()}").touch()
    while values["a"] >= 5 and not Path(folder, "go").exists():
        time.sleep(0.02)
    return [{"x": values["a"]}]


def standard_input(_):
    return [{"x": os.path.samestat(os.fstat(0), os.stat(os.devnull))}]


class NeverLoaded:
    def __reduce__(self):
        return time.sleep, (600,)
