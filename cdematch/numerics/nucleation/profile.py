"""The critical bubble of one field s, whose false vacuum is at s = 0 and V = 0.

    K = ∫d³x ½ (∇s)²        U = ∫d³x V(s)        S = (2/3) K √(K / −3U)

S is K + U at the size that makes this stationary. The bubble is a saddle point of K + U, but a minimum of S,
so Newton's method descends to it, and needs only some s with V < 0. S does not know the size, so one point
of the wall is held. s(r) is a cubic spline on a mesh that follows the wall, so a thin wall costs no more.
"""

from __future__ import annotations

from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value

PLACES = np.linspace(0.04, 1, 160) ** 2  # at which V is tabulated, in parts of the reach
_INTERVALS, _GAUSS, _FEW = 32, 6, 2  # the last two are numbers of nodes in each
_ITERATIONS, _CONVERGED = 100, 1e-8
_LONGEST_STEP, _SOFTEST = 0.25, 0.02
_TAIL, _LONGEST_TAIL = 1e-3, 2000  # in parts of the centre, and in widths
_TRIAL_RADII, _TRIAL_CENTRES = np.geomspace(0.5, 3e4, 28), np.geomspace(0.1, 1, 12)


class NoBounce(CdematchError):
    """There is no bubble, or the solver has found none."""


class NoBarrier(NoBounce):
    """The false vacuum is not stable."""


class Table:
    """V(s) = s² W(|s|), from its `values` at the `PLACES`. Ripples before the barrier count as no vacua."""

    def __init__(self, reach: float, values: Value) -> None:
        from scipy.interpolate import CubicSpline  # noqa: PLC0415

        self.reach, places = reach, reach * PLACES
        top = int(values[: values.argmin() + 1].argmax() if values.min() < 0 else values.argmax())
        self.has_barrier = bool(values[top] > 0)
        values = np.append(np.maximum(values[:top], 0), values[top:])
        ratios = values / places**2
        self._W = CubicSpline(np.append(0, places), np.append(ratios[0], ratios))
        self._dense = reach * np.linspace(0, 1, 2000) ** 2
        self._values = self(self._dense)
        self._values[self._dense < places[top]] = np.abs(self._values[self._dense < places[top]])

    def __call__(self, s: Value) -> Value:
        return s * s * self._W(np.abs(s))

    def derivatives(self, s: Value) -> tuple[Value, Value]:
        W, first, second = (self._W(np.abs(s), n) * np.abs(s) ** n for n in range(3))
        return s * (2 * W + first), 2 * W + 4 * first + second

    def trial(self) -> Profile | None:
        """The best of many walls of the shape tanh, or None if V is too shallow or nowhere negative."""
        if self._values.min() >= 0:
            return None
        centres = self._dense[self._values.argmin()] * _TRIAL_CENTRES[:, None, None]
        meshes, shapes, weights, kinetic = _trials()
        U = (weights * np.interp(centres * shapes, self._dense, self._values)).sum(-1)
        merits = -U / (kinetic * centres[..., 0] ** 2) ** 3
        j, k = np.unravel_index(merits.argmax(), merits.shape)
        if merits[j, k] <= 0:
            return None
        return Profile.through(
            meshes[k], centres[j, 0, 0] * _wall(meshes[k].radii, meshes[k].radius)
        ).resized(self)


class Mesh(NamedTuple("Mesh", [("radius", float), ("width", float), ("end", float)])):
    """r = radius + width × sinh(x), with evenly spaced x, from r = 0 to the `end`."""

    @cached_property
    def radii(self) -> Value:
        return self._radii(_splines())

    @cached_property
    def stretch(self) -> Value:
        """dr/dt at the `radii`, where t goes from 0 to 1."""
        return self._stretch(self.radii)

    @cached_property
    def weights(self) -> Value:
        """Those of ∫d³x."""
        return 4 * np.pi * self.radii**2 * self.stretch * _splines().weights

    @property
    def few_weights(self) -> Value:
        """The same for a rule with fewer radii."""
        radii = self._radii(_splines(_FEW))
        return 4 * np.pi * radii**2 * self._stretch(radii) * _splines(_FEW).weights

    def place(self, radii: Value) -> Value:
        return (np.arcsinh((radii - self.radius) / self.width) - self._ends[0]) / np.ptp(self._ends)

    def _radii(self, splines: _Splines) -> Value:
        first, last = self._ends
        return self.radius + self.width * np.sinh(first + (last - first) * splines.places)

    def _stretch(self, radii: Value) -> Value:
        return np.hypot(self.width, radii - self.radius) * np.ptp(self._ends)

    @property
    def _ends(self) -> Value:
        return np.arcsinh(np.array([-self.radius, self.end - self.radius]) / self.width)


class Profile(NamedTuple):
    """s(r). Its `values` and `slopes` are those at the radii of the mesh."""

    mesh: Mesh
    coefficients: Value

    @staticmethod
    def through(mesh: Mesh, values: Value) -> Profile:
        return Profile(mesh, _splines().fit @ values)

    def __call__(self, radii: Value) -> Value:
        return _splines().basis(np.clip(self.mesh.place(radii), 0, 1))[..., :-1] @ self.coefficients

    @property
    def values(self) -> Value:
        return _splines().values @ self.coefficients

    @property
    def few_values(self) -> Value:
        """Those that go with the mesh's `few_weights`."""
        return _splines(_FEW).values @ self.coefficients

    @property
    def slopes(self) -> Value:
        return _splines().slopes @ self.coefficients / self.mesh.stretch

    @property
    def centre(self) -> float:
        return float(self.values[0])

    @property
    def kinetic(self) -> float:
        return float(self.mesh.weights @ self.slopes**2 / 2)

    @property
    def action(self) -> float:
        """It holds once the size is stationary."""
        return 2 / 3 * self.kinetic

    def radius_at(self, part: float) -> float:
        """Where s has fallen to this part of its value at the centre."""
        return float(np.interp(-part * self.centre, -np.minimum.accumulate(self.values), self.mesh.radii))

    def resized(self, V: Table) -> Profile | None:
        """With K = −3U, if U is negative."""
        if not (U := self.mesh.weights @ V(self.values)) < 0:
            return None
        size = np.sqrt(self.kinetic / (-3 * U))
        return self._replace(mesh=Mesh(*(size * x for x in self.mesh)))


