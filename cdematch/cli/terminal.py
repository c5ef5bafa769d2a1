"""Standard output, whatever it is connected to. rich is loaded only for a terminal."""

from __future__ import annotations

import io
import os
import sys
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, TextIO

from cdematch.errors import CdematchError
from cdematch.text.harmless import to_ascii
from cdematch.text.reporting import is_terminal, is_utf8

if TYPE_CHECKING:
    from cdematch.output.formats.as_text import Screen

_STYLES = {"heading": "bold", "name": "cyan", "operator": "green", "aside": "dim"}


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
            stream.write(text if is_utf8(stream) else to_ascii(text))
            stream.flush()
    except OSError as problem:
        # Or Python would fail once more on what is left in the buffer, when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(problem, BrokenPipeError):
            raise
        raise CdematchError(f"cannot write to standard output: {problem.strerror}") from None


def screen() -> Screen:
    """The width, alphabet and colours of standard output."""
    from cdematch.output.formats.as_text import Screen

    is_ascii = not is_utf8(sys.stdout)
    if not is_terminal(sys.stdout):
        return Screen(is_ascii=is_ascii)
    from rich.console import Console
    from rich.style import Style

    console = Console()
    if console.no_color or console.legacy_windows or not console.color_system:
        return Screen(console.width, is_ascii)
    return Screen(console.width, is_ascii, lambda text, role: Style.parse(_STYLES[role]).render(text))
