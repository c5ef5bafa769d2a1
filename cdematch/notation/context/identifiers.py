"""Names of fields and parameters: their one ASCII spelling, and their LaTeX."""

import re
from functools import lru_cache
from typing import Literal

from cdematch.notation.characters.source import NotationError, Source
from cdematch.notation.characters.unicode import GREEK
from cdematch.symbols import RESERVED

LETTER = f"[A-Za-z{''.join(GREEK)}]"

FUNCTIONS = ("sqrt", "exp", "sin", "cos", "tan")
KEYWORDS = (*FUNCTIONS, "Re", "Im", "tr", "Tr", "tr_adj", "Tr_adj", "det", "dag", "bar", "conj", "inv")
_NOT_PARAMETERS = {
    **RESERVED,
    **dict.fromkeys(("i", "I"), "the imaginary unit"),
    **dict.fromkeys(("gamma5", "PL", "PR"), "a Dirac matrix"),
    "pi": "the number π",
    "eps": "the antisymmetric tensor",
}
_TO_ASCII = str.maketrans({**GREEK, "'": "prime"})
_GREEK_NAME = "|".join(sorted(GREEK.values(), key=len, reverse=True))
_HEAD = re.compile(rf"(?:{_GREEK_NAME})(?=[^a-z]|[a-z]?$|(?:{_GREEK_NAME})$)|[A-Za-z][a-z]{{3,}}|[A-Za-z]")
_ESCAPES = str.maketrans(
    {c: "\\" + c for c in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
)


def spell(word: str) -> str:
    """The ASCII spelling of a word of `Source.text`."""
    if word.isascii() and word.isalnum():
        return word
    word = re.sub(r"_\{(\d+)\}", r"\1", word)
    return re.sub(r"_\{([\w,]+)\}", lambda found: "_" + found[1].replace(",", "_"), word).translate(_TO_ASCII)


def canonical_name(name: str) -> str:
    """The one spelling of a name: λ₁ and λ1 are lambda1, and g′ is gprime."""
    return spell(Source(name).text.strip())


def check_name(name: str, role: Literal["field", "parameter"]) -> str:
    """The canonical name, or an error if the notation could not refer to a `role` by it."""
    plain = canonical_name(name)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", plain):
        raise NotationError(
            f"{name[:50]!r} cannot name a {role}: use a letter followed by letters, digits and _, 40 at most"
        )
    if plain in KEYWORDS or re.fullmatch(r"(inv|proj)\d*", plain):
        raise NotationError(f"{name} cannot name a {role}: {plain}(…) is part of the notation")
    if role == "parameter" and plain in _NOT_PARAMETERS:
        raise NotationError(f"{name} cannot name a parameter: it is {_NOT_PARAMETERS[plain]}")
    return plain


@lru_cache(maxsize=4096)
def latex_name(name: str) -> str:
    r"""A name in LaTeX's math mode: gY is g_{Y}, and lambda_1 is \lambda_{1}. Any other text is escaped."""
    plain = "" if re.search(r"[\\$]|_\{\D", name) else canonical_name(name)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", plain):
        text = "".join(c if c.isascii() and c.isprintable() else "?" for c in name.translate(_TO_ASCII))
        return rf"\text{{{text.translate(_ESCAPES)}}}"
    if plain.endswith("prime") and plain != "prime":
        return f"{{{latex_name(plain.removesuffix('prime'))}'}}"
    head = next(_HEAD.finditer(plain))[0]
    subscripts = [_latex_part(part) for part in plain[len(head) :].split("_") if part]
    return _latex_part(head) + (f"_{{{','.join(subscripts)}}}" if subscripts else "")


def _latex_part(part: str) -> str:
    if part in GREEK.values():
        return "\\" + part
    return rf"\mathrm{{{part}}}" if re.search("[a-z]{2}", part) else part
