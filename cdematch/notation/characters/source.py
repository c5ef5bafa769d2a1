"""A user's text in one spelling, and errors that point into the original."""

import re
import unicodedata

from cdematch.errors import CdematchError
from cdematch.notation.characters.pasted_latex import from_latex
from cdematch.notation.characters.unicode import from_unicode

MAX_LENGTH = 20_000
_LINE_BREAK = "\r\n|[\n\r\x85\u2028\u2029]"

# What people carry over from papers. Where an error points at one of these, it gets the advice.
_HABITS = {
    r"\w*\^\{?[cC]\b": "for a charge conjugate, write bar(psi^c) chi as psi chi, and H^c as H~",
    r"\^\{?\+(?![0-9])": "write † or ^dagger for a conjugate",
    r"(?<=e)\^": "write exp(x) for e^x",
    r"eps\s": "a row is written X† or X^T",
    "=": "give only the right-hand side",
    "□": "write D^2",
    r"\\~": r"write \, for a space, or \tilde for the accent",
    r"\\[0-9]": "write a mixed number as one fraction, or a product with *",
}


class NotationError(CdematchError):
    """A term or an operator cannot be read, or has no meaning."""


class Source:
    """`text` is the original with its LaTeX and its Unicode in the spelling that the parser reads."""

    def __init__(self, original: str) -> None:
        if not isinstance(original, str):
            raise NotationError(f"expected text, got {type(original).__name__}")
        if len(original) > MAX_LENGTH:
            raise NotationError(f"the text has {len(original)} characters; the limit is {MAX_LENGTH}")
        self.original = original
        self.text, self._origin = original, list(range(len(original) + 1))
        self.is_latex = "\\" in original or "$" in original
        if self.is_latex:
            self._rewrite(from_latex(self.text))
        if not self.text.isascii():
            self._rewrite(from_unicode(self.text))

    def _rewrite(self, pieces: list[str]) -> None:
        self.text = "".join(pieces)
        self._origin = [self._origin[k] for k, piece in enumerate(pieces) for _ in piece] + self._origin[-1:]

    def excerpt(self, start: int, end: int) -> str:
        """The original of text[start:end], on one line."""
        return " ".join(self.original[self._origin[start] : self._origin[end]].split())

    def starts_line(self, at: int) -> bool:
        return bool(re.search(_LINE_BREAK, self.text[len(self.text[:at].rstrip()) : at]))

    def error(self, message: str, at: int) -> NotationError:
        """An error that quotes the text around `at`, with a caret under that place."""
        advice = [advice for habit, advice in _HABITS.items() if re.compile(habit).match(self.text, at)]
        message, place = "; ".join([message, *advice]), self._origin[at]
        *earlier, before = re.split(_LINE_BREAK, self.original[:place])
        after, *later = re.split(_LINE_BREAK, self.original[place:])
        if earlier or later:
            message = f"line {len(earlier) + 1} of the text: {message}"
        before, after = ("".join(c if c.isprintable() else " " for c in part) for part in (before, after))
        before, after = before.lstrip(), after.rstrip()
        before = before if len(before) <= 60 else "…" + before[-59:]
        after = after if len(after) <= 50 else after[:49] + "…"
        width = sum(not unicodedata.combining(c) for c in before)
        return NotationError(f"{message}\n    {before}{after}\n    {' ' * width}^")
