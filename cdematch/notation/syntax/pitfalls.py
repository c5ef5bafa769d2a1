"""Text that the grammar reads in one way, and its writer may have meant in another.

Each check looks at what ends, or starts, at the reader's cursor.
"""

import re
from fractions import Fraction

from cdematch.notation.syntax import nodes
from cdematch.notation.syntax.vocabulary import Vocabulary
from cdematch.text.messages import quoted


def check_next_factor(reader: Vocabulary, previous: nodes.Node) -> None:
    """H†2, H* H and S*2 are hardly meant as products."""
    if reader.text[reader.position - 1].isspace():
        return
    if reader.sees(r"\*[\s)]"):
        raise reader.error("write ^* for a complex conjugate, or a space before * for a product")
    if reader.sees(r"\.?[0-9]"):
        raise reader.error("write ^ for a power, * for a product, or a field's number before its accent")
    if isinstance(previous, nodes.FieldName) and (power := reader.sees(r"\*([2-6])(?![\w.])")):
        name = reader.text[previous.at : reader.position]
        base = f"({name}^*)" if previous.field.is_complex_scalar else name
        _doubt(reader, name + power[0], f"{power[1]} {name}", f"{base}^{power[1]}")


def check_divisor(reader: Vocabulary, start: int, slash: int, at: int) -> None:
    """In a/2b, a/b·c and a/16 pi^2, most writers take the factor at `at` for part of the divisor."""
    text = reader.text
    before, factor = text[at - 1], text[at : reader.position]
    if re.match(r"\.|(?:pi|π)(?![\w'])", factor) or not (before.isspace() or before == "."):
        top, bottom, factor = text[start:slash].strip(), text[slash + 1 : at].strip(), factor.lstrip(". ")
        written = text[start : reader.position]
        _doubt(reader, written, f"({top}/{bottom}) {factor}", f"{top}/({bottom} {factor})")


def check_exponent(reader: Vocabulary, start: int, at: int, exponent: Fraction) -> None:
    """p^1/2 and p^3/2 are mostly meant as roots, unlike v^2/2 and g^3/4."""
    base, power = reader.text[start:at], reader.text[start : reader.position]
    divisor = power[-1].isdigit() and reader.is_value(start) and reader.sees(r"/([0-9]+)(?![0-9.!])")
    if divisor and (abs(exponent) == 1 or (divisor[1] == "2" and exponent % 2 == 1)):
        _doubt(reader, power + divisor[0], f"({power}){divisor[0]}", f"{base}^({exponent}{divisor[0]})")


def check_number(reader: Vocabulary, written: str) -> None:
    """2e1 may be twice e1, and 2e-1 twice e, less 1."""
    if found := re.fullmatch(r"([0-9.]+)(([eE])([-+]?[0-9]+))", written):
        digits, rest, letter, exponent = found.groups()
        # In a charge, e1 may be a parameter that has not been met yet.
        is_likely = reader.scope.is_empty and re.fullmatch("[2-9]e[0-9]", written)
        if is_likely or reader.scope.knows(rest if exponent.isdigit() else letter):
            _doubt(reader, written, f"({digits} * 10^{int(exponent)})", f"({digits} {rest})")


def check_gamma(reader: Vocabulary, name: str) -> None:
    """Beside a parameter gamma, γ⁵ is its power."""
    if name == "gamma" and reader.scope.content.fermions and reader.sees(r"\^(?:5|\{5\})"):
        _doubt(reader, "gamma^5", "(gamma)^5", "gamma5")


def _doubt(reader: Vocabulary, written: str, reading: str, other: str) -> None:
    reader.doubts[f"{quoted(written)} is read as {quoted(reading)}; write that, or {quoted(other)}"] = None
