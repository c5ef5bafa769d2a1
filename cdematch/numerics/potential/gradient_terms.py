"""The terms with derivatives, beyond the canonical one, on a static configuration of the scalars:

    L = ½ (Z_ij − δ_ij) ∇φ_i·∇φ_j + ½ O55(∇²φ, φ, φ) + ¼ O64(∇φ, ∇φ, φ, φ) + ½ O615(∇²φ, ∇²φ)

The operators are those of the matching. Z is that of `supertraces.self_energies.kinetic_factor`, from the
modes that are heavy on the configuration: the vectors, A0, and the multiplets that do not vary. Those that
do are light. They are massless beside a heavy line, and their own loop has no expansion in derivatives.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

import numpy as np

from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Evaluator
from cdematch.numerics.coefficients.temperature_table import TemperatureTable
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.background_couplings import Vector, graded_terms
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.formula import PotentialFormula
from cdematch.numerics.potential.loops.background import fluctuations
from cdematch.numerics.potential.loops.masses import MassMatrix
from cdematch.numerics.potential.loops.polynomials import Polynomials
from operators.arithmetic import FlintPolynomial
from supertraces.self_energies.kinetic_factor import kinetic_factors

_OPERATORS = {(5, 5): True, (6, 4): False, (6, 15): True}  # whether its derivatives are ∇²
_VARIES = 1e-6  # of the greatest slope
_MASSLESS = 1e-6  # of the greatest mass that takes part; below it are the solver's errors


class GradientFormula:
    """The symbolic work of `GradientTerms`, for any number of points. `formula` must have loops.

    The variables of the operators are the fields, their slopes and their Laplacians.
    """

    def __init__(
        self, lagrangian: Lagrangian3d, vectors: Sequence[Vector], formula: PotentialFormula, runs: bool
    ) -> None:
        count, point = len(vectors), {"R": list(vectors), "DR": list(vectors)}
        evaluate = lagrangian.source.evaluator(numerical=False)
        terms = {
            (label[0], tuple(k + count * (name == "DR") * (1 + is_laplacian) for name, k in grade)): x
            for label, is_laplacian in _OPERATORS.items()
            if label in lagrangian.operators
            for grade, x in graded_terms(lagrangian, label, point, evaluate).items()
        }
        self.evaluator = Evaluator(lagrangian, terms, runs)
        self.monomials = Polynomials(len(terms), ((k, m, 1.0) for k, (_, m) in enumerate(terms)))
        self.dimensions = np.array([dimension for dimension, _ in terms], int)
        self.functions = {kinds: tuple(map(_array, x)) for kinds, x in kinetic_factors().items()}
        self._formula, self._loops = formula, dict[frozenset[str], _Loop]()

    def at(self, point: ParameterPoint) -> GradientTerms:
        return GradientTerms(self, TemperatureTable(self.evaluator, point))

    def multiplets(self, slopes: Value) -> frozenset[str]:
        """Those that vary."""
        sizes = np.abs(slopes @ self._formula.directions).max(0)
        return frozenset(self._formula.names[s] for s in np.flatnonzero(sizes > _VARIES * sizes.max()))

    def loop(self, light: frozenset[str]) -> _Loop:
        if light not in self._loops:
            self._loops[light] = _Loop(self._formula, light)
        return self._loops[light]


@dataclass(frozen=True, eq=False)
class GradientTerms:
    """Fields, their radial slopes and their Laplacians are in 3d units, with a row for each point."""

    formula: GradientFormula
    coefficients: TemperatureTable

    def operators(
        self, fields: Value, slopes: Value, laplacians: Value, T: float, dimensions: Set[int]
    ) -> Value:
        """The density of those with these dimensions."""
        if not (kept := np.isin(self.formula.dimensions, list(dimensions))).any():
            return np.zeros(len(fields))
        monomials = self.formula.monomials(np.concatenate([fields, slopes, laplacians], 1).T)[0]
        return monomials @ (kept * self.coefficients(np.asarray(T))[:-1])

    def kinetic(
        self,
        potential: EffectivePotential,
        fields: Value,
        slopes: Value,
        T: float,
        light: frozenset[str],
        softest: float,
    ) -> Value:
        """The density with Z − 1. No scalar outside the `light` multiplets has less mass than `softest`."""
        loop = self.formula.loop(light)
        couplings = potential.coefficients(np.asarray(T))[len(potential.formula.tree.keys) : -1]
        variables = np.concatenate([fields.T, couplings[:, None].repeat(len(fields), 1), slopes.T])
        masses, vertices = loop(variables)
        masses = np.maximum(masses, softest * loop.is_heavy_scalar)
        total = np.zeros(len(fields))
        for kinds, (numerator, denominator) in self.formula.functions.items():
            first, second = (loop.is_vector == (kind == "V") for kind in kinds)
            squares = vertices[:, first][:, :, second] ** 2
            j, k = np.argwhere(squares.any(0)).T
            a, b = masses.compress(first, 1)[:, j], masses.compress(second, 1)[:, k]
            least = _MASSLESS * (a + b).max(initial=0)
            below = _at(denominator, a * (a > least), b * (b > least))  # where it is 0, the loop has no scale
            total += (squares[:, j, k] * _at(numerator, a, b) / np.where(below, below, np.inf)).sum(1)
        return total / (2 * np.pi)


class _Loop:
    """The modes, and their couplings to the slope. The slopes follow the variables of the formula's loops."""

    def __init__(self, formula: PotentialFormula, light: frozenset[str]) -> None:
        tensors, size = formula.tensors, len(formula.names)
        masses, cubic, _ = fluctuations(tensors, formula.directions)
        massless = {s for s in range(tensors.scalars) if formula.names[s] in light}
        self._matrix = MassMatrix(size, [x for x in masses if massless.isdisjoint(x[0])], [])
        blocks, first = (
            self._matrix.blocks,
            len(formula.evaluator.keys) - len(formula.tree.keys) + formula.count,
        )
        self.is_vector = blocks.order >= tensors.scalars
        self.is_heavy_scalar = ~self.is_vector & ~np.isin(blocks.order, list(massless))

        def terms() -> Iterator[tuple[int, tuple[int, ...], float]]:
            for (s, j, k), monomial, x in cubic:
                for n in np.flatnonzero(formula.directions[:, s]).tolist() if s < tensors.scalars else ():
                    entry = blocks.mode_of[j] * size + blocks.mode_of[k]
                    yield entry, (*monomial, first + n), x * formula.directions[n, s]

        self._vertices = Polynomials(size * size, terms())

    def __call__(self, variables: Value) -> tuple[Value, Value]:
        """The real masses, with the axes (point, mode), and the couplings, with one more mode."""
        modes, size = self._matrix(variables)[0], len(self.is_vector)
        U = np.tile(np.eye(size), (variables.shape[1], 1, 1))
        for stack in self._matrix.blocks.stacks:
            if stack.size > 1:
                rows, columns = (
                    self._matrix.blocks.rows[stack.entries],
                    self._matrix.blocks.columns[stack.entries],
                )
                U[:, rows, columns] = modes.rotations[stack.size].reshape(len(U), -1)
        return modes.masses.real, U.swapaxes(1, 2) @ self._vertices(variables)[0].reshape(U.shape) @ U


def _array(polynomial: FlintPolynomial) -> Value:
    """A row for each term, with the two powers and the number."""
    return np.array([[*map(int, powers), float(x)] for powers, x in polynomial.terms()])


def _at(polynomial: Value, a: Value, b: Value) -> Value:
    return sum(x * a ** int(m) * b ** int(n) for m, n, x in polynomial)
