"""The names of the operators: their fields with powers, then the derivatives, as in H2W2 or H2W0p2_D2.

An underscore follows each field of several letters. One that ends in a digit takes its power after a "p".
"""

import keyword
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from cdematch.basis.species import Spaces
from cdematch.basis.structures import Leg
from operators.catalogue import Operator

# A field is its kind (0 for a scalar, 1 for A0, 2 for a field strength) and its position among the species.
FieldKey: TypeAlias = tuple[int, int]

VACUUM = "vacuum"


def kinds(operator: Operator) -> list[int]:
    return [0 if factor.endswith("R") else 1 if factor.endswith("A0") else 2 for factor in operator.factors]


def derivatives(operator: Operator) -> int:
    return sum(factor.count("D_") for factor in operator.factors)


def field_keys(operator: Operator, legs: Sequence[Leg]) -> tuple[FieldKey, ...]:
    """The fields of a content, without regard to conjugation and to where the derivatives act."""
    kind = dict(zip(operator.variables, kinds(operator), strict=True))
    return tuple(sorted((kind[variable], species.position + species.barred) for variable, species in legs))


class Names:
    def __init__(self, spaces: Spaces) -> None:
        given = {(0, s.position): s.owner.name for s in spaces.species["s"] if not s.barred}
        for species in spaces.species["a"]:
            given |= {
                (1, species.position): f"{species.owner.name}0",
                (2, species.position): species.owner.name,
            }
        self._words: dict[FieldKey, str] = {}
        taken = ["D", VACUUM]
        for key, name in given.items():
            word = _ascii(name)
            while any(_without_power(word) == _without_power(other) for other in taken):
                word += "x"
            self._words[key] = word
            taken.append(word)
        # With fields H, L and HL, even single letters have to be set apart.
        words = self._words.values()
        self._apart = any(len(b) > 1 and b[0] in words and b[1:] != "0" for b in words)

    def stem(self, keys: Sequence[FieldKey], derivatives: int) -> str:
        powers = [(self._words[key], n) for key, n in Counter(keys).items()]
        stem = ""
        for word, n in powers + [("D", derivatives)] * (derivatives > 0):
            marked = word[-1].isdigit() or f"{word}{n}" in self._words.values()
            stem += word + (f"{'p' * marked}{n}" if n > 1 else "") + "_" * (self._apart or len(word) > 1)
        stem = stem.removesuffix("_") or VACUUM
        return f"{stem}_" if keyword.iskeyword(stem) else stem


def _without_power(word: str) -> str:
    return re.sub("p[2-6]$", "", word)


def _ascii(name: str) -> str:
    """Letters and digits only, starting with a letter. Other alphabets are spelled out."""
    word = ""
    for character in unicodedata.normalize("NFKD", name):
        if character.isascii():
            word += character * character.isalnum()
        elif character.isalpha():
            spelled = re.sub("[^a-z0-9]", "", unicodedata.name(character, "x").split()[-1].lower())
            word += spelled.capitalize() if character.isupper() else spelled
    return word if word[:1].isalpha() else f"x{word}"
