"""The 4d masses in a background: where the expansion in the field ends, and what it leaves out.

That is the one-loop potential of the hard modes from m⁸ on, as `thermal_functions` has it. A vector has three
real degrees of freedom, in Landau gauge.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.model.couplings import POTENTIAL
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.coefficients.evaluator import Evaluator
from cdematch.numerics.coefficients.temperature_table import TemperatureTable
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.background_4d import FERMION, SCALAR, VECTOR, Background4d, variables_at
from cdematch.numerics.potential.background_couplings import Vector
from cdematch.numerics.potential.differences import differentiated
from cdematch.numerics.potential.directions import as_rows
from cdematch.numerics.potential.loops.masses import MassMatrix
from cdematch.numerics.potential.loops.polynomials import Polynomials
from cdematch.numerics.potential.thermal_functions import BOSONS, FERMIONS
from cdematch.stages.ultrasoft import UltrasoftLagrangian

__all__ = ["FERMION", "HIGHER_RANKS", "SCALAR", "VECTOR", "HardMasses", "HardModes"]

HIGHER_RANKS = (5, 6)


class HardMasses:
    """The symbolic work of `HardModes`, for any number of points.

    `ranks` are the numbers of fields above four that the potential of the 4d model has.
    """

    def __init__(self, lagrangian: Lagrangian3d, vectors: Sequence[Vector], runs: bool) -> None:
        lift = _lift(lagrangian)
        rows = as_rows(vectors, range(lift.shape[1]))
        tensors = Background4d(lagrangian.origin, rows @ lift.T)
        self.transverse = lift @ (np.eye(lift.shape[1]) - rows.T @ rows)
        self.forces = Polynomials(len(lift), ((s, monomial, x) for (s,), monomial, x in tensors.potential(1)))
        self.ranks = [n for n in HIGHER_RANKS if lagrangian.origin.couplings.tensors.get(POTENTIAL[n - 1])]
        self.own = {n: Polynomials(1, ((0, m, x) for _, m, x in tensors.term(n, 0))) for n in self.ranks}
        masses = tensors.masses()
        fields = np.unique([index for index, _, _ in masses]).tolist()
        place = {field: k for k, field in enumerate(fields)}
        self.matrix = MassMatrix(len(fields), [((place[i], place[j]), m, x) for (i, j), m, x in masses], [])
        self.kinds = np.searchsorted(tensors.ends, fields, side="right")[self.matrix.blocks.order]
        soft = lagrangian.source.soft if isinstance(lagrangian, UltrasoftLagrangian) else lagrangian
        couplings = dict(enumerate(map(Polynomial.from_sympy, tensors.couplings)))
        self.evaluator = Evaluator(soft, couplings, runs)

    def at(self, point: ParameterPoint) -> HardModes:
        return HardModes(self, TemperatureTable(self.evaluator, point))


@dataclass(frozen=True)
class HardModes:
    """As a `Term` of a potential, it is what is left out. The arguments are in 3d units.

    With one of the `ranks` as its `rank`, it is that part of the 4d model's own potential instead.
    """

    masses: HardMasses
    couplings: TemperatureTable
    rank: int | None = None

    @property
    def kinds(self) -> Value:
        return self.masses.kinds

    @property
    def ranks(self) -> list[int]:
        return self.masses.ranks

    def moved_to(self, point: ParameterPoint) -> HardModes:
        return replace(self.masses.at(point), rank=self.rank)

    def squares(self, phi: Value, T: Value) -> Value:
        """Each m² over the square of its lowest hard frequency, on a last axis in the order of `kinds`."""
        shape = np.broadcast_shapes(phi.shape[:-1], np.shape(T))
        eigenvalues = self.masses.matrix(self._variables(phi, T))[0].squares.reshape(*shape, -1)
        squares = np.where(self.kinds == FERMION, eigenvalues**2, eigenvalues / 4)
        return squares / (np.pi * np.asarray(T)[..., None]) ** 2

    def pulls_aside(self, phi: Value, T: Value) -> bool:
        """Whether the tree-level force at these points has a part outside the directions."""
        forces = self.masses.forces(self._variables(phi, T))[0]
        return bool(np.abs(forces @ self.masses.transverse).max() > 1e-9 * np.abs(forces).max())

    def __call__(self, phi: Value, T: Value, order: int) -> Value:
        return differentiated(self._value, phi, np.asarray(T), order)

    def _value(self, phi: Value, T: Value) -> Value:
        if self.rank:
            shape = np.broadcast_shapes(phi.shape[:-1], np.shape(T))
            return self.masses.own[self.rank](self._variables(phi, T)).reshape(shape) / T
        squares, is_fermion = self.squares(phi, T), self.kinds == FERMION
        bosons = BOSONS.beyond_m6(squares[..., ~is_fermion] * BOSONS.lowest**2)
        fermions = FERMIONS.beyond_m6(squares[..., is_fermion] * FERMIONS.lowest**2)
        return T**3 * (bosons @ np.where(self.kinds[~is_fermion] == VECTOR, 3, 1) + fermions.sum(-1))

    def _variables(self, phi: Value, T: Value) -> Value:
        return variables_at(phi * np.sqrt(T)[..., None], self.couplings(np.asarray(T)))


def _lift(lagrangian: Lagrangian3d) -> Value:
    """The matrix that takes the Lagrangian's real scalars to those of the 4d model."""
    light = [multiplet.name for multiplet in lagrangian.model.content.scalars]

    def components(model: FieldTheory) -> Value:
        multiplets = {multiplet.name: multiplet for multiplet in model.content.scalars}
        rows = [row for name in light for row in multiplets[name].embedding]
        matrix = np.zeros((len(rows), model.couplings.sizes["s"]), complex)
        for k, row in enumerate(rows):
            matrix[k, list(row)] = [complex(x) for x in row.values()]
        return np.concatenate([matrix.real, matrix.imag])

    lift = np.linalg.pinv(components(lagrangian.origin)) @ components(lagrangian.model)
    return np.where(np.abs(lift) < 1e-12, 0, lift)
