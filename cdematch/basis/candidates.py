"""The invariants of a list of fields that are not products of smaller ones, simplest first.

1. One chain, row X Y … column, or one trace of adjoint fields.
2. Two fields fused into one, inside such an invariant of one field fewer.
3. The explicit invariant tensors.

A field is known here by its position in a signature alone, so the work is shared by all fields alike.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement, permutations, repeat
from typing import NamedTuple, TypeAlias

from cdematch.basis.arrays import SparseTensor
from cdematch.basis.spaces import Slot, Space, Spaces, Species
from cdematch.basis.structures import Explicit, Generators, Node, field
from cdematch.errors import ModelError
from cdematch.groups import count_invariants, invariant_tensors
from cdematch.model.content import Factor


class Power(NamedTuple):
    """A power of one commuting field. A barred field is written as a row."""

    space: Space
    barred: bool
    exponent: int


Signature: TypeAlias = tuple[Power, ...]
Fields: TypeAlias = Sequence[tuple[Node, Power]]


def arrange(fields: Fields) -> tuple[Signature, list[Node]]:
    """The signature of some fields, with rows first and adjoints last, and the field at each position."""
    plain = [
        (node, Power(space, barred and space is not space.dual, exponent))
        for node, (space, barred, exponent) in fields
        if exponent
    ]
    plain.sort(
        key=lambda item: (item[1].space.adjoint_of is not None, not item[1].barred, item[1].space.serial)
    )
    return tuple(power for _, power in plain), [node for node, _ in plain]


def without(signature: Signature, taken: Sequence[int]) -> list[tuple[Node, Power]]:
    """The fields that are left when one is taken from each of these positions."""
    return [(field(k), Power(s, b, n - taken.count(k))) for k, (s, b, n) in enumerate(signature)]


def positions(signature: Signature) -> list[int]:
    return [k for k, power in enumerate(signature) for _ in range(power.exponent)]


def count(signature: Signature) -> int | None:
    """The number of independent invariants, or None if the representations are too large to tell."""
    try:
        return count_invariants(*_slots(signature))
    except ModelError:
        return None


def is_classical(signature: Signature) -> bool:
    """Whether products of chains and traces are known to be complete, by the first fundamental theorem.

    That holds for defining and adjoint fields of one classical group, unless its ε tensor can occur. SU(2) is
    left out, because its usual invariants have ε^abc in place of long chains.
    """
    factor, *others = {factor for power in signature for factor in power.space.irreps}
    family = (factor.group or "").partition("(")[0]
    if others or family not in ("SU", "SO", "Sp") or factor.group == "SU(2)" or not factor.defining:
        return False
    spaces = [signature[k].space for k in positions(signature)]
    vectors = [space for space in spaces if not space.adjoint_of]
    if any(space.irreps[factor] is not factor.defining for space in vectors):
        return False
    if family == "SU":
        return all(vectors.count(space) == vectors.count(space.dual) for space in vectors)
    indices = 2 * len(spaces) - len(vectors)
    return (
        family == "Sp" or indices < factor.defining.dimension or (indices - factor.defining.dimension) % 2 > 0
    )


class Candidates:
    def __init__(self, spaces: Spaces, primitives: Callable[[Signature], Sequence[Node]]) -> None:
        """`primitives` gives the candidates that were kept for a smaller signature."""
        self._spaces, self._primitives = spaces, primitives
        self._explicit: dict[tuple[Signature, Species | None], list[Explicit]] = {}
        # One field for each space that two others can be projected onto.
        targets = {
            s.space: s for s in reversed(spaces.species["s"]) if s.space.irreps and not s.space.adjoint_of
        }
        self._targets = sorted(targets.values(), key=lambda species: species.position)

    def simple(self, signature: Signature) -> Iterator[Node]:
        """Single chains and traces."""
        adjoints = [k for k in positions(signature) if signature[k].space.adjoint_of]
        others = [k for k in positions(signature) if k not in adjoints]
        factors = [signature[k].space.adjoint_of for k in adjoints]
        if not others and len(set(factors)) == 1 and factors[0]:
            yield from self._traces(factors[0], adjoints)
        elif len(others) == 2 and (ends := _ends(signature, *others)):
            row, column, space = ends
            # On a doublet, ε^abc (H†σ^aH) X^b Y^c is more usual than H† X Y H, and comes among the nested ones.
            too_long = space.dimension == 2 and len(adjoints) > 1
            if not too_long and all(factor in space.irreps for factor in factors):
                for order in dict.fromkeys(permutations(adjoints)):
                    chain = column
                    for k in reversed(order):
                        factor = factors[adjoints.index(k)]
                        assert factor
                        chain = Node("act", (field(k), chain), Generators(space, factor))
                    yield Node("pair", (row, chain))

    def nested(self, signature: Signature) -> Iterator[Node]:
        legs = positions(signature)
        pairs = [
            (i, j)
            for i, j in combinations_with_replacement(range(len(signature)), 2)
            if i < j or legs.count(i) > 1
        ]
        for fuse in (
            (self._currents, self._actions, self._projections, self._squares) if len(legs) > 2 else ()
        ):
            for i, j in pairs:
                if fuse == self._projections and len(legs) == 3:
                    continue  # That is an explicit invariant of all three.
                for fused in fuse(signature, i, j):
                    smaller, nodes = arrange([*without(signature, (i, j)), fused])
                    for piece in self._primitives(smaller):
                        candidate = piece.substitute(nodes.__getitem__)
                        if _is_readable(candidate):
                            yield candidate

    def explicit(self, signature: Signature) -> Iterator[Node]:
        for invariant in self._invariants(signature):
            yield Node("inv", tuple(map(field, positions(signature))), invariant)

    def _traces(self, factor: Factor, legs: list[int]) -> Iterator[Node]:
        fields = tuple(map(field, legs))
        if len(legs) == 2:
            yield Node("dot", fields)
        if len(legs) == 3:
            if len(set(legs)) == 3:
                yield Node("f", fields, Generators(self._spaces.single(factor, factor.adjoint), factor))
            if defining := self._with_d(factor):
                yield Node("d", fields, defining)
        if len(legs) < 3:
            return
        # Up to reversal, which only conjugates, the orders would be fewer; but both are needed to span.
        orders = dict.fromkeys(
            min(order[k:] + order[:k] for k in range(len(order)))
            for order in ((legs[0], *rest) for rest in dict.fromkeys(permutations(legs[1:])))
        )
        # The adjoint, which has the largest matrices, comes last.
        for irrep in sorted(self._spaces.irreps[factor], key=lambda r: r is factor.adjoint):
            if irrep.labels or irrep in (factor.defining, factor.adjoint):
                generators = Generators(self._spaces.single(factor, irrep), factor)
                yield from (Node("trace", tuple(map(field, order)), generators) for order in orders)

    def _with_d(self, factor: Factor) -> Generators | None:
        """The generators that define d^abc, where it is not zero."""
        if factor.defining and factor.defining.reality == "complex" and factor.group != "E6":
            return Generators(self._spaces.single(factor, factor.defining), factor)
        return None

    def _currents(self, signature: Signature, i: int, j: int) -> Iterator[tuple[Node, Power]]:
        if not signature[i].space.adjoint_of and (ends := _ends(signature, i, j)):
            row, column, space = ends
            for factor in space.irreps:
                adjoint = self._spaces.single(factor, factor.adjoint)
                yield Node("current", (row, column), Generators(space, factor)), Power(adjoint, False, 1)

    def _actions(self, signature: Signature, i: int, j: int) -> Iterator[tuple[Node, Power]]:
        (space, barred, _), factor = signature[i], signature[j].space.adjoint_of
        if factor and factor in space.irreps and not space.adjoint_of:
            generators = Generators(space.dual if barred else space, factor, barred)
            yield Node("act", (field(j), field(i)), generators), Power(space, barred, 1)

    def _projections(self, signature: Signature, i: int, j: int) -> Iterator[tuple[Node, Power]]:
        pair = tuple(signature[k]._replace(exponent=1 + (i == j)) for k in sorted({i, j}))
        for target in self._targets:
            if signature[j].space.adjoint_of and signature[i].space is target.space:
                continue  # Mostly the action of a generator, which came earlier.
            for invariant in self._invariants((*pair, Power(target.space.dual, False, 1)), target):
                yield Node("project", (field(i), field(j)), invariant), Power(target.space, target.barred, 1)

    def _squares(self, signature: Signature, i: int, j: int) -> Iterator[tuple[Node, Power]]:
        space = signature[i].space
        if space.adjoint_of and signature[j].space is space and (defining := self._with_d(space.adjoint_of)):
            yield Node("square", (field(i), field(j)), defining), Power(space, False, 1)

    def _invariants(self, signature: Signature, target: Species | None = None) -> list[Explicit]:
        if (signature, target) not in self._explicit:
            try:
                tensors = invariant_tensors(*_slots(signature))
            except ModelError:
                tensors = []  # Too large. If the matching needs them, the solution fails and says so.
            shape = [signature[k].space.dimension for k in positions(signature)]
            self._explicit[signature, target] = [
                Explicit(SparseTensor(shape, entries), number if len(tensors) > 1 else 0, target)
                for number, entries in enumerate(tensors, 1)
            ]
        return self._explicit[signature, target]


def _ends(signature: Signature, i: int, j: int) -> tuple[Node, Node, Space] | None:
    """Two fields as the row and the column of a chain, and the space of the column."""
    row, column = signature[i], signature[j]
    if row.space.dual is column.space:
        return field(i), field(j), column.space
    if row.space.dual is not column.space.tilded or row.barred != column.barred:
        return None
    if column.barred:
        return field(i), Node("tilde", (field(j),), column.space), column.space.tilded
    return Node("tilde", (field(i),), row.space), field(j), column.space


def _is_readable(node: Node, place: str = "piece") -> bool:
    """Whether the notation can say this. Most others are the same invariant, read from another end."""
    if node.kind == "act":
        row, space = node.detail.row, node.detail.space
        fits = {"row": row, "column": not row, "argument": not space.is_bidoublet}.get(place, False)
        return fits and _is_readable(node.arguments[0], "adjoint") and _is_readable(node.arguments[1], place)
    if node.kind == "tilde":
        return node.arguments[0].kind == "field"
    if node.kind in ("project", "current", "square") and (node.kind == "project") != (place == "argument"):
        return False
    places = {"pair": ("row", "column"), "current": ("row", "column")}.get(node.kind)
    inner = "argument" if node.kind in ("inv", "project") else "adjoint"
    return all(map(_is_readable, node.arguments, places or repeat(inner)))


def _slots(signature: Signature) -> tuple[list[Slot], list[list[int]]]:
    legs = positions(signature)
    identical = [[n for n, leg in enumerate(legs) if leg == k] for k in range(len(signature))]
    return [signature[k].space.slot for k in legs], identical
