"""A vacuum v in the basis of its masses, as the loops need it.

About the one-loop minimum, ∇V0(v) is not 0, and the Goldstone bosons would have masses of the order of the
loop. So inside loops the scalar mass matrix is V″(v) − δμ, where δμ is the least gauge-invariant mass term
with δμ v = ∇V0(v), and the Goldstone directions are then set to exactly 0. This is a change at two loops. At
a tree-level minimum it changes nothing.
"""

from functools import cached_property

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.theory.couplings import Couplings
from cdematch.numerics.vacuum.theory.symmetry import span, symmetry_of
from cdematch.numerics.vacuum.theory.tree_level import (
    LOOP,
    RESOLUTION,
    States,
    TreeLevel,
    diagonalised,
    logarithm,
)

_SMALL_VALUE = 1e-3  # over |v|. The mass term of a multiplet with far less than this is left as it is.


class Background:
    """`generators` are those of all continuous symmetries.

    The `scalars` are in this order: those that are eaten, other Goldstone bosons, and the `physical` ones.
    """

    def __init__(self, couplings: Couplings, fields: Value, scale: float, generators: Value) -> None:
        self.couplings, self.fields, self.scale = couplings, fields, scale
        self.tree = tree = TreeLevel(couplings, fields)
        eaten = tree.goldstones[:, tree.vectors.squares != 0]
        moved = generators @ fields
        others = span(moved - moved @ eaten @ eaten.T, 1e3 * float(np.linalg.norm(fields))).T
        flat = np.concatenate([eaten, others], 1)
        rest = np.linalg.qr(flat, mode="complete")[0][:, flat.shape[1] :]
        squares, vectors = diagonalised(rest.T @ (tree.hessian - self._mass_term()) @ rest)
        self.scalars = States(np.append(np.zeros(flat.shape[1]), squares), np.hstack([flat, rest @ vectors]))
        self.eaten, self.physical = eaten.shape[1], np.arange(flat.shape[1], len(fields))

    @cached_property
    def vectors(self) -> States:
        """All of them. The massive ones are in the order of the scalars that they eat."""
        acting, size = self.couplings.layout.acting, self.couplings.layout.sizes["a"]
        states = States(np.zeros(size), np.eye(size))
        states.squares[acting], states.vectors[np.ix_(acting, acting)] = self.tree.vectors
        return states

    @cached_property
    def fermions(self) -> States:
        """All of them, such that Uᵀ m U is diagonal and not negative."""
        layout, mass = self.couplings.layout, self.tree.fermion_mass
        states = States(np.zeros(layout.sizes["f"]), np.eye(layout.sizes["f"], dtype=complex))
        copies = self.couplings.copies[layout.active]
        for count in set(copies.tolist()):
            rows = np.flatnonzero((copies == count) & mass.any(0))
            places = layout.active[rows]
            states.squares[places], states.vectors[np.ix_(places, places)] = _takagi(mass[np.ix_(rows, rows)])
        return states

    @cached_property
    def tadpoles(self) -> Value:
        """∂V1/∂R in Landau gauge."""
        return self.tree.loop_gradient(self.scale, self.scalars)

    @property
    def energy(self) -> Value:
        """V1."""
        return self.tree.loop_potential(self.scale, self.scalars)

    def gauge_shift(self, xi: float) -> Value:
        """The one-loop minimum in R_ξ gauge, less that in Landau gauge.

        Only the Goldstone bosons change the tadpoles, and gauge invariance has V‴ (g v)(g v) = −V″ g g v. So
        the shift is ½ Σ_a g^a g^a v ξ (log ξM_a²/Λ² − 1) / 16π², over the massive vectors.
        """
        squares = self.tree.vectors.squares
        weights = self.tree.vectors.matrix((squares != 0) * xi * (logarithm(xi * squares, self.scale) - 1))
        return -LOOP / 2 * np.tensordot(weights @ self.tree.moved, self.couplings.gvss, 2)

    def _mass_term(self) -> Value:
        terms = symmetry_of(self.couplings.layout).mass_terms
        if not (length := np.linalg.norm(self.fields)) or not len(terms):
            return 0
        left, values, right = np.linalg.svd(terms @ self.fields / length, full_matrices=False)
        inverse = values**3 / (values**4 + _SMALL_VALUE**4)
        return np.tensordot(left @ (inverse * (right @ self.tree.gradient / length)), terms, 1)


def _takagi(mass: Value) -> States:
    """m u = σ u* is a real eigenvalue problem for the parts of u, with the eigenvalues ±σ."""
    size = len(mass)
    values, vectors = np.linalg.eigh(np.block([[mass.real, -mass.imag], [-mass.imag, -mass.real]]))
    massive = values > RESOLUTION * values.max(initial=0)
    columns = vectors[:size, massive] + 1j * vectors[size:, massive]
    rest = np.linalg.qr(columns, mode="complete")[0][:, columns.shape[1] :]
    return States(np.append(values[massive] ** 2, np.zeros(rest.shape[1])), np.hstack([columns, rest]))
