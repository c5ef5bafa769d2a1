"""The minima of the potential in all scalars, at tree level and at one loop in Landau gauge.

At tree level the search descends from far out, in random directions, along each multiplet's home, and where
the terms of highest degree are least. At one loop it goes on from those minima, and from any dip along the
same rays, since a minimum may exist only through the loop. Far from the scale Λ the logarithms of one loop
cannot be trusted, so a dip counts only where they are small.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.search.descent import Landscape, descended
from cdematch.numerics.vacuum.theory.couplings import Couplings
from cdematch.numerics.vacuum.theory.symmetry import symmetry_of
from cdematch.numerics.vacuum.theory.tree_level import LOOP, TreeLevel, logarithm

_RADII = np.concatenate(
    [np.geomspace(1e-12, 0.02, 14), np.geomspace(0.05, 200, 28), np.geomspace(500, 1e6, 7)]
)
_RESCUE = 200  # over Λ: where the loop must have turned a potential that falls at tree level
_PERTURBATIVE = 0.15  # coupling × logarithm / 16π². Scalars alone fake a minimum at 0.3
_MOST_RAYS = 4
_EQUAL = 1e-8


class _Profile(NamedTuple):
    """The one-loop potential on some rays."""

    dips: Value
    flattest: Value  # on each, the point at which V/R² is least: a minimum may lie beside it
    rises: Value  # whether it does so far out on each


class Minima:
    def __init__(self, couplings: Couplings, scale: float) -> None:
        self._couplings, self._scale, self._monomials = couplings, scale, couplings.layout.monomials
        self._homes, self._size = symmetry_of(couplings.layout).homes, self._monomials.size
        self._random = np.random.default_rng(0)

    def at_tree_level(self) -> Value:
        """The lowest minimum. The loop decides between equal ones."""
        minima, falling = self._tree_level
        if len(falling):
            raise self._unbounded(falling[0], "")
        heights = self.tree_height(minima)
        is_lowest = heights <= heights.min() + _EQUAL * abs(heights.min())
        return minima[is_lowest][np.argmin(self.height(minima[is_lowest]))]

    def at_one_loop(self) -> Value:
        """The lowest minimum."""
        return self.beside(np.zeros((0, self._size)))[0]

    def beside(self, starts: Value) -> tuple[Value, Value]:
        """The lowest minimum at one loop, and those below these points."""
        minima, falling = self._tree_level
        if not self._size:
            return minima[0], starts
        falling, homes = self._distinct_rays(falling), np.array([home.direction for home in self._homes])
        rays = self._distinct_rays(np.concatenate([falling, self._flattest[:_MOST_RAYS], homes, -homes]))
        dips, flattest, rises = self._along(rays)
        if len(unbounded := falling[~rises[: len(falling)]]):
            raise self._unbounded(unbounded[0], ", and the loop does not turn it near this scale")
        # Without a bounded tree level, its minima are no guide.
        seeds = [self._scale * rays, flattest] if len(falling) else []
        every = self._below(np.concatenate([starts, minima, dips, *seeds]))
        found = np.concatenate([np.zeros((1, self._size)), every[np.isfinite(every).all(1)]])
        if not np.argmin(self.height(found)):  # The loop may have made the origin a minimum, or one near it.
            found[0] = self._below(found[:1])[0]
        if not len(found := found[np.isfinite(found).all(1)]):
            raise CdematchError(
                "the one-loop potential has no minimum near this scale: the loop makes it fall without bound"
            )
        return found[np.argmin(self.height(found))], every[: len(starts)]

    @property
    def is_bounded(self) -> bool:
        """At tree level."""
        return not len(self._tree_level[1])

    def tree_height(self, points: Value) -> Value:
        return TreeLevel(self._couplings, points).potential

    def height(self, points: Value) -> Value:
        """V0 + V1."""
        tree = TreeLevel(self._couplings, points)
        return tree.potential + tree.loop_potential(self._scale)

    def _below(self, points: Value) -> Value:
        """The one-loop minimum below each point, or NaN. A false one leaves the origin where it is."""
        lengths = np.linalg.norm(points, axis=1)
        landscape = Landscape(self.height, self.slopes, noise=1e-5, strides=(2, 1, 0.4, 0.1, 0.01))
        found = self._tidied(landscape, points, np.where(lengths > 0, lengths, self._scale))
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

    @cached_property
    def _tree_level(self) -> tuple[Value, Value]:
        """The minima, and the directions in which the potential falls for ever."""
        origin = np.zeros((1, self._size))
        if not self._size:
            return origin, origin[:0]
        rays = np.concatenate([self._flattest, self._directions()])
        rays = np.concatenate([rays, -rays[: len(self._flattest) + len(self._homes)]])
        radii, falls = self._outside(rays)
        starts, lengths = (rays * radii[:, None])[~falls], np.where(radii > 0, radii, self._scale)[~falls]
        found = self._tidied(self._polynomial(self._couplings.potential), starts, lengths)
        is_lost = np.isnan(found).any(1)
        return self._distinct(found[~is_lost]), rays[falls] if falls.any() else rays[is_lost]

    def _polynomial(self, coefficients: Value) -> Landscape:
        monomials = self._monomials
        return Landscape(
            lambda x: monomials.values(x) @ coefficients,
            lambda x: (monomials.derivative(1, coefficients, x), monomials.derivative(2, coefficients, x)),
        )

    def _directions(self) -> Value:
        """The homes, and random directions, half of which leave some multiplets out."""
        count = 6 * len(self._homes)
        kept = (self._random.random((count, len(self._homes))) < 0.6) | (np.arange(count) % 2 == 0)[:, None]
        parts = self._random.normal(size=(count, self._size)) @ np.array([h.multiplet for h in self._homes])
        rays = np.concatenate([[home.direction for home in self._homes], (kept.T[..., None] * parts).sum(0)])
        return _unit(rays[rays.any(1)])

    @cached_property
    def _flattest(self) -> Value:
        """The directions in which the terms of each degree from four on are least."""
        found, degrees = [np.zeros((0, self._size))], self._monomials.degrees
        for degree in np.unique(degrees[(degrees >= 4) & (self._couplings.potential != 0)]):
            part = self._couplings.potential * (degrees == degree)
            starts = self._directions()
            landscape = _on_sphere(self._polynomial(part / np.abs(part).sum()), int(degree))
            rays = self._distinct_rays(_unit(self._tidied(landscape, starts, np.ones(len(starts)))))
            found.append(rays[np.argsort(self._monomials.values(rays) @ part)])
        return np.concatenate(found)

    def _outside(self, rays: Value) -> tuple[Value, Value]:
        """A radius near the outermost minimum on each ray, and whether the potential falls along it."""
        terms = self._monomials.values(rays) * self._couplings.potential
        powers = np.arange(self._monomials.degrees.max(initial=1) + 1)
        by_degree = self._monomials.degrees[:, None] == powers
        sums = terms @ by_degree
        sums[np.abs(sums) <= 1e-10 * (np.abs(terms) @ by_degree)] = 0
        top = (powers * (sums != 0)).max(1)
        leading = sums[np.arange(len(rays)), top]
        ratios = np.abs(sums * powers) / np.where(top > 0, np.abs(leading) * top, 1)[:, None]
        gaps = top[:, None] - powers
        return (np.where(gaps > 0, ratios, 0) ** (1 / np.maximum(gaps, 1))).max(1), leading < 0

    def _along(self, rays: Value) -> _Profile:
        tree = TreeLevel(self._couplings, self._scale * _RADII[:, None] * rays[:, None])
        heights = tree.potential + tree.loop_potential(self._scale)
        # Up to the tree level's own barrier, a rise says nothing.
        is_inside = self._scale * _RADII <= 2 * self._outside(rays)[0][:, None]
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

    def _tidied(self, landscape: Landscape, starts: Value, lengths: Value) -> Value:
        """The minima, with 0 for each multiplet whose value is below what the descent resolves."""
        points = descended(landscape, starts, lengths) if starts.size else starts
        sizes = np.linalg.norm(points, axis=1)
        least = 1e-6 * np.where(sizes > 1e-6 * lengths, sizes, lengths)
        for home in self._homes:
            part = points @ home.multiplet
            points = points - part * (np.linalg.norm(part, axis=1) < least)[:, None]
        return points

    def _distinct(self, points: Value) -> Value:
        """Without the copies that symmetries make: those on which both potentials are the same."""
        tree = TreeLevel(self._couplings, points)
        marks = np.array([tree.potential, tree.loop_potential(self._scale), (points**2).sum(1)])
        same = np.isclose(marks[:, :, None], marks[:, None], rtol=1e-6, atol=0).all(0)
        return points[~np.tril(same, -1).any(1)]

    def _distinct_rays(self, rays: Value) -> Value:
        return self._distinct(self._scale * rays) / self._scale

    def described(self, point: Value) -> str:
        return (
            ", ".join(f"|{name}| = {size:.5g}" for name, size in self._sizes(point).items() if size)
            or "the origin"
        )

    def _sizes(self, point: Value) -> dict[str, float]:
        scalars = self._couplings.layout.model.content.scalars
        return {m.name: float(np.linalg.norm(point[list(set().union(*m.embedding))])) for m in scalars}

    def _unbounded(self, ray: Value, remark: str) -> CdematchError:
        names = [name for name, size in self._sizes(ray).items() if size > 0.01]
        return CdematchError(f"the potential is unbounded from below, along {' and '.join(names)}{remark}")


def _unit(rows: Value) -> Value:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _on_sphere(form: Landscape, n: int) -> Landscape:
    """A form of degree n, at most 1 on the unit sphere, plus a valley near that sphere."""
    weights = {n / 2: -2.0, n / 2 + 1: 2 * n / (n + 2)}  # of the powers of R²

    def valley(points: Value, order: int) -> Value:
        squares = (points**2).sum(1)
        return sum(w * np.prod(k - np.arange(order)) * squares ** (k - order) for k, w in weights.items())

    def slopes(points: Value) -> tuple[Value, Value]:
        (gradient, hessian), first = form.slopes(points), 2 * valley(points, 1)[:, None]
        radial = 4 * valley(points, 2)[:, None, None] * points[:, None] * points[..., None]
        return gradient + first * points, hessian + radial + first[..., None] * np.eye(points.shape[1])

    return Landscape(lambda points: form.height(points) + valley(points, 0), slopes)
