"""Users' text made harmless, and names made fit for a language."""

import re
import sys
import unicodedata
from collections.abc import Callable, Hashable, Mapping
from itertools import accumulate
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)

_SPELLINGS = str.maketrans(
    {"²": "^2", "³": "^3", "−": "-", "–": "-", "×": "*", "…": "...", "√": "sqrt ", "∂": "partial", "′": "'"}
    | {
        "⁴": "^4",
        "⁵": "^5",
        "⁶": "^6",
        "±": "+-",
        "→": "->",
        "⟨": "<",
        "⟩": ">",
        "≈": "~",
        "≤": "<=",
        "≥": ">=",
    }
    | {"λ": "lambda", "Λ": "Lambda", "\N{COMBINING TILDE}": "~", "\N{COMBINING MACRON}": "bar"}
)
# What LaTeX with amsmath alone, MathJax and KaTeX all know, and what can do no more than typeset.
_COMMANDS = frozenset(
    """
    alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi
    psi omega varepsilon vartheta varpi varrho varsigma varphi Gamma Delta Theta Lambda Xi Pi Sigma Upsilon
    Phi Psi Omega ell hbar partial dagger prime ast star pm mp cdot times circ perp parallel infty langle
    rangle bar hat tilde vec dot ddot check breve overline widehat widetilde mathrm mathit mathbf mathsf
    mathtt mathcal boldsymbol rm text frac sqrt sin cos tan cot log ln exp
    """.split()
)


def one_line(text: str) -> str:
    """The text with its line breaks and control characters written as escapes."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def to_ascii(text: str) -> str:
    """The text in ASCII, spelled so that the notation reads it alike: H†H is H^dagger H."""
    if text.isascii():
        return text
    text = re.sub(r"†(?=\w)", "† ", text).replace("†", "^dagger").translate(_SPELLINGS)
    return "".join(c if c.isascii() else _spelled(c) for c in unicodedata.normalize("NFKD", text))


def printable(text: str) -> str:
    """The text for a `__repr__`: in ASCII if standard output lacks one of its characters."""
    try:
        text.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return to_ascii(text)
    return text


def is_formula(latex: str) -> bool:
    """Whether it is plain mathematics with matching braces. The LaTeX in a user's file could be anything."""
    rest = re.sub(
        r"\\[,{}]|\\([A-Za-z]+)", lambda m: " " if m[1] is None or m[1] in _COMMANDS else "\\", latex
    )
    depths = [0, *accumulate((c == "{") - (c == "}") for c in rest)]
    harmless = re.fullmatch(r"[A-Za-z0-9 _^{}()\[\]|+*/,.'-]*", rest) and "^^" not in rest
    return bool(harmless) and min(depths) == depths[-1] == 0


def _spelled(character: str) -> str:
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    return "" if unicodedata.combining(character) else "?"


def identifier(name: str) -> str:
    """ASCII letters, digits and underscores, starting with a letter."""
    word = "_".join(re.findall(r"\w+", to_ascii(name).replace("'", "prime")))
    return word if word[:1].isalpha() else f"p{word}"


def distinct_names(
    names: Mapping[Key, str],
    spell: Callable[[str], str],
    is_reserved: Callable[[str], bool],
    amend: Callable[[str], str],
) -> dict[Key, str]:
    """Spell each name, and amend it until it is free. A name that is fit as it stands has the first claim."""

    def needs_change(key: Key) -> bool:
        return spell(names[key]) != names[key] or is_reserved(names[key])

    taken: dict[str, Key] = {}
    for key in sorted(names, key=needs_change):
        word = spell(names[key])
        while word in taken or is_reserved(word):
            word = amend(word)
        taken[word] = key
    words = {key: word for word, key in taken.items()}
    return {key: words[key] for key in names}
