"""Traces of Weyl matrices, tr(σ_a σ̄_b σ_c … σ̄_z), with σ̄ = (1, iσ^k), σ = (1, −iσ^k) and ε_0123 = 1.

The part without ε follows from σ_a σ̄_b + σ_b σ̄_a = 2 δ_ab alone, so it holds in any dimension. The part
with ε follows from the Chisholm identity

    σ_a σ̄_b σ_c = δ_ab σ_c − δ_ac σ_b + δ_bc σ_a − ε_abce σ_e,

and changes sign if σ and σ̄ are exchanged.
"""

from functools import cache
from typing import NamedTuple


class SpinTerm(NamedTuple):
    """weight × Π δ × ε, with indices named by their position in the trace. `epsilon` may be empty."""

    weight: int
    deltas: tuple[tuple[int, int], ...]
    epsilon: tuple[int, ...]


@cache
def _even(indices: tuple[int, ...]) -> list[SpinTerm]:
    if not indices:
        return [SpinTerm(2, (), ())]
    first, rest = indices[0], indices[1:]
    return [
        SpinTerm((-1) ** k * weight, ((first, partner), *deltas), ())
        for k, partner in enumerate(rest)
        for weight, deltas, _ in _even(rest[:k] + rest[k + 1 :])
    ]


@cache
def _odd(indices: tuple[int, ...]) -> list[SpinTerm]:
    if len(indices) < 4:
        return []
    a, b, c, *rest = indices
    terms = [
        SpinTerm(sign * weight, (pair, *deltas), epsilon)
        for sign, pair, left in ((1, (a, b), c), (-1, (a, c), b), (1, (b, c), a))
        for weight, deltas, epsilon in _odd((left, *rest))
    ]
    # c stands in for the summed index e, whose δ comes first.
    return terms + [
        SpinTerm(-weight, deltas[1:], (a, b, c, deltas[0][1])) for weight, deltas, _ in _even((c, *rest))
    ]


def weyl_trace(count: int) -> list[SpinTerm]:
    """The trace of an even number of alternating matrices that ends in σ̄."""
    indices = tuple(range(count))
    return _even(indices) + _odd(indices)
