"""The values of options, from the text that was typed."""

import re
from argparse import ArgumentTypeError
from collections.abc import Mapping
from fractions import Fraction

from cdematch.text.lists import operators_in, words_in
from cdematch.text.messages import quoted

_MAX_D = 100


def whole(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,3}", text):
        raise ArgumentTypeError(f"{quoted(text)} is not a whole number from 0 to 999")
    return int(text)


def dimension(text: str) -> int | str:
    if text.lower() == "all":
        return "all"
    if not re.fullmatch(r"[0-9]{1,3}", text):
        raise ArgumentTypeError(f"{quoted(text)} is not a whole number, nor all")
    return int(text)


def mass_order(text: str) -> int | str:
    if text.lower() == "complete":
        return "complete"
    if not re.fullmatch(r"[0-9]{1,30}", text):
        raise ArgumentTypeError(f"{quoted(text)} is not a whole number, nor complete")
    return int(text)


def _number(text: str, meanings: Mapping[str, Fraction | None]) -> Fraction | None:
    """An exact number, or the meaning of a word; None stands for the symbol."""
    text = text.strip().lower().replace("−", "-")
    if text in meanings:
        return meanings[text]
    if not re.fullmatch(
        r"[-+]?(\d{1,30}/0*[1-9]\d{0,30}|(\d{1,30}\.?\d{0,30}|\.\d{1,30})(e[-+]?\d\d?)?)", text
    ):
        raise ArgumentTypeError(
            f"{quoted(text)} is neither a number, such as 2, 0.5 or 1/3, nor {' or '.join(meanings)}"
        )
    return Fraction(text)


def d(text: str) -> Fraction | None:
    value = _number(text, {"d": None})
    if value is not None and not 0 < value <= _MAX_D:
        raise ArgumentTypeError(f"the number of spatial dimensions must be above 0, and {_MAX_D} at most")
    return value


def xi(text: str) -> Fraction | None:
    return _number(text.replace("ξ", "xi"), {"xi": None, "landau": Fraction(0), "feynman": Fraction(1)})


def words(text: str) -> list[str]:
    if not (found := words_in(text)):
        raise ArgumentTypeError("the list is empty")
    return found


def operators(text: str) -> list[tuple[int, int] | str]:
    if not (found := operators_in(text)):
        raise ArgumentTypeError("the list is empty")
    if numbers := [item for item in found if isinstance(item, str) and item.isdigit()]:
        raise ArgumentTypeError(f"{quoted(numbers[0])} is no label such as 6.9; did you mean --dimensions?")
    return found


def dimensions(text: str) -> list[int]:
    found: list[int] = []
    for word in words(text):
        if not (ends := re.fullmatch(r"([0-9]{1,3})(?:[-–−]([0-9]{1,3}))?", word)):
            raise ArgumentTypeError(
                f"{quoted(word)} is no dimension of operators, such as 6 or 0-4; "
                "a label goes with --operators, and the number of spatial dimensions with --d"
            )
        if not (span := range(int(ends[1]), int(ends[2] or ends[1]) + 1)):
            raise ArgumentTypeError(f"{quoted(word)} runs backwards")
        found += span
    return found
