"""The minima of the tree-level potential in all scalars.

The search descends from far out: in random directions, along each multiplet's home, and where the terms of
highest degree are least. A potential that falls for ever does so in one of those directions.
"""

from functools import cached_property

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.search.descent import Landscape, descended
from cdematch.numerics.vacuum.theory.couplings import Couplings
from cdematch.numerics.vacuum.theory.symmetry import symmetry_of
from cdematch.numerics.vacuum.theory.tree_level import TreeLevel

_EQUAL = 1e-8


class TreeMinima:
    """`minima` are the distinct ones as rows, and `falling` the directions in which there is no bound."""

    def __init__(self, couplings: Couplings, scale: float) -> None:
        self._couplings, self._scale, self._monomials = couplings, scale, couplings.layout.monomials
        self._homes, self._size = symmetry_of(couplings.layout).homes, self._monomials.size
        self._random = np.random.default_rng(0)
        self.minima, self.falling = self._searched()

    def lowest(self) -> Value:
        """The loop decides between equal ones."""
        if len(self.falling):
            raise self.unbounded(self.falling[0], "")
        tree = TreeLevel(self._couplings, self.minima)
        is_lowest = tree.potential <= tree.potential.min() + _EQUAL * abs(tree.potential.min())
        return self.minima[np.argmin(np.where(is_lowest, tree.loop_potential(self._scale), np.inf))]

    def height(self, points: Value) -> Value:
        return TreeLevel(self._couplings, points).potential

    def _searched(self) -> tuple[Value, Value]:
        origin = np.zeros((1, self._size))
        if not self._size:
            return origin, origin[:0]
        rays = np.concatenate([self.flattest, self._directions()])
        rays = np.concatenate([rays, -rays[: len(self.flattest) + len(self._homes)]])
        radii, falls = self.outside(rays)
        starts, lengths = (rays * radii[:, None])[~falls], np.where(radii > 0, radii, self._scale)[~falls]
        found = self.tidied(self._polynomial(self._couplings.potential), starts, lengths)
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
    def flattest(self) -> Value:
        """The directions in which the terms of each degree from four on are least."""
        found, degrees = [np.zeros((0, self._size))], self._monomials.degrees
        for degree in np.unique(degrees[(degrees >= 4) & (self._couplings.potential != 0)]):
            part = self._couplings.potential * (degrees == degree)
            starts = self._directions()
            landscape = _on_sphere(self._polynomial(part / np.abs(part).sum()), int(degree))
            rays = self.distinct_rays(_unit(self.tidied(landscape, starts, np.ones(len(starts)))))
            found.append(rays[np.argsort(self._monomials.values(rays) @ part)])
        return np.concatenate(found)

    def outside(self, rays: Value) -> tuple[Value, Value]:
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

    def tidied(self, landscape: Landscape, starts: Value, lengths: Value) -> Value:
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

    def distinct_rays(self, rays: Value) -> Value:
        return self._distinct(self._scale * rays) / self._scale

    def described(self, point: Value) -> str:
        return (
            ", ".join(f"|{name}| = {size:.5g}" for name, size in self._sizes(point).items() if size)
            or "the origin"
        )

    def _sizes(self, point: Value) -> dict[str, float]:
        scalars = self._couplings.layout.model.content.scalars
        return {m.name: float(np.linalg.norm(point[list(set().union(*m.embedding))])) for m in scalars}

    def unbounded(self, ray: Value, remark: str) -> CdematchError:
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
