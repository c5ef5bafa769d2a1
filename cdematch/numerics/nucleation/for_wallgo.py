"""A potential as WallGo's `EffectivePotential`, in 4d units. Importing this module needs WallGo.

WallGo brackets the temperature in a wall from T = 0 on, where a 3d theory has no meaning. So below T₀ the
potential goes on as that of radiation, with the same value and slope:

    V(φ, T) = V(φ, T₀) + ¼ T₀ ∂V/∂T(φ, T₀) (T⁴/T₀⁴ − 1)
"""

from dataclasses import replace

import numpy as np
import WallGo

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

_STEP = 1e-4


class WallGoPotential(WallGo.EffectivePotential):  # type: ignore[misc]
    fieldCount = 1  # WallGo wants one in the class
    effectivePotentialError = 1e-14

    def __init__(self, potential: EffectivePotential, lowest: float) -> None:
        self._potential = replace(potential, smoothing="broadened")  # a wall crosses the cusps of two loops
        self._lowest, self.fieldCount = lowest, potential.count

    def evaluate(self, fields: Value, temperature: Value) -> Value:
        fields, T, lowest = np.asarray(fields, float), np.asarray(temperature, float), self._lowest
        values = self._in_4d_units(fields, np.maximum(T, lowest))
        if lowest <= T.min():
            return values
        down, up = (self._in_4d_units(fields, lowest * (1 + x)) for x in (-_STEP, _STEP))
        return values + (up - down) / (8 * _STEP) * np.minimum((T / lowest) ** 4 - 1, 0)

    def _in_4d_units(self, fields: Value, T: Value) -> Value:
        return T * self._potential(fields / np.sqrt(T)[..., None], np.asarray(T))[::-1].real.sum(0)
