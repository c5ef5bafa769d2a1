"""The integrals of `supertraces.self_energies` in MS-bar at d = 4, for p² = −s. Real parts are taken.

    16π² ∫dt P B = Σ terms × (P b_k − 2 ∂P/∂d / (k + 1)),        b_k = −∫_0^1 dt t^k log |Δ / Λ²|

So b_0 is the usual B0(s, x, y). With Δ = y (1 − u t)(1 − u′ t), each b_k is elementary in u and u′, and is a
series where they are small. Nothing is lost at s = 0 or for equal masses.
"""

from collections.abc import Sequence

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.theory.tree_level import LOOP, logarithm
from supertraces.self_energies.integrals import Integral

_SMALL, _TERMS = 0.2, np.arange(1, 22)
_MASSLESS = 1e-50  # y, over the other squares, in place of 0


def moments(count: int, s: Value, x: Value, y: Value) -> Value:
    """The first b_k at Λ = 1, along a new last axis. If all arguments are 0, so are they."""
    size = np.abs(s) + np.abs(x) + np.abs(y)
    y = np.where(y == 0, np.where(size == 0, 1, _MASSLESS * size), y)
    half = (s + y - x) / 2
    larger = half + np.copysign(1, half) * np.sqrt(half**2 - s * y + 0j)
    roots = np.stack([larger / y, s / np.where(larger == 0, 1, larger)])
    return -np.log(np.abs(y))[..., None] / np.arange(1, count + 1) - _logarithms(count, roots).sum(0)


def _logarithms(count: int, u: Value) -> Value:
    """∫_0^1 dt t^k log |1 − u t|."""
    result, small = np.empty((*u.shape, count)), np.abs(u) < _SMALL
    powers = np.vander(u[small], len(_TERMS) + 1, increasing=True)[:, 1:].real
    result[small] = -powers @ (1 / (_TERMS * (_TERMS + np.arange(1, count + 1)[:, None]))).T
    inverse, logarithm = 1 / u[~small], np.log(np.where(u == 1, 1, 1 - u)[~small])
    power, series = 1, 0
    for k in range(count):
        power, series = power * inverse, series * inverse + 1 / (k + 1)
        result[~small, k] = ((1 - power) * logarithm - series).real / (k + 1)
    return result


class LoopFunctions:
    """Several integrals at one value of ξ."""

    def __init__(self, integrals: Sequence[Integral], xi: float) -> None:
        values, slopes = [i.at(4) for i in integrals], [i.slope_at(4) for i in integrals]
        columns = sorted({monomial[1:] for terms in values + slopes for monomial in terms})
        self._powers = np.array(columns, int).reshape(-1, 4).T
        self._factors = np.zeros((2, len(columns), len(integrals)))
        for k, (value, slope) in enumerate(zip(values, slopes, strict=True)):
            for part, terms in enumerate((value, slope)):
                for monomial, number in terms.items():
                    weight = -2 / (monomial.t + 1) if part else 1
                    self._factors[part, columns.index(monomial[1:]), k] += (
                        weight * float(number) * xi**monomial.xi
                    )

    def bubbles(self, s: Value, x: Value, y: Value, scale: float) -> Value:
        """The integrals are the last axis."""
        s, x, y = np.broadcast_arrays(s, x, y)
        b = moments(self._powers[0].max(initial=0) + 1, s / scale**2, x / scale**2, y / scale**2)
        powers = [np.ones((3, *s.shape)), np.array([-s, x, y])]
        while len(powers) <= self._powers[1:].max(initial=0):
            powers.append(powers[-1] * powers[1])
        table = np.stack(powers, -1)
        monomials = (
            table[0][..., self._powers[1]] * table[1][..., self._powers[2]] * table[2][..., self._powers[3]]
        )
        return LOOP * (
            (monomials * b[..., self._powers[0]]) @ self._factors[0] + monomials @ self._factors[1]
        )

    def seagulls(self, x: Value, scale: float) -> Value:
        """They have no t and no p², and x is the only mass."""
        monomials = x[:, None] ** self._powers[2]
        return LOOP * (
            monomials @ self._factors[1] - logarithm(x, scale)[:, None] * monomials @ self._factors[0]
        )
