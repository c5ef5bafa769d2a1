"""The lowest level of parsing: a cursor that reads words, numbers, indices and exponents."""

import re
from fractions import Fraction
from functools import cache
from math import factorial

from cdematch.errors import CdematchError
from cdematch.notation.characters.source import NotationError, Source
from cdematch.notation.characters.unicode import MACRON, TILDE
from cdematch.notation.context.identifiers import LETTER, spell
from cdematch.text.calculator import MAX_EXPONENT, decimal
from cdematch.text.messages import quoted

WORD = rf"{LETTER}(?:{LETTER}|[0-9'{MACRON}{TILDE}]|_\{{(?:{LETTER}|[0-9,])+\}}|_(?!\{{))*"
_NUMBER = r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?"
_MAX_FACTORIAL = 64
_GREEK_INDEX = "mu|nu|rho|sigma|alpha|beta|lambda|kappa|tau"
_SPATIAL_INDEX = rf"{_GREEK_INDEX}|[a-zα-ω0]"
_RATIO = r"([-+]?)\s*([0-9]+)\s*(?:/\s*([0-9]+))?"

_compiled = cache(re.compile)


class Scanner:
    def __init__(self, source: Source) -> None:
        self.source, self.text, self.position = source, source.text, 0
        self.doubts: dict[str, None] = {}  # the warnings about the text, each once

    def error(self, message: str, at: int | None = None) -> NotationError:
        return self.source.error(message, self.position if at is None else at)

    def sees(self, pattern: str) -> re.Match[str] | None:
        """The match right at the cursor."""
        return _compiled(pattern).match(self.text, self.position)

    def take(self, pattern: str) -> re.Match[str] | None:
        found = _compiled(pattern).match(self.text, self.position)
        if found:
            self.position = found.end()
        return found

    def peek(self) -> str:
        """Skip spaces, and give the next character, or nothing at the end."""
        while self.text[self.position : self.position + 1].isspace():
            self.position += 1
        return self.text[self.position : self.position + 1]

    def expect(self, character: str, opened_at: int) -> None:
        if not self.peek():
            raise self.error(f"this is never closed by {character}", opened_at)
        if self.peek() != character:
            raise self.error(f"expected {character} but found {self.peek()!r}")
        self.position += 1

    def number(self) -> Fraction | None:
        at = self.position
        if not (found := self.take(_NUMBER)):
            return None
        try:
            value = decimal(found[1], found[2])
        except CdematchError as error:
            raise self.error(str(error), at) from None
        if self.sees(r"\.[0-9]"):
            raise self.error("a number has at most one decimal point", at)
        if comma := self.sees(",[0-9]+"):
            meant = quoted(found[0] + comma[0].replace(",", "."))
            raise self.error(f"write a decimal with a point, as in {meant}, and thousands without a comma")
        if not self.take("!"):
            return value
        if not found[0].isdigit() or value > _MAX_FACTORIAL:
            raise self.error(f"a factorial needs a whole number of at most {_MAX_FACTORIAL}", at)
        return Fraction(factorial(int(value)))

    def exponent(self) -> Fraction | None:
        """The number after ^ or **, if there is one."""
        at = self.position
        found = self.take(rf"\s*(?:\^|\*\*)\s*(?:[({{]\s*{_RATIO}\s*[)}}]|([-+]?)([0-9]+(?:\.[0-9]+)?))")
        if not found:
            return None
        sign, top, bottom = (found[1], found[2], found[3] or "1") if found[2] else (found[4], found[5], "1")
        if len(top + bottom) < 10 and int(bottom):
            value = Fraction(sign + top) / int(bottom)
            if max(abs(value.numerator), value.denominator) <= MAX_EXPONENT:
                return value
        raise self.error(f"an exponent must be a whole number or a fraction, of at most {MAX_EXPONENT}", at)

    def subscripts(self, counts: tuple[int, ...]) -> tuple[str, ...]:
        """Spatial indices, as many as one of `counts`; none if the text has something else."""
        start = self.position
        if braced := self.take(r"_\{([^{}]*)\}"):
            words = braced[1].replace(",", " ").split()
            if len(words) == 1 and not re.fullmatch(r"[a-z][0-9]+" * (counts == (1,)), words[0]):
                words = re.findall(f"{_SPATIAL_INDEX}|.", words[0])
            if len(words) in counts and all(re.fullmatch(f"{_SPATIAL_INDEX}|[a-z][0-9]+", w) for w in words):
                return tuple(map(spell, words))
        elif self.take("_"):
            words = []
            while len(words) < max(counts) and (found := self.take(_SPATIAL_INDEX)):
                words.append(spell(found[0]))
            if len(words) in counts:
                return tuple(words)
        self.position = start
        return ()

    def superscripts(self, most: int) -> tuple[str, ...]:
        """Up to `most` group indices. ^T and ^dagger are not indices."""
        if self.sees(r"\^\{?(?:dag|T(?![A-Z]{2}))"):
            return ()
        if braced := self.take(r"\^\{([A-Za-z][A-Za-z0-9 ,]*)\}"):
            return tuple(re.findall("[A-Za-z][0-9]*", braced[1]))
        found = self.take(rf"\^([a-z]{{1,{most}}}|[A-Z]{{1,{most}}})")
        return tuple(found[1]) if found else ()
