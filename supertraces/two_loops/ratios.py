"""Coefficients with a denominator in d, which integration by parts brings."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from operators.arithmetic import Rational
from supertraces.coefficients import ONE, Coefficient, D


@dataclass(frozen=True)
class Ratio:
    """In lowest terms, with a monic denominator."""

    numerator: Coefficient
    denominator: Coefficient

    @staticmethod
    def of(numerator: Coefficient, denominator: Coefficient = ONE) -> Ratio:
        common = numerator.gcd(denominator) * denominator.leading_coefficient()
        return Ratio(numerator / common, denominator / common)

    def __add__(self, other: Ratio) -> Ratio:
        numerator = self.numerator * other.denominator + other.numerator * self.denominator
        return Ratio.of(numerator, self.denominator * other.denominator)

    def __mul__(self, other: Ratio | Coefficient | Rational | int) -> Ratio:
        if isinstance(other, Ratio):
            return Ratio.of(self.numerator * other.numerator, self.denominator * other.denominator)
        return Ratio.of(self.numerator * other, self.denominator)

    def inverse(self) -> Ratio:
        return Ratio.of(self.denominator, self.numerator)

    def subs(self, name: str, value: Rational | int) -> Ratio:
        return Ratio.of(self.numerator.subs({name: value}), self.denominator.subs({name: value}))

    def in_epsilon(self, power: int) -> Ratio:
        """The coefficient of ε^power, at d = 3 − 2ε. It has no denominator."""
        top, bottom = self.numerator, self.denominator
        for n in range(1, power + 1):
            top, bottom = (top * bottom.derivative("d") - top.derivative("d") * bottom) * 2, bottom**2 * n
        return Ratio(top.subs({"d": 3}) / bottom.subs({"d": 3}), ONE)

    def partial_fractions(self) -> Iterator[tuple[Coefficient, Rational, int]]:
        """Terms (c, a, n) of Σ c / (d − a)^n. Only the c of n = 0 holds d."""
        rest = self
        for factor, multiplicity in self.denominator.factor()[1]:
            root = -sum(factor.subs({"d": 0}).coeffs(), Rational(0)) / factor.leading_coefficient()
            for n in range(multiplicity, 0, -1):
                residue = (rest * (D - root) ** n).subs("d", root).numerator
                rest += Ratio.of(-residue, (D - root) ** n)
                yield residue, root, n
        yield rest.numerator / rest.denominator, Rational(0), 0

    def is_zero(self) -> bool:
        return self.numerator.is_zero()
