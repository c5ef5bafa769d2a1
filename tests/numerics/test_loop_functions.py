"""The loop functions against high precision, where masses vanish, coincide or are imaginary."""

from itertools import product

import mpmath
import numpy as np
import pytest
from numerics.published import Published

from cdematch.numerics.potential.loops.functions import Function
from supertraces.potential import two_loop_potential

VECTORS = [0, 1e-14, 1e-4, 0.33, 0.67, 1, 1 + 1e-9]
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


def test_three_different_vectors_against_quadrature():
    """The difference in each of the three masses converges, and has neither ghosts nor figure-eights."""
    pairs, (nodes, weights) = [(0.5, 0.9), (1.2, 2.0), (0.3, 3.1)], np.polynomial.legendre.leggauss(36)
    ratio = (1 + nodes) / (1 - nodes)
    x, y, z = np.meshgrid(*[ratio**1.5] * 3)
    measure = np.einsum("i,j,k->ijk", *[weights * 3 * ratio**0.5 / (1 - nodes) ** 2] * 3)
    sizes = p, q, r = x + y, y + z, z + x
    along, across = (r**2 - p**2 - q**2) / (2 * p), 2 * np.sqrt(x * y * z * (x + y + z)) / p
    momenta = [np.stack([a, b, 0 * p], -1) for a, b in ((p, 0 * p), (along, across), (-p - along, -across))]
    vertex = sum(
        np.einsum(f"{legs[:2]},...{legs[2]}->...lmn", np.eye(3), momenta[k] - momenta[(k + 1) % 3])
        for k, legs in enumerate(["lmn", "mnl", "nlm"])
    )
    integrand = 2 * p * q * r * measure * 16 * np.pi**2 / (8 * np.pi**4)
    for k, size, (first, second) in zip(momenta, sizes, pairs, strict=True):
        transverse = np.eye(3) - k[..., None] * k[..., None, :] / size[..., None, None] ** 2
        vertex = np.einsum("...lmn,...lo->...mno", vertex, transverse)
        integrand *= 1 / (size**2 + first**2) - 1 / (size**2 + second**2)
    corners = Function(two_loop_potential().sunsets["VVV"])(np.array(list(product(*pairs))).T, 1.0)
    found = corners @ np.prod(list(product([1, -1], repeat=3)), 1)
    assert found == pytest.approx(-(integrand * (vertex**2).sum((-3, -2, -1))).sum() / 12, rel=1e-6)
