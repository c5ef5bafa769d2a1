"""The closed form for matrices of size 2, against LAPACK."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cdematch.numerics.potential.loops.diagonalisation import eigensystem, eigenvalues


@pytest.mark.parametrize("size", [1, 2, 3])
def test_random_matrices_with_zeros_and_equal_entries(size):
    random = np.random.default_rng(0)
    matrices = np.array([random.normal(size=(200, size, size)), random.integers(-1, 2, (200, size, size))])
    matrices += matrices.swapaxes(-1, -2).copy()
    values, U = eigensystem(matrices)
    assert_allclose([values, eigenvalues(matrices)], [np.linalg.eigvalsh(matrices)] * 2, atol=1e-14)
    assert_allclose((U * values[..., None, :]) @ U.swapaxes(-1, -2), matrices, atol=1e-14)
    assert_allclose(U @ U.swapaxes(-1, -2) - np.eye(size), 0, atol=1e-14)


def test_a_light_mode_beside_a_heavy_one_keeps_its_digits():
    assert_allclose(eigenvalues(np.array([[1e20, 1], [1, 3e-20]])), [2e-20, 1e20], rtol=1e-15)
