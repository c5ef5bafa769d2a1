"""The spaces that group indices run over, and the standard tensors on them.

A leg of a tensor carries the space in which it transforms as a vector, and contracts with the dual space.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import permutations, product
from operator import getitem

from cdematch import groups
from cdematch.exact import ONE, I, Number
from cdematch.exact.matrices import conjugated, normalized, scaled
from cdematch.fields import Factor
from cdematch.groups.representation import Representation
from cdematch.notation.network import Entries, Leg, joined
from cdematch.tensors.storage import Groups, orbit
from operators.catalogue import parity

_HALF = ONE / 2
_PAULI_OVER_TWO = {
    (0, 0, 1): _HALF,
    (0, 1, 0): _HALF,
    (1, 0, 1): -I / 2,
    (1, 1, 0): I / 2,
    (2, 0, 0): _HALF,
    (2, 1, 1): -_HALF,
}


class Algebra:
    """A simple factor. Its spaces are identical objects wherever their generators are equal."""

    def __init__(self, factor: Factor, position: int) -> None:
        assert factor.adjoint is not None
        self.factor, self.position = factor, position
        self._known: dict[tuple[Representation, bool], Space] = {}
        self.defining = self.space(factor.defining or factor.adjoint)
        self.adjoint = self.space(factor.adjoint)

    def space(self, representation: Representation, conjugated: bool = False) -> Space:
        key = representation, conjugated and representation.reality != "real"
        if key not in self._known:
            new = Space(self, *key)
            self._known[key] = next(filter(new.equals, self._known.values()), new)
        return self._known[key]

    @property
    def has_pseudoreal_space(self) -> bool:
        return any(space.is_pseudoreal for space in self._known.values())

    @cached_property
    def f(self) -> Entries:
        """f^abc = i (T^a)_bc in the adjoint representation."""
        return scaled(I, self.adjoint.generators)

    @cached_property
    def d(self) -> Entries:
        """d^abc = 2 tr {T^a, T^b} T^c = 4 Re tr T^a T^b T^c."""
        a, b, c = (Leg(self.adjoint.dimension) for _ in range(3))
        i, j, k = (Leg(self.defining.dimension) for _ in range(3))
        t = self.defining.generators
        _, traces = joined(joined(((a, i, j), t), ((b, j, k), t)), ((c, k, i), t))
        return {index: 4 * value.real for index, value in traces.items() if value.real}


class Space:
    """A representation of one factor, or its conjugate, whose generators are −T*."""

    def __init__(self, algebra: Algebra, representation: Representation, conjugated: bool) -> None:
        self.algebra, self.representation, self.conjugated = algebra, representation, conjugated
        self.dimension = representation.dimension
        self.is_pseudoreal = representation.reality == "pseudoreal"
        self._two_index: dict[Space, Entries | None] = {}

    def equals(self, other: Space) -> bool:
        return self.dimension == other.dimension and self.generators == other.generators

    @cached_property
    def dual(self) -> Space:
        return self.algebra.space(self.representation, not self.conjugated)

    @cached_property
    def generators(self) -> Entries:
        """(T^a)_ij, with legs in the adjoint, this space and its dual."""
        return {
            (a, i, j): -value.conjugate() if self.conjugated else value
            for a, matrix in enumerate(self.representation.generators)
            for (i, j), value in matrix.items()
        }

    @property
    def has_pauli_matrices(self) -> bool:
        return self.generators == _PAULI_OVER_TWO

    @cached_property
    def epsilon(self) -> Entries:
        """The unitary form of a pseudoreal space, with both legs in it and a positive first entry."""
        if self.dimension == 2:
            return levi_civita(2)
        (form,) = invariants(((self.dual,), (self.dual,)), ())
        return _normalised(form, self.dimension)

    def as_matrix(self, vectors: Space) -> Entries | None:
        """For a two-index tensor of `vectors`, the C with S_ij = C^k_ij S_k and tr S†S = S†_k S_k."""
        defining, n = self.algebra.defining, vectors.dimension
        sizes = [n * (n + sign) // 2 - trace for sign in (1, -1) for trace in (0, 1)]
        if vectors not in (defining, defining.dual) or self.dimension not in sizes or self.dimension == n:
            return None
        if vectors is not defining:
            tensor = self.dual.as_matrix(defining)
            return tensor and conjugated(tensor)
        if vectors not in self._two_index:
            found = invariants(((self,), (vectors.dual,), (vectors.dual,)), ())
            self._two_index[vectors] = _normalised(found[0], self.dimension) if len(found) == 1 else None
        return self._two_index[vectors]


def _normalised(tensor: Entries, square: int) -> Entries:
    """The multiple with a positive first entry and Σ |entry|² = square."""
    return scaled(Number.sqrt(square), normalized(scaled(1 / tensor[min(tensor)], tensor)))


@cache
def levi_civita(size: int) -> Entries:
    return {order: Number.of(parity(order)) for order in permutations(range(size))}


def _by_factor(slots: Sequence[Sequence[Space]]) -> list[list[tuple[Representation | None, bool]]]:
    algebras = sorted({space.algebra for slot in slots for space in slot}, key=lambda a: a.position)
    found = [{space.algebra: (space.representation, space.conjugated) for space in slot} for slot in slots]
    return [[slot.get(algebra, (None, False)) for algebra in algebras] for slot in found]


def count_invariants(slots: Sequence[Sequence[Space]], identical: Sequence[Sequence[int]]) -> int:
    return groups.count_invariants(_by_factor(slots), identical)


def invariants(
    slots: Sequence[Sequence[Space]], identical: Sequence[Sequence[int]], symmetrised: bool = False
) -> list[Entries]:
    """The invariants of fields in these spaces, with one leg for each space, in the order given."""
    found = groups.invariant_tensors(_by_factor(slots), identical)
    split = [list(product(*(range(space.dimension) for space in slot))) for slot in slots]
    if symmetrised:
        found = [dict(_spread(entries, tuple(map(tuple, identical)))) for entries in found]
    return [{sum(map(getitem, split, index), ()): x for index, x in entries.items()} for entries in found]


def _spread(entries: Entries, identical: Groups) -> Iterator[tuple[tuple[int, ...], Number]]:
    """The coefficient of each monomial, shared among the orders of its factors."""
    for index, value in entries.items():
        orders = list(orbit(index, identical))
        yield from product(orders, [value / len(orders)])
