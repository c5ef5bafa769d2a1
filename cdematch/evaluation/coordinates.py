"""Coordinates in which a model's tables are rational, and hold only what the charges allow.

The axes are the components of the multiplets and of their conjugates, each stretched by a square root s_k,
which may be i. The roots are chosen such that

    s_a s_k s_l (i T^a)_kl   is rational

for every generator, wherever that can be. For SU(N), this gives the real matrices of SL(N).
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import chain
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
        whole = {space: own for space, own in every.items() if sum(map(len, own)) == tables.sizes[space]}
        self._axes = {space: list(chain(*own)) for space, own in whole.items()}
        # How many axes each multiplet has, in turn.
        self.multiplets = {space: [size] for space, size in tables.sizes.items()}
        self.multiplets |= {space: list(map(len, own)) for space, own in whole.items()}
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


def _axes(content: Content) -> dict[str, list[list[Vector]]]:
    roots = natural_roots(content)

    def axes(owners: Iterable[Multiplet | Factor], barred: bool = False) -> list[list[Vector]]:
        return [roots.axes(owner, barred) for owner in owners]

    complex_scalars = [multiplet for multiplet in content.scalars if multiplet.kind == "complex"]
    return {
        "S": axes(content.scalars) + axes(complex_scalars, barred=True),
        "V": axes(factor for factor in content.factors if factor.embedding),
        "F": axes(content.fermions),
        "C": axes(content.fermions, barred=True),
    }


class NaturalRoots:
    """s_k² for the components of each multiplet.

    The equations Π s_k = √r, up to rationals, are linear modulo 2. A bit mask holds their unknowns.
    """

    def __init__(self, content: Content) -> None:
        self._numbers: dict[_Component, int] = {}
        self._solved: dict[int, tuple[int, int]] = {}  # by its highest unknown: (mask, radicand)
        for position, factor in enumerate(content.factors):
            used = (
                multiplet.representations[position] for multiplet in (*content.scalars, *content.fermions)
            )
            irreps = list(filter(None, dict.fromkeys([factor.defining, *used])))
            # A global factor can be large, and its generators are in no table.
            for irrep in irreps if factor.embedding or len(irreps) > 1 else ():
                self.of([irrep])  # Numbered first, its components stay free where they can.
                for a, generator in enumerate(irrep.generators):
                    for (k, m), x in generator.items():
                        self._add([(factor.adjoint, a), (irrep, k), (irrep, m)], -min(x.parts, key=abs))

    def of(self, irreps: Iterable[Representation | None]) -> list[int]:
        """For a product of representations, the last one fastest."""
        radicands = [1]
        for irrep in filter(None, irreps):
            components = [(irrep, k) for k in range(irrep.dimension)]
            radicands = [self._reduced([one], r)[1] for r in radicands for one in components]
        return radicands

    def axes(self, owner: Multiplet | Factor, barred: bool = False) -> list[Vector]:
        """Those of a multiplet, its conjugate, or the gauge fields of a factor."""
        if isinstance(owner, Multiplet):
            radicands = self.of(owner.representations)
        else:
            radicands = self.of([owner.adjoint]) if owner.adjoint else [-1]
        return [
            scaled(Number({r: Rational(1)}), row if barred else conjugated(row))
            for r, row in zip(radicands, owner.embedding, strict=True)
        ]

    def _add(self, components: Iterable[_Component], radicand: int) -> None:
        """An equation that contradicts the earlier ones is dropped."""
        free, radicand = self._reduced(components, radicand)
        if free:
            self._solved[1 << free.bit_length() - 1] = free, radicand

    def _reduced(self, components: Iterable[_Component], radicand: int) -> tuple[int, int]:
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


natural_roots = lru_cache(maxsize=8)(NaturalRoots)
