"""The two-loop free energy, tadpoles and scalar masses equal those from explicit spin and flavour matrices.

Unlike the checks of scale and gauge independence, this tests the constants.
"""

import numpy as np
import pytest
from oracle.theories import NEUTRAL, example, general_theory
from oracle.two_loops import Scales, two_loop_terms

import cdematch as cm

SCALES = Scales(T=1.7, Lambda=6.1, Lambda_3d=0.9)


def assert_same_two_loop_terms(theory, directions):
    model = theory.model()
    one, two = (cm.match(model, xi=2, loops=loops).renormalized() for loops in (1, 2))
    values = {getattr(cm, name): value for name, value in SCALES._asdict().items()}
    values[cm.Lb] = 2 * np.log(SCALES.Lambda * np.exp(np.euler_gamma) / (4 * np.pi * SCALES.T))
    values[cm.Lf] = values[cm.Lb] + 4 * np.log(2)
    vacuum, tadpole, mass = (
        two.tensor(n, 1).to_numpy(values) - one.tensor(n, 1).to_numpy(values) for n in range(3)
    )
    for R in np.random.default_rng(0).normal(size=(directions, theory.scalars)):
        field = R / SCALES.T**0.5
        matched = SCALES.T * np.array([vacuum, tadpole @ field, field @ mass @ field / 2])
        assert matched == pytest.approx(two_loop_terms(theory, R, 0.6, SCALES), rel=1e-7, abs=1e-10)


def test_two_scalars_with_complex_yukawa_matrices_that_do_not_commute():
    theory = general_theory(scalars=[NEUTRAL] * 2, fermions=[NEUTRAL] * 3)
    first, second = theory["Y"]
    assert abs(first @ second.conj() - second @ first.conj()).max() > 0.1
    assert_same_two_loop_terms(theory, directions=3)


@pytest.mark.parametrize(
    "name", ["abelian", *(pytest.param(name, marks=pytest.mark.slow) for name in ("electroweak", "triplet"))]
)
def test_gauge_theories_with_every_coupling(name):
    assert_same_two_loop_terms(example(name), directions=1)
