import mpmath
import numpy as np
import pytest

from cdematch.numerics.vacuum.loops.functions import moments

POINTS = [
    (0, 1, 1), (0, 0, 2), (0, 2, 0), (3, 0, 0), (1, 0, 1), (1, 1, 0), (4, 1, 1), (9, 1, 4), (1, 1, 4),
    (1e-12, 1, 1), (1e-9, 1, 3), (0, 1, 1 + 1e-9), (10, 1, 2), (1e8, 1, 2), (1, 1e8, 1e-8),
    (-2, 1, 3), (2, -1, 3),
]  # fmt: skip


@pytest.mark.parametrize(("s", "x", "y"), POINTS)
def test_the_moments_are_their_integrals(s, x, y):
    roots = np.roots([s, x - y - s, y])
    cuts = sorted({0, 1, *(float(t.real) for t in roots if 0 < t.real < 1)})

    def logarithm(t):
        return mpmath.log(abs(t * x + (1 - t) * y - t * (1 - t) * s) or 1)

    with mpmath.workdps(25):
        expected = [-float(mpmath.quad(lambda t, k=k: t**k * logarithm(t), cuts)) for k in range(3)]
    found = moments(3, *np.array([[s], [x], [y]], float))[0]
    assert found == pytest.approx(expected, rel=1e-11, abs=1e-12)
