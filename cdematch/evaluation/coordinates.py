"""Coordinates in which a model's tables are rational, and hold only what the charges allow.

The axes are the components of the multiplets and of their conjugates, each stretched by a square root s_k,
which may be i. The roots are chosen such that

    s_a s_k s_l (i T^a)_kl   is rational

for every generator, wherever that can be. For SU(N), this gives the real matrices of SL(N).
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from math import gcd
from typing import TypeAlias

import numpy as np
import sympy

from cdematch.evaluation.tables import Table, Tables
from cdematch.exact import Number
from cdematch.exact.matrices import Vector, columns_of, combine, conjugated, inner, scaled
from cdematch.exact.number import multiply_roots
from cdematch.fields import Content, Factor, Multiplet
from cdematch.groups import Representation
from cdematch.tensors.contraction import Entries, Operand, contracted, entries_of
from cdematch.tensors.storage import Index, orbit_size
from operators.arithmetic import Rational

_Component: TypeAlias = tuple[Representation | None, int]


class Coordinates:
    """The tables of a model along the axes of its multiplets or, without those, along its own."""

    def __init__(self, tables: Tables, content: Content | None) -> None:
        self.tables = tables
        every = _axes(content) if content else {}
        self._axes = {space: axes for space, axes in every.items() if len(axes) == tables.sizes[space]}
        # The axes are orthogonal, so the rows of the inverse are their multiples.
        self._duals = {
            space: [scaled(inner(axis, axis).inverse(), conjugated(axis)) for axis in axes]
            for space, axes in self._axes.items()
        }
        self._columns = {space: _columns(duals) for space, duals in self._duals.items()}
        self._known: dict[tuple[str, int], Entries] = {}

    @property
    def radicands(self) -> set[int]:
        return {r for axes in self._axes.values() for axis in axes for x in axis.values() for r in x.parts}

    def vector(self, space: str, vector: Vector) -> Vector:
        if space not in self._axes:
            return vector
        return combine((x, self._columns[space][k]) for k, x in vector.items())

    def axis(self, space: str, k: int) -> Vector:
        """A unit vector, in the model's own coordinates."""
        return self._axes[space][k] if space in self._axes else {k: Number.of(1)}

    def entries(self, head: str, vectors: int) -> Entries:
        """All entries of `Tables.get`."""
        if (head, vectors) not in self._known:
            self._known[head, vectors] = _in_lowest_terms(self._transformed(self.tables.get(head, vectors)))
        return self._known[head, vectors]

    def _transformed(self, table: Table) -> Entries:
        places = tuple(range(len(table.spaces)))
        if table.spaces[0] not in self._axes or not table.symmetric or not table.parts:
            entries = entries_of(table.parts, len(places), (places,) if table.symmetric else ())
            for place, space in enumerate(table.spaces):
                if space in self._axes and table.parts:
                    entries = _changed(entries, place, (self._axes if place else self._duals)[space])
            return entries
        # As a polynomial it has far fewer entries, so it is changed first and differentiated after.
        entries, space = entries_of(table.parts, len(places)), table.spaces[0]
        sizes = np.array([orbit_size(index, (places,)) for index in entries.indices.T.tolist()], dtype=object)
        entries = entries._replace(numerators=entries.numerators * sizes)
        for place in places:
            entries = _changed(entries, place, self._axes[space])
        inverse_metric = [self.vector(space, dual) for dual in self._duals[space]]
        return _changed(_symmetrized(entries), 0, inverse_metric)


def _changed(entries: Entries, place: int, rows: Sequence[Vector]) -> Entries:
    """With a matrix applied to one index."""
    matrix: dict[Index, Number] = {(k, n): x for k, row in enumerate(rows) for n, x in row.items()}
    places = tuple(range(len(entries.indices)))
    change = Operand(entries_of({sympy.S.One: matrix}, 2), ("new", place))
    return contracted([Operand(entries, places), change], ["new" if k == place else k for k in places])


