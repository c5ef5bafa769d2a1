"""The curve in field space that a bubble follows, from cosmoTransitions' path deformation.

The deformation needs smooth forces, but those of two loops diverge wherever a mass² goes through 0. So it is
given a polynomial of degree six, fitted to the potential around the curve. At tree level that is exact.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any, TypeAlias

import numpy as np

from cdematch.numerics.nucleation.packages import NoBounce, optional, solving
from cdematch.numerics.point.arrays import Value

Function: TypeAlias = Callable[[Value], Value]  # of points, with a last axis over the fields

_NODES = np.linspace(0, 1, 41)
_DEGREE, _SAMPLES_PER_TERM = 6, 12
_ROUNDS, _SETTLED = 5, 0.04  # a curve that moves by less than this part of its length needs no new fit


class Path:
    """A cubic spline through points, from the false vacuum to the true one, by its arc length."""

    def __init__(self, points: Value) -> None:
        from scipy.interpolate import CubicSpline  # noqa: PLC0415

        dense = CubicSpline(_distances(points), points)
        points = dense(np.linspace(0, dense.x[-1], 400))
        self.length = float(_distances(points)[-1])
        self._spline = CubicSpline(_distances(points) / self.length, points)

    def __call__(self, part: Value) -> Value:
        """The point after this part of its length."""
        return self._spline(part)

    def between(self, false: Value, true: Value) -> Path:
        """The same shape with other ends."""
        points = self(_NODES)
        return Path(points + np.linspace(false - points[0], true - points[-1], len(points)))

    def deformed(self, V: Function) -> Path:
        if (moving := self._moving(V)).sum() < 2:
            return self
        path = self
        for _ in range(_ROUNDS):
            path, last = path._step(V, moving), path
            if np.linalg.norm(path(_NODES) - last(_NODES), axis=-1).max() < _SETTLED * self.length:
                return path
        raise NoBounce("the path of the bubble does not settle")

    def _moving(self, V: Function) -> Value:
        """All fields but those that a symmetry keeps at 0."""
        points = self(_NODES[5::10])
        steps = 0.1 * self.length * np.eye(points.shape[1])[:, None]
        up, down = V(points + steps), V(points - steps)
        is_even = np.abs(up - down).max(1) <= 1e-9 * np.ptp([up, down])
        return ~is_even | (np.abs(points).max(0) > 1e-7 * self.length)

    def _step(self, V: Function, moving: Value) -> Path:
        """In units of the length, from the false vacuum."""
        false, true = self(np.array([0, 1]))
        frame = self.length * np.eye(len(false))[moving]

        def curve(part: Value) -> Value:
            return (self(part) - false)[:, moving] / self.length

        fit = _Fit(lambda x: V(false + x @ frame), curve, len(frame))
        with solving():
            found = optional("cosmoTransitions.pathDeformation").fullTunneling(
                curve(_NODES[::-1]),
                fit,
                fit.gradient,
                tunneling_class=_instanton,
                tunneling_findProfile_params={"npoints": 100},
                deformation_init_params={},
                deformation_deform_params={"fRatioConv": 0.01, "converge_0": 2},
            )
        points, lengths = found.Phi[::-1], _distances(found.Phi[::-1])
        points = points[np.unique(np.searchsorted(lengths, lengths[-1] * _NODES[::2]))]
        points = false + (points - np.linspace(points[0], 0 * points[0], len(points))) @ frame
        if np.linalg.norm(true - points[-1]) > _SETTLED * self.length:  # the centre is not at the true vacuum
            return Path(np.concatenate([points, np.linspace(points[-1], true, 3)[1:]]))
        return Path(points).between(false, true)


class _Fit:
    """The points and their weights are denser near the false vacuum, where a small bubble lies."""

    def __init__(self, V: Function, curve: Function, count: int) -> None:
        factors = np.array(list(combinations_with_replacement(range(count + 1), _DEGREE)))
        self._powers = (factors[..., None] == np.arange(count)).sum(1)
        parts = np.linspace(0, 1, max(_SAMPLES_PER_TERM * len(factors), 1000)) ** 1.5
        widths = 0.01 + 0.3 * parts * (1.15 - parts)
        points = curve(parts) + widths[:, None] * np.random.default_rng(0).normal(size=(len(parts), count))
        values, weights = V(points) - V(np.zeros(count)), 1 / (0.2 + parts)
        matrix = weights[:, None] * _monomials(points, self._powers)
        self._coefficients = np.linalg.lstsq(matrix, weights * values / np.ptp(values), rcond=None)[0]

    def __call__(self, x: Value) -> Value:
        return _monomials(x, self._powers) @ self._coefficients

    def gradient(self, x: Value) -> Value:
        slopes = [
            _monomials(x, np.maximum(self._powers - axis, 0)) @ (self._coefficients * (self._powers @ axis))
            for axis in np.eye(x.shape[-1], dtype=int)
        ]
        return np.stack(slopes, -1)


def _instanton(true: float, false: float, V: Function, slope: Function, curvature: Function) -> Any:
    """A shot from beyond a minimum fails, and fullTunneling never shortens its path. So the ends move."""
    ends, longest = np.array([true, false]), _SETTLED * abs(true - false)
    for _ in range(5):
        ends -= np.where(curvature(ends) > 0, np.clip(slope(ends) / curvature(ends), -longest, longest), 0)
    return optional("cosmoTransitions.tunneling1D").SingleFieldInstanton(*ends, V, slope, curvature)


def _monomials(x: Value, powers: Value) -> Value:
    table = x[..., None] ** np.arange(_DEGREE + 1)
    return table[..., range(x.shape[-1]), powers].prod(-1)


def _distances(points: Value) -> Value:
    return np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=-1).cumsum())
