"""The loop functions of `supertraces.potential` in floating point, for masses with −π/2 ≤ arg m ≤ 0.

R(z) = [−log(1 − z) − z] / z² = [1 + 2 z Σ_k y^2k / (2k + 3) (2 − z)²] / (2 − z),        y = z / (2 − z)
"""

import numpy as np

from cdematch.numerics.point.arrays import Value
from supertraces.potential import LoopFunction

# Added to every mass. F is continuous, so this takes its limits; its sixth power fits a float.
_TINY = 1e-40
_SERIES_BELOW, _SERIES = 0.25, [2 / (2 * k + 3) for k in reversed(range(8))]


class Function:
    """F(a, b, c). The sunset of three massless lines has no scale, and is 0."""

    def __init__(self, exact: LoopFunction) -> None:
        factors, numerators, denominators = list(zip(*exact.remainders, strict=True)) or [(), (), ()]
        complements = [below - above for above, below in zip(numerators, denominators, strict=True)]
        polynomials = [*exact[:3], *factors, *numerators, *denominators, *complements]
        rows = [polynomial.to_dict() for polynomial in polynomials]
        monomials = sorted({powers for row in rows for powers in row})
        self._matrix = np.array([[float(row.get(powers, 0)) for powers in monomials] for row in rows])
        self._exponents = np.array([[int(n) for n in powers] for powers in monomials]).T
        self._degree = int(self._exponents.max())

    def __call__(self, masses: Value, scale: Value) -> Value:
        """The first axis of `masses` has a, b and c, and the rest broadcasts with Λ3."""
        total = masses.sum(0)
        h = np.where(total == 0, 0, 0.5 - _log((total + _TINY) / scale))
        if not self._degree:
            return (self._matrix[0, 0] * h) + self._matrix[1, 0] / self._matrix[2, 0]
        values = self._polynomials(masses.reshape(3, -1) + _TINY).reshape(-1, *total.shape)
        factor, above, below, complement = values[3:].reshape(4, -1, *total.shape)
        inverse = 1 / below
        remainders = factor * inverse * inverse * _remainder(above * inverse, complement * inverse)
        return values[0] * h + values[1] / values[2] + remainders.sum(0)

    def _polynomials(self, masses: Value) -> Value:
        powers = np.ones((self._degree + 1, *masses.shape), masses.dtype)
        for n in range(self._degree):
            np.multiply(powers[n], masses, out=powers[n + 1])
        i, j, k = self._exponents
        monomials = powers[i, 0]
        monomials *= powers[j, 1]
        monomials *= powers[k, 2]
        return (self._matrix @ monomials.view(float)).view(masses.dtype)


def _remainder(z: Value, complement: Value) -> Value:
    """R(z). 1 − z is given too, since it may be small."""
    inverse = 1 / (2 - z)
    y = z * inverse
    square, series = y * y, _SERIES[0]
    for coefficient in _SERIES[1:]:
        series = series * square + coefficient
    is_small = np.abs(z) < _SERIES_BELOW
    large = np.where(is_small, 1, z)
    return np.where(is_small, inverse * (1 + y * inverse * series), (_log(complement) + z) / (-large * large))


def _log(x: Value) -> Value:
    """NumPy's complex logarithm is several times slower than its two parts."""
    if x.dtype.kind != "c":
        return np.log(x)
    return np.log(np.abs(x)) + 1j * np.arctan2(x.imag, x.real)
