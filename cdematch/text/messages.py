"""Users' values inside messages."""

import difflib
from collections.abc import Iterable

from cdematch.text.harmless import one_line


def printed(value: object) -> str:
    try:
        return str(value)
    except (ValueError, RecursionError):  # Python refuses to print very long integers
        return "<too long to print>"


def excerpt(value: object, width: int = 100) -> str:
    """A user's value in one line, of bounded length, and free of control characters."""
    text = one_line(" ".join(printed(value).split())[: width + 1])
    return text if len(text) <= width else f"{text[:width]}…"


def quoted(value: object, width: int = 100) -> str:
    return f"'{excerpt(value, width)}'"


def typed(value: object) -> str:
    """A value with its type, for a message that refuses the type: '6' and 6 look alike."""
    return f"the {'text' if isinstance(value, str) else type(value).__name__} {quoted(value)}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """'; did you mean …?' with the closest known word, or nothing if none is close."""
    by_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:100].lower(), by_case, n=1)
    return f"; did you mean {quoted(by_case[close[0]])}?" if close else ""