def _symmetrized(entries: Entries) -> Entries:
    """The mean over all orders of the indices. Each place in turn takes one of those that are left."""
    places = tuple(range(len(entries.indices)))
    entries = entries._replace(indices=np.sort(entries.indices, axis=0))
    for k in places:
        entries = contracted([Operand(entries, places)], places)
        orders = [[*places[:k], n, *places[k:n], *places[n + 1 :]] for n in places[k:]]
        entries = Entries(
            np.hstack([entries.indices[order] for order in orders]),
            np.tile(entries.kinds, len(orders)),
            np.tile(entries.numerators, len(orders)),
            entries.denominator * len(orders),
            entries.monomials,
        )
    return entries


def _in_lowest_terms(entries: Entries) -> Entries:
    common = gcd(entries.denominator, int(np.gcd.reduce(entries.numerators, initial=0)))
    if common == 1 or not len(entries.kinds):
        return entries
    return entries._replace(
        numerators=entries.numerators // common, denominator=entries.denominator // common
    )


def _columns(rows: list[dict[int, Number]]) -> dict[int, dict[int, Number]]:
    return columns_of({(k, n): x for k, row in enumerate(rows) for n, x in row.items()})


def _axes(content: Content) -> dict[str, list[Vector]]:
    roots = natural_roots(content)

    def axes(owners: Iterable[Multiplet | Factor], barred: bool = False) -> list[Vector]:
        return [
            scaled(root, row if barred else conjugated(row))
            for owner in owners
            for root, row in zip(roots[owner], owner.embedding, strict=True)
        ]

    complex_scalars = [multiplet for multiplet in content.scalars if multiplet.kind == "complex"]
    return {
        "S": axes(content.scalars) + axes(complex_scalars, barred=True),
        "V": axes(factor for factor in content.factors if factor.embedding),
        "F": axes(content.fermions),
        "C": axes(content.fermions, barred=True),
    }


@lru_cache(maxsize=8)
def natural_roots(content: Content) -> Mapping[Multiplet | Factor, list[Number]]:
    """s_k for the components of each multiplet and of each factor's gauge fields."""
    equations, multiplets = _Parities(), (*content.scalars, *content.fermions)
    for position, factor in enumerate(content.factors):
        irreps = dict.fromkeys(multiplet.representations[position] for multiplet in multiplets)
        # A global factor can be large, and has no generators in the tables.
        for irrep in filter(None, [factor.defining, *irreps] if factor.embedding else ()):
            equations.reduced([(irrep, k) for k in range(irrep.dimension)], 1)  # so that these stay free
            for a, generator in enumerate(irrep.generators):
                for (k, m), x in generator.items():
                    equations.add([(factor.adjoint, a), (irrep, k), (irrep, m)], -min(x.parts, key=abs))

    def roots(irreps: Iterable[Representation | None], radicands: list[int]) -> list[Number]:
        for irrep in filter(None, irreps):
            components = [(irrep, k) for k in range(irrep.dimension)]
            radicands = [equations.reduced([one], r)[1] for r in radicands for one in components]
        return [Number({r: Rational(1)}) for r in radicands]

    found: dict[Multiplet | Factor, list[Number]] = {m: roots(m.representations, [1]) for m in multiplets}
    return found | {f: roots([f.adjoint], [1 if f.adjoint else -1]) for f in content.factors if f.embedding}


class _Parities:
    """Equations Π s_k = √r, up to rationals. They are linear modulo 2; a bit mask holds the unknowns."""

    def __init__(self) -> None:
        self._numbers: dict[_Component, int] = {}
        self._solved: dict[int, tuple[int, int]] = {}  # by its highest unknown: (mask, radicand)

    def add(self, components: Iterable[_Component], radicand: int) -> None:
        """One that contradicts the earlier ones is dropped."""
        free, radicand = self.reduced(components, radicand)
        if free:
            self._solved[1 << free.bit_length() - 1] = free, radicand

    def reduced(self, components: Iterable[_Component], radicand: int) -> tuple[int, int]:
        """The free unknowns that are left in a product of roots, and the known rest."""
        mask = free = 0
        for component in components:
            mask ^= 1 << self._numbers.setdefault(component, len(self._numbers))
        while mask:
            highest = 1 << mask.bit_length() - 1
            equation, root = self._solved.get(highest, (highest, 1))
            free |= 0 if highest in self._solved else highest
            mask, radicand = mask ^ equation, multiply_roots(radicand, root)[1]
        return free, radicand
