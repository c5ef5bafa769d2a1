"""The spaces that group indices run over, and the standard tensors on them.

A leg of a tensor carries the space in which it transforms as a vector, and contracts with the dual space.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from itertools import permutations, product
from operator import getitem

from cdematch import groups
from cdematch.exact import ONE, ZERO, I, Number
from cdematch.fields import Factor
from cdematch.groups.representation import Representation
from cdematch.notation.network import Tensor
from operators.catalogue import parity

_HALF = ONE / 2
_PAULI_OVER_TWO = [
    {(0, 1): _HALF, (1, 0): _HALF},
    {(0, 1): -I / 2, (1, 0): I / 2},
    {(0, 0): _HALF, (1, 1): -_HALF},
]


class Algebra:
    """A simple factor. Its spaces are identical objects wherever their generators are equal."""

    def __init__(self, factor: Factor, position: int) -> None:
        assert factor.adjoint is not None
        self.factor, self.position = factor, position
        self._spaces: list[Space] = []
        self._known: dict[tuple[Representation, bool], Space] = {}
        self.defining = self.space(factor.defining or factor.adjoint)
        self.adjoint = self.space(factor.adjoint)

    def space(self, representation: Representation, conjugated: bool = False) -> Space:
        key = representation, conjugated and representation.reality != "real"
        if key not in self._known:
            new = Space(self, *key)
            self._known[key] = next(filter(new.equals, self._spaces), new)
            self._spaces.append(self._known[key])
        return self._known[key]

    @property
    def has_pseudoreal_space(self) -> bool:
        return any(space.is_pseudoreal for space in self._spaces)

    @cached_property
    def f(self) -> Tensor:
        """f^abc = i (T^a)_bc in the adjoint representation."""
        return Tensor({index: I * value for index, value in self.adjoint.generators.entries.items()})

    @property
    def d(self) -> Tensor:
        return _symmetric_constants(self.defining.representation)


class Space:
    """A representation of one factor, or its conjugate, whose generators are −T*."""

    def __init__(self, algebra: Algebra, representation: Representation, conjugated: bool) -> None:
        self.algebra, self.representation, self.conjugated = algebra, representation, conjugated
        self.dimension = representation.dimension
        self.is_pseudoreal = representation.reality == "pseudoreal"
        self._two_index: dict[Space, Tensor | None] = {}

    def equals(self, other: Space) -> bool:
        if self.dimension != other.dimension:
            return False
        return self.generators.entries == other.generators.entries

    @cached_property
    def dual(self) -> Space:
        return self.algebra.space(self.representation, not self.conjugated)

    @cached_property
    def generators(self) -> Tensor:
        """(T^a)_ij, with legs in the adjoint, this space and its dual."""
        return Tensor(
            {
                (a, i, j): -value.conjugate() if self.conjugated else value
                for a, matrix in enumerate(self.representation.generators)
                for (i, j), value in matrix.items()
            }
        )

    @cached_property
    def has_pauli_matrices(self) -> bool:
        pauli = {(a, *ij): value for a, matrix in enumerate(_PAULI_OVER_TWO) for ij, value in matrix.items()}
        return self.generators.entries == pauli

    @cached_property
    def epsilon(self) -> Tensor:
        """The unitary form of a pseudoreal space, with both legs in it and a positive first entry."""
        if self.dimension == 2:
            return levi_civita(2)
        (form,) = invariants(((self.dual,), (self.dual,)), ())
        return _normalised(form, self.dimension)

    def as_matrix(self, vectors: Space) -> Tensor | None:
        """For a two-index tensor of `vectors`, the C with S_ij = C^k_ij S_k and tr S†S = S†_k S_k."""
        defining, n = self.algebra.defining, vectors.dimension
        sizes = [n * (n + sign) // 2 - trace for sign in (1, -1) for trace in (0, 1)]
        if vectors not in (defining, defining.dual) or self.dimension not in sizes or self.dimension == n:
            return None
        if vectors is not defining:
            tensor = self.dual.as_matrix(defining)
            return tensor and tensor.conjugate
        if vectors not in self._two_index:
            found = invariants(((self,), (vectors.dual,), (vectors.dual,)), ())
            self._two_index[vectors] = _normalised(found[0], self.dimension) if len(found) == 1 else None
        return self._two_index[vectors]


def _normalised(tensor: Tensor, square: int) -> Tensor:
    """The multiple with a positive first entry and Σ |entry|² = square."""
    first = tensor.entries[min(tensor.entries)]
    ratios = {index: value / first for index, value in tensor.entries.items()}
    scale = Number.sqrt(square / sum((value * value.conjugate() for value in ratios.values()), ZERO))
    return Tensor({index: scale * value for index, value in ratios.items()})


@cache
def levi_civita(size: int) -> Tensor:
    return Tensor({order: Number.of(parity(order)) for order in permutations(range(size))})


@cache
def kronecker(size: int) -> Tensor:
    return Tensor({(k, k): ONE for k in range(size)})


@cache
def _symmetric_constants(defining: Representation) -> Tensor:
    """d^abc = 2 tr {T^a, T^b} T^c = 4 Re tr T^a T^b T^c."""
    rows: dict[int, list[tuple[int, int, Number]]] = {}
    places: dict[tuple[int, int], list[tuple[int, Number]]] = {}
    for a, matrix in enumerate(defining.generators):
        for (i, j), value in matrix.items():
            rows.setdefault(i, []).append((a, j, value))
            places.setdefault((i, j), []).append((a, value))
    traces: dict[tuple[int, ...], Number] = {}
    for (i, j), firsts in places.items():
        for (a, x), (b, k, y) in product(firsts, rows.get(j, ())):
            for c, z in places.get((k, i), ()):
                traces[a, b, c] = traces.get((a, b, c), ZERO) + x * y * z
    return Tensor({index: 4 * value.real for index, value in traces.items() if value.real})


def _by_factor(slots: Sequence[Sequence[Space]]) -> list[list[tuple[Representation | None, bool]]]:
    algebras = sorted({space.algebra for slot in slots for space in slot}, key=lambda a: a.position)
    found = [{space.algebra: (space.representation, space.conjugated) for space in slot} for slot in slots]
    return [[slot.get(algebra, (None, False)) for algebra in algebras] for slot in found]


def count_invariants(slots: Sequence[Sequence[Space]], identical: Sequence[Sequence[int]]) -> int:
    return groups.count_invariants(_by_factor(slots), identical)


def invariants(
    slots: Sequence[Sequence[Space]], identical: Sequence[Sequence[int]], symmetrised: bool = False
) -> list[Tensor]:
    """The invariants of fields in these spaces, with one leg for each space, in the order given."""
    found = groups.invariant_tensors(_by_factor(slots), identical)
    split = [list(product(*(range(space.dimension) for space in slot))) for slot in slots]
    tensors = []
    for entries in found:
        for group in identical if symmetrised else ():
            entries = _spread(entries, group)
        flat = {sum(map(getitem, split, index), ()): value for index, value in entries.items()}
        tensors.append(Tensor(flat))
    return tensors


def _spread(entries: Mapping[tuple[int, ...], Number], group: Sequence[int]) -> dict[tuple[int, ...], Number]:
    """The coefficient of each monomial, shared among the orders of its factors."""
    spread = {}
    for index, value in entries.items():
        orders = sorted(set(permutations(index[k] for k in group)))
        share = value / len(orders)
        for order in orders:
            moved = dict(zip(group, order, strict=True))
            spread[tuple(moved.get(k, n) for k, n in enumerate(index))] = share
    return spread
