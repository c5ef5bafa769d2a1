r"""LaTeX rewritten in the notation: \frac{\lambda}{4} H^\dagger_1 is (λ/4) H_{1}^†.

What is not understood keeps its backslash, so that the parser can point to it.
"""

import re

from cdematch.notation.characters.unicode import GREEK, MACRON, TILDE
from cdematch.text.calculator import MAX_DEPTH

_NAMES = {
    **{name: letter for letter, name in GREEK.items()},
    **{f"var{name}": f"var{name}" for name in GREEK.values()},
    **{name: name for name in "exp sin cos tan log ln det tr Tr Re Im".split()},
    "ell": "l",
    "partial": "∂",
}
_SIGNS = {
    **dict.fromkeys([*",;:> ", "quad", "qquad"], " "),
    **dict.fromkeys("\\\n", "\n"),
    **dict.fromkeys(["dagger", "dag"], "†"),
    **dict.fromkeys(["ast", "star"], "*"),
    **dict.fromkeys(["top", "intercal"], "T"),
    **dict.fromkeys(["vert", "lvert", "rvert"], "|"),
    **{sign: sign for sign in "{}_"},
    "cdot": "·",
    "times": " * ",
    "prime": "'",
    "hc": " h.c. ",
}
_ACCENTS = {"bar": MACRON, "overline": MACRON, "tilde": TILDE, "widetilde": TILDE}
# The size of brackets, the switches of font, and the layout of an equation.
_LAYOUT = re.compile(
    r"""\\(?:left|right)(?![A-Za-z])\.?
      | \\(?:[bB]igg?[lr]?|rm|bf|it|cal|nonumber|notag|displaystyle)(?![A-Za-z])
      | \\(?:begin|end|label)\{[^{}]*\} | \\[][!()] | (?<=\\\\)\[[0-9.]+[a-z]{2}\] | [$&]""",
    re.VERBOSE,
)
_FONT = re.compile(r"math(?:rm|bf|it|sf|cal)|text(?:rm|bf|it)?|operatorname|mbox|boldsymbol|bm|vec")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.|\Z", re.DOTALL)
_NAME = re.compile(rf"[^\W\d_](?:[\w'{MACRON}{TILDE}]|\{{[\w,]+\}})*")
_ANGLE = re.compile(
    rf"(?P<power>\^[2-9]|\^\{{[2-9]\}})?\s*(?P<angle>\\(?:{'|'.join(GREEK.values())})(?![a-z])(?:_\w|_\{{\w+\}})?)"
    r"(?!\s*[_^'/])"
)
_SUPERSCRIPT = re.compile(r"\^\s*(?:[{\\]|[\w*†]\s*_)")
_MIXED_NUMBER = re.compile(r"(?<![\w^/.])[0-9]+\s*\\[dt]?frac\s*(?:[0-9]{2}|\{[0-9]+\}\{[0-9]+\})")


