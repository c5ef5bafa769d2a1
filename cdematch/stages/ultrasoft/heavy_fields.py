"""The heavy scalars of a soft theory: their masses, and their couplings by order.

Their mass matrix is Σ_k m_k² P_k. Where a multiplet does not mix, m_k² is the symbol of its coefficient and
P_k projects onto it. Where several mix, as B0 and X0 do, both get names. With each mass term c × O written as
½ c R·B_c R, and the masses in ascending order,

    m_k² = mksq_B0_X0,        P_k = Σ_c Pk_c B_c.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from cdematch.basis import Invariant
from cdematch.errors import CdematchError
from cdematch.exact.matrices import SparseMatrix
from cdematch.fields import Multiplet
from cdematch.lagrangian.symbolic import SymbolicTheory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.model.field_theory import FieldTheory
from cdematch.stages.ultrasoft.light_fields import projector
from cdematch.tensors.storage import Parts, Storage
from operators.reduction import RENORMALISABLE
from supertraces.soft.counting import coupling_order


class Mass(NamedTuple):
    square: sympy.Symbol
    projector: Parts
    fields: tuple[str, ...]


class Mixing(NamedTuple):
    """Multiplets that mix. `matrices` has the B_c in an orthonormal basis of their components."""

    fields: tuple[str, ...]
    squares: tuple[str, ...]
    matrices: dict[str, NDArray[Any]]
    given: tuple[str, ...]  # the c that do not vanish

    @staticmethod
    def share(k: int, name: str) -> str:
        return f"P{k + 1}_{name}"

    @property
    def names(self) -> list[str]:
        """All that diagonalising gives."""
        return [*self.squares, *(self.share(k, c) for k in range(len(self.squares)) for c in self.matrices)]


class HeavyFields:
    """A0, and the scalars that are named."""

    def __init__(self, soft: Lagrangian3d, named: Collection[str]) -> None:
        self._soft, self.symbolic = soft, SymbolicTheory(soft)
        light = {multiplet.name for multiplet in soft.model.content.scalars}.difference(named)
        self.multiplets = {m.name: m for m in self.symbolic.model.content.scalars if m.name not in light}
        operators = soft.operators.values()
        labels = [
            op.label
            for op in operators
            if 0 < op.dimension <= RENORMALISABLE and {*op.factors} <= {"R", "A0"}
        ]
        self._all = {self.symbolic.symbol(x.name): x for label in labels for x in soft.invariants(label)}

    def legs(self, invariant: Invariant) -> int:
        return sum(name in self.multiplets for name in invariant.scalars)

    @cached_property
    def orders(self) -> dict[sympy.Symbol, int]:
        return {symbol: coupling_order(self.legs(x), len(x.scalars)) for symbol, x in self._couplings.items()}

    @cached_property
    def sources(self) -> dict[sympy.Symbol, Invariant]:
        """The terms of the potential that are linear in the heavy fields."""
        return {symbol: x for symbol, x in self._couplings.items() if self.legs(x) == 1}

    def with_source(self, light_legs: int) -> list[str]:
        """The multiplets that have a tadpole, for 0, or that mix with light ones, for 1."""
        terms = [x.scalars for x in self.sources.values() if len(x.scalars) == 1 + light_legs]
        return [name for name in self.multiplets if any(name in scalars for scalars in terms)]

    @cached_property
    def model(self) -> FieldTheory:
        """The soft theory up to dimension four, without the heavy masses."""
        model = self.symbolic.model
        left_out = self._all.keys() - {
            symbol for symbol, x in self._couplings.items() if not self._is_mass(x)
        }
        tensors = {
            name: {coupling: entries for coupling, entries in tensor.items() if coupling not in left_out}
            for name, tensor in model.couplings.tensors.items()
        }
        return replace(model, couplings=replace(model.couplings, tensors=tensors))

    @property
    def masses(self) -> list[Mass]:
        return [mass for masses, _ in self._spectrum for mass in masses]

    @property
    def mixings(self) -> list[Mixing]:
        return [mixing for _, mixing in self._spectrum if mixing]

    @property
    def light_masses(self) -> dict[sympy.Symbol, str]:
        """The symbol of each term such as H†H, with its multiplet."""
        terms = (
            (symbol, x) for symbol, x in self._couplings.items() if len(x.scalars) == 2 and not self.legs(x)
        )
        own = {m.name: projector([m]) for m in self.model.content.scalars if m.name not in self.multiplets}
        return {symbol: x.scalars[0] for symbol, x in terms if self._matrix(symbol) == own[x.scalars[0]]}

    def _is_mass(self, invariant: Invariant) -> bool:
        return self.legs(invariant) == len(invariant.scalars) == 2

    @cached_property
    def _couplings(self) -> dict[sympy.Symbol, Invariant]:
        """The terms of the potential. Finding those that vanish takes the hard matching, so it is done only
        where it may spare a source, a mixing or a mass."""
        content, terms = self._soft.model.content, self._all.values()
        charged = {
            k for m in (*content.scalars, *content.fermions) for k, q in enumerate(m.charges) if q != 0
        }
        if (
            all(self.legs(x) != 1 for x in terms)
            and sum(map(self._is_mass, terms)) == len(self.multiplets)
            and all(f.adjoint or k in charged for k, f in enumerate(content.factors) if f.embedding)
        ):
            return self._all
        labels = dict.fromkeys(x.label for x in terms)
        nonzero = {x for label in labels for x, value in self._soft.terms(label) if value}
        return {symbol: x for symbol, x in self._all.items() if x in nonzero}

    @cached_property
    def _spectrum(self) -> list[tuple[list[Mass], Mixing | None]]:
        spectrum: list[tuple[list[Mass], Mixing | None]] = []
        for fields in self._blocks():
            terms = [s for s, x in self._all.items() if self._is_mass(x) and x.scalars[0] in fields]
            terms = [s for s in terms if self._all[s].scalars[1] in fields]
            given = [symbol for symbol in terms if symbol in self._couplings]
            whole = projector(self.multiplets[name] for name in fields)
            if not given:
                self._require_free(self.multiplets[fields[0]])
            elif [self._matrix(symbol) for symbol in given] == [whole]:
                spectrum.append(([Mass(given[0], {sympy.S.One: dict(whole.items())}, fields)], None))
            else:
                spectrum.append(self._mixed(fields, terms, given, whole))
        return spectrum

    def _blocks(self) -> Iterator[tuple[str, ...]]:
        """The sets of multiplets that mass terms connect."""
        blocks = {name: {name} for name in self.multiplets}
        for first, second in (x.scalars for x in self._couplings.values() if self._is_mass(x)):
            blocks |= dict.fromkeys(joined := blocks[first] | blocks[second], joined)
        return iter(
            dict.fromkeys(tuple(name for name in blocks if name in block) for block in blocks.values())
        )

    def _matrix(self, symbol: sympy.Symbol) -> SparseMatrix:
        parts = {symbol: self.symbolic.model.couplings.tensors["mu"][symbol]}
        return {(s, t): x for (s, t), x in Storage((), parts, ((0, 1),)).all_parts[symbol].items()}

    def _require_free(self, multiplet: Multiplet) -> None:
        """A field without a mass is left out only if nothing couples to it, as to the A0 of an idle U(1)."""
        components = {s for row in multiplet.embedding for s in row}
        generators = self.model.couplings.tensors.get("gvss", {}).values()
        if any(multiplet.name in x.scalars for x in self._couplings.values()) or any(
            s in components for entries in generators for _, s, _ in entries
        ):
            raise CdematchError(
                f"{multiplet.name} has no mass in the soft theory, so it cannot be integrated out"
            )

    def _mixed(
        self,
        fields: tuple[str, ...],
        terms: list[sympy.Symbol],
        given: list[sympy.Symbol],
        whole: SparseMatrix,
    ) -> tuple[list[Mass], Mixing]:
        size = self.model.couplings.sizes["s"]
        values, vectors = np.linalg.eigh(_dense(whole, size))
        basis = vectors[:, values > 0.5]
        matrices = {str(symbol): basis.T @ _dense(self._matrix(symbol), size) @ basis for symbol in terms}
        count = _levels(fields, matrices)
        names = tuple(f"m{k + 1}sq_{'_'.join(self._word(name) for name in fields)}" for k in range(count))
        masses = [
            Mass(
                sympy.Symbol(name, real=True),
                {
                    sympy.Symbol(Mixing.share(k, str(c)), real=True): dict(self._matrix(c).items())
                    for c in terms
                },
                fields,
            )
            for k, name in enumerate(names)
        ]
        return masses, Mixing(fields, names, matrices, tuple(map(str, given)))

    @staticmethod
    def _word(name: str) -> str:
        return name if name.isascii() else name.encode("punycode").decode().replace("-", "")


def _dense(matrix: SparseMatrix, size: int) -> NDArray[Any]:
    array = np.zeros((size, size))
    for index, x in matrix.items():
        array[index] = complex(x).real
    return array


def _levels(fields: tuple[str, ...], matrices: Mapping[str, NDArray[Any]]) -> int:
    """The number of distinct masses for generic coefficients."""
    random = np.random.default_rng(0)
    values = np.linalg.eigvalsh(sum(random.normal() * matrix for matrix in matrices.values()))
    levels = np.split(values, np.flatnonzero(np.diff(values) > 1e-9) + 1)
    if len(set(map(len, levels))) > 1:
        raise CdematchError(
            f"the mass terms of {', '.join(fields)} split them into multiplets of unequal sizes, and such a "
            "mass basis is not derived: give these multiplets as fields of their own"
        )
    return len(levels)
