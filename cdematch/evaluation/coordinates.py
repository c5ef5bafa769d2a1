"""Coordinates in which a model's tables are rational, and hold only what the charges allow.

The axes are the components of the multiplets and of their conjugates, each stretched by a square root s_k,
which may be i. The roots are chosen such that

    s_a s_k s_l (i T^a)_kl   is rational

for every generator, wherever that can be. For SU(N), this gives the real matrices of SL(N).
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from cdematch.evaluation.tables import Table, Tables
from cdematch.exact import Number
from cdematch.exact.matrices import Lines, Vector, columns_of, combine, conjugated, inner, scaled
from cdematch.exact.number import multiply_roots
from cdematch.fields import Content, Factor, Multiplet
from cdematch.groups import Representation
from cdematch.tensors.contraction import Entries, entries_of
from cdematch.tensors.linear_maps import mapped, substituted, symmetrized
from cdematch.tensors.storage import orbit_size
from operators.arithmetic import Rational

_Component: TypeAlias = tuple[Representation | None, int]


class Coordinates:
    """The tables of a model along the axes of its multiplets or, without those, along its own."""

    def __init__(self, tables: Tables, content: Content | None) -> None:
        self.tables = tables
        every = _axes(content) if content else {}
        self._axes = {space: axes for space, axes in every.items() if len(axes) == tables.sizes[space]}
        # What becomes of each old value of a row's index, and of any other index.
        self._upper = {space: _columns(map(_dual, axes)) for space, axes in self._axes.items()}
        self._lower = {space: _columns(axes) for space, axes in self._axes.items()}
        self._known: dict[tuple[str, int], Entries] = {}

    @property
    def radicands(self) -> set[int]:
        return {r for axes in self._axes.values() for axis in axes for x in axis.values() for r in x.parts}

    def vector(self, space: str, vector: Vector) -> Vector:
        if space not in self._axes:
            return vector
        return combine((x, self._upper[space][k]) for k, x in vector.items())

    def axis(self, space: str, k: int) -> Vector:
        """A unit vector, in the model's own coordinates."""
        return self._axes[space][k] if space in self._axes else {k: Number.of(1)}

    def entries(self, head: str, vectors: int) -> Entries:
        """All entries of `Tables.get`."""
        if (head, vectors) not in self._known:
            self._known[head, vectors] = self._transformed(self.tables.get(head, vectors))
        return self._known[head, vectors]

    def _transformed(self, table: Table) -> Entries:
        places, first = tuple(range(len(table.spaces))), table.spaces[0]
        if not table.parts or not table.symmetric or first not in self._axes:
            entries = entries_of(table.parts, len(places), (places,) if table.symmetric else ())
            for place, space in enumerate(table.spaces):
                if space in self._axes and table.parts:
                    entries = mapped(entries, place, (self._lower if place else self._upper)[space])
            return entries
        # As a polynomial it has far fewer entries, so it is changed first and differentiated after.
        entries = entries_of(table.parts, len(places))
        sizes = np.array([orbit_size(index, (places,)) for index in entries.indices.T.tolist()], dtype=object)
        polynomial = substituted(entries._replace(numerators=entries.numerators * sizes), self._lower[first])
        inverse_metric = {k: self.vector(first, _dual(axis)) for k, axis in enumerate(self._axes[first])}
        return mapped(symmetrized(polynomial), 0, inverse_metric)


def _dual(axis: Vector) -> Vector:
    """The row of the inverse matrix. The axes are orthogonal."""
    return scaled(inner(axis, axis).inverse(), conjugated(axis))


def _columns(rows: Iterable[Vector]) -> Lines:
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
