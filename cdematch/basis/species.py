"""The vector spaces in which fields take their values, and the species of field that a model has."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import prod
from typing import TypeAlias

import sympy

from cdematch.basis.arrays import SparseTensor
from cdematch.evaluation.coordinates import natural_roots
from cdematch.exact.matrices import SparseMatrix, dual, embedded, product
from cdematch.fields import Content, Factor, Multiplet
from cdematch.groups import Representation, invariant_tensors
from cdematch.model.parities import Parities

# One entry per simple factor: the representation, and whether it is conjugated.
Slot: TypeAlias = tuple[tuple[Representation | None, bool], ...]


class Space:
    """A representation of all simple factors. `Spaces` makes them, so that equal ones are identical."""

    def __init__(self, spaces: Spaces, slot: Slot, serial: int) -> None:
        self._spaces, self.slot, self.serial = spaces, slot, serial
        self.irreps = {
            factor: irrep for factor, (irrep, _) in zip(spaces.factors, slot, strict=True) if irrep
        }
        self.dimension = prod(irrep.dimension for irrep in self.irreps.values())
        # The factor whose adjoint this is, if any.
        self.adjoint_of = next(
            (f for f, irrep in self.irreps.items() if irrep is f.adjoint and len(self.irreps) == 1), None
        )
        self._generators: dict[Factor, SparseTensor] = {}

    @cached_property
    def roots(self) -> list[int]:
        return natural_roots(self._spaces.content).of(self.irreps.values())

    @cached_property
    def dual(self) -> Space:
        return self._spaces.get(tuple((irrep, not barred) for irrep, barred in self.slot))

    @cached_property
    def tilded(self) -> Space:
        """The space of ε v, in which each pseudoreal representation is conjugated."""
        return self._spaces.get(tuple((irrep, barred != _has_epsilon(irrep)) for irrep, barred in self.slot))

    @cached_property
    def epsilon(self) -> SparseTensor:
        forms = [
            self._embedded(invariant_tensors([[(irrep, False)]] * 2)[0], factor)  # type: ignore[arg-type]
            for factor, irrep in self.irreps.items()
            if _has_epsilon(irrep)
        ]
        return SparseTensor([self.roots] * 2, reduce(product, forms))

    def generators(self, factor: Factor) -> SparseTensor:
        """(T^a)_kl, with the axes a, k, l."""
        if factor not in self._generators:
            irrep, barred = self.slot[self._spaces.factors.index(factor)]
            assert irrep
            matrices = (self._embedded(dual(t) if barred else t, factor) for t in irrep.generators)
            entries = {(a, *index): x for a, matrix in enumerate(matrices) for index, x in matrix.items()}
            adjoint = self._spaces.single(factor, factor.adjoint)
            self._generators[factor] = SparseTensor([adjoint.roots, self.roots, self.roots], entries)
        return self._generators[factor]

    @property
    def is_bidoublet(self) -> bool:
        return [irrep.dimension for irrep in self.irreps.values()] == [2, 2]

    def is_doublet(self, factor: Factor) -> bool:
        """Whether the generators of this factor are half the Pauli matrices, or their conjugates."""
        return factor.group == "SU(2)" and self.irreps[factor].labels == (1,)

    def _embedded(self, matrix: SparseMatrix, factor: Factor) -> SparseMatrix:
        dimensions = [irrep.dimension for irrep in self.irreps.values()]
        return embedded(matrix, dimensions, list(self.irreps).index(factor))


def _has_epsilon(irrep: Representation | None) -> bool:
    return irrep is not None and irrep.reality == "pseudoreal" and irrep.labels is not None


@dataclass(frozen=True, eq=False)
class Species:
    """A real multiplet, a complex one or its conjugate, or the gauge fields of one factor."""

    owner: Multiplet | Factor
    position: int  # among the scalar species or the gauge ones; a conjugate comes just before its field
    space: Space
    barred: bool = False

    @property
    def is_complex(self) -> bool:
        return isinstance(self.owner, Multiplet) and self.owner.kind == "complex"


class Spaces:
    """The spaces and species of one model. `species` has those of scalar ("s") and adjoint ("a") indices."""

    def __init__(
        self, content: Content, absent: Collection[Multiplet] = (), parities: Parities | None = None
    ) -> None:
        self.content, self.absent = content, absent
        self.factors = [factor for factor in content.factors if factor.adjoint]
        self._spaces: dict[Slot, Space] = {}
        # The representations that the model has, of each factor, up to conjugation.
        self.irreps = {f: list(dict.fromkeys(r for r in (f.defining, f.adjoint) if r)) for f in self.factors}
        scalars = [(m, barred) for m in content.scalars for barred in (True, False)[m.kind != "complex" :]]
        gauged = [factor for factor in content.factors if factor.embedding]
        self.species = {
            "s": [Species(m, k, self._of(m, barred), barred) for k, (m, barred) in enumerate(scalars)],
            "a": [Species(f, k, self.single(f, f.adjoint)) for k, f in enumerate(gauged)],
        }
        for multiplet in content.fermions:
            self._of(multiplet, False)
        self.parities = [(parities or {}).get(m.name, 0) for m, _ in scalars]  # of each scalar species
        self._charges = [self._charge(m, -1 if barred else 1) for m, barred in scalars]

    def get(self, slot: Slot) -> Space:
        slot = tuple((irrep, bool(irrep and barred and irrep.reality != "real")) for irrep, barred in slot)
        if slot not in self._spaces:
            self._spaces[slot] = Space(self, slot, len(self._spaces))
        return self._spaces[slot]

    def single(self, factor: Factor, irrep: Representation | None) -> Space:
        """The space of a representation of one factor."""
        return self.get(tuple((irrep if f is factor else None, False) for f in self.factors))

    def conjugate(self, species: Species) -> Species:
        if not species.is_complex:
            return species
        return self.species["s"][species.position + (1 if species.barred else -1)]

    def is_neutral(self, scalars: Sequence[Species]) -> bool:
        """Whether every U(1) and Z_N allows this product. A symbolic charge is taken to be generic."""
        sums: dict[tuple[int, object], int] = {}
        for species in scalars:
            for key, charge in self._charges[species.position].items():
                sums[key] = sums.get(key, 0) + charge
        return not any(q % order if isinstance(order, int) else q for (_, order), q in sums.items())

    def _charge(self, multiplet: Multiplet, sign: int) -> dict[tuple[int, object], int]:
        """Whole numbers that add up in a product: by (Z_N, its N), and by (U(1), a term of the charge)."""
        orders = zip(self.content.discrete, multiplet.discrete_charges, strict=False)
        charges: dict[tuple[int, object], int] = {
            (-1 - k, n): sign * q for k, (n, q) in enumerate(orders) if q
        }
        for k, terms in enumerate(self._charge_terms[multiplet]):
            charges |= {(k, (term,)): sign * int(q * self._charge_unit) for term, q in terms.items()}
        return charges

    @cached_property
    def _charge_terms(self) -> dict[Multiplet, list[dict[sympy.Expr, sympy.Rational]]]:
        return {
            m: [sympy.expand(charge).as_coefficients_dict() if charge != 0 else {} for charge in m.charges]
            for m in self.content.scalars
        }

    @cached_property
    def _charge_unit(self) -> int:
        return prod({q.q for charges in self._charge_terms.values() for c in charges for q in c.values()})

    def _of(self, multiplet: Multiplet, barred: bool) -> Space:
        irreps = dict(zip(self.content.factors, multiplet.representations, strict=True))
        return self.get(tuple(self._known(f, irreps[f], barred) for f in self.factors))

    def _known(
        self, factor: Factor, irrep: Representation | None, barred: bool
    ) -> tuple[Representation | None, bool]:
        """The first representation with the same generators or, if complex, the conjugate ones."""
        if irrep is None or irrep.dimension == 1:
            return None, False
        known = self.irreps[factor]
        if irrep not in known:
            for other in (other for other in known if other.dimension == irrep.dimension):
                pairs = list(zip(irrep.generators, other.generators, strict=True))
                if all(s == t for s, t in pairs):
                    return other, barred
                if irrep.reality == "complex" and all(s == dual(t) for s, t in pairs):
                    return other, not barred
            known.append(irrep)
        return irrep, barred
