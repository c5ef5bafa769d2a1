"""The errors and warnings that cdematch raises."""

import inspect
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_COLLECTED = ContextVar[list[str] | None]("warnings collected", default=None)


class CdematchError(Exception):
    """Base of every error raised for bad input."""


class ModelError(CdematchError):
    """A model, or the text that describes it, is not valid."""


class BasisError(CdematchError):
    """An operator basis cannot reproduce the matching."""


class ExcludedError(CdematchError):
    """The measured values are met, but not in the lowest vacuum of this point."""


class CdematchWarning(UserWarning):
    """The input is allowed, but may not be what was meant."""


class Caveat(str):
    """The text of a warning in a result, with a short `code`. With a `span`, it holds for those T only."""

    code: str
    span: tuple[float, float] | None

    def __new__(cls, text: str, code: str = "model", span: tuple[float, float] | None = None) -> "Caveat":
        self = super().__new__(cls, text)
        self.code, self.span = code, span
        return self

    @staticmethod
    def of(message: str) -> "Caveat":
        return message if isinstance(message, Caveat) else Caveat(message)


def warn(message: str, told: set[str] | None = None) -> None:
    """Give a warning that points to the user's own line, however deep inside cdematch it arises.

    `told` keeps the kinds of warning that have been given, which are then not repeated.
    """
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
    elif told is None or kind_of(message) not in told:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "cdematch":
            frame, level = frame.f_back, level + 1
        warnings.warn(str(message), CdematchWarning, stacklevel=level)
        if told is not None:
            told.add(kind_of(message))


def kind_of(message: str) -> str:
    """The message without its numbers."""
    return re.sub(r"-?\b\d[\d.]*(e[-+]?\d+)?", "", message)


@contextmanager
def warnings_collected() -> Iterator[list[str]]:
    """For searches, which pass many points and know best which warnings matter."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)
