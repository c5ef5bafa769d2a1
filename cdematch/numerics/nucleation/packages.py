"""The optional packages."""

from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from io import StringIO
from typing import Any

import numpy as np

from cdematch.errors import CdematchError

_EXTRAS = {"cosmoTransitions": "bubbles", "BubbleDet": "bubbledet", "WallGo": "wallgo"}


class NoBounce(CdematchError):
    """The solver has found no bubble."""


def optional(module: str) -> Any:
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        raise CdematchError(
            f"this needs {package}: install it, or cdematch with the extra '{_EXTRAS[package]}' ({error})"
        ) from None


@contextmanager
def solving() -> Iterator[None]:
    """cosmoTransitions prints its progress, overflows on purpose, and fails in many ways."""
    failures = (
        optional("cosmoTransitions.tunneling1D").PotentialError,
        optional("cosmoTransitions.helper_functions").IntegrationError,
    )
    try:
        with redirect_stdout(StringIO()), np.errstate(all="ignore"):
            yield
    except (*failures, AssertionError, ValueError) as error:
        raise NoBounce(f"cosmoTransitions finds no bubble: {next(iter(error.args), error)}") from error
