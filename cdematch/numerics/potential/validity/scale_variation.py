"""The terms of the potential as Λ goes from πT/2 to 4πT, with the parameters run accordingly."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Generic

import numpy as np

from cdematch.errors import CdematchError, warnings_collected
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Evaluator, Key, Quantity
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.point.scales import LAMBDA, VARIED_LAMBDA


class ScaleVariation(Generic[Key]):
    """Without `input_scale`, the values hold at their own Λ, and are run from there."""

    def __init__(self, lagrangian: Lagrangian3d, quantities: Mapping[Key, Quantity]) -> None:
        self._keys = tuple(quantities)
        self._evaluator: Evaluator[Key] | None = None
        with suppress(CdematchError), warnings_collected():  # the model may lack terms that it generates
            self._evaluator = Evaluator(lagrangian, quantities, runs=True)

    def __call__(self, point: ParameterPoint) -> dict[Key, Value]:
        """Each quantity at each Λ. They are NaN if the parameters cannot be run there."""
        scales = {
            "input_scale": point.get("input_scale", LAMBDA.value(point)),
            "Lambda_over_T": VARIED_LAMBDA,
        }
        if self._evaluator:
            with suppress(CdematchError), warnings_collected():
                return self._evaluator(point.updated(scales))
        return dict.fromkeys(self._keys, np.full(len(VARIED_LAMBDA), np.nan))
