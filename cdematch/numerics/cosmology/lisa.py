"""LISA's noise by its science requirements, without foregrounds, and the signal-to-noise ratio over a time t:

S_h = (10/3) [S_I / (2πf)⁴ + S_II] [1 + (f / 25 mHz)²]
S_I = 5.76×10⁻⁴⁸ [1 + (0.4 mHz / f)²] s⁻⁴/Hz        S_II = 3.6×10⁻⁴¹/Hz
h²Ω_noise = 4π² f³ S_h / 3 H₁₀₀²        SNR² = t ∫df (Ω / Ω_noise)²
"""

from collections.abc import Callable

import numpy as np

from cdematch.numerics.point.arrays import Value

NOISE = "LISA science requirements"
BAND = (1e-5, 1.0)  # Hz
_H100 = 3.24078e-18  # 100 km/s/Mpc in Hz
_YEAR = 365.25 * 86400
_FREQUENCIES = np.geomspace(*BAND, 500)


def noise(f: Value) -> Value:
    """h²Ω at f in Hz."""
    acceleration = 5.76e-48 * (1 + (4e-4 / f) ** 2) / (2 * np.pi * f) ** 4
    strain = 10 / 3 * (acceleration + 3.6e-41) * (1 + (f / 0.025) ** 2)
    return 4 * np.pi**2 * f**3 * strain / (3 * _H100**2)


def signal_to_noise(spectrum: Callable[[Value], Value], years: float) -> Value:
    """The last axis of the spectrum runs over f."""
    f = _FREQUENCIES
    return np.sqrt(years * _YEAR * (spectrum(f) / noise(f)) ** 2 @ f * np.log(f[1] / f[0]))


def sensitivity(f: Value, years: float, snr: float) -> Value:
    """The envelope of the power laws that have this signal-to-noise ratio."""
    powers = np.linspace(-8, 8, 161)[:, None]
    return (snr * f**powers / signal_to_noise(lambda f: f**powers, years)[:, None]).max(0)
