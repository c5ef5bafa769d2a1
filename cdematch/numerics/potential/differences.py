"""Derivatives by the fields from central differences of fourth order, for terms that have no formula."""

from collections.abc import Callable

import numpy as np

from cdematch.numerics.point.arrays import Value

_STEP = 2e-3  # of the fields
_LEAST_FIELD = 0.1  # in 4d units, over T
_WEIGHTS = {1: 2 / 3, -1: -2 / 3, 2: -1 / 12, -2: 1 / 12}


def differentiated(function: Callable[[Value, Value], Value], phi: Value, T: Value, order: int) -> Value:
    """The result has `order` further axes at its end, which run over the directions. φ is in 3d units."""
    if not order:
        return function(phi, T)
    step = _STEP * np.sqrt((phi * phi).sum(-1) + _LEAST_FIELD**2 * T)[..., None]

    def derivative(at: Value, order: int) -> Value:
        if not order:
            return function(at, T)
        changes = [
            sum(weight * derivative(at + k * step * axis, order - 1) for k, weight in _WEIGHTS.items())
            for axis in np.eye(phi.shape[-1])
        ]
        return np.stack(changes, -1) / step[(..., *[None] * (order - 1))]

    return derivative(phi, order)
