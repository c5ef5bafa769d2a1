"""The 4d masses in a background: where the expansion in the field ends, and what it leaves out.

The hard modes of one real degree of freedom give V = ∓ Σ_{ω > 0} (ω² + m²)^(3/2) / 6π in 3d units, with the
lower sign for a fermion. A vector has three of them, in Landau gauge, and a Weyl fermion two. Without its
terms up to m⁶, the sum converges:

    V = ∓ Σ_{ω > 0} ω³ (s − 1)⁴ (s² + 4 s + 1) / 96π,        s = √(1 + m²/ω²)

The fermions' matrix A + iB is kept as the real one ((A, −B), (−B, −A)), whose eigenvalues are ±m.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import factorial

import numpy as np
import sympy

from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.model.couplings import POTENTIAL
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.coefficients.evaluator import Evaluator
from cdematch.numerics.coefficients.temperature_table import TemperatureTable
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.background_couplings import Vector
from cdematch.numerics.potential.directions import as_rows
from cdematch.numerics.potential.loops.background import Entries, Tensors, fluctuations, on_background
from cdematch.numerics.potential.loops.masses import MassMatrix
from cdematch.numerics.potential.loops.polynomials import Polynomials
from cdematch.stages.ultrasoft import UltrasoftLagrangian
from cdematch.tensors.storage import Parts, Storage

SCALAR, VECTOR, FERMION = range(3)
_DEGREES_OF_FREEDOM = np.array([1, 3, -1])
_FREQUENCIES = np.arange(1, 41)[:, None, None]  # the rest is 10⁻⁷ of the sum
_STEP = 1e-3
HIGHER_RANKS = (5, 6)


class HardMasses:
    """The symbolic work of `HardModes`, for any number of points.

    `ranks` are the numbers of fields above four that the potential of the 4d model has.
    """

    def __init__(self, lagrangian: Lagrangian3d, vectors: Sequence[Vector], runs: bool) -> None:
        lift = _lift(lagrangian)
        rows = as_rows(vectors, range(lift.shape[1]))
        tensors = _Background(lagrangian.origin, rows @ lift.T)
        self.transverse = lift @ (np.eye(lift.shape[1]) - rows.T @ rows)
        self.forces = Polynomials(len(lift), ((s, monomial, x) for (s,), monomial, x in tensors.potential(1)))
        self.ranks = [n for n in HIGHER_RANKS if lagrangian.origin.couplings.tensors.get(POTENTIAL[n - 1])]
        self.own = {n: Polynomials(1, ((0, m, x) for _, m, x in tensors.term(n, 0))) for n in self.ranks}
        masses = [((0, 0), (), 0.0), *tensors.potential(2), *tensors.vectors(), *tensors.fermions()]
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
    """As a `Term` of a potential, it is the sum above. The arguments are in 3d units.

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
        if order:
            step = _STEP * (np.linalg.norm(phi, axis=-1) + np.sqrt(T))[..., None]
            changes = [
                self(phi + step * axis, T, order - 1) - self(phi - step * axis, T, order - 1)
                for axis in np.eye(phi.shape[-1])
            ]
            return np.stack(changes, -1) / (2 * step[(..., *[None] * (order - 1))])
        if self.rank:
            shape = np.broadcast_shapes(phi.shape[:-1], np.shape(T))
            return self.masses.own[self.rank](self._variables(phi, T)).reshape(shape) / T
        squares = self.squares(phi, T)
        is_fermion = self.kinds == FERMION
        multiples = np.where(is_fermion, 2 * _FREQUENCIES - 1, _FREQUENCIES)
        s = np.sqrt(1 + 0j + squares.reshape(-1, len(self.kinds)) / multiples**2)
        sums = (multiples**3 * (s - 1) ** 4 * (s * s + 4 * s + 1)).real.sum(0)
        weights = _DEGREES_OF_FREEDOM[self.kinds] * np.where(is_fermion, 1, 8)
        return (sums @ weights).reshape(squares.shape[:-1]) * (np.pi * T) ** 3 / (-96 * np.pi)

    def _variables(self, phi: Value, T: Value) -> Value:
        fields = phi * np.sqrt(T)[..., None]
        rows = np.broadcast_arrays(*np.moveaxis(fields, -1, 0), *self.couplings(np.asarray(T))[:-1])
        return np.reshape(rows, (len(rows), -1))


class _Background:
    """The 4d model at R = Σ φ_k n_k. Scalars, vectors and fermions share one index, in that order.

    The variables are the φ_k, and then the real parts of `couplings`.
    """

    def __init__(self, model: FieldTheory, directions: Value) -> None:
        self._tensors, self._sizes, self._directions = (
            model.couplings.tensors,
            model.couplings.sizes,
            directions,
        )
        self.ends = np.cumsum([self._sizes["s"], self._sizes["a"]]).tolist()
        self.couplings: dict[sympy.Expr, int] = {sympy.S.One: 0}

    def potential(self, derivatives: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], float]]:
        for rank in range(derivatives, len(POTENTIAL) + 1):
            yield from self.term(rank, derivatives)

    def term(self, rank: int, derivatives: int) -> Entries:
        """The derivatives of the potential's part with this many fields."""
        support = self._directions.any(0)
        parts = {
            coupling: {i: x for i, x in entries.items() if support[list(i)].sum() >= rank - derivatives}
            for coupling, entries in self._tensors.get(POTENTIAL[rank - 1], {}).items()
        }
        entries = self._real_part(Storage((), parts, (tuple(range(rank)),)).all_parts)
        for _ in range(rank - derivatives):
            entries = on_background(entries, self._directions)
        return [(index, monomial, x / factorial(rank - derivatives)) for index, monomial, x in entries]

    def vectors(self) -> Entries:
        generators = self._real_part(self._tensors.get("gvss", {}))
        tensors = Tensors(self._sizes["s"], self._sizes["a"], [], [], [], generators, [], [])
        return fluctuations(tensors, self._directions).masses

    def fermions(self) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], float]]:
        first, count = self.ends[-1], self._sizes["f"]
        for factor, blocks in (1, {(0, 0): 1, (count, count): -1}), (1j, {(0, count): 1, (count, 0): 1}):
            yukawa = self._real_part(self._tensors.get("Y", {}), factor)
            entries = on_background([((i, j, s), m, x) for (s, i, j), m, x in yukawa], self._directions)
            for (i, j), monomial, x in entries + self._real_part(self._tensors.get("M", {}), factor):
                for (row, column), sign in blocks.items():
                    yield (first + row + i, first + column + j), monomial, sign * x

    def _real_part(self, parts: Parts, factor: complex = 1) -> Entries:
        """That of factor × tensor, by Re(c x) = Re c Re x + Re(i c) Im x."""
        entries: Entries = []
        for coupling, part in parts.items():
            for index, number in part.items():
                x = factor * complex(number)
                for variable, weight in (coupling, x.real), (sympy.I * coupling, x.imag):
                    if weight:
                        k = self.couplings.setdefault(variable, len(self.couplings))
                        entries.append((index, (len(self._directions) + k,), weight))
        return entries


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
