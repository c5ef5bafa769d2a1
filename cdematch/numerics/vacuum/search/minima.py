"""The lowest minimum in all scalars of the one-loop potential in Landau gauge.

The search goes on from the tree-level minima, and from any dip along the rays of that search, since a minimum
may exist only through the loop. Far from the scale Λ the logarithms of one loop cannot be trusted, so a dip
counts only where they are small.
"""

from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.search.descent import Landscape
from cdematch.numerics.vacuum.search.tree_minima import TreeMinima
from cdematch.numerics.vacuum.theory.couplings import Couplings
from cdematch.numerics.vacuum.theory.symmetry import symmetry_of
from cdematch.numerics.vacuum.theory.tree_level import LOOP, TreeLevel, logarithm

_RADII = np.concatenate(
    [np.geomspace(1e-12, 0.02, 14), np.geomspace(0.05, 200, 28), np.geomspace(500, 1e6, 7)]
)
_RESCUE = 200  # over Λ: where the loop must have turned a potential that falls at tree level
_PERTURBATIVE = 0.15  # coupling × logarithm / 16π². Scalars alone fake a minimum at 0.3
_MOST_RAYS = 4


class _Profile(NamedTuple):
    """The one-loop potential on some rays."""

    dips: Value
    shallowest: Value  # on each, the point at which V/R² is least: a minimum may lie beside it
    rises: Value  # whether it does so far out on each


class Minima:
    def __init__(self, couplings: Couplings, scale: float) -> None:
        self._couplings, self._scale, self.tree = couplings, scale, TreeMinima(couplings, scale)
        self._homes, self._size = symmetry_of(couplings.layout).homes, couplings.layout.sizes["s"]

    def lowest(self) -> Value:
        return self.beside(np.zeros((0, self._size)))[0]

    def beside(self, starts: Value) -> tuple[Value, Value]:
        """The lowest minimum, and those below these points."""
        minima, falling = self.tree.minima, self.tree.falling
        if not self._size:
            return minima[0], starts
        falling, homes = self.tree.distinct_rays(falling), np.array([home.direction for home in self._homes])
        rays = self.tree.distinct_rays(
            np.concatenate([falling, self.tree.flattest[:_MOST_RAYS], homes, -homes])
        )
        dips, shallowest, rises = self._along(rays)
        if len(unbounded := falling[~rises[: len(falling)]]):
            raise self.tree.unbounded(unbounded[0], ", and the loop does not turn it near this scale")
        # Without a bounded tree level, its minima are no guide.
        seeds = [self._scale * rays, shallowest] if len(falling) else []
        every = self._below(np.concatenate([starts, minima, dips, *seeds]))
        found = np.concatenate([np.zeros((1, self._size)), every[np.isfinite(every).all(1)]])
        if not np.argmin(self.height(found)):  # The loop may have made the origin a minimum, or one near it.
            found[0] = self._below(found[:1])[0]
        if not len(found := found[np.isfinite(found).all(1)]):
            raise CdematchError(
                "the one-loop potential has no minimum near this scale: the loop makes it fall without bound"
            )
        return found[np.argmin(self.height(found))], every[: len(starts)]

    def height(self, points: Value) -> Value:
        """V0 + V1."""
        tree = TreeLevel(self._couplings, points)
        return tree.potential + tree.loop_potential(self._scale)

    def _below(self, points: Value) -> Value:
        """The one-loop minimum below each point, or NaN. A false one leaves the origin where it is."""
        lengths = np.linalg.norm(points, axis=1)
        landscape = Landscape(self.height, self.slopes, noise=1e-5, strides=(2, 1, 0.4, 0.1, 0.01))
        found = self.tree.tidied(landscape, points, np.where(lengths > 0, lengths, self._scale))
        if len(far := np.flatnonzero(np.linalg.norm(found - points, axis=1) > 0.9 * lengths)):
            false = far[~self._is_perturbative(TreeLevel(self._couplings, found[far]))]
            found[false] = np.where(lengths[false, None] > 0, np.nan, 0)
        return found

    def _is_perturbative(self, tree: TreeLevel) -> Value:
        """Whether each coupling, the growth of a mass² with R², times its logarithm is small."""
        masses, constant = (
            np.concatenate([x.scalars.squares, x.vectors.squares, x.fermions.squares], -1)
            for x in (tree, TreeLevel(self._couplings, np.zeros(self._size)))
        )
        logarithms = np.abs((masses - constant) * logarithm(masses, self._scale)).max(-1)
        return LOOP * logarithms <= _PERTURBATIVE * (tree.fields**2).sum(-1)

    def slopes(self, points: Value) -> tuple[Value, Value]:
        """The gradient and the Hessian of V0 + V1."""
        lengths = np.linalg.norm(points, axis=1)[:, None, None]
        steps = 1e-6 * np.where(lengths > 0, lengths, self._scale)
        near = points[:, None] + steps * np.eye(self._size + 1, self._size, -1)
        tadpoles = TreeLevel(self._couplings, near.reshape(-1, self._size)).loop_gradient(self._scale)
        tadpoles, tree = tadpoles.reshape(near.shape), TreeLevel(self._couplings, points)
        curvature = (tadpoles[:, 1:] - tadpoles[:, :1]) / steps
        return tree.gradient + tadpoles[:, 0], tree.hessian + (curvature + curvature.swapaxes(1, 2)) / 2

    def _along(self, rays: Value) -> _Profile:
        tree = TreeLevel(self._couplings, self._scale * _RADII[:, None] * rays[:, None])
        heights = tree.potential + tree.loop_potential(self._scale)
        # Up to the tree level's own barrier, a rise says nothing.
        is_inside = self._scale * _RADII <= 2 * self.tree.outside(rays)[0][:, None]
        is_small = self._is_perturbative(tree)
        rises = np.sign(np.diff(heights)) * (np.abs(np.diff(heights)) > 1e-11 * np.abs(heights[:, 1:]))
        is_dip = (rises[:, :-1] < 0) & (rises[:, 1:] > 0) & is_small[:, 1:-1]
        is_near = (is_inside | (is_small & (_RADII <= _RESCUE)))[:, 1:]
        last = (is_near * np.arange(is_near.shape[1])).argmax(1)
        slopes = np.where(
            is_near & (_RADII[1:] > 0.1), (heights[:, 1:] - heights[:, :1]) / _RADII[1:] ** 2, np.inf
        )
        rows = np.arange(len(rays))
        return _Profile(
            tree.fields[:, 1:-1][is_dip], tree.fields[rows, 1 + slopes.argmin(1)], rises[rows, last] > 0
        )
