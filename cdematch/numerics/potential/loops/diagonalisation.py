"""Stacks of real symmetric matrices. LAPACK is slow for the many of size 1 and 2.

One rotation by the angle θ makes ((a, c), (c, b)) diagonal, with the eigenvalues a − t c and b + t c:

    t = tan θ = c / (h ± √(h² + c²)),        h = (b − a)/2,        with the sign of h

So a diagonal matrix stays exactly what it is, however far apart its entries are.
"""

import numpy as np

from cdematch.numerics.point.arrays import Value

_TINY = np.finfo(float).tiny


def eigenvalues(matrices: Value) -> Value:
    """In rising order."""
    if matrices.shape[-1] != 2:
        return matrices[..., 0] if matrices.shape[-1] == 1 else np.linalg.eigvalsh(matrices)
    return _of_pairs(matrices)[0]


def eigensystem(matrices: Value) -> tuple[Value, Value]:
    """With the eigenvectors as columns."""
    if matrices.shape[-1] != 2:
        return (
            (matrices[..., 0], np.ones(matrices.shape))
            if matrices.shape[-1] == 1
            else np.linalg.eigh(matrices)
        )
    values, tangent, is_swapped = _of_pairs(matrices)
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    sine, U = tangent * cosine, np.empty(matrices.shape)
    U[..., 0, 0] = U[..., 1, 1] = np.where(is_swapped, sine, cosine)
    U[..., 1, 0] = np.where(is_swapped, cosine, -sine)
    U[..., 0, 1] = -U[..., 1, 0]
    return values, U


def _of_pairs(matrices: Value) -> tuple[Value, Value, Value]:
    """The eigenvalues, t, and whether the lower one is that of b."""
    a, b, c = matrices[..., 0, 0], matrices[..., 1, 1], matrices[..., 1, 0]
    half = (b - a) / 2
    tangent = c / (half + np.copysign(np.hypot(half, c) + _TINY, half))
    shift, values = np.abs(tangent * c), np.empty(matrices.shape[:-1])
    values[..., 0], values[..., 1] = np.minimum(a, b) - shift, np.maximum(a, b) + shift
    return values, tangent, np.signbit(half)
