"""The coupling tensors as arrays of floats, for one point or a stack of points.

The gauge fields are made canonical, so any kinetic mixing is in their couplings.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property, lru_cache
from math import factorial, prod

import numpy as np
import sympy

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.model.couplings import INDICES, POTENTIAL
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.coefficients.program import Program
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.theory.polynomial import Monomials
from cdematch.stages.running import mixings

_LARGEST = 5_000_000  # entries of a tensor


class Layout:
    """What is the same for all points of a model.

    `acting` lists the gauge fields that couple to scalars or can mix, and `active` the fermions in M or Y.
    Only they can have masses.
    """

    def __init__(self, model: FieldTheory) -> None:
        self.model, tensors, self.sizes = model, model.couplings.tensors, model.couplings.sizes
        if max(self.sizes[kind] for kind in "as") * max(self.sizes.values()) ** 2 > _LARGEST:
            raise CdematchError(f"with {model.summary}, the model is too large for its vacuum to be found")
        copies = [model.couplings.copies.get(k, sympy.S.One) for k in range(self.sizes["f"])]
        found = [model.couplings.constant, *copies, *(c for parts in tensors.values() for c in parts)]
        self._columns = {coupling: k for k, coupling in enumerate(dict.fromkeys(found))}
        self.program = Program([Polynomial.from_sympy(coupling) for coupling in self._columns])
        self.copies = np.array([self._columns[coupling] for coupling in copies], int)
        acting = {i[0] for part in tensors.get("gvss", {}).values() for i in part}
        abelian = {a for f in model.content.factors if not f.adjoint for row in f.embedding for a in row}
        self.acting = np.array(sorted(acting | abelian), int)
        massive = {i[-1] for name in "MY" for part in tensors.get(name, {}).values() for i in part}
        self.active = np.array(sorted(massive), int)
        self.tensors = {}
        for name in INDICES.keys() - POTENTIAL:
            indices, factors = self._sparse(name)
            self.tensors[name] = np.array(indices, int).reshape(-1, len(INDICES[name])).T, factors
        indices, self.potential = self._sparse(*POTENTIAL)
        self.potential = self.potential / [prod(map(factorial, Counter(i).values())) for i in indices]
        self.monomials = Monomials(self.sizes["s"], indices)

    def _sparse(self, *names: str) -> tuple[list[tuple[int, ...]], Value]:
        """The indices that occur, and the factor of each coupling in their entries."""
        parts = [item for name in names for item in self.model.couplings.tensors.get(name, {}).items()]
        places = {index: k for k, index in enumerate(sorted({i for _, part in parts for i in part}))}
        factors = np.zeros((len(self._columns), len(places)), complex)
        for coupling, part in parts:
            factors[self._columns[coupling], [places[i] for i in part]] = list(map(complex, part.values()))
        return list(places), factors


@lru_cache(maxsize=8)
def layout_of(model: FieldTheory) -> Layout:
    return Layout(model)


class Couplings:
    """The values are numbers, or arrays with one axis of the same length. That axis then comes first."""

    def __init__(self, layout: Layout, values: Mapping[str, Value]) -> None:
        self.layout, self._values = layout, values
        with np.errstate(all="ignore"):
            self._numbers = np.stack(np.broadcast_arrays(*layout.program(values)), -1)
        self.potential = (self._numbers @ layout.potential).real
        self.constant, self.copies = self._numbers[..., 0].real, self._numbers[..., layout.copies].real

    @property
    def is_finite(self) -> Value:
        return np.isfinite(self._numbers).all(-1)

    def tensor(self, name: str) -> Value:
        """One that is not of the potential, in full."""
        return self._dense(name, {})

    def current(self, left: Value, right: Value) -> Value:
        """left · gvff^a · right*, for the acting gauge fields. Kinetic mixing is left out."""
        (vectors, rows, columns), factors = self.layout.tensors["gvff"]
        used = np.flatnonzero(weights := left[rows] * right[columns].conj())
        return self._numbers @ (
            factors[:, used] * weights[used] @ (vectors[used, None] == self.layout.acting)
        )

    @cached_property
    def gvss(self) -> Value:
        """Of the acting gauge fields."""
        return self._dense("gvss", {"a": self.layout.acting})

    @cached_property
    def M(self) -> Value:
        """Of the active fermions."""
        return self._dense("M", {"f": self.layout.active})

    @cached_property
    def Y(self) -> Value:
        """Of the active fermions."""
        return self._dense("Y", {"f": self.layout.active})

    def _dense(self, name: str, kept: Mapping[str, Value]) -> Value:
        kinds, (indices, factors) = INDICES[name], self.layout.tensors[name]
        shape = [len(kept[kind]) if kind in kept else self.layout.sizes[kind] for kind in kinds]
        entries = self._numbers @ factors
        array = np.zeros((*entries.shape[:-1], *shape), complex if "f" in kinds else float)
        places = (
            np.searchsorted(kept[k], i) if k in kept else i for k, i in zip(kinds, indices, strict=True)
        )
        array[(..., *places)] = entries if "f" in kinds else entries.real
        if name in ("gvss", "gvff") and self._canonical is not None:
            rows = kept.get("a", slice(None))
            return np.einsum("ab,...bij->...aij", self._canonical[rows][:, rows], array)
        return array

    @cached_property
    def _canonical(self) -> Value:
        """K^(−1/2), or None without kinetic mixing."""
        model, matrix = self.layout.model, np.zeros((self.layout.sizes["a"],) * 2)
        rows = {factor.name: factor.embedding for factor in model.content.factors}
        for symbol, first, second in mixings(model):
            for a, x in rows[first][0].items():
                for b, y in rows[second][0].items():
                    matrix[a, b] += self._values.get(str(symbol), 0) * complex(x * y).real
        if not matrix.any():
            return None
        norms, axes = np.linalg.eigh(np.eye(len(matrix)) + matrix + matrix.T)
        if (norms <= 0).any():
            raise CdematchError("the kinetic mixing is so large that a kinetic term is not positive")
        return axes / np.sqrt(norms) @ axes.T
