"""The critical bubble along a path, in 3d units: the saddle point of

    S = K + U        K = ∫d³x ½ (∇φ)²        U = ∫d³x [V(φ) − V(false vacuum)]

cosmoTransitions shoots in a least-squares spline of V, which bridges the cusps of two loops. The action is
then taken in V itself, at the size of the bubble that makes it stationary:

    S = (2/3) K √(K / −3U)

The true bubble is the minimum of this, so errors of the path and of the spline enter it at second order.
The true bubble has K = −3U, which is checked.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cdematch.numerics.nucleation.packages import NoBounce, optional, solving
from cdematch.numerics.nucleation.path import Function, Path
from cdematch.numerics.point.arrays import Value

_KNOTS = (20, 10, 40)  # the next is tried if a cusp traps the shots, or the barrier is too narrow
_SAMPLES, _RADII = 800, 1501
_VIRIAL, _TAIL = 0.02, 2e-3


class Bubble(NamedTuple):
    """Its weight is exp(−action). `fields` has a row for each of the `radii`."""

    action: float
    radii: Value
    fields: Value

    def in_4d_units(self, T: float) -> "Bubble":
        return self._replace(fields=np.sqrt(T) * self.fields)


def bounce(V: Function, path: Path) -> Bubble:
    parts = np.linspace(0, 1.05, _SAMPLES) ** 2
    values = V(path(parts))
    if V(path(1)) >= values[0]:
        raise NoBounce("the false vacuum is not above the true one")
    for knots in _KNOTS[:-1]:
        with suppress(NoBounce):
            return _shot(V, path, parts, values - values[0], knots)
    return _shot(V, path, parts, values - values[0], _KNOTS[-1])


def energy(V: Function, radii: Value, fields: Value, false: Value) -> float:
    """U, for equally spaced radii."""
    return _integral(radii, V(fields) - V(false))


def _shot(V: Function, path: Path, parts: Value, values: Value, knots: int) -> Bubble:
    """In units of the path's length and of the range of V."""
    from scipy.interpolate import CubicHermiteSpline  # noqa: PLC0415

    height = np.ptp(values)
    spline = _smoothed(parts, values / height, knots)
    slope, curvature = spline.derivative(), spline.derivative(2)
    true = min((x for x in slope.roots() if 0 < x < parts[-1]), key=spline, default=1.0)
    with solving():
        solver = optional("cosmoTransitions.tunneling1D").SingleFieldInstanton(
            true, 0.0, spline, slope, curvature
        )
        found = solver.findProfile(xtol=1e-8, phitol=1e-6, thinCutoff=1e-3, npoints=300)
        profile = CubicHermiteSpline(found.R, found.Phi, found.dPhi)
    x, unit = np.linspace(0, found.R[-1], _RADII), path.length / np.sqrt(height)
    radii, fields = unit * x, path(profile(x))
    kinetic, potential = _integral(radii, height * profile(x, 1) ** 2 / 2), energy(V, radii, fields, path(0))
    if not (abs(3 * potential / kinetic + 1) < _VIRIAL and abs(found.Phi[-1]) < _TAIL * found.Phi[0]):
        raise NoBounce("the bubble that cosmoTransitions finds is no saddle point")
    size = np.sqrt(kinetic / (-3 * potential))
    return Bubble(float(2 / 3 * kinetic * size), size * radii, fields)


def _smoothed(parts: Value, values: Value, knots: int) -> Value:
    """A quintic spline that starts flat at 0, as a piecewise polynomial."""
    from scipy.interpolate import BSpline, PPoly  # noqa: PLC0415

    places = np.pad(parts[-1] * np.linspace(0, 1, knots) ** 2, 5, mode="edge")
    weights = 1 / (parts + 0.01)  # or a ripple would make a second minimum beside the false vacuum
    matrix = weights[:, None] * BSpline.design_matrix(parts, places, 5).toarray()[:, 2:]
    coefficients = np.append([0, 0], np.linalg.lstsq(matrix, weights * values, rcond=None)[0])
    return PPoly.from_spline(BSpline(places, coefficients, 5))


def _integral(radii: Value, density: Value) -> float:
    """The trapezoid rule is very accurate here: the integrand is even in r, and vanishes at both ends."""
    return float(4 * np.pi * radii[1] * radii**2 @ density)
