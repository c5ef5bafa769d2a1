"""The nucleation temperature, and there the strength and the speed of a transition.

With S the action of the critical bubble, T_n is the highest temperature with one bubble per Hubble volume and
Hubble time:

    Γ = H⁴        Γ = T⁴ (S/2π)^(3/2) exp(−S)        H² = 8π ρ / 3 M²        ρ = π² g T⁴ / 30

With Δp the pressure of the cold phase less that of the hot one,

    α = (Δp − (T/4) dΔp/dT) / ρ        β/H = T dS/dT

In the thin-wall limit 1/√S is linear in T, so Newton's method is applied to that.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import sympy

from cdematch.errors import CdematchError
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.nucleation.bounce import Bubble
from cdematch.numerics.nucleation.decay import Action, Decay, OutOfReach
from cdematch.numerics.nucleation.profile import NoBarrier, NoBounce
from cdematch.numerics.point.arrays import Value, numbers
from cdematch.numerics.point.parameter_point import require_all
from cdematch.text.messages import quoted, suggestion

NAMES = ("Tn", "alpha", "beta_over_H")
_PLANCK_MASS = 1.2209e19  # GeV
_ITERATIONS, _FAILURES = 50, 3
_TOLERANCE, _NOISE, _LEAST = 2e-4, 5e-3, 0.02  # in log S
_FLAT = 3  # in log S against log T
# A bracket holds no root if it is this part of Newton's step. The first allows for the fall at a spinodal.
_HOPELESS, _NOT_WORTH = 0.02, 0.15


class Criterion(NamedTuple):
    """If there is an `action`, S = action stands for Γ = H⁴. Before `at`, g may be a formula."""

    g_star: Value
    planck_mass: float = _PLANCK_MASS
    action: float | None = None
    gradients: bool = False  # whether S has the corrections to the gradient term

    def at(self, values: Mapping[str, Value]) -> Criterion:
        """With the numbers of copies of one point."""
        g = sympy.S(self.g_star)
        require_all(frozenset(map(str, g.free_symbols)), values)
        g = g.subs({symbol: float(values[str(symbol)]) for symbol in g.free_symbols})
        return self._replace(g_star=float(numbers("g_star", float(g), is_positive=True)))

    def radiation(self, T: float) -> float:
        return float(np.pi**2 * self.g_star * T**4 / 30)

    def needed(self, T: float, S: float) -> float:
        """The action that would just meet it, with the prefactor of S."""
        hubble = np.sqrt(8 * np.pi * self.radiation(T) / 3) / self.planck_mass
        return self.action or float(max(4 * np.log(T / hubble) + 1.5 * np.log(S / (2 * np.pi)), 1))


def read_criterion(model: FieldTheory, options: object, is_strict: bool = False) -> Criterion | None:
    """The default of g counts every field of the 4d model as massless. The strict method has gradients."""
    if options is False or options is None:
        return None
    options = {} if options is True else options
    if not isinstance(options, Mapping):
        raise CdematchError(f"nucleation is {quoted(options)}, but must be True, False or a dictionary")
    sizes, copies = model.couplings.sizes, model.couplings.copies
    fermions = sum(copies.get(k, 1) for k in range(sizes["f"]))
    given = {"g_star": sizes["s"] + 2 * sizes["a"] + sympy.Rational(7, 4) * fermions, "gradients": is_strict}
    for name, value in options.items():
        if name not in Criterion._fields:
            hint = suggestion(str(name), Criterion._fields) or f"; it has {', '.join(Criterion._fields)}"
            raise CdematchError(f"nucleation has no option {quoted(name)}{hint}")
        if name == "gradients":
            if np.ndim(value) or value not in (False, True):
                raise CdematchError(f"gradients is {quoted(value)}, but must be True or False, or 1 or 0")
            given[name] = bool(value)
        elif (number := numbers(name, value, is_positive=True)).shape:
            raise CdematchError(f"{name} must be one number")
        else:
            given[name] = float(number)
    return Criterion(**given)


class Trapped(NoBounce):
    """There are bubbles, but too few."""


class Nucleation(NamedTuple):
    """The `bubble` at `Tn` is in 4d units."""

    Tn: float
    alpha: float
    beta_over_H: float
    g_star: float
    bubble: Bubble


def nucleation(decay: Decay, lowest: float, criterion: Criterion, guess: float | None = None) -> Nucleation:
    """It raises `NoBounce` with the reason if there is no T_n above `lowest`."""
    T, action, slope, bounce, _ = onset(decay, lowest, criterion, guess)
    gain, rate = decay.gain(T)
    alpha = (gain - T / 4 * rate) / criterion.radiation(T)
    bubble = bounce.bubble().in_4d_units(T)._replace(action=action)
    return Nucleation(T, alpha, T * slope, criterion.g_star, bubble)


def onset(decay: Decay, lowest: float, criterion: Criterion, guess: float | None = None) -> Action:
    """The hottest bubble that meets the criterion.

    T is too low where the hot phase has ended, or beyond a minimum of S. A failed solver says nothing.
    """
    Tc, failures = decay.Tc, 0
    T, low, high = max(guess or _thin_wall(decay, criterion), lowest), 0.0, Tc
    above: _Miss | None = None  # the coldest that is too hot
    beyond: _Miss | None = None  # the hottest that is beyond a minimum, if that is what sets `low`
    reason, kind = "the search does not converge", NoBounce
    for _ in range(_ITERATIONS):
        try:
            miss = _Miss.of(decay(T, is_rough=True), criterion)
            # The slope may be a result, or a correction may change its sign.
            if abs(miss.value) < _NOISE or (decay.correction and abs(miss.slope) < _FLAT):
                miss = _Miss.of(decay(T), criterion)
        except NoBarrier as error:
            low, beyond, target, reason = T, None, (T + high) / 2, f"at T = {T:.6g}, {error}"
        except NoBounce as error:
            target, reason = (T + high) / 2, f"at T = {T:.6g}, {error}"
            if isinstance(error, OutOfReach):
                low, beyond, kind = T, None, OutOfReach
            else:
                failures += 1
            if failures > _FAILURES or (above and high - T < _NOT_WORTH * (high - above.root)):
                break
        else:
            target = miss.root
            if miss.slope > 0 and abs(miss.value) < _TOLERANCE:
                return miss.action
            if miss.value < 0:
                low, beyond, reason = T, None, f"the action jumps to {miss.action.value:.4g} at T = {T:.6g}"
            elif miss.slope <= 0:
                low, beyond = T, miss
            else:
                high, above = T, miss
            if abs(miss.value) < _NOISE and high - low < T * _TOLERANCE / abs(miss.slope):
                return miss.action
        if above and high <= lowest:
            raise Trapped(
                f"the action is still {above.action.value:.4g} at T = {high:.6g}, the end of the range"
            )
        if above and beyond:
            target, least = _dip(beyond, above)
            best = min(above, beyond, key=lambda x: x.value)
            if least > 0 and best.value - least < _LEAST:
                S, T = best.action.value, best.action.T
                raise Trapped(f"the action never falls low enough: its least is {S:.3g}, near T = {T:.3g}")
        elif high - low < 1e-6 * (Tc - low) or (above and high - low < _HOPELESS * (high - above.root)):
            break
        target = target if low < target < high else (low + high) / 2
        T = float(max(target, lowest, high * min(0.7, high / Tc)))
    raise kind(
        reason + (f"; the least action is {above.action.value:.4g}, at T = {high:.6g}" if above else "")
    )


class _Miss(NamedTuple):
    """log(S / the action that is needed), and its slope by log T."""

    action: Action
    value: float
    slope: float

    @staticmethod
    def of(action: Action, criterion: Criterion) -> _Miss:
        T, S = action.T, action.value
        needed, slope = criterion.needed(T, S), T * action.slope / S
        by_T, by_S = (
            np.log([criterion.needed(1.001 * T, S) / needed, criterion.needed(T, 1.001 * S) / needed]) / 1e-3
        )
        return _Miss(action, np.log(S / needed), slope * (1 - by_S) - by_T)

    @property
    def root(self) -> float:
        """Newton's step, for 1/√S against log T."""
        step = -2 * np.expm1(self.value / 2) / self.slope if self.slope > 0 else -np.inf
        return float(self.action.T * np.exp(min(step, 1)))


