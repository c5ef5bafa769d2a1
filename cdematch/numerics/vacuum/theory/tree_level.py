"""The masses on a constant background R, and the potential that they give at one loop in Landau gauge.

    scalars   V″(R)          vectors   (g^a R)·(g^b R)          fermions   m† m,   m = M + Y·R

    V1 = Σ n x² (log |x / Λ²| − c) / 64π²,        (n, c) = (1, 3/2), (3, 5/6) and (−2, 3/2) for a mass² x

R may have further axes in front. A mass² below `RESOLUTION` of the largest of its spin is 0.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.theory.couplings import Couplings

LOOP = 1 / (16 * np.pi**2)
RESOLUTION = 1e-13
_COUNTING = {"s": (1, 3 / 2), "a": (3, 5 / 6), "f": (-2, 3 / 2)}


class States(NamedTuple):
    """Masses² along the last axis, and the state of each as a column of `vectors`."""

    squares: Value
    vectors: Value

    def matrix(self, values: Value) -> Value:
        """The matrix with these eigenvalues."""
        return (self.vectors * values[..., None, :]) @ adjoint(self.vectors)


def adjoint(matrix: Value) -> Value:
    return matrix.conj().swapaxes(-1, -2)


def diagonalised(matrix: Value) -> States:
    squares, vectors = np.linalg.eigh(matrix)
    sizes = np.abs(squares)
    return States(
        np.where(sizes <= RESOLUTION * sizes.max(-1, keepdims=True, initial=0), 0, squares), vectors
    )


def logarithm(x: Value, scale: float) -> Value:
    """log |x / Λ²|, and 0 at x = 0."""
    return np.log(np.where(x == 0, 1, np.abs(x) / scale**2))


def inverse(squares: Value) -> Value:
    """1/x, and 0 for x = 0."""
    return (squares != 0) / np.where(squares == 0, 1, squares)


class TreeLevel:
    """The vectors are the acting ones, and the fermions the active ones."""

    def __init__(self, couplings: Couplings, fields: Value) -> None:
        self.couplings, self.fields = couplings, fields

    @property
    def potential(self) -> Value:
        """Without its constant."""
        return (self.couplings.potential * self.couplings.layout.monomials.values(self.fields)).sum(-1)

    def derivative(self, order: int, weights: Value = None) -> Value:
        return self.couplings.layout.monomials.derivative(
            order, self.couplings.potential, self.fields, weights
        )

    @cached_property
    def gradient(self) -> Value:
        return self.derivative(1)

    @cached_property
    def hessian(self) -> Value:
        return self.derivative(2)

    @cached_property
    def moved(self) -> Value:
        """g^a R, with the axes (a, s)."""
        return (self.couplings.gvss @ self.fields[..., None, :, None])[..., 0]

    @cached_property
    def fermion_mass(self) -> Value:
        Y, M = self.couplings.Y, self.couplings.M
        flat = self.fields[..., None, :] @ Y.reshape(*Y.shape[:-2], M.shape[-1] ** 2)
        return M + flat.reshape(*flat.shape[:-2], *M.shape[-2:])

    @cached_property
    def scalars(self) -> States:
        return diagonalised(self.hessian)

    @cached_property
    def vectors(self) -> States:
        return diagonalised(self.moved @ adjoint(self.moved))

    @cached_property
    def fermions(self) -> States:
        return diagonalised(adjoint(self.fermion_mass) @ self.fermion_mass)

    @cached_property
    def goldstones(self) -> Value:
        """The unit vector that each massive vector eats, as a column. The other columns are 0."""
        return (
            adjoint(self.moved) @ self.vectors.vectors * np.sqrt(inverse(self.vectors.squares))[..., None, :]
        )

    def loop_potential(self, scale: float, scalars: States | None = None) -> Value:
        """V1, perhaps with other scalar masses."""

        def terms(kind: str, x: Value) -> Value:
            n, c = _COUNTING[kind]
            return LOOP / 4 * n * x**2 * (logarithm(x, scale) - c)

        copies = self._copies @ np.abs(self.fermions.vectors) ** 2
        bosons = terms("s", (scalars or self.scalars).squares).sum(-1) + terms("a", self.vectors.squares).sum(
            -1
        )
        return bosons + (copies * terms("f", self.fermions.squares)).sum(-1)

    def loop_gradient(self, scale: float, scalars: States | None = None) -> Value:
        """The tadpoles, ∂V1/∂R."""

        def slope(kind: str, states: States) -> Value:
            n, c = _COUNTING[kind]
            return states.matrix(
                LOOP / 2 * n * states.squares * (logarithm(states.squares, scale) - c + 1 / 2)
            )

        total = self.derivative(3, slope("s", scalars or self.scalars))
        total += 2 * np.tensordot(slope("a", self.vectors) @ self.moved, self.couplings.gvss, 2)
        loop = (slope("f", self.fermions) * self._copies) @ adjoint(self.fermion_mass)
        return total + 2 * np.tensordot(loop, self.couplings.Y, ((-2, -1), (2, 1))).real

    @property
    def _copies(self) -> Value:
        return self.couplings.copies[self.couplings.layout.active]
