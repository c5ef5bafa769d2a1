"""A basis of the invariants of given fields: the first independent ones among the candidates.

Products of smaller invariants come first. Independence is tested on random fields, which accounts for every
group identity. Floats are enough for that, because they only choose: the coefficients are found exactly,
and a wrong choice would make that step fail.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, product
from math import prod
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdematch.basis.arrays import Array
from cdematch.basis.candidates import (
    Candidates,
    Fields,
    Power,
    Signature,
    arrange,
    count,
    is_classical,
    positions,
    without,
)
from cdematch.basis.species import Spaces
from cdematch.basis.structures import Evaluator, Leg, Node, Structure, field
from cdematch.groups.subspaces import connected_blocks

# On fields with components of order one, rounding is far below these and any real difference far above.
_ZERO = 1e-7
_DEPENDENT = 1e-8
_SPARE_POINTS = 6
_UNCOUNTED = 300  # Six adjoint fields of SU(N) have 265 invariants.


class Invariants(NamedTuple):
    basis: list[Structure]
    primitives: list[Node]  # the members of the basis that are not products
    is_complete: bool = True  # whether it is known to be


class Search:
    def __init__(self, spaces: Spaces) -> None:
        self._candidates = Candidates(spaces, lambda signature: self._invariants(signature).primitives)
        self._found: dict[Signature, Invariants] = {(): Invariants([()], [])}

    def basis(self, legs: Sequence[Leg]) -> tuple[list[Structure], bool]:
        """The invariants, and whether they are known to be all."""
        powers = Counter(legs)
        singlets = tuple(Node("singlet", (field(leg),)) for leg in legs if not leg.species.space.irreps)
        fields = [
            (field(leg), Power(leg.species.space, leg.species.barred, n))
            for leg, n in powers.items()
            if leg.species.space.irreps
        ]
        return [structure + singlets for structure in self._basis_of(fields)], self._is_complete(fields)

    def _is_complete(self, fields: Fields) -> bool:
        return self._invariants(arrange(fields)[0]).is_complete

    def _basis_of(self, fields: Fields) -> list[Structure]:
        signature, nodes = arrange(fields)
        return [
            tuple(piece.substitute(nodes.__getitem__) for piece in structure)
            for structure in self._invariants(signature).basis
        ]

    def _invariants(self, signature: Signature) -> Invariants:
        if signature not in self._found:
            self._found[signature] = self._search(signature)
        return self._found[signature]

    def _search(self, signature: Signature) -> Invariants:
        if len(parts := _unconnected(signature)) > 1:
            basis = [sum(pieces, ()) for pieces in product(*map(self._basis_of, parts))]
            return Invariants(basis, [], all(map(self._is_complete, parts)))
        pieces: Iterable[Node]
        if is_classical(signature):
            pieces = [p for p in self._candidates.simple(signature) if p.kind != "trace" or _in_defining(p)]
            products = self._products(signature)
            wanted = len(products) + len(pieces)
        elif (counted := count(signature)) == 0:
            return Invariants([], [])
        else:
            pieces, products = self._candidates.all(signature), self._products(signature)
            wanted = counted or _UNCOUNTED
        basis = _independent(signature, chain(products, ((piece,) for piece in pieces)), wanted)
        primitives = [structure[0] for structure in basis if len(structure) == 1]
        return Invariants(basis, primitives, is_classical(signature) or len(basis) == wanted != _UNCOUNTED)

    def _products(self, signature: Signature) -> list[Structure]:
        """Each primitive invariant with the first field in it, times each invariant of the other fields."""
        first, *others = positions(signature)
        found: dict[frozenset[tuple[Node, int]], Structure] = {}
        for size in range(1, len(others) - 1):
            for partners in dict.fromkeys(combinations(others, size)):
                taken = (first, *partners)
                inner, nodes = arrange(
                    [(field(k), signature[k]._replace(exponent=n)) for k, n in Counter(taken).items()]
                )
                if primitives := self._invariants(inner).primitives:
                    for piece, rest in product(primitives, self._basis_of(without(signature, taken))):
                        structure = (piece.substitute(nodes.__getitem__), *rest)
                        found.setdefault(frozenset(Counter(structure).items()), structure)
        return sorted(found.values(), key=_complexity)


def _in_defining(trace: Node) -> bool:
    return bool(trace.detail.space.irreps[trace.detail.factor] is trace.detail.factor.defining)


def _complexity(structure: Structure) -> tuple[int, int]:
    unusual = sum(node.kind in ("tilde", "inv", "project") for piece in structure for node in piece.walk())
    return unusual, -len(structure)


def _unconnected(signature: Signature) -> list[Fields]:
    """The fields, split into sets that no factor of the group links."""
    factors = {factor for power in signature for factor in power.space.irreps}
    links = ([k for k, power in enumerate(signature) if factor in power.space.irreps] for factor in factors)
    return [[(field(k), signature[k]) for k in block] for block in connected_blocks(len(signature), links)]


def _independent(signature: Signature, candidates: Iterator[Structure], wanted: int) -> list[Structure]:
    """The first linearly independent candidates, up to the number wanted."""
    points = wanted + _SPARE_POINTS
    sizes = [power.space.dimension for power in signature]
    random = Random(0)
    vectors = [_random_vectors(random, points, size) for size in sizes]
    evaluate = Evaluator(lambda k: Array({1: vectors[k]}))
    kept: list[Structure] = []
    frame: NDArray[Any] = np.zeros((0, points), dtype=complex)
    for structure in candidates:
        values: Any = prod(evaluate(piece).parts.get(1, 0) for piece in structure)
        if (size := np.linalg.norm(values)) < _ZERO:
            continue
        for _ in range(2):  # Once more, for what rounding left.
            values = values - (frame.conj() @ values) @ frame
        if (rest := np.linalg.norm(values)) > _DEPENDENT * size:
            kept.append(structure)
            if len(kept) == wanted:
                break
            frame = np.vstack([frame, values / rest])
    return kept


def _random_vectors(random: Random, points: int, size: int) -> NDArray[np.complex128]:
    parts = np.frombuffer(random.randbytes(8 * points * size), dtype="<i4") / 2**31
    return np.asarray(parts.view(np.complex128).reshape(points, size))
