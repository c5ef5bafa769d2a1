"""Coefficients with a denominator in d, which integration by parts brings."""

from __future__ import annotations

from dataclasses import dataclass

from operators.arithmetic import Rational
from supertraces.coefficients import ONE, Coefficient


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

    def is_zero(self) -> bool:
        return self.numerator.is_zero()
