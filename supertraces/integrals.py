"""The loop integral over P = (p0, p), with p in d spatial dimensions.

With I(s, α) = Σ∫' p0^(2α) / P^(2s) and the master integral Z(s) = I(s, 0):

    Σ∫' p0^(2α) p_i1 … p_i2k / P^(2s + 2k) = I(s, α) (Σ over pairings of δ ⋯ δ) / [2^k s (s+1) ⋯ (s+k−1)]
    I(s + 1, α + 1) = (1 − d / 2s) I(s, α)

A word of mass dimension 2s multiplies Z(s). Its part with ε_μνρσ is defined at d = 3.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from operators.arithmetic import Rational
from operators.lorentz import EPSILON, Contraction, pairings, relabel
from supertraces.coefficients import ONE, Coefficient, D, accumulate
from supertraces.words import DERIVATIVE, TEMPORAL, Letters, Q, Word

# What a letter adds to the mass dimension, where that is not 1: V″ has dimension 2 whatever its fields.
_MASS_DIMENSION = {"H": 2}


class Master(NamedTuple):
    """Zb(s) or Zf(s). For s = 0 it is Σ∫' log P² = (2/d) I(1, 1) instead, since Z(0) vanishes."""

    statistics: str  # "B" or "F"
    s: int


class StaticWord(NamedTuple):
    """A word in A0 and spatial derivatives."""

    space: str
    letters: Letters
    labels: Contraction


def mass_dimension(letters: Letters) -> int:
    return sum(_MASS_DIMENSION.get(letter.head, 1) for letter in letters)


def integrate(word: Word, statistics: str) -> Iterator[tuple[Master, StaticWord, Coefficient]]:
    s, odd = divmod(mass_dimension(word.letters), 2)
    if odd:
        return
    for (temporal, labels), coefficient in _average(word.labels, word.epsilon, s).items():
        is_temporal = iter(temporal)
        letters = tuple(TEMPORAL if x == DERIVATIVE and next(is_temporal) else x for x in word.letters)
        yield Master(statistics, s), StaticWord(word.space, letters, labels), coefficient


def _moment(s: int, temporal_pairs: int, spatial_pairs: int) -> Coefficient:
    """The coefficient of Z(s) and of each pairing, for that many pairs of q0 and of q_i."""
    frequencies = prod((1 - D / (2 * (s + k)) for k in range(temporal_pairs)), start=ONE)
    directions = prod(2 * (s + temporal_pairs + k) for k in range(spatial_pairs))
    return frequencies * Rational((-1) ** (temporal_pairs + spatial_pairs), directions)


@cache
def _average(
    labels: tuple[int, ...], epsilon: tuple[int, ...], s: int
) -> dict[tuple[tuple[bool, ...], Contraction], Coefficient]:
    """{(which derivatives are D_0, the contraction of the others): coefficient}."""
    # Give each q a label of its own. Then every label is one summed index, either 0 or spatial.
    first = max(labels + epsilon, default=0) + len(labels) - Q
    distinct = [first + k if label == Q else label for k, label in enumerate(labels + epsilon)]
    on_derivatives, in_epsilon = distinct[: len(labels)], distinct[len(labels) :]
    indices = sorted(set(distinct))
    result: dict[tuple[tuple[bool, ...], Contraction], Coefficient] = {}
    for choice in product((False, True), repeat=len(indices)):
        zeros = {index for index, is_zero in zip(indices, choice, strict=True) if is_zero}
        frequencies = sum(index >= first for index in zeros)
        momenta = [index for index in indices if index >= first and index not in zeros]
        zero_places = [k for k, index in enumerate(in_epsilon) if index in zeros]
        if frequencies % 2 or len(zero_places) != bool(epsilon):
            continue
        coefficient = _moment(s, frequencies // 2, len(momenta) // 2) * (-1) ** sum(zero_places)
        names = dict(zip((index for index in in_epsilon if index not in zeros), EPSILON, strict=False))
        for pairs in pairings(momenta):
            # A q in ε has the last label, so it is the second of its pair.
            paired = names | {a: names.get(b, b) for a, b in pairs}
            sign, spatial = relabel(tuple(paired.get(k, k) for k in on_derivatives if k not in zeros))
            key = tuple(k in zeros for k in on_derivatives), spatial
            accumulate(result, key, sign * (coefficient.subs({"d": 3}) if epsilon else coefficient))
    return result