def _dip(cold: _Miss, hot: _Miss) -> tuple[float, float]:
    """Where the tangents on both sides of a minimum meet, and how low: that bounds the minimum."""
    span = np.log(hot.action.T / cold.action.T)
    x = (cold.value - hot.value + span * hot.slope) / (hot.slope - cold.slope)
    return cold.action.T * np.exp(np.clip(x, 0.2 * span, 0.8 * span)), cold.value + cold.slope * x


def _thin_wall(decay: Decay, criterion: Criterion) -> float:
    """A first guess, from S = 16π σ³ / 3 ΔV² on the straight line, which overrates the supercooling."""
    Tc = decay.Tc
    if (false := decay.hot(Tc)) is None or (true := decay.cold(Tc)) is None:
        raise NoBounce("one of the phases has ended at T_c")
    points = np.linspace(false, true, 50)
    values = decay.barrier.at(Tc, points[[0, -1]])(points)
    tie = values - decay.barrier.across(points, Tc) if decay.barrier.across else 0
    if np.ptp(tie) > values.max() - values[0]:
        raise NoBounce("the barrier is lower than its uncertainty from light scalars")
    tension = np.linalg.norm(true - false) * np.sqrt(2 * np.abs(values - values[0])).mean()
    difference = np.sqrt(16 * np.pi * tension**3 / (3 * criterion.needed(Tc, 140)))
    return Tc * float(1 - np.clip(0.7 * difference / abs(decay.gain(Tc)[1]), 1e-9, 0.1))
