"""The errors and warnings that cdematch raises."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_WARNINGS_RAISE = ContextVar("warnings raise", default=False)
_COLLECTED = ContextVar[list[str] | None]("warnings collected", default=None)


class CdematchError(Exception):
    """Base of every error raised for bad input."""


class ModelError(CdematchError):
    """A model, or the text that describes it, is not valid."""


class BasisError(CdematchError):
    """An operator basis cannot reproduce the matching."""


class CdematchWarning(UserWarning):
    """The input is allowed, but may not be what was meant."""


def warn(message: str) -> None:
    """Give a warning that points to the user's own line, however deep inside cdematch it arises."""
    if _WARNINGS_RAISE.get():
        raise CdematchError(message)
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "cdematch":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CdematchWarning, stacklevel=level)


@contextmanager
def warnings_raise() -> Iterator[None]:
    """For trials at points that the user has not asked for. Python's own filters are not safe in threads."""
    token = _WARNINGS_RAISE.set(True)
    try:
        yield
    finally:
        _WARNINGS_RAISE.reset(token)


@contextmanager
def warnings_collected() -> Iterator[list[str]]:
    """For searches, which pass many points and know best which warnings matter."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)
