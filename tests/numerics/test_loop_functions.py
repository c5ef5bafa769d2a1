"""The loop functions against high precision, where masses vanish, coincide or are imaginary."""

from itertools import product

import mpmath
import numpy as np
import pytest
from numerics.published import Published

from cdematch.numerics.loops.functions import Function
from supertraces.potential import two_loop_potential

VECTORS = [0, 1e-14, 1e-7, 1e-3, 0.1, 0.33, 0.34, 1, 1 + 1e-9, 3]
SCALARS = [*VECTORS, -1e-7j, -0.3j, -1j]
f = Published(2)


def exact_vectors(*masses):
    """No source has three different masses, so this only tests the rounding errors."""

    def at(polynomial):
        return sum(
            mpmath.mpf(int(x.p))
            / int(x.q)
            * mpmath.fprod(m ** int(n) for m, n in zip(masses, powers, strict=True))
            for powers, x in polynomial.terms()
        )

    function = two_loop_potential().sunsets["VVV"]
    total = at(function.logarithm) * f.h(sum(masses)) + at(function.numerator) / at(function.denominator)
    for factor, above, below in (map(at, remainder) for remainder in function.remainders):
        total -= factor * (mpmath.log(1 - above / below) + above / below) / above**2
    return total


def published_vectors(W, _, Z):
    """With the figure-eights and the ghosts."""
    return (4 * W**2 / 3 + 8 * W * Z / 3 - f.VVV(W, Z) / 2 + W**2 * f.h(W) / 2 + Z**2 * f.h(Z) / 4) / 6


@pytest.mark.parametrize(
    ("kind", "points", "expected"),
    [
        ("SSS", product(SCALARS, SCALARS, [1e-9, -1j]), lambda *masses: -f.h(sum(masses)) / 12),
        ("SSV", product(SCALARS, SCALARS, VECTORS), lambda a, b, W: W * (a + b) / 2 - f.SSV(a, b, W) / 4),
        ("SVV", product(SCALARS, VECTORS, VECTORS), lambda *masses: -f.VVS(*masses) / 4),
        ("VVV", ((W, W, Z) for W in VECTORS for Z in VECTORS), published_vectors),
        ("VVV", product(VECTORS, VECTORS, [1]), exact_vectors),
    ],
)
@mpmath.workdps(250)
def test_every_limit(kind, points, expected):
    points = np.array([point for point in points if any(point)])
    function = Function(two_loop_potential().sunsets[kind])
    dimension = 2 * (kind in ("SSV", "VVV"))
    for masses in points, points[np.isreal(points).all(1)].real:
        exact = [
            complex(expected(*(mpmath.mpmathify(m or 1e-40) for m in point))) for point in masses.tolist()
        ]
        sizes = np.maximum(np.abs(exact), np.abs(masses).sum(1) ** dimension)
        assert (np.abs(function(masses.T, 2.0) - exact) / sizes).max() < 1e-14