def relaxed(V: Table, start: Profile | None) -> Profile | None:
    """The bubble, or the first profile that leaves the table. It is None if V has no escape point."""
    profile = start.resized(V) if start and start.centre < V.reach else None
    if not (profile := profile or V.trial()):
        return None
    for _ in range(_ITERATIONS):
        profile = _remeshed(V, profile)
        step, gain = _newton_step(V, profile)
        if gain < _CONVERGED * profile.action:
            return profile
        step *= min(1, _LONGEST_STEP * profile.centre / np.abs(step).max())
        for part in 0.3 ** np.arange(10):
            moved = profile._replace(coefficients=profile.coefficients + part * step).resized(V)
            if moved and moved.action < profile.action:
                break
        else:
            break
        if (profile := moved).centre > V.reach:
            return profile
    raise NoBounce("the profile of the bubble does not converge")


def _newton_step(V: Table, profile: Profile) -> tuple[Value, float]:
    """With the fall of S that it promises. A negative curvature is turned over, so that the step descends."""
    from scipy.linalg import eigh  # noqa: PLC0415

    weights, is_free = profile.mesh.weights, np.ones(len(profile.coefficients), bool)
    is_free[np.abs(profile.coefficients - profile.centre / 2).argmin()] = False
    basis, slopes = (
        _splines().values[:, is_free],
        _splines().slopes[:, is_free] / profile.mesh.stretch[:, None],
    )
    force, curvature = V.derivatives(profile.values)
    by_K, by_U = (weights * profile.slopes) @ slopes, (weights * force) @ basis
    stiffness = (slopes.T * weights) @ slopes
    resizing = np.outer(by_K + 3 * by_U, by_K + 3 * by_U) / (2 * profile.kinetic)
    hessian = stiffness + (basis.T * (weights * curvature)) @ basis + resizing
    metric = stiffness + (basis.T * (weights * np.abs(curvature))) @ basis
    rates, modes = eigh(hessian, metric, check_finite=False)
    gradient = (by_K + by_U) @ modes
    amounts, step = gradient / np.maximum(np.abs(rates), _SOFTEST), np.zeros(len(is_free))
    step[is_free] = -modes @ amounts
    return step, float(gradient @ amounts / 2)


def _remeshed(V: Table, profile: Profile) -> Profile:
    """On a mesh that suits it, if its own does not."""
    inner, radius, outer, tail = map(profile.radius_at, (0.75, 0.5, 0.25, _TAIL))
    width, old = outer - inner, profile.mesh
    mesh = Mesh(radius, width, radius + min(3 * (tail - radius), _LONGEST_TAIL * width))
    ratios = width / old.width, (mesh.end - radius) / (old.end - old.radius)
    if abs(radius - old.radius) < width / 2 and np.abs(np.log(ratios)).max() < 0.5:
        return profile
    return Profile.through(mesh, profile(mesh.radii)).resized(V) or profile


def _wall(radii: Value, radius: float) -> Value:
    return (np.tanh(radii + radius) - np.tanh(radii - radius)) / (2 * np.tanh(radius))


@cache
def _trials() -> tuple[list[Mesh], Value, Value, Value]:
    """Their meshes; their shapes and weights at fewer radii; and their K."""
    meshes = [Mesh(radius, 1.0, radius + 15) for radius in _TRIAL_RADII.tolist()]
    shapes = np.array([_wall(mesh.radii, mesh.radius) for mesh in meshes])
    kinetic = [Profile.through(mesh, shape).kinetic for mesh, shape in zip(meshes, shapes, strict=True)]
    weights = np.array([mesh.weights for mesh in meshes]).reshape(len(meshes), -1, _GAUSS)
    means = (weights * shapes.reshape(weights.shape)).sum(-1) / weights.sum(-1)
    return meshes, means, weights.sum(-1), np.array(kinetic)


class _Splines(NamedTuple):
    """Gauss's rule on 0 < t < 1, and there the splines that vanish at t = 1. `fit` inverts `values`."""

    places: Value
    weights: Value
    basis: Any
    values: Value
    slopes: Value
    fit: Value


@cache
def _splines(count: int = _GAUSS) -> _Splines:
    from scipy.interpolate import BSpline  # noqa: PLC0415

    nodes, weights = np.polynomial.legendre.leggauss(count)
    places = (np.arange(_INTERVALS)[:, None] + (nodes + 1) / 2).ravel() / _INTERVALS
    basis = BSpline(np.pad(np.linspace(0, 1, _INTERVALS + 1), 3, mode="edge"), np.eye(_INTERVALS + 3), 3)
    values, slopes = basis(places)[:, :-1], basis(places, 1)[:, :-1]
    weights = np.tile(weights, _INTERVALS) / (2 * _INTERVALS)
    return _Splines(places, weights, basis, values, slopes, np.linalg.pinv(values))
