"""The decay of one phase into another: the action of the critical bubble at any temperature below T_c.

The action is stationary, so its slope needs no second bubble:

    dS/dT = ∫d³x ∂/∂T [V(φ, T) − V(false vacuum, T)]

A correction δS turns S into S exp(δS/S). That is S + δS at first order, and stays positive if δS is large.

That slope lacks the change of δS. With loops it also lacks the motion of the tie, and feels every ripple of
V, which costs several percent. So it only guides a search. The slope of a result is that of a parabola
through three bubbles, for log S against log(T_c − T).
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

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

_STEP, _CRITICAL = 1e-3, 1e-10  # in parts of T
_APART_S, _APART_T = 0.06, 0.02  # the step between those three is at most these parts of S and T
_SMALL_DRIFT = 0.15  # of a slope
_SAME = 0.01  # the part of S over which a variation goes along the tangent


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
        self._corrections: dict[float, float] = {}
        self.drifts: dict[float, float] = {}  # those of `_drift` that are results, by S

    def __call__(self, T: float, is_rough: bool = False) -> Action:
        """For a rough slope no further bubble is solved."""
        found = self.uncorrected(T)
        if not (self.correction or self.barrier.across):
            return found
        value = found.value * np.exp(self._relative(T))
        rate = (self._power(found) + self._drift(found, is_rough)) / (T - self.Tc)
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
        temperatures = T + step * np.array([[-1], [0], [1]])
        below, gain, above = (-temperatures * np.diff(self.barrier.V(ends, temperatures))).ravel()
        return float(gain), float((above - below) / (2 * step))

    def nearest(self, T: float) -> Action | None:
        return min(self._found.values(), key=lambda x: abs(np.log(x.T / T)), default=self._near)

    def _relative(self, T: float) -> float:
        """δS/S."""
        if self.correction and T not in self._corrections:
            found = self.uncorrected(T)
            self._corrections[T] = self.correction(found.bounce, T) / found.value
        return self._corrections.get(T, 0.0)

    def _drift(self, found: Action, is_rough: bool) -> float:
        """What the slope of log S against log(T_c − T) has beyond that of the one bubble."""
        nodes = self._nodes(found, is_rough)
        x = np.log((self.Tc - np.array(nodes)) / (self.Tc - found.T))
        y = np.array([self._relative(T) for T in nodes])
        if len(nodes) == 3 and self.barrier.across:
            y += np.log([self._found[T].value for T in nodes]) - self._power(found) * x
        drift = float(np.polyfit(x, y, len(x) - 1)[-2]) if len(x) > 1 else 0.0
        if not is_rough:
            self.drifts[found.value] = drift
        return drift

    def _nodes(self, found: Action, is_rough: bool) -> list[float]:
        """Its T, and those of the bubbles beside it. One that is known is taken if it is near enough."""
        step = min(_APART_S * found.value / abs(found.slope), _APART_T * found.T, (self.Tc - found.T) / 4)
        nodes, known = [found.T], sorted(self._found, key=lambda T: abs(T - found.T))
        if is_rough:
            return nodes + [T for T in known if abs(T - found.T) > step / 2][:1]
        for shift in step, -step, 2 * step:  # the last if another fails
            if len(nodes) < 3:
                T = next((T for T in known if abs(T - found.T - shift) < step / 3), found.T + shift)
                with suppress(NoBounce):
                    nodes.append(self.uncorrected(T).T)
        return nodes

    def _power(self, found: Action) -> float:
        """d log S / d log(T_c − T), which is −2 for a thin wall."""
        return found.slope / found.value * (found.T - self.Tc)

    def _solved(self, T: float) -> Action:
        if abs(self.Tc - T) < _CRITICAL * T:
            raise NoBounce("the two phases are degenerate")
        if (false := self.hot(T)) is None:
            raise NoBarrier("the hot phase has ended")
        near = self.nearest(T)
        if not (has_true := (true := self.cold(T)) is not None):
            true = near.ends[1] if near else self.cold(self.Tc)
        ends, step = np.array([false, true]), min(_STEP * T, abs(self.Tc - T) / 30)
        nearby = self.barrier.at(T + step * np.array([0, 1, -1]), ends, has_true)
        V, found = nearby.only(0), None
        if has_true and not V.rise < 0:
            raise NoBounce("the hot phase is not above the cold one")
        if near:
            with suppress(NoBounce):
                found = bounce(V, near.bounce.path.moved(near.bounce.profile.centre, near.ends, ends))
        found = found or bounce(V, Path(ends))
        if self.reach and self.reach(found.fields[0], T) > 1:
            raise OutOfReach("the fields of the bubble are too large for the expansion")
        up, down = found.energy(nearby.only(slice(1, None))).tolist()
        return Action(T, found.action, (up - down) / (2 * step), found, ends)


class VariedDecay(Decay):
    """One that only has to show how far a variation moves the results of a `central` one.

    It takes a very near bubble for its own, and the drift of a slope from the central decay if that is small.
    """

    def __init__(self, central: Decay, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._borrowed = central.drifts if bool(central.correction) == bool(self.correction) else {}

    def _drift(self, found: Action, is_rough: bool) -> float:
        if drifts := self._borrowed:
            drift = drifts[min(drifts, key=lambda S: abs(np.log(S / found.value)))]
            if abs(drift) < _SMALL_DRIFT * abs(self._power(found)):
                return drift
        return super()._drift(found, is_rough)

    def _solved(self, T: float) -> Action:
        if self._found and (near := self.nearest(T)):
            change = (T - near.T) * near.slope / near.value
            if abs(change) < _SAME and abs(T / near.T - 1) < _STEP and self.hot(T) is not None:
                growth = 1 / (1 - change / 2)  # 1/√S is nearly linear
                drift = self._drift(near, is_rough=True) * np.log((self.Tc - T) / (self.Tc - near.T))
                self._corrections[T] = self._relative(near.T) + drift
                return near._replace(T=T, value=near.value * growth**2, slope=near.slope * growth**3)
        return super()._solved(T)
