"""The heavy scalars of a soft theory: their masses, and their couplings by order."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import sympy

from cdematch.basis import Invariant
from cdematch.errors import CdematchError
from cdematch.exact.matrices import SparseMatrix
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.model.field_theory import FieldTheory
from cdematch.stages.ultrasoft.light_fields import projector
from cdematch.stages.ultrasoft.mass_basis import Block, blocks_of
from cdematch.symbols import ROTATED
from cdematch.tensors.storage import Storage
from operators.reduction import RENORMALISABLE
from supertraces.soft.counting import coupling_order

_DEBYE_MASS, _A0_KINETIC = (2, 2), (4, 2)


class Mass(NamedTuple):
    square: sympy.Expr
    projector: SparseMatrix
    fields: tuple[str, ...]


class HeavyFields:
    """A0, and the scalars that are named."""

    def __init__(self, soft: Lagrangian3d, named: Collection[str]) -> None:
        self._soft, self.symbolic = soft, symbolic_theory(soft)
        light = {multiplet.name for multiplet in soft.model.content.scalars}.difference(named)
        scalars = self.symbolic.gauge_part.content.scalars
        self.multiplets = {m.name: m for m in scalars if m.name not in light}

    @cached_property
    def _potential(self) -> list[Invariant]:
        return [
            invariant
            for label, operator in self._soft.operators.items()
            if 0 < operator.dimension <= RENORMALISABLE and {*operator.factors} <= {"R", "A0"}
            for invariant in self._soft.invariants(label)
        ]

    def legs(self, invariant: Invariant) -> int:
        return sum(name in self.multiplets for name in invariant.scalars)

    def symbol(self, invariant: Invariant) -> sympy.Symbol:
        """That of its coefficient in the mass basis."""
        if self._rotated.keys().isdisjoint(invariant.scalars):
            return self.symbolic.symbol(invariant.name)
        # The name of a soft coefficient may end like this only if that of a field does.
        is_taken = any(x.name.endswith(ROTATED) for x in self._potential)
        return self.symbolic.symbol(invariant.name + "_" * is_taken + ROTATED)

    def sector(self, invariant: Invariant) -> tuple[object, ...]:
        """Equal for the operators that the rotation to the mass basis takes into each other."""
        return invariant.label, *sorted(self._rotated.get(name, (name,)) for name in invariant.scalars)

    @cached_property
    def blocks(self) -> list[Block]:
        matrices = {x: self._matrix(x) for x in self._potential if self._is_mass(x)}
        masses, kinetic = list(filter(self._is_mass, self._nonzero)), []
        if any(x.label == _DEBYE_MASS and len(x.fields) == 2 for x in matrices):
            kinetic = [x for x, value in self._soft.terms(_A0_KINETIC) if value and len(x.fields) == 2]
        return list(blocks_of(self.multiplets, matrices, masses, kinetic))

    @cached_property
    def masses(self) -> list[Mass]:
        for block in self.blocks:
            if not block.levels:
                self._require_free(*block.fields)
        return [
            Mass(
                sympy.Add(*(x.to_sympy() * self.symbol(term) for term, x in level.weights.items())),
                level.projector,
                block.fields,
            )
            for block in self.blocks
            for level in block.levels
        ]

    @cached_property
    def couplings(self) -> list[Invariant]:
        """The terms of the potential in the mass basis, without the heavy masses."""
        sectors = {self.sector(x) for x in self._nonzero if not self._rotated.keys().isdisjoint(x.scalars)}
        kept = (x for x in self._potential if x in self._nonzero or self.sector(x) in sectors)
        return [x for x in kept if not self._is_mass(x)]

    @cached_property
    def model(self) -> FieldTheory:
        """The soft theory with those couplings."""
        model = self.symbolic.model
        new = dict.fromkeys(self.symbolic.symbol(x.name) for x in self._potential)
        new |= {self.symbolic.symbol(x.name): self.symbol(x) for x in self.couplings}
        tensors = {
            name: {new.get(c, c): entries for c, entries in tensor.items() if new.get(c, c) is not None}
            for name, tensor in model.couplings.tensors.items()
        }
        return replace(model, couplings=replace(model.couplings, tensors=tensors))

    @property
    def orders(self) -> dict[sympy.Symbol, int]:
        return {self.symbol(x): coupling_order(self.legs(x), len(x.scalars)) for x in self.couplings}

    @property
    def sources(self) -> dict[int, list[str]]:
        """The multiplets in which terms of the potential are linear, by the number of their light legs."""
        found: dict[int, dict[str, None]] = {}
        for x in (x for x in self.couplings if self.legs(x) == 1):
            found.setdefault(len(x.scalars) - 1, {}).update(dict.fromkeys(self.multiplets.keys() & x.scalars))
        return {legs: list(names) for legs, names in sorted(found.items())}

    @property
    def light_masses(self) -> dict[str, sympy.Symbol]:
        """The symbol of each term such as H†H, by its multiplet."""
        own = {m.name: projector([m]) for m in self.model.content.scalars if m.name not in self.multiplets}
        terms = (x for x in self.couplings if len(x.scalars) == 2 and not self.legs(x))
        return {x.scalars[0]: self.symbol(x) for x in terms if self._matrix(x) == own[x.scalars[0]]}

    def _is_mass(self, invariant: Invariant) -> bool:
        return self.legs(invariant) == len(invariant.scalars) == 2

    @cached_property
    def _rotated(self) -> dict[str, tuple[str, ...]]:
        return {name: block.fields for block in self.blocks if block.is_rotated for name in block.fields}

    @cached_property
    def _nonzero(self) -> list[Invariant]:
        """Finding the terms that vanish takes the hard matching, so it is done only where that may spare a
        source, a mixing or a mass."""
        content, terms = self._soft.model.content, self._potential
        charged = {
            k for m in (*content.scalars, *content.fermions) for k, q in enumerate(m.charges) if q != 0
        }
        if (
            all(self.legs(x) != 1 for x in terms)
            and sum(map(self._is_mass, terms)) == len(self.multiplets)
            and all(f.adjoint or k in charged for k, f in enumerate(content.factors) if f.embedding)
        ):
            return terms
        labels = dict.fromkeys(x.label for x in terms)
        return [x for label in labels for x, value in self._soft.terms(label) if value]

    def _matrix(self, invariant: Invariant) -> SparseMatrix:
        symbol = self.symbolic.symbol(invariant.name)
        parts = {symbol: self.symbolic.model.couplings.tensors["mu"][symbol]}
        return {(s, t): x for (s, t), x in Storage((), parts, ((0, 1),)).all_parts[symbol].items()}

    def _require_free(self, name: str) -> None:
        """A field without a mass is left out only if nothing couples to it, as to the A0 of an idle U(1)."""
        components = {s for row in self.multiplets[name].embedding for s in row}
        generators = self.model.couplings.tensors.get("gvss", {}).values()
        if any(name in x.scalars for x in self.couplings) or any(
            s in components for entries in generators for _, s, _ in entries
        ):
            raise CdematchError(f"{name} has no mass in the soft theory, so it cannot be integrated out")
