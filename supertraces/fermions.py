"""The fermionic supertrace, expanded about the free propagator.

    Γ = −½ Tr log K = −½ Tr log q̸ + ½ Σ_n Tr[q̸ (D̸ + 𝓜)]ⁿ / n,        K = D̸ + 𝓜 on (ψ, ψ†)

D̸ is σ̄·D on ψ and σ·D* on ψ†; 𝓜 is m = M + Y·R on ψ and m* on ψ†. With q = iP and P² = 1, q̸⁻¹ = −q̸.
Every q̸ is moved to the right by the Clifford relation, so a product holds each index at most once.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

from operators.arithmetic import Rational
from supertraces.coefficients import ONE, Coefficient, accumulate
from supertraces.spin import weyl_trace
from supertraces.words import DERIVATIVE, Letter, Letters, Q, Truncation, Word, concatenate, order_of

_VERTICES = (DERIVATIVE, Letter("m", 1), Letter("m", 0, mass=1))


class Chain(NamedTuple):
    letters: Letters
    slashed: tuple[bool, ...]  # for each derivative: D̸, or else q·D
    ends_in_momentum: bool


def _extended(chain: Chain, vertex: Letter) -> Iterator[tuple[int, Chain]]:
    """The chain times q̸ and a vertex."""
    letters = concatenate(chain.letters, (vertex,))
    sign, momentum = (-1, False) if chain.ends_in_momentum else (1, True)
    if vertex != DERIVATIVE:
        yield sign, Chain(letters, chain.slashed, momentum)
    elif momentum:  # q̸ D̸ = 2 q·D − D̸ q̸
        yield 2, Chain(letters, (*chain.slashed, False), False)
        yield -1, Chain(letters, (*chain.slashed, True), True)
    else:
        yield sign, Chain(letters, (*chain.slashed, True), False)


def _traces(chain: Chain) -> Iterator[tuple[int, Word]]:
    """The spin trace, over ψ and over ψ†."""
    if sum(letter.head == "m" for letter in chain.letters) % 2:
        return
    positions = [k for k, slashed in enumerate(chain.slashed) if slashed] + [Q] * chain.ends_in_momentum
    for space, chirality, heads in (("F", 1, ("mc", "m")), ("C", -1, ("m", "mc"))):
        head = cycle(heads)
        letters = tuple(x._replace(head=next(head)) if x.head == "m" else x for x in chain.letters)
        for weight, deltas, epsilon in weyl_trace(len(positions)):
            partner = {positions[a]: positions[b] for a, b in deltas}
            labels = tuple(partner.get(k, k) if slashed else Q for k, slashed in enumerate(chain.slashed))
            word = Word(space, letters, labels, tuple(positions[k] for k in epsilon))
            yield weight * (chirality if epsilon else 1), word


def fermionic_words(truncation: Truncation) -> dict[Word, Coefficient]:
    """Γ before the loop integral. An empty word multiplies log P²."""
    words = {Word("F", (), ()): -ONE}
    power, n = {Chain((), (), False): 1}, 0
    while power:
        longer: Counter[Chain] = Counter()
        for chain, count in power.items():
            for vertex in _VERTICES:
                if truncation.needs(*order_of((*chain.letters, vertex))):
                    for weight, extended in _extended(chain, vertex):
                        longer[extended] += count * weight
        power, n = {chain: count for chain, count in longer.items() if count}, n + 1
        for chain, count in power.items():
            for weight, word in _traces(chain):
                accumulate(words, word, ONE * Rational(count * weight, 2 * n))
    return words
