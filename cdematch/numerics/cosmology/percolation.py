"""Percolation: bubbles that grow at the speed v leave the share exp(−I) of space in the hot phase.

With the scale factor a, the conformal time dη = dt/a and the rate Γ = T⁴ (S/2π)^(3/2) exp(−S),

    I(η) = (4π/3) v³ ∫ dη′ Γ a⁴ (η − η′)³        n(η) = a⁻³ ∫ dη′ Γ a⁴ exp(−I)        R = n^(−1/3)

They percolate at I = 0.34, with the mean separation R. The transition is complete if 1% of space is left and
the volume a³ exp(−I) shrinks. With the speed of sound c and the vacuum energy ε of the hot phase,

    d ln T = −3 c² d ln a        H² = 8π (π² g T⁴/30 + ε) / 3 M²

Each S costs a bubble. So 1/√S is interpolated with its slope, and a bubble is added wherever the integrals
have weight and none is near.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.nucleation.temperature import Criterion
from cdematch.numerics.point.arrays import Value

PERCOLATED, COMPLETE = 0.34, np.log(100)  # of I
_STEPS = np.linspace(0, 1, 400, endpoint=False)[:, None]  # between two bubbles
_LONGEST, _COLDEST = 0.35, 1e-5  # a step in log T, and the end as a part of the first T
_NEAR_T, _NEAR_S, _NEAR_S_EARLIER = 0.03, 0.02, 0.08  # in the logarithms
_FAILURES, _MOST_BUBBLES = 4, 60
_SWIFT = 30  # a d ln I / d ln a at which the rest follows at once


class Sample(NamedTuple):
    """The action, its slope by T, and the energy density of the hot phase's vacuum at `T`."""

    T: float
    action: float
    slope: float
    vacuum: float


class Universe(NamedTuple):
    """The `criterion` has g and M. The speeds are those of the walls, and of sound in the hot phase."""

    criterion: Criterion
    Tc: float
    wall_speed: float = 1.0
    sound_speed: float = 3**-0.5


class Moment(NamedTuple):
    """R H and d ln I / d ln a at the temperature `T`."""

    T: float
    RH: float
    growth: float


class Conversion:
    """The hot phase from T_c on. `sample` raises `NoBounce` where it fails, and `start` is near T_n."""

    def __init__(self, sample: Callable[[float], Sample], start: float, universe: Universe) -> None:
        self._sample, self._universe = sample, universe
        self._samples, self._coldest = [sample(start)], _COLDEST * start

    def moment(self, level: float = PERCOLATED) -> Moment:
        """When I has this value. It raises `NoBounce` with the reason if that never happens."""
        failures, floor = 0, 0.0
        while len(self._samples) < _MOST_BUBBLES:
            course, last = _Course.of(self._samples, self._universe), self._samples[-1].T
            if course.converted[-1] < level:
                T = float(course.T[-1])
            elif (wanted := course.unsampled(level, self._samples)) is None:
                return course.moment(level)
            else:
                T = wanted
            share = -np.expm1(-np.interp(-last, -course.T, course.converted))
            so_far = f"bubbles fill only {share:.2g} of space at T = {last:.4g}"
            if self._coldest > T:
                raise NoBounce(so_far)
            T = T if floor < T else (floor + last) / 2
            try:
                self._samples = sorted([*self._samples, self._sample(T)], reverse=True)
            except NoBounce as error:
                if (failures := failures + 1) > _FAILURES or last < T:
                    raise NoBounce(f"{so_far}, and at T = {T:.6g}, {error}") from None
                floor = T
        raise NoBounce("the integral over the rate does not converge")

    def completes(self, percolation: Moment) -> bool:
        if percolation.growth > _SWIFT:
            return True
        try:
            return bool(self.moment(COMPLETE).growth * COMPLETE > 3)
        except NoBounce:
            return False


class _Course(NamedTuple):
    """On a grid from hot to cold. Lengths are in units of the Hubble radius at its first point."""

    T: Value
    action: Value
    time: Value  # η
    horizon: Value  # 1 / a H
    rate: Value  # Γ a⁴
    converted: Value  # I
    slope: Value  # dI/dη

    @staticmethod
    def of(samples: list[Sample], universe: Universe) -> _Course:
        criterion, Tc, speed, sound = universe
        T, S = _interpolated(samples, Tc)
        vacuum = np.interp(-T, [-x.T for x in samples], [x.vacuum for x in samples])
        energy = criterion.radiation(1) * T**4 + np.maximum(vacuum, 0)
        hubble = np.sqrt(8 * np.pi * energy / 3) / criterion.planck_mass
        log_a = np.log(T[0] / T) / (3 * sound**2)
        horizon = hubble[0] / hubble / np.exp(log_a)
        time = _integral(horizon, log_a)
        rate = np.exp(4 * (np.log(T / hubble[0]) + log_a) + 1.5 * np.log(S / (2 * np.pi)) - S)
        slope = 8 * np.pi * speed**3 * _integral(_integral(_integral(rate, time), time), time)
        return _Course(T, S, time, horizon, rate, _integral(slope, time), slope)

    def moment(self, level: float) -> Moment:
        density = _integral(self.rate * np.exp(-self.converted), self.time)
        T, n, horizon, slope = (self._at(level, x) for x in (self.T, density, self.horizon, self.slope))
        return Moment(T, n ** (-1 / 3) / horizon, slope * horizon / level)

    def unsampled(self, level: float, samples: list[Sample]) -> float | None:
        """A temperature that matters for this value of I, and has no bubble near it."""
        weight = _integral(self.rate * np.maximum(self._at(level, self.time) - self.time, 0) ** 3, self.time)
        earlier = self.T[np.searchsorted(weight, weight[-1] * np.array([0.5, 0.1, 0.9]))]
        for T, near in (self._at(level, self.T), _NEAR_S), *((x, _NEAR_S_EARLIER) for x in earlier):
            S = np.interp(-T, -self.T, self.action)
            if not any(abs(np.log(T / x.T)) < _NEAR_T and abs(np.log(S / x.action)) < near for x in samples):
                return float(T)
        return None

    def _at(self, level: float, values: Value) -> float:
        return float(np.interp(level, self.converted, values))


def _interpolated(samples: list[Sample], Tc: float) -> tuple[Value, Value]:
    """T and S. Beyond the first and the last sample, 1/√S goes on along its tangent."""
    T, S, slope, _ = np.array(samples).T
    y, dy = S**-0.5, -slope / (2 * S**1.5)
    top = min(T[0] * np.exp(15 / max(T[0] * slope[0], 15 / _LONGEST)), Tc)
    bottom = T[-1] * np.exp(-60 / max(T[-1] * slope[-1], 60 / _LONGEST))
    y = np.array([y[0] + dy[0] * (top - T[0]), *y, y[-1] + dy[-1] * (bottom - T[-1])])
    T, dy, u = np.array([top, *T, bottom]), np.pad(dy, 1, "edge"), _STEPS
    step, rise = np.diff(T), np.diff(y)
    cubic = y[:-1] + u * rise + u * (1 - u) * ((1 - u) * (dy[:-1] * step - rise) - u * (dy[1:] * step - rise))
    return (T[:-1] + u * step).T.ravel(), np.maximum(cubic.T.ravel(), 0.01) ** -2


def _integral(values: Value, x: Value) -> Value:
    return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(x)))
