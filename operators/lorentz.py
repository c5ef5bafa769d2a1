"""Contractions of spatial indices.

A contraction is a tuple of labels, one per index. A label ≥ 0 stands twice and is summed. The labels of
EPSILON stand once each, or not at all, and are contracted with ε_ijk in that order. In three dimensions
nothing is antisymmetric in four indices, which gives Schouten's identity

    ε_ijk δ_lm = ε_ljk δ_im + ε_ilk δ_jm + ε_ijl δ_km.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import TypeAlias, TypeVar

from operators.catalogue import parity

Contraction: TypeAlias = tuple[int, ...]
EPSILON = (-3, -2, -1)
_Item = TypeVar("_Item")


@cache
def relabel(labels: Contraction) -> tuple[int, Contraction]:
    """A sign and the same contraction with its labels in order of first appearance."""
    in_epsilon = tuple(label for label in labels if label < 0)
    names = dict(zip(in_epsilon, EPSILON, strict=False))
    summed: dict[int, int] = {}
    return parity(in_epsilon), tuple(names[k] if k < 0 else summed.setdefault(k, len(summed)) for k in labels)


def pairings(items: Sequence[_Item]) -> Iterator[tuple[tuple[_Item, _Item], ...]]:
    """Every way to split the items into pairs."""
    if not items:
        yield ()
    for k in range(1, len(items)):
        for rest in pairings([*items[1:k], *items[k + 1 :]]):
            yield ((items[0], items[k]), *rest)


@cache
def contractions(count: int) -> tuple[Contraction, ...]:
    """Every full contraction of that many indices. It has an ε exactly if the count is odd."""
    found = []
    for triple in combinations(range(count), 3 * (count % 2)):
        for pairs in pairings([k for k in range(count) if k not in triple]):
            labels = dict(zip(triple, EPSILON, strict=False))
            labels |= {position: n for n, pair in enumerate(pairs) for position in pair}
            found.append(tuple(labels[k] for k in range(count)))
    return tuple(found)


def swap(labels: Contraction, a: int, b: int) -> Contraction:
    swapped = list(labels)
    swapped[a], swapped[b] = labels[b], labels[a]
    return tuple(swapped)


def schouten(labels: Contraction) -> Iterator[list[tuple[int, Contraction]]]:
    """The signed sums that vanish by Schouten's identity and start with this contraction."""
    triple = [k for k, label in enumerate(labels) if label < 0]
    for position, label in enumerate(labels):
        if triple and label >= 0:
            yield [(1, labels), *((-1, swap(labels, position, k)) for k in triple)]
