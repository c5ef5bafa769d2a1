"""The one-loop potential of one real degree of freedom at any mass, as V/T⁴ in y = m²/T².

    boson:    V/T⁴ = −π²/90 + y/24 − Lb y²/64π² + B(y) − y^(3/2)/12π
    fermion:  V/T⁴ = −7π²/720 + y/48 + Lf y²/64π² + B(y)

The last term of the boson is its zero mode. The hard modes give ∓ Σ_{ω > 0} (ω² + y)^(3/2) / 6π, with the
lower sign for a fermion, and B is what is left of that sum beyond y²:

    B = ± y³ Σ_{ω > 0} (3 s + 1) / (48π ω³ (s + 1)³),        s = √(1 + y/ω²)

It is tabulated once. For a large y, where the thermal part is below rounding, V is the vacuum's
±y² (log(m²/Λ²) − 3/2) / 64π². The sum has a branch point at y = −4π², and beyond it the real part oscillates.
So from y = −20 to −38, where a background is very unstable anyway, V goes over into the vacuum's too.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from cdematch.numerics.point.arrays import Value

_TABLE = np.linspace(-3.3, 5.6, 891)  # log(1 + y/ω²), for the lowest ω
_LARGEST = 250  # y/ω²
_TERMS = 400  # of the sum; the rest is expanded in y
_FADING = (-38.0, -20.0)


class Statistics(NamedTuple):
    """The hard frequencies are `lowest`, and then 2π apart. The other numbers are those of the series."""

    sign: int
    lowest: float
    constant: float
    linear: float
    unit: float  # its logarithm Lb or Lf is 2 log(Λ / unit T)

    def series(self, y: Value, logarithm: Value) -> Value:
        """The terms in y and y², for this log(Λ/T)."""
        return y * (self.linear - self.sign * y * (logarithm - np.log(self.unit)) / (32 * np.pi**2))

    def beyond_m4(self, y: Value) -> Value:
        """B(y)."""
        inside = np.clip(y, _FADING[0], _LARGEST * self.lowest**2)
        result = inside * inside * inside * _table(self)(np.log1p(inside / self.lowest**2))
        if (is_far := (y > inside) | (y < _FADING[1])).any():
            far = y[is_far]
            t = np.where(far > 0, 0, np.clip((far - _FADING[0]) / (_FADING[1] - _FADING[0]), 0, 1))
            kept = t**4 * (35 - t * (84 - t * (70 - 20 * t)))
            result[is_far] = kept * result[is_far] + (1 - kept) * self._in_vacuum(far)
        return result

    def beyond_m6(self, y: Value) -> Value:
        return self.beyond_m4(y) - y * y * y * _table(self)(0.0)

    def _in_vacuum(self, y: Value) -> Value:
        vacuum = self.sign * y * y * (np.log(np.abs(y)) - 1.5) / (64 * np.pi**2)
        zero_mode = np.maximum(y, 0) ** 1.5 / (-12 * np.pi) if self.sign > 0 else 0
        return vacuum - self.constant - self.series(y, 0) - zero_mode


BOSONS = Statistics(1, 2 * np.pi, -(np.pi**2) / 90, 1 / 24, 4 * np.pi * np.exp(-np.euler_gamma))
FERMIONS = Statistics(-1, np.pi, -7 * np.pi**2 / 720, 1 / 48, np.pi * np.exp(-np.euler_gamma))


@cache
def _table(statistics: Statistics) -> Any:
    """B/y³, as a spline that is good to the rounding errors."""
    from scipy.interpolate import make_interp_spline  # noqa: PLC0415
    from scipy.special import binom, zeta  # noqa: PLC0415

    y = statistics.lowest**2 * np.expm1(_TABLE)
    omega = statistics.lowest + 2 * np.pi * np.arange(_TERMS)[::-1, None]
    s = np.sqrt(1 + y / omega**2)
    sums = omega * (s + 1)
    total = ((3 * s + 1) / (sums * sums * sums)).sum(0) / (48 * np.pi)
    for k in range(3, 9):
        tail = zeta(2 * k - 3, _TERMS + statistics.lowest / (2 * np.pi)) / (2 * np.pi) ** (2 * k - 3)
        total -= binom(1.5, k) * y ** (k - 3) * tail / (6 * np.pi)
    return make_interp_spline(_TABLE, statistics.sign * total, 7)
