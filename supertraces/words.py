"""Words: the products of matrices and covariant derivatives that the expansion of a supertrace yields.

After D_μ → D_μ + q_μ, with q = iP the loop momentum, each D_μ carries a label: Q if it is contracted with q,
or a number that it shares with another D or with ε_μνρσ. Powers of P² are left out, since the dimension of a
word restores them.
"""

from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from operators.reduction import RENORMALISABLE

Q = -9
MassOrder: TypeAlias = int | Literal["complete"]


class Letter(NamedTuple):
    """A matrix of `operators.trees` with that many fields in it, or "D", or "A0" for D_0 − q_0."""

    head: str
    fields: int
    mass: int = 0


Letters: TypeAlias = tuple[Letter, ...]
DERIVATIVE = Letter("D", 1)
TEMPORAL = Letter("A0", 1)


class Word(NamedTuple):
    """The trace of the letters over a space of `operators.trees`."""

    space: str
    letters: Letters
    labels: tuple[int, ...]
    epsilon: tuple[int, ...] = ()  # the labels in ε_μνρσ, with ε_0123 = 1


@cache
def order_of(letters: Letters) -> tuple[int, int]:
    """The dimension of the operator, and the power of the masses."""
    return sum(letter.fields for letter in letters), sum(letter.mass for letter in letters)


@cache
def concatenate(left: Letters, right: Letters) -> Letters:
    """The product, with masses moved left past derivatives: they are constant and gauge invariant."""
    letters = list(left)
    for letter in right:
        position = len(letters)
        while not letter.fields and position and letters[position - 1] == DERIVATIVE:
            position -= 1
        letters.insert(position, letter)
    return tuple(letters)


@dataclass(frozen=True)
class Truncation:
    """An operator of dimension n ≤ `dimension` keeps masses up to the power max(0, 4 − n) + `mass_order`.

    With "complete" that power is `dimension` − n. The 4d potential has the given `degree`; its couplings λ5
    and λ6 count as the powers −1 and −2 of a mass.
    """

    dimension: int
    mass_order: MassOrder
    degree: int = RENORMALISABLE

    def keeps(self, dimension: int, mass_power: int) -> bool:
        if self.mass_order == "complete":
            return dimension <= self.dimension and mass_power <= self.dimension - dimension
        return dimension <= self.dimension and mass_power <= max(0, 4 - dimension) + self.mass_order

    def needs(self, dimension: int, mass_power: int) -> bool:
        """Whether a word is needed, since a field redefinition may turn it into a term that is kept.

        Through λ3 any operator feeds those of dimension four, and a kinetic term feeds the cubic couplings,
        which keep one power of the masses more. With λ5 and λ6, one more power can be made up for.
        """
        spare = (dimension == RENORMALISABLE) + (self.degree > RENORMALISABLE)
        return dimension <= self.dimension and self.keeps(min(dimension, RENORMALISABLE), mass_power - spare)
