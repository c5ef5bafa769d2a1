"""The curve x(s) in field space that a bubble follows, and Newton's step towards the best one.

At a fixed profile s(r), a displacement δ(s) across the curve, whose tangent is t, changes the action by

    ∫d³x [(∇s)² t·δ′ + ∇V·δ]  +  ½ ∫d³x [(∇s)² (δ′² − 3 (t·δ′)²) + δ·V″·δ]

The factor 3 stands for the profile's own response; only the speed of convergence depends on it.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from cdematch.numerics.nucleation.profile import Profile
from cdematch.numerics.point.arrays import Value

Function: TypeAlias = Callable[[Value], Value]  # of points, with a last axis over the fields

_SAMPLES, _EVEN = np.linspace(0, 1, 33), np.linspace(0, 1, 13)
_NODES = _EVEN - np.sin(2 * np.pi * _EVEN) / 10  # closer at the ends, where a path turns into a lightest mode
_DIFFERENCE, _LONGEST_STEP = 0.003, 0.25  # in parts of the length
_SOFTEST, _UNSTABLE = 0.1, -0.05


class Bend(NamedTuple):
    """A step: it moves the `points` of a path by `shifts`, and promises that S falls by `gain`."""

    points: Value
    shifts: Value
    gain: float

    def taken(self, part: float) -> Path:
        return Path(self.points + part * self.shifts)


class Path:
    """A cubic spline through points, from the false vacuum on, by its arc length. Its ends go on straight."""

    def __init__(self, points: Value) -> None:
        from scipy.interpolate import CubicSpline  # noqa: PLC0415

        self.false, self.count = points[0], points.shape[1]
        dense = CubicSpline(np.linspace(0, 1, len(points)), points - self.false)(np.linspace(0, 1, 200))
        lengths = np.append(0, np.linalg.norm(np.diff(dense, axis=0), axis=-1).cumsum())
        self.length, self._spline = float(lengths[-1]), CubicSpline(lengths, dense)

    def __call__(self, s: Value) -> Value:
        inside = np.clip(s, 0, self.length)
        return self.false + self._spline(inside) + (s - inside)[..., None] * self._spline(inside, 1)

    def tangents(self, s: Value) -> Value:
        return self._spline(np.clip(s, 0, self.length), 1)

    def moved(self, length: float, old: Value, new: Value) -> Path:
        """This much of it, for vacua that have moved. Both pairs are the false and the true one, as rows."""
        points, chord = self(length * _NODES), old[1] - old[0]
        parts = ((points - old[0]) @ chord / (chord @ chord))[:, None]
        return Path(points + (1 - parts) * (new[0] - old[0]) + parts * (new[1] - old[1]))

    def bend(self, V: Function, profile: Profile) -> Bend:
        from scipy.interpolate import CubicSpline  # noqa: PLC0415
        from scipy.linalg import eigh  # noqa: PLC0415

        length, weights = profile.centre, profile.mesh.weights
        samples, s = length * _SAMPLES, np.clip(profile.values, 0, length)
        normals = self._normals(samples)
        forces, curvatures = _across(V, self(samples), _DIFFERENCE * length, normals)
        forces[0] = 0  # the false vacuum is an extremum, and its volume would magnify the error
        force, curvature = CubicSpline(samples, forces)(s), CubicSpline(samples, curvatures)(s)
        # The unknowns are the shifts of all nodes but the first, along each normal.
        cardinal = CubicSpline(length * _NODES, np.eye(len(_NODES))[:, 1:])
        shapes, frame = cardinal(s), CubicSpline(samples, normals)
        slopes = np.einsum("qk,qai->qkai", cardinal(s, 1), frame(s))
        slopes += np.einsum("qk,qai->qkai", shapes, frame(s, 1))
        slopes = slopes.reshape(len(s), -1, self.count)
        along, tension = np.einsum("qci,qi->qc", slopes, self.tangents(s)), weights * profile.slopes**2
        gradient = tension @ along + ((shapes.T * weights) @ force).ravel()
        stiffness = np.tensordot(slopes * tension[:, None, None], slopes, ([0, 2], [0, 2]))
        pairs = weights[:, None, None] * shapes[:, :, None] * shapes[:, None]

        def mass(matrices: Value) -> Value:
            return np.tensordot(pairs, matrices, (0, 0)).swapaxes(1, 2).reshape(stiffness.shape)

        hessian = stiffness - 3 * (along.T * tension) @ along + mass(curvature)
        sizes = np.abs(np.diagonal(curvature, 0, 1, 2))[..., None] * np.eye(self.count - 1)
        rates, modes = eigh(hessian, stiffness + mass(sizes))
        amounts = gradient @ modes / np.maximum(np.abs(rates), _SOFTEST)
        step, gain = -modes @ amounts, float(gradient @ modes @ amounts / 2)
        if rates[0] < _UNSTABLE:  # a symmetry may keep the path on a ridge
            step -= np.copysign(0.1 * length / np.abs(modes[:, 0]).max(), amounts[0]) * modes[:, 0]
            gain = max(gain, 1e-3 * profile.action)
        shifts = np.einsum("ka,kai->ki", step.reshape(len(_NODES) - 1, -1), frame(length * _NODES[1:]))
        shifts[np.abs(shifts) < 1e-12 * length] = 0  # a field that a symmetry keeps at 0 stays there
        shifts /= max(1, np.linalg.norm(shifts, axis=-1).max() / (_LONGEST_STEP * length))
        return Bend(self(length * _NODES), np.pad(shifts, ((1, 0), (0, 0))), gain)

    def _normals(self, s: Value) -> Value:
        """The axes are (point, normal, field). They turn with the tangent, and a field at rest is one."""
        tangents, chord = self.tangents(s), self(s[-1:])[0] - self.false
        tangents, chord = tangents / np.linalg.norm(tangents, axis=-1)[:, None], chord / np.linalg.norm(chord)
        axis = np.eye(self.count)[k := np.abs(chord).argmax()] * np.sign(chord[k])
        normals = np.delete(np.eye(self.count), k, 0)
        normals = normals - np.outer(normals @ chord, axis + chord) / (1 + axis @ chord)
        turns = (chord + tangents) / (1 + tangents @ chord)[:, None]
        return normals - (tangents @ normals.T)[..., None] * turns[:, None]


def _across(V: Function, points: Value, step: float, normals: Value) -> tuple[Value, Value]:
    """The gradient and the Hessian along the normals. One in which V is even mixes with no other."""
    moves = step * normals.swapaxes(0, 1)
    values = V(np.concatenate([points[None], points + moves, points - moves]))
    up, down = (values[1:] - values[0]).reshape(2, len(moves), -1)
    is_odd = np.abs(up - down).max(1) > 1e-9 * np.abs(up + down).max(1)
    hessians = (up + down).T[..., None] * np.eye(len(moves))
    if pairs := list(combinations(np.flatnonzero(is_odd), 2)):
        j, k = np.transpose(pairs)
        hessians[:, j, k] = hessians[:, k, j] = (
            V(points + moves[j] + moves[k]) - values[0] - up[j] - up[k]
        ).T
    return (up - down).T * is_odd / (2 * step), hessians / step**2
