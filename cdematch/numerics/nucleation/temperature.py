"""The nucleation temperature, and there the strength and the speed of a transition.

With S the action of the critical bubble, T_n is the highest temperature with one bubble per Hubble volume and
Hubble time:

    Γ = H⁴        Γ = T⁴ (S/2π)^(3/2) exp(−S)        H² = 8π ρ / 3 M²        ρ = π² g T⁴ / 30

With Δp the pressure of the cold phase less that of the hot one,

    α = (Δp − (T/4) dΔp/dT) / ρ        β/H = T dS/dT

In the thin-wall limit 1/√S is linear in T, so Newton's method is applied to that.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy

from cdematch.errors import CdematchError
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.nucleation.bounce import Bubble, bounce, energy
from cdematch.numerics.nucleation.packages import NoBounce, optional
from cdematch.numerics.nucleation.path import Path
from cdematch.numerics.point.arrays import Value, numbers
from cdematch.numerics.point.parameter_point import require_all
from cdematch.text.messages import quoted, suggestion

Thermal: TypeAlias = Callable[[Value, float], Value]  # V(φ, T) in 3d units
Vacua: TypeAlias = Callable[[float], Value | None]  # the false and the true one as rows, while both last

NAMES = ("Tn", "alpha", "beta_over_H")
_PLANCK_MASS = 1.2209e19  # GeV
_ITERATIONS, _FAILURES = 30, 5
_TOLERANCE, _NOISE, _SAME_PATH, _SECANT = 2e-4, 5e-3, 0.03, 0.1  # in log S
_STEP = 0.01  # of the supercooling


class Criterion(NamedTuple):
    """If there is an `action`, S = action stands for Γ = H⁴. Before `at`, g may be a formula."""

    g_star: Value
    planck_mass: float = _PLANCK_MASS
    action: float | None = None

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


def read_criterion(model: FieldTheory, options: object) -> Criterion | None:
    """The default of g counts every field of the 4d model as massless."""
    if options is False or options is None:
        return None
    options = {} if options is True else options
    if not isinstance(options, Mapping):
        raise CdematchError(f"nucleation is {quoted(options)}, but must be True, False or a dictionary")
    sizes, copies = model.couplings.sizes, model.couplings.copies
    fermions = sum(copies.get(k, 1) for k in range(sizes["f"]))
    given = {"g_star": sizes["s"] + 2 * sizes["a"] + sympy.Rational(7, 4) * fermions}
    for name, value in options.items():
        if name not in Criterion._fields:
            hint = suggestion(str(name), Criterion._fields) or f"; it has {', '.join(Criterion._fields)}"
            raise CdematchError(f"nucleation has no option {quoted(name)}{hint}")
        if (number := numbers(name, value, is_positive=True)).shape:
            raise CdematchError(f"{name} must be one number")
        given[name] = float(number)
    optional("cosmoTransitions.tunneling1D")
    return Criterion(**given)


class Nucleation(NamedTuple):
    """The `bubble` at `Tn` is in 4d units."""

    Tn: float
    alpha: float
    beta_over_H: float
    g_star: float
    bubble: Bubble


class Start(NamedTuple):
    """Where a search begins, and where it has ended."""

    supercooling: float  # 1 − T/T_c
    path: Path


class _Ended(NoBounce):
    pass


class _Solution(NamedTuple):
    """`slope` is dS/dT at a fixed profile. It has the errors of the path at first order, and S at second."""

    T: float
    path: Path
    bubble: Bubble
    slope: float


def nucleation(
    V: Thermal, vacua: Vacua, Tc: float, lowest: float, criterion: Criterion, start: Start | None = None
) -> tuple[Nucleation, Start]:
    """It raises `NoBounce` with the reason if there is no T_n above `lowest`."""

    def solve(T: float, path: Path, is_settled: bool) -> _Solution:
        if (ends := vacua(T)) is None:
            raise _Ended("one of the phases has ended")
        path, step = path.between(*ends), _STEP * min(Tc - T, 0.1 * T)
        path = path if is_settled else path.deformed(lambda x: V(x, T))
        bubble = bounce(lambda x: V(x, T), path)
        up = energy(lambda x: V(x, T + step), bubble.radii, bubble.fields, ends[0])
        down = energy(lambda x: V(x, T - step), bubble.radii, bubble.fields, ends[0])
        return _Solution(T, path, bubble, (up - down) / (2 * step))

    found = _root(solve, start or _thin_wall(V, vacua(Tc), Tc, criterion), Tc, lowest, criterion)
    T, path, bubble, slope = found
    hotter = solve(T + min(_SECANT * bubble.action / slope, _SECANT * (Tc - T)), path, False)
    alpha = _trace(V, vacua(T), T) / criterion.radiation(T)
    result = Nucleation(T, alpha, T * _slope(found, hotter), criterion.g_star, bubble.in_4d_units(T))
    return result, Start(1 - T / Tc, path)


def _root(
    solve: Callable[[float, Path, bool], _Solution],
    start: Start,
    Tc: float,
    lowest: float,
    criterion: Criterion,
) -> _Solution:
    """T is too low where a phase has ended, or below the minimum of S. A failed solver says nothing."""
    T, path, low, high = max(Tc * (1 - start.supercooling), lowest), start.path, 0.0, Tc
    miss, failures, reason = np.inf, 0, "the search does not converge"
    for _ in range(_ITERATIONS):
        try:
            found = solve(T, path, abs(miss) < _SAME_PATH)
        except NoBounce as error:
            miss, target, reason = np.inf, (T + high) / 2, f"at T = {T:.6g}, {error}"
            if isinstance(error, _Ended):
                low = T
            elif (failures := failures + 1) > _FAILURES:
                break
        else:
            S, path = found.bubble.action, found.path
            miss = np.log(S / criterion.needed(T, S))
            if found.slope <= 0:
                low, target, reason = T, T, f"the action has a minimum, of about {S:.3g}"
                if miss > 0 and high - low < 0.1 * (Tc - low):
                    break
            elif abs(miss) < _TOLERANCE:
                return found
            else:
                low, high = (low, T) if miss > 0 else (T, high)
                target = T - 2 * S / found.slope * np.expm1(miss / 2)
                if high - low < _TOLERANCE * S / found.slope and abs(miss) < _NOISE:
                    return found
            if high <= lowest:
                raise NoBounce(f"the action is still {S:.3g} at T = {T:.6g}, the end of the range")
        if high - low < 1e-5 * (Tc - low):
            break
        T = float(max(target if low < target < high else (low + high) / 2, lowest, 0.7 * high))
    raise NoBounce(reason)


def _slope(first: _Solution, second: _Solution) -> float:
    """dS/dT at the first, from the secant of 1/√S. The rough slopes only correct for its curvature."""
    roots = np.array([first.bubble.action, second.bubble.action]) ** -0.5
    rough = -(roots**3) / 2 * [first.slope, second.slope]
    slope = (roots[1] - roots[0]) / (second.T - first.T) - (rough[1] - rough[0]) / 2
    return float(-2 * slope / roots[0] ** 3)


def _thin_wall(V: Thermal, ends: Value, Tc: float, criterion: Criterion) -> Start:
    """S = 16π σ³ / 3 ΔV² on the straight line, which overrates the supercooling."""
    path, values = Path(ends), V(np.linspace(ends[0], ends[1], 50), Tc)
    tension = path.length * np.sqrt(2 * np.abs(values - values[0])).mean()
    difference = np.sqrt(16 * np.pi * tension**3 / (3 * criterion.needed(Tc, 140)))
    rate = 4 * abs(_trace(V, ends, Tc)) / Tc
    return Start(float(np.clip(0.5 * difference / rate, 1e-9, 0.1)), path)


def _trace(V: Thermal, ends: Value, T: float) -> float:
    """Δp − (T/4) dΔp/dT. The motion of the minima does not enter."""
    below, gain, above = (-x * np.diff(V(ends, x))[0] for x in T * np.array([1 - 1e-5, 1, 1 + 1e-5]))
    return float(gain - (above - below) / 8e-5)
