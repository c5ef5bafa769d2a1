"""Gravitational waves today, from the templates of the LISA Cosmology Working Group (arXiv:2403.03723).

With T the temperature after reheating, the Hubble rate of that time and the energy of the waves are today

    H₀ = 1.65×10⁻⁵ Hz (T / 100 GeV) (g/100)^(1/6)        F = h²Ω_γ (g/2) (g₀/g)^(4/3)

Sound waves have K = 0.6 κ α / (1 + α), r = R H and Δ = |v − c| / max(v, c), with the speed of sound c:

    Ω ∝ f³ / [(1 + f²/f₁²) (1 + f⁴/f₂⁴)]        f₁ = 0.2 H₀ / r        f₂ = 0.5 H₀ / r Δ
    ∫ h²Ω d ln f = 0.11 F K² r min(1, r / √(3K/4))

Collisions have, with x = f / f_p,

    h²Ω = 0.05 F [α H / (1 + α) β]² [2 / (x^0.6 + x^−0.6)]⁴        f_p = 0.11 H₀ β/H

Here β is that of the exponential rate with the same R at percolation, β R = v [8π / (1 − exp(−0.34))]^(1/3).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from cdematch.numerics.cosmology import lisa
from cdematch.numerics.cosmology.percolation import PERCOLATED
from cdematch.numerics.point.arrays import Value, numbers

BETA_TIMES_R = float(np.cbrt(-8 * np.pi / np.expm1(-PERCOLATED)))
_PHOTONS, _G_TODAY = 2.473e-5, 3.931  # h²Ω_γ, and g₀ of the entropy
_THINNEST = 1e-3  # of Δ, which keeps f₂ finite
_BAG = 3**-0.5


class Percolation(NamedTuple):
    """At `Tp` the bubbles percolate, with the strength `alpha`, and `RH` is their mean separation times H.

    `sound_speeds` are those of the hot phase at `Tp` and of the cold one at `T_reheat`. `wall_speed_from` is
    "default", "given" or "lte". If not `completes`, the hot phase may outgrow the bubbles for ever.
    """

    Tp: float
    T_reheat: float
    alpha: float
    RH: float
    wall_speed: float
    wall_speed_from: str = "given"
    sound_speeds: tuple[float, float] = (_BAG, _BAG)
    completes: bool = True


@dataclass(frozen=True)
class Waves:
    """The spectrum today, from the `source` "sound" or "collisions", for masses in GeV.

    Its peak is h²Ω = `Omega_peak` at `f_peak` in Hz. `snr` is the signal-to-noise ratio after `years` of
    observation, with the `noise` that is named.
    """

    source: str
    f_peak: float
    Omega_peak: float
    snr: float
    years: float
    _spectrum: Callable[[Value], Value]
    noise: str = lisa.NOISE

    def spectrum(self, f: object) -> Value:
        """h²Ω at f in Hz, which is a number or an array."""
        return self._spectrum(numbers("f", f, is_positive=True))[()]

    def __repr__(self) -> str:
        peak = f"h²Ω = {self.Omega_peak:.3g} at {self.f_peak:.3g} Hz"
        return f"<Waves from {self.source}: {peak}, SNR {self.snr:.3g} in {self.years:g} years>"


def waves(percolation: Percolation, g_star: float, source: str = "sound", years: float = 4) -> Waves:
    hubble = 1.65e-5 * percolation.T_reheat / 100 * (g_star / 100) ** (1 / 6)
    redshift = _PHOTONS * g_star / 2 * (_G_TODAY / g_star) ** (4 / 3)
    spectrum, peak = SOURCES[source](percolation, hubble, redshift)
    snr = float(lisa.signal_to_noise(spectrum, years))
    return Waves(source, peak, float(spectrum(peak)), snr, years, spectrum)


def _sound(
    percolation: Percolation, hubble: float, redshift: float
) -> tuple[Callable[[Value], Value], float]:
    _, _, alpha, r, v, _, (_, c), _ = percolation
    K = 0.6 * efficiency(alpha, v) * alpha / (1 + alpha)
    first, second = 0.2 * hubble / r, 0.5 * hubble / r / max(abs(v - c) / max(v, c), _THINNEST)
    total = 0.11 * redshift * K**2 * r * min(1, r / np.sqrt(3 * K / 4))
    q = second / first
    # In x = f/f₁: the integral of the shape over ln f, and the zero of its slope, a cubic in x².
    area = np.pi * q**3 * (q**2 + 1 - np.sqrt(2) * q) / (2 * np.sqrt(2) * (q**4 + 1))
    peak = first * np.sqrt(np.roots([3, 1, -(q**4), -3 * q**4]).real.max())
    return partial(_double_break, total / area, first, second), float(peak)


def _double_break(height: float, first: float, second: float, f: Value) -> Value:
    return height * (f / first) ** 3 / ((1 + (f / first) ** 2) * (1 + (f / second) ** 4))


def _collisions(
    percolation: Percolation, hubble: float, redshift: float
) -> tuple[Callable[[Value], Value], float]:
    alpha, rate = percolation.alpha, BETA_TIMES_R * percolation.wall_speed / percolation.RH
    peak = 0.11 * hubble * rate
    return partial(_single_break, 0.05 * redshift * (alpha / (1 + alpha) / rate) ** 2, peak), peak


def _single_break(height: float, peak: float, f: Value) -> Value:
    return height / np.cosh(0.6 * np.log(f / peak)) ** 4


SOURCES = {"sound": _sound, "collisions": _collisions}


def jouguet_speed(alpha: float) -> float:
    return float((np.sqrt(2 * alpha / 3 + alpha**2) + _BAG) / (1 + alpha))


def efficiency(alpha: float, v: float) -> float:
    """κ, by the fit to the bag model of arXiv:1004.4187."""
    c, J, root = _BAG, jouguet_speed(alpha), np.sqrt(alpha)
    slow = v**1.2 * 6.9 * alpha / (1.36 - 0.037 * root + alpha)
    sonic = alpha**0.4 / (0.017 + (0.997 + alpha) ** 0.4)
    jouguet = root / (0.135 + np.sqrt(0.98 + alpha))
    light = alpha / (0.73 + 0.083 * root + alpha)
    if v < c:
        return float(c**2.2 * slow * sonic / ((c**2.2 - v**2.2) * sonic + v * c**1.2 * slow))
    if v < J:
        rise = 0.9 * np.log1p(1 / root)
        return float(sonic + (v - c) * rise + ((v - c) / (J - c)) ** 3 * (jouguet - sonic - (J - c) * rise))
    u = ((1 - v) / (1 - J)) ** 3 if v < 1 else 0
    return float((J / v) ** 2.5 * jouguet * light / ((1 - u) * J**2.5 * jouguet + u * light))
