"""The thermodynamics of a phase, from its pressure p(T):

    w = T p′        e = w − p        c² = p′ / T p″

With Δp the pressure of the cold phase less that of the hot one, the strength of a transition is that of the
pseudotrace (arXiv:2010.09744), which for c² = 1/3 is that of the trace:

    α = [(1 + 1/c²_cold) Δp − T dΔp/dT] / 3 w_hot

Reheating keeps the energy: e_cold(T_reheat) = e_hot(T_p).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cdematch.numerics.point.arrays import Value

Pressure: TypeAlias = Callable[[Value], Value]  # NaN where the phase has ended

_STEP = 2e-3  # in log T
_SETTLED = 0.02  # a step in log T over which the speed of sound is constant
_PLAUSIBLE = (0.05, 0.5)  # c²


class Fluid(NamedTuple):
    """One phase at `T`. `sound` is the square of the speed."""

    T: float
    pressure: float
    enthalpy: float
    sound: float

    @property
    def energy(self) -> float:
        return self.enthalpy - self.pressure

    def temperature_at(self, energy: float) -> float:
        """If the speed of sound stays as it is."""
        growth = 1 + (1 + self.sound) * (energy - self.energy) / self.enthalpy
        return float(self.T * max(growth, 1e-3) ** (self.sound / (1 + self.sound)))


class Plasma(NamedTuple):
    """The two phases. The `rest` is the pressure over T⁴ of the radiation that is not in the model."""

    hot_pressure: Pressure
    cold_pressure: Pressure
    rest: float = 0.0

    def hot(self, T: float) -> Fluid | None:
        return self._fluid(self.hot_pressure, T, _STEP)

    def cold(self, T: float) -> Fluid | None:
        return self._fluid(self.cold_pressure, T, -_STEP)

    def reheated(self, hot: Fluid, latent_heat: float, Tc: float) -> Fluid | None:
        """The cold phase with the energy of the hot one, or at `Tc` if it would be hotter."""
        T = min(hot.temperature_at(hot.energy + latent_heat), Tc)
        for _ in range(10):
            if not (cold := self.cold(T)):
                break
            T = min(cold.temperature_at(hot.energy), Tc)
            if abs(np.log(T / cold.T)) < _SETTLED:
                enthalpy = cold.enthalpy * (T / cold.T) ** (1 + 1 / cold.sound)
                pressure = cold.pressure + (enthalpy - cold.enthalpy) / (1 + 1 / cold.sound)
                return Fluid(T, pressure, enthalpy, cold.sound)
        return None

    def _fluid(self, pressure: Pressure, T: float, step: float) -> Fluid | None:
        """From a power of T and a constant through three points, on the side where the phase lasts."""
        temperatures = T * np.exp(step * np.arange(3))
        p = pressure(temperatures) + self.rest * temperatures**4
        first, second = np.diff(p) / step
        if not first > 0 or not second > 0:
            return None
        power = np.log(second / first) / step
        if not 1 + 1 / _PLAUSIBLE[1] < power < 1 + 1 / _PLAUSIBLE[0]:
            return None
        return Fluid(
            T, float(p[0]), float(first * step * power / np.expm1(step * power)), float(1 / (power - 1))
        )


def strength(gain: float, slope: float, hot: Fluid, cold: Fluid) -> float:
    """α at the temperature of the hot phase, from Δp and dΔp/dT there."""
    return ((1 + 1 / cold.sound) * gain - hot.T * slope) / (3 * hot.enthalpy)
