"""Unicode in one spelling: superscripts as ^{…}, subscripts as _{…}, and accents as combining characters."""

import re
import unicodedata

MACRON, TILDE = "\u0304", "\u0303"

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon"
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = dict(
    zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", f"{_LOWER} phi chi psi omega {_UPPER}".split(), strict=True)
)

_SPELLINGS = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("×∗", "*"),
    **dict.fromkeys("⁄∕", "/"),
    **dict.fromkeys("⋅∙", "·"),
    **dict.fromkeys("˜∼", "~"),
    **dict.fromkeys("′’", "'"),
    **dict.fromkeys("\u200b\ufeff", " "),
    "\u0305": MACRON,
    "∆": "Δ",
}
_SCRIPTS = {"<super>": "^{", "<sub>": "_{"}
# 1½, or 1 ½ at the start of a term: S^2 ½ is a product.
_MIXED_NUMBER = re.compile(
    r"(?:(?<![\w.])|(?P<start>^|(?<![\^*eE])[-+−–(]\s*))(?P<whole>[0-9]++)(?(start)\s?)[¼-¾⅐-⅞]"
)
_AFTER_A_NUMBER = re.compile(r"(?<![\w.])[0-9.]+\Z")


def from_unicode(text: str) -> list[str]:
    """One piece of plain text for each character."""
    kinds = [unicodedata.decomposition(c).partition(" ")[0] for c in text]
    pieces = []
    for k, (character, kind) in enumerate(zip(text, kinds, strict=True)):
        plain = _SPELLINGS.get(character) or unicodedata.normalize("NFKD", character)
        plain = _SPELLINGS.get(plain, plain)
        if kind == "<fraction>":
            plain = f"({plain.replace('⁄', '/')})"
        elif kind in _SCRIPTS:
            opening = _SCRIPTS[kind] if kinds[max(k - 1, 0) : k] != [kind] else ""
            plain = opening + plain + ("}" if kinds[k + 1 : k + 2] != [kind] else "")
        elif plain == "·":
            plain = _raised_dot(text, k)
        pieces.append(plain)
    for mixed in _MIXED_NUMBER.finditer(text):
        first, last = mixed.start("whole"), mixed.end() - 1
        pieces[first], pieces[last] = f"({pieces[first]}", f"+{pieces[last]})"
    return pieces


def _raised_dot(text: str, at: int) -> str:
    """Beside a digit it must not pass for a decimal point, except in 0·5."""
    number, after = _AFTER_A_NUMBER.search(text, max(at - 50, 0), at), text[at + 1 : at + 5]
    if not re.match("[0-9]", after):
        return " * " if number else "."
    if number and number[0] == "0":
        return "."
    # 1·5 may be either, and is left as two numbers in a row, which the parser refuses.
    return " " if number and not re.match(r"10(?:\^|\*\*|[⁻⁰¹²³⁴-⁹])", after) else " * "
