"""The decay of one phase into another: the action of the critical bubble at any temperature below T_c.

The action is stationary, so its slope needs no second bubble:

    dS/dT = ∫d³x ∂/∂T [V(φ, T) − V(false vacuum, T)]

A correction δS turns S into S exp(δS/S). That is S + δS at first order, and stays positive if δS is large.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.nucleation.barrier import Barrier
from cdematch.numerics.nucleation.bounce import Bounce, bounce
from cdematch.numerics.nucleation.path import Path
from cdematch.numerics.nucleation.profile import NoBarrier, NoBounce
from cdematch.numerics.point.arrays import Value

Vacuum: TypeAlias = Callable[[float], Value | None]  # the 3d fields of a phase, or None where it has ended
Correction: TypeAlias = Callable[[Bounce, float], float]  # what further terms add to S on a bubble, at T
Reach: TypeAlias = Callable[[Value, float], float]  # of fields at T; the potential holds up to 1

_STEP, _SECANT = 1e-3, 0.03  # in parts of T, and of S


class OutOfReach(NoBounce):
    """The potential does not hold at the centre of the bubble."""


class Action(NamedTuple):
    """S and dS/dT at `T`. `ends` has the false vacuum, and the true one or the last point that led to it."""

    T: float
    value: float
    slope: float
    bounce: Bounce
    ends: Value


class Decay:
    """Call it with T for an `Action`. Each is kept, and the nearest is the start of the next.

    It raises `NoBarrier` where the hot phase has ended, and `NoBounce` if there is no bubble for another
    reason. The cold phase only shows the way, so it may end. `near` is a bubble of a similar potential.
    """

    def __init__(
        self,
        barrier: Barrier,
        hot: Vacuum,
        cold: Vacuum,
        Tc: float,
        correction: Correction | None = None,
        near: Action | None = None,
        reach: Reach | None = None,
    ) -> None:
        self.barrier, self.hot, self.cold, self.Tc, self.correction = barrier, hot, cold, Tc, correction
        self._near, self.reach, self._found = near, reach, dict[float, Action]()

    def __call__(self, T: float) -> Action:
        found = self.uncorrected(T)
        if not self.correction:
            return found
        step = min(_SECANT * found.value / abs(found.slope), _SECANT * T, (self.Tc - T) / 2)
        known = (x for x in self._found if step / 3 < abs(x - T) < 1.5 * step)  # as good, and free
        other = self.uncorrected(next(known, T + step))
        here, there = (self.correction(x.bounce, x.T) / x.value for x in (found, other))
        value, rate = found.value * np.exp(here), found.slope / found.value + (there - here) / (other.T - T)
        return found._replace(value=float(value), slope=float(value * rate))

    def uncorrected(self, T: float) -> Action:
        if T not in self._found:
            try:
                self._found[T] = self._solved(T)
            except NoBounce:
                raise
            except CdematchError as error:  # a Landau pole, or a heavy mass² that is not positive
                raise NoBounce(str(error)) from None
        return self._found[T]

    def gain(self, T: float) -> tuple[float, float]:
        """Δp, the pressure of the cold phase less that of the hot one, and dΔp/dT. NaN if one has ended."""
        if (false := self.hot(T)) is None or (true := self.cold(T)) is None:
            return np.nan, np.nan
        ends, step = np.array([false, true]), 1e-5 * T  # the motion of the minima does not enter
        below, gain, above = (-x * np.diff(self.barrier.V(ends, x))[0] for x in (T - step, T, T + step))
        return float(gain), float((above - below) / (2 * step))

    def nearest(self, T: float) -> Action | None:
        return min(self._found.values(), key=lambda x: abs(np.log(x.T / T)), default=self._near)

    def _solved(self, T: float) -> Action:
        if (false := self.hot(T)) is None:
            raise NoBarrier("the hot phase has ended")
        near = self.nearest(T)
        if has_true := (true := self.cold(T)) is not None:
            ends = np.array([false, true])
            if not np.diff(self.barrier.V(ends, T))[0] < 0:
                raise NoBounce("the hot phase is not above the cold one")
        else:
            ends = np.array([false, near.ends[1] if near else self.cold(self.Tc)])
        V, found = self.barrier.at(T, ends, has_true), None
        if near:
            with suppress(NoBounce):
                found = bounce(V, near.bounce.path.moved(near.bounce.profile.centre, near.ends, ends))
        found = found or bounce(V, Path(ends))
        if self.reach and self.reach(found.fields[0], T) > 1:
            raise OutOfReach("the fields of the bubble are too large for the expansion")
        step = min(_STEP * T, abs(self.Tc - T) / 30)
        up, down = (found.energy(self.barrier.at(T + x, ends, has_true)) for x in (step, -step))
        return Action(T, found.action, (up - down) / (2 * step), found, ends)
