"""The invariants of a list of fields that are not products of smaller ones, simplest first.

1. One chain, row X Y … column, or one trace of adjoint fields.
2. Two fields fused into one, inside such an invariant of one field fewer.
3. The explicit invariant tensors.
4. For six fields, a ring of three chains with two generators each, as a loop of gauge fields makes it.

A field is known here by its position in a signature alone, so the work is shared by all fields alike.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, combinations, permutations, product
from typing import NamedTuple, TypeAlias

from cdematch.basis.arrays import SparseTensor
from cdematch.basis.species import Slot, Space, Spaces, Species
from cdematch.basis.structures import Explicit, Generators, Link, Node, field
from cdematch.errors import ModelError
from cdematch.fields import Factor
from cdematch.groups import count_invariants, invariant_tensors


class Power(NamedTuple):
    """A power of one commuting field. If barred it is written as a row; if projected, only in inv(…)."""

    space: Space
    barred: bool
    exponent: int = 1
    projected: bool = False


Signature: TypeAlias = tuple[Power, ...]
Fields: TypeAlias = Sequence[tuple[Node, Power]]


def arrange(fields: Fields) -> tuple[Signature, list[Node]]:
    """The signature of some fields, with rows first and adjoints last, and the field at each position."""
    plain = [
        (node, Power(space, barred and space is not space.dual, exponent, projected))
        for node, (space, barred, exponent, projected) in fields
        if exponent
    ]
    plain.sort(
        key=lambda item: (item[1].space.adjoint_of is not None, not item[1].barred, item[1].space.serial)
    )
    return tuple(power for _, power in plain), [node for node, _ in plain]


def without(signature: Signature, taken: Sequence[int]) -> list[tuple[Node, Power]]:
    """The fields that are left when one is taken from each of these positions."""
    return [(field(k), p._replace(exponent=p.exponent - taken.count(k))) for k, p in enumerate(signature)]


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
    if any(power.projected for power in signature):
        return False
    spaces = [signature[k].space for k in positions(signature)]
    vectors = [space for space in spaces if not space.adjoint_of]
    if any(space.irreps[factor] is not factor.defining for space in vectors):
        return False
    if family == "SU":
        excess = vectors.count(vectors[0]) - vectors.count(vectors[0].dual) if vectors else 0
        return excess == 0 or excess % factor.defining.dimension > 0
    indices = 2 * len(spaces) - len(vectors)
    return (
        family == "Sp" or indices < factor.defining.dimension or (indices - factor.defining.dimension) % 2 > 0
    )


class Candidates:
    def __init__(self, spaces: Spaces, primitives: Callable[[Signature], Sequence[Node]]) -> None:
        """`primitives` gives the candidates that were kept for a smaller signature."""
        self._spaces, self._primitives = spaces, primitives
        self._explicit: dict[tuple[Signature, tuple[Species, ...]], list[Explicit]] = {}
        self._targets = _targets(spaces)

    def all(self, signature: Signature) -> Iterator[Node]:
        pieces = chain(self.simple(signature), self._nested(signature))
        yield from (piece for piece in pieces if _is_readable(piece, "piece", signature))
        # What a projection would only rename is no help to the larger signature that it comes from.
        if len(positions(signature)) == 3 or not any(power.projected for power in signature):
            for invariant in self._invariants(signature):
                yield Node("inv", tuple(map(field, positions(signature))), invariant)
        if len(positions(signature)) == 6:
            yield from _rings(signature)

    def simple(self, signature: Signature) -> Iterator[Node]:
        """Single chains and traces."""
        adjoints = [k for k in positions(signature) if signature[k].space.adjoint_of]
        others = [k for k in positions(signature) if k not in adjoints]
        factors = [signature[k].space.adjoint_of for k in adjoints]
        if not others and len(set(factors)) == 1 and factors[0]:
            yield from self._traces(factors[0], adjoints)
        elif len(others) == 2 and (ends := _ends(signature, *others)):
            row, column, space = ends
            # On a doublet, ε^abc (H†σ^aH) X^b Y^c is more usual than H† X Y H. It is among the nested ones.
            too_long = space.dimension == 2 and len(adjoints) > 1
            if not too_long and all(factor in space.irreps for factor in factors):
                for order in dict.fromkeys(permutations(adjoints)):
                    end = column
                    for k in reversed(order):
                        factor = factors[adjoints.index(k)]
                        assert factor
                        end = Node("act", (field(k), end), Generators(space, factor))
                    yield Node("pair", (row, end))

    def _nested(self, signature: Signature) -> Iterator[Node]:
        legs = positions(signature)
        fusions = [self._currents, self._actions, self._projections, self._squares]
        # Among three fields, a projection is just one of their explicit invariants.
        for fuse in {1: [], 2: [], 3: fusions[:2]}.get(len(legs), fusions):
            for i, j in dict.fromkeys(combinations(legs, 2)):
                for fused in fuse(signature, i, j):
                    smaller, nodes = arrange([*without(signature, (i, j)), fused])
                    yield from (piece.substitute(nodes.__getitem__) for piece in self._primitives(smaller))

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
        vanishes = (
            i == j and signature[i].space.dual is signature[i].space
        )  # Real generators are antisymmetric.
        if not (vanishes or signature[i].space.adjoint_of) and (ends := _ends(signature, i, j)):
            row, column, space = ends
            for factor in space.irreps:
                adjoint = self._spaces.single(factor, factor.adjoint)
                yield Node("current", (row, column), Generators(space, factor)), Power(adjoint, False)

    def _actions(self, signature: Signature, i: int, j: int) -> Iterator[tuple[Node, Power]]:
        (space, barred, *_), factor = signature[i], signature[j].space.adjoint_of
        if factor and factor in space.irreps and not space.adjoint_of:
            generators = Generators(space.dual if barred else space, factor, barred)
            yield Node("act", (field(j), field(i)), generators), signature[i]._replace(exponent=1)

    def _projections(self, signature: Signature, i: int, j: int) -> Iterator[tuple[Node, Power]]:
        pair = tuple(Power(signature[k].space, False, 1 + (i == j)) for k in sorted({i, j}))
        for space, target in self._targets.items():
            three = (*pair, Power(space.dual, False))
            if (
                space is signature[i].space
                and next(self._actions(signature, i, j), None)
                and count(three) == 1
            ):
                continue  # It is the action of a generator, which is cheaper and came earlier.
            for invariant in self._invariants(three, target):
                yield (
                    Node("project", (field(i), field(j)), invariant),
                    Power(space, target[0].barred, 1, True),
                )

    def _squares(self, signature: Signature, i: int, j: int) -> Iterator[tuple[Node, Power]]:
        space = signature[i].space
        if space.adjoint_of and signature[j].space is space and (defining := self._with_d(space.adjoint_of)):
            yield Node("square", (field(i), field(j)), defining), Power(space, False)

    def _invariants(self, signature: Signature, target: tuple[Species, ...] = ()) -> list[Explicit]:
        if (signature, target) not in self._explicit:
            try:
                tensors = invariant_tensors(*_slots(signature))
            except ModelError:
                tensors = []  # Too large. If the matching needs them, the solution fails and says so.
            roots = [signature[k].space.roots for k in positions(signature)]
            self._explicit[signature, target] = [
                Explicit(SparseTensor(roots, entries), number if len(tensors) > 1 else 0, target)
                for number, entries in enumerate(tensors, 1)
            ]
        return self._explicit[signature, target]


def _rings(signature: Signature) -> Iterator[Node]:
    pairings = dict.fromkeys(
        tuple(sorted((min(pair), max(pair)) for pair in zip(order[::2], order[1::2], strict=True)))
        for order in permutations(k for k in positions(signature) if not signature[k].space.adjoint_of)
        if len(order) == 6
    )
    for pairing in pairings:
        if len(chains := [ends for pair in pairing if (ends := _ends(signature, *pair))]) < 3:
            continue
        spaces = [space for _, _, space in chains]
        shared = [[f for f in spaces[k].irreps if f in spaces[k - 1].irreps] for k in range(3)]
        for reversals, factors in product(product((False, True), repeat=3), product(*shared)):
            links = (
                Node("link", (row, column), Link(Generators(space, a), Generators(space, b), is_reversed))
                for (row, column, space), a, b, is_reversed in zip(
                    chains, factors, (*factors[1:], factors[0]), reversals, strict=True
                )
            )
            yield Node("ring", tuple(links))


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


def _targets(spaces: Spaces) -> dict[Space, tuple[Species, ...]]:
    """The spaces that a product can be projected onto, each with fields that name it."""
    scalars = [s for s in spaces.species["s"] if s.space.irreps and not s.space.adjoint_of]
    targets: dict[Space, tuple[Species, ...]] = {}
    for species in sorted(scalars, key=lambda species: species.barred):
        targets.setdefault(species.space, (species,))
    for species in scalars:
        gauge = [s for s in spaces.species["a"] if s.space.adjoint_of in species.space.irreps]
        for fields in chain(*(combinations(gauge, n + 1) for n in range(len(gauge)))):
            slot = tuple(
                (f.adjoint if any(s.owner is f for s in fields) else None, False) for f in spaces.factors
            )
            targets.setdefault(spaces.get(slot), fields)
    for species in spaces.species["a"]:  # A factor that was not identified has no d^abc to write.
        factor = species.space.adjoint_of
        if factor and not factor.group and any(s.space is species.space for s in spaces.species["s"]):
            targets.setdefault(species.space, (species,))
    return targets


def _is_readable(node: Node, place: str, signature: Signature) -> bool:
    """Whether the notation can say this in this place. Most others are the same, read from another end."""
    places = ["argument" if node.kind in ("inv", "project") else "adjoint"] * len(node.arguments)
    match node.kind:
        case "field":
            fits = place == "argument" or not signature[node.detail].projected
        case "tilde":
            fits = node.arguments[0].kind == "field"
        case "act":
            side = "row" if node.detail.row else "column"
            fits = place == side or (place == "argument" and not node.detail.space.is_bidoublet)
            places[1] = place
        case "project":
            fits = place == "argument"
        case _:
            fits = place != "argument"
            places = ["row", "column"] if node.kind in ("pair", "current") else places
    return fits and all(_is_readable(*item, signature) for item in zip(node.arguments, places, strict=True))


def _slots(signature: Signature) -> tuple[list[Slot], list[list[int]]]:
    legs = positions(signature)
    identical = [[n for n, leg in enumerate(legs) if leg == k] for k in range(len(signature))]
    return [signature[k].space.slot for k in legs], identical
