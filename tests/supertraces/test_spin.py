from math import prod

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from supertraces.spin import weyl_trace

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
SIGMA_BAR = np.array([np.eye(2), *(1j * PAULI)])
SIGMA = np.array([np.eye(2), *(-1j * PAULI)])
vectors = st.lists(st.integers(-3, 3), min_size=4, max_size=4).map(np.array)


@given(st.integers(1, 4).flatmap(lambda n: st.lists(vectors, min_size=2 * n, max_size=2 * n)), st.booleans())
def test_traces_agree_with_explicit_matrices(vs, exchanged):
    matrices = [np.tensordot(v, (SIGMA, SIGMA_BAR)[(k + exchanged) % 2], 1) for k, v in enumerate(vs)]
    value = sum(
        weight
        * prod(vs[a] @ vs[b] for a, b in deltas)
        * ((-1) ** exchanged * round(np.linalg.det([vs[k] for k in epsilon])) if epsilon else 1)
        for weight, deltas, epsilon in weyl_trace(len(vs))
    )
    assert value == np.trace(np.linalg.multi_dot(matrices))


def test_the_part_without_epsilon_holds_in_six_dimensions():
    one, (x, y, z) = np.eye(2), PAULI
    gammas = np.array(
        [np.kron(np.kron(a, b), c) for s in (x, y) for a, b, c in [(s, one, one), (z, s, one), (z, z, s)]]
    )
    vs = np.random.default_rng(0).integers(-3, 4, (8, 6))
    value = sum(
        w * prod(vs[a] @ vs[b] for a, b in deltas) for w, deltas, epsilon in weyl_trace(8) if not epsilon
    )
    assert value / 2 == np.trace(np.linalg.multi_dot(list(np.tensordot(vs, gammas, 1)))) / 8 != 0