def from_latex(text: str) -> list[str]:
    """One piece for each character. The first character of a command and its arguments takes them all."""
    reader, pieces = _Reader(text), [""] * len(text)
    while (start := reader.position) < len(text):
        pieces[start] = reader.item(0)
    written = [k for k, piece in enumerate(pieces) if piece.strip()]
    if written and pieces[written[-1]] in (",", "."):  # the punctuation of the sentence
        pieces[written[-1]] = ""
    return pieces


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self.position = text, 0

    def _sees(self, pattern: str) -> bool:
        return bool(re.compile(pattern).match(self._text, self.position))

    def item(self, depth: int) -> str:
        start = self.position
        if layout := _LAYOUT.match(self._text, start):
            self.position = layout.end()
            return self._apart(" " if layout[0] == "&" else "")
        token = next(_TOKEN.finditer(self._text, start))[0]
        self.position += len(token)
        if depth > MAX_DEPTH or _MIXED_NUMBER.match(self._text, start):
            return f"\\{token}"
        if token == "{":
            return self._group(depth)
        if token == "_" and self._sees(r"\s*[{\\]"):
            return self._apart(self._subscript(depth))
        if _SUPERSCRIPT.match(self._text, start):
            return self._scripts(depth)
        if token == "~":
            return self._tie(start)
        if not token.startswith("\\"):
            return token
        # In a/2\lambda nothing stands between the divisor and the name, which earns a warning.
        is_close = re.search(r"/[0-9]+\Z", self._text[max(start - 20, 0) : start])
        command = self._command(token[1:], depth)
        return command.lstrip() if is_close and token[1:] in (*_NAMES, "sqrt") else command

    def _command(self, name: str, depth: int) -> str:
        if name in ("sin", "cos", "tan") and (angle := _ANGLE.match(self._text, self.position)):
            self.position = angle.end()
            return f" {name}({''.join(from_latex(angle['angle'])).strip()}){angle['power'] or ''} "
        if name in _NAMES:
            return self._apart(f" {_NAMES[name]}")
        if name == "cdot" and self._sees("[0-9]"):
            return " * "
        if name in _SIGNS:
            return _SIGNS[name]
        if _FONT.fullmatch(name):
            return self._apart(f" {self._argument(depth)}")
        if name in _ACCENTS:
            body = self._argument(depth)
            if _NAME.fullmatch(body):
                return self._apart(f" {body}{_ACCENTS[name]}")
            return f" bar({body}) " if _ACCENTS[name] == MACRON else f" ({body})~ "
        if name in ("frac", "dfrac", "tfrac"):
            return f" ({_operand(self._argument(depth))}/{_operand(self._argument(depth))})"
        if name == "sqrt" and not self._sees(r"\s*\["):
            return f" sqrt({self._argument(depth)})"
        return f"\\{name}"

    def _apart(self, name: str) -> str:
        """A name that LaTeX has ended must not run on into the next."""
        return name + " " * self._sees(r"[^\W\d_]")

    def _until_brace(self, depth: int) -> str | None:
        pieces = []
        while not self._sees(r"\}|\Z"):
            pieces.append(self.item(depth + 1))
        if self.position == len(self._text):
            return None
        self.position += 1
        return "".join(pieces).strip()

    def _group(self, depth: int) -> str:
        """Braces round one name only hold it together. Others stay, as brackets."""
        body = self._until_brace(depth)
        if body is None:
            return "\\{"
        is_one = _NAME.fullmatch(body) or re.fullmatch(r"[hH]\.\s?[cC]\.?|c\.c\.?", body)
        return self._apart(f" {body}") if is_one else body and f"{{{body}}}"

    def _argument(self, depth: int) -> str:
        while self._sees(r"\s"):
            self.position += 1
        if not self._sees(r"\{"):
            return self.item(depth + 1).strip() or "\\"
        self.position += 1
        return self._until_brace(depth) or "\\"

    def _subscript(self, depth: int) -> str:
        return f"_{{{''.join(self._argument(depth).split())}}}"

    def _scripts(self, depth: int) -> str:
        """A subscript is part of the name, so it goes first, and then primes and accents."""
        upper, lower = self._argument(depth), ""
        if self._sees(r"\s*_"):
            self.position = self._text.index("_", self.position) + 1
            lower = self._subscript(depth)
        rest = upper.strip("'†* ")
        accents = upper.replace(rest, "", 1)
        marks = "'" * accents.count("'") + "".join(f"^{mark}" for mark in accents if mark in "†*")
        rest = re.sub(r"\(([0-9]+/[0-9]+)\)", r"\1", rest)
        return self._apart(lower + marks + (rest and f"^{{{rest}}}"))

    def _tie(self, at: int) -> str:
        """~ is a space in LaTeX, and an accent in the notation."""
        before = self._text[max(at - 2, 0) : at]
        if not before[-1:].isalnum() or before.startswith("^"):
            return " "
        return "~" if self._sees(r"[†^]|\s+[^\W\d_]") else "\\~"


def _operand(text: str) -> str:
    return text if _NAME.fullmatch(text) or re.fullmatch("[0-9]+!?", text) else f"({text})"
