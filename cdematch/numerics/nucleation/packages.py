"""The optional packages."""

from importlib import import_module
from typing import Any

from cdematch.errors import CdematchError

_EXTRAS = {"BubbleDet": "bubbledet", "WallGo": "wallgo"}


def optional(module: str) -> Any:
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        raise CdematchError(
            f"this needs {package}: install it, or cdematch with the extra '{_EXTRAS[package]}' ({error})"
        ) from None
