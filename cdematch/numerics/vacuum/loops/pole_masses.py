"""The pole masses, from a matrix M²(s) for each spin. In the mass basis, with δv the shift of the vacuum:

    scalars    V″ + V‴ δv + Π(s)
    vectors    (g^a v)·(g^b v) + (g^a v)·(g^b δv) + (g^a δv)·(g^b v) + Π(s)
    fermions   m(s)† m(s),        m(s) = m + Y·δv + δm(s) − [Z(s)ᵀ m + m Z(s)] / 2

"strict" is of first order: among states of one tree-level mass² x, the eigenvalues of M²(x), in which m† m is
linearised. "iterated" takes the eigenvalues of the whole matrix. For a scalar, whose mass may be mostly loop,
s is that eigenvalue itself. For the others s stays at x, since off that shell the loop of a photon or gluon
has a logarithm that depends on the gauge. Goldstone bosons and unbroken gauge fields stay massless.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.loops.background import Background
from cdematch.numerics.vacuum.loops.self_energies import SelfEnergyMatrix, Vertices
from cdematch.numerics.vacuum.theory.tree_level import States, adjoint, diagonalised, inverse

DEGENERATE = 1e-9


def levels(squares: Value) -> Iterator[Value]:
    """The positions of equal masses, the lightest first."""
    order = np.argsort(squares, kind="stable")
    is_step = np.diff(squares[order]) > DEGENERATE * np.abs(squares[order][1:])
    return (level for level in np.split(order, np.flatnonzero(is_step) + 1) if len(level))


def tree_states(background: Background, index: str) -> States:
    """All particles of one spin."""
    if index == "s":
        return States(*(part[..., background.eaten :] for part in background.scalars))
    return background.vectors if index == "a" else background.fermions


def strict_shift(background: Background) -> Value:
    """The shift of a tree-level minimum in Landau gauge, −V″⁻¹ ∇V1."""
    scalars, tadpoles = background.scalars, background.tadpoles
    flat = (tadpoles @ scalars.vectors)[scalars.squares == 0]
    heaviest = np.abs(np.concatenate([x.squares for x in (scalars, background.vectors, background.fermions)]))
    if np.abs(flat).max(initial=0) > 1e-9 * heaviest.max(initial=0) ** 1.5:
        raise CdematchError(
            "the tree-level potential is flat in a direction in which the loop is not, so it has no vacuum "
            'to expand about; use scheme="iterated"'
        )
    return -scalars.matrix(inverse(scalars.squares)) @ tadpoles


class PoleMasses:
    """`shift` leads from the background to the one-loop minimum in Landau gauge."""

    def __init__(self, background: Background, shift: Value, xi: float = 1) -> None:
        self.background, self.vertices = background, Vertices(background, xi)
        self._shift = (shift + background.gauge_shift(xi)) @ background.scalars.vectors
        self._external = {
            "s": background.physical,
            "a": np.flatnonzero(background.vectors.squares),
            "f": background.couplings.layout.active,
        }
        self._self_energy = cache(
            lambda part, index: SelfEnergyMatrix(self.vertices, part, self._external[index])
        )

    def matrices(self, index: str, s: Value, linearised: bool = False) -> Value:
        """M²(s) among the states that can have a mass, for each s."""
        background, node, own = self.background, self.vertices.node, self._external[index]
        block = np.ix_(own, own)
        if index == "s":
            axes = background.scalars.vectors[:, own]
            shifted = axes.T @ background.tree.hessian @ axes + node("H")[block] @ self._shift
            return shifted + self._self_energy("r", index)(s)
        if index == "a":
            change = (self.vertices.fields @ node("gS"))[:, own].T @ (self._shift @ node("gS"))[:, own]
            return (
                np.diag(background.vectors.squares[own])
                + change
                + change.T
                + self._self_energy("a", index)(s)
            )
        mass = np.diag(np.sqrt(background.fermions.squares[own]))
        kinetic = mass @ self._self_energy("q", index)(s)
        change = node("m")[block] @ self._shift + self._self_energy("m", index)(s)
        change -= (kinetic + kinetic.swapaxes(1, 2)) / 2
        square = adjoint(mass + change) @ (mass + change)
        return square - adjoint(change) @ change if linearised else square

    def scalars_at(self, s: Value) -> Iterator[States]:
        """The eigenstates of the scalars' M²(s), for each s."""
        return (
            self._among_all("s", *states) for states in zip(*diagonalised(self.matrices("s", s)), strict=True)
        )

    def strict(self, index: str) -> States:
        squares = self._tree_squares(index)
        groups, found, vectors = list(levels(squares)), squares.copy(), np.eye(len(squares), dtype=complex)
        if groups:
            matrices = self.matrices(
                index, np.array([squares[group].mean() for group in groups]), linearised=True
            )
            for group, matrix in zip(groups, matrices, strict=True):
                found[group], vectors[np.ix_(group, group)] = diagonalised(matrix[np.ix_(group, group)])
        return self._among_all(index, found * (squares != 0) if index == "f" else found, vectors)

    def iterated(self, index: str) -> States:
        if not len(s := np.sort(self._tree_squares(index))):
            return tree_states(self.background, index)
        ranks, before = np.arange(len(s)), None
        for _ in range(200):
            is_new = np.append(True, np.abs(np.diff(s)) > DEGENERATE * np.abs(s[1:]))
            squares, vectors = diagonalised(self.matrices(index, s[is_new]))
            places = np.cumsum(is_new) - 1
            s, new = s[is_new][places], squares[places, ranks]
            if index != "s" or (np.abs(new - s) <= DEGENERATE * np.abs(s) + 1e-14 * np.abs(s).max()).all():
                return self._among_all(index, new, vectors[places, :, ranks].T)
            # The secant method, which also copes with the steep slope at a threshold.
            slope = 0 if before is None else (new - before[1]) * inverse(s - before[0])
            s, before = s + (new - s) / (1 - np.clip(slope, -1e3, 0.5)), (s, new)
        raise CdematchError("the pole masses do not converge; the couplings are too large for one loop")

    def _tree_squares(self, index: str) -> Value:
        start = self.background.eaten * (index == "s")
        return tree_states(self.background, index).squares[self._external[index] - start]

    def _among_all(self, index: str, squares: Value, vectors: Value) -> States:
        """With the states that stay massless, in the basis of the fields."""
        tree = tree_states(self.background, index)
        own = self._external[index] - self.background.eaten * (index == "s")
        found = States(tree.squares.copy(), tree.vectors.copy())
        found.squares[own] = squares
        found.vectors[:, own] = tree.vectors[:, own] @ (vectors if index == "f" else vectors.real)
        return found
