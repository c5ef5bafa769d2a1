"""A user's text in one spelling, and errors that point into the original."""

import re
import unicodedata

from cdematch.errors import CdematchError

MAX_LENGTH = 20_000
MACRON, TILDE = "\u0304", "\u0303"

_SPELLINGS = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("×∗", "*"),
    **dict.fromkeys("·⋅∙", "."),
    **dict.fromkeys("˜∼", "~"),
    **dict.fromkeys("′’", "'"),
    **dict.fromkeys("\u200b\ufeff", " "),
    "\u0305": MACRON,
    "∆": "Δ",
}
_SCRIPTS = {"<super>": "^{", "<sub>": "_{"}
# What people carry over from papers. Where an error points at one of these, it gets the advice.
_HABITS = {
    r"\w*\^\{?[cC]\b": "for a charge conjugate, write bar(psi^c) chi as psi chi, and H^c as H~",
    r"\^\{?\+(?![0-9])": "write † or ^dagger for a conjugate",
    r"(?<=e)\^": "write exp(x) for e^x",
    r"eps\s": "a row is written X† or X^T",
    "=": "give only the right-hand side",
    "□": "write D^2",
}


class NotationError(CdematchError):
    """A term or an operator cannot be read, or has no meaning."""


class Source:
    """`text` has superscripts as ^{…}, subscripts as _{…}, and accents as combining characters."""

    def __init__(self, original: str) -> None:
        if not isinstance(original, str):
            raise NotationError(f"expected text, got {type(original).__name__}")
        if len(original) > MAX_LENGTH:
            raise NotationError(f"the text has {len(original)} characters; the limit is {MAX_LENGTH}")
        self.original = original
        pieces = list(original) if original.isascii() else _respell(original)
        self.text = "".join(pieces)
        self._origin = [k for k, piece in enumerate(pieces) for _ in piece] + [len(original)]

    def excerpt(self, start: int, end: int) -> str:
        """The original of text[start:end], on one line."""
        return " ".join(self.original[self._origin[start] : self._origin[end]].split())

    def error(self, message: str, at: int) -> NotationError:
        """An error that quotes the text around `at`, with a caret under that place."""
        advice = [advice for habit, advice in _HABITS.items() if re.compile(habit).match(self.text, at)]
        message, place = "; ".join([message, *advice]), self._origin[at]
        line = "".join(c if c.isprintable() else " " for c in self.original)
        before, after = line[:place].lstrip(), line[place:].rstrip()
        before = before if len(before) <= 60 else "…" + before[-59:]
        after = after if len(after) <= 50 else after[:49] + "…"
        width = sum(not unicodedata.combining(c) for c in before)
        return NotationError(f"{message}\n    {before}{after}\n    {' ' * width}^")


def _respell(original: str) -> list[str]:
    """One piece of plain text for each character."""
    kinds = [unicodedata.decomposition(c).partition(" ")[0] for c in original]
    pieces = []
    for k, (character, kind) in enumerate(zip(original, kinds, strict=True)):
        plain = _SPELLINGS.get(character) or unicodedata.normalize("NFKD", character)
        plain = _SPELLINGS.get(plain, plain)
        if kind == "<fraction>":
            plain = f"({plain.replace('⁄', '/')})"
        elif kind in _SCRIPTS:
            opening = _SCRIPTS[kind] if kinds[max(k - 1, 0) : k] != [kind] else ""
            plain = opening + plain + ("}" if kinds[k + 1 : k + 2] != [kind] else "")
        pieces.append(plain)
    return pieces
