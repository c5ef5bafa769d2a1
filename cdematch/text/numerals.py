"""One number as people and programs write it: in a cell of a table, in a point file or in an option."""

import cmath
import re
from functools import lru_cache

from cdematch.errors import CdematchError
from cdematch.text.messages import quoted

_LONGEST = 200
_TYPOGRAPHY = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | dict.fromkeys(map(ord, "−–"), ord("-"))
_SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
# Each spelling, and what it is in Python. They are applied in this order.
_SPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"""^'|^="(.*)"$""", r"\1"),  # the marks that make it text in a spreadsheet
        (r"^np\.(?:float|int|complex)\d+\((.*)\)$|^\((.*j)\)$", r"\1\2"),  # NumPy
        (r"^\( ?([^,]*\.[^,]*), ?([^,]*\.[^,]*)\)$", r"\1+\2j"),  # Fortran's complex numbers
        (r"^([-+]?\d?\.\d{4,})([-+][1-3]\d\d)$", r"\1e\2"),  # Fortran has no room for the E
        (r"(?<=\d)['’](?=\d)", " "),  # Swiss thousands
        (r" ?([-+/]) ?", r"\1"),
        (r"\+-", "-"),
        (r"\+\+", "+"),
        (r"(?<=[\d.])`[`\d.]*", ""),  # Mathematica's precision
        (r"(?<=[\d.])(?:[dq]|\*\^| ?[*×·x] ?10\^)[({]?([-+]?\d+)[)}]?", r"e\1"),
        (r"^([-+]?)10\^[({]?([-+]?\d+)[)}]?$", r"\g<1>1e\2"),
        (r"(?<=[\d.]) ?\*? ?i$", "j"),
    )
]

_GROUPED = r"[1-9]\d{0,2}(?:%s\d{3})+"
# A real number without its sign, by its decimal mark.
_REAL = {
    mark: rf"(?:(?:{_GROUPED % f'[{other} ]'}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?"
    for mark, other in (".,", ",.")
}
_NUMBER = {
    mark: re.compile(rf"[-+]?{real}(?:/{real}|(?:[-+]{real})?j)?", re.ASCII) for mark, real in _REAL.items()
}


def readings(text: str) -> dict[str, complex]:
    """The value, perhaps infinite, for each decimal mark (point or comma) that makes the text a number."""
    return _readings(text) if len(text) <= _LONGEST and re.search(r"\d", text) else {}


@lru_cache(maxsize=256)  # A table asks several times for each cell of a row.
def _readings(text: str) -> dict[str, complex]:
    plain = " ".join(text.lower().split()).translate(_TYPOGRAPHY)
    if not _NUMBER["."].fullmatch(plain):
        plain = re.sub("[⁺⁻]?[⁰¹²³⁴-⁹]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), plain)
        for pattern, replacement in _SPELLINGS:
            plain = pattern.sub(replacement, plain)
    return {mark: _value(plain, mark) for mark, pattern in _NUMBER.items() if pattern.fullmatch(plain)}


def read_number(text: str, decimal_comma: bool = True) -> complex:
    """A finite number that stands alone. 1.234 has a decimal point, and 1,234 is refused."""
    found = readings(text)
    if not found or ("," in text and (len(found) > 1 or not decimal_comma)):
        hint = "; write decimals with a point, and no separator of thousands" * ("," in text)
        raise CdematchError(f"{quoted(text)} is not a number such as 0.5, 1e3, 1/3 or 0.1+0.2i{hint}")
    if not cmath.isfinite(value := found["." if "." in found else ","]):
        raise CdematchError(f"{quoted(text)} is not finite")
    return value


def _value(plain: str, mark: str) -> complex:
    above, _, below = re.sub(r"[., ]", lambda found: "." * (found[0] == mark), plain).partition("/")
    if below:
        return float(above) / float(below) if float(below) else cmath.inf
    return value if (value := complex(above)).imag else value.real
