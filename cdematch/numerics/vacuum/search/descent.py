"""Newton's method for minima, from many points at once. It takes |curvature|, so it descends."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cdematch.numerics.point.arrays import Value

_SETTLED = 1e-4  # the last step, over the field. What is left is about its square
_ORIGIN = 1e-6
_RUNAWAY = 1e6


class Landscape(NamedTuple):
    """Functions of a stack of points. Curvatures below `noise` of the largest are not trusted.

    Of the `strides`, which are multiples of Newton's step, the best is taken.
    """

    height: Callable[[Value], Value]
    slopes: Callable[[Value], tuple[Value, Value]]  # the gradient and the Hessian
    noise: float = 1e-9
    strides: tuple[float, ...] = (8, 3, 1.7, 1, 0.4, 0.1, 0.01)


def descended(landscape: Landscape, starts: Value, lengths: Value) -> Value:
    """The minimum below each start, or NaN if the way leads on and on. `lengths` are their rough sizes."""
    points, heights = starts.copy(), landscape.height(starts)
    active = np.arange(len(points))
    for _ in range(200):
        if not len(active):
            break
        here = points[active]
        sizes = np.maximum(np.linalg.norm(here, axis=1), _ORIGIN * lengths[active])
        steps, is_last = _steps(landscape, here, sizes, lengths[active])
        trials = here[:, None] + np.array(landscape.strides)[:, None] * steps[:, None]
        found = landscape.height(trials.reshape(-1, here.shape[1])).reshape(len(here), -1)
        best, lowest = found.argmin(1), found.min(1)
        falls = lowest < heights[active]
        points[active[falls]], heights[active[falls]] = trials[falls, best[falls]], lowest[falls]
        is_lost = sizes > _RUNAWAY * lengths[active]
        points[active[is_lost]] = np.nan
        active = active[falls & ~is_last & ~is_lost]
    return points


def _steps(landscape: Landscape, points: Value, sizes: Value, lengths: Value) -> tuple[Value, Value]:
    gradient, hessian = landscape.slopes(points)
    curvatures, axes = np.linalg.eigh(hessian)
    least = landscape.noise * np.abs(curvatures).max(1, keepdims=True) + np.finfo(float).tiny
    slopes = (gradient[:, None] @ axes)[:, 0]
    reach = np.where(points.any(1), np.maximum(sizes, 0.1 * lengths), lengths)[:, None]
    steps = -slopes / np.maximum(np.maximum(np.abs(curvatures), least), np.abs(slopes) / reach)
    is_settled = np.linalg.norm(steps, axis=1) < _SETTLED * sizes
    # Along an orbit of a symmetry the curvature is that of the slope which is left.
    is_saddle = is_settled & (curvatures[:, 0] < -least[:, 0] - 10 * np.linalg.norm(slopes, axis=1) / sizes)
    steps[is_saddle, 0] = 0.1 * reach[is_saddle, 0]
    return (axes @ steps[..., None])[..., 0], is_settled & ~is_saddle
