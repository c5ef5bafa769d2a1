"""`renormalized()` against MS-bar and the rescaling of the fields, done with arrays."""

import numpy as np
import pytest
from hypothesis import given, settings
from oracle.lagrangian import OPERATORS
from oracle.strategies import theories
from oracle.theories import NEUTRAL, general_theory

import cdematch as cm

LB, LF, XI = 0.7, -1.3, 0.4
FINITE = {integral(s): 0.1 * s + shift for s in range(3, 10) for integral, shift in ((cm.Zb, 0), (cm.Zf, 1))}
VALUES = FINITE | {cm.T: 1, cm.xi: XI, cm.Lb: LB, cm.Lf: LF}
MS_BAR = {
    cm.Zb(1): 1 / 12,
    cm.Zf(1): -1 / 24,
    cm.Zb(2): LB / (16 * np.pi**2),
    cm.Zf(2): LF / (16 * np.pi**2),
}
PARITY_ODD = [(5, 8), (6, 18), (6, 19), (6, 20)]


def assert_rescaled(model):
    bare, renormalized = cm.match(model), cm.match(model).renormalized()
    kinetic = bare.tensor(4, 1).to_numpy(VALUES | MS_BAR)
    half = (kinetic - np.eye(len(kinetic))) / 2
    for label, name in {(1, 1): "lambda1", (2, 1): "mu", (3, 1): "lambda3", (4, 4): "lambda4"}.items():
        tree, expected = model.tensor(name).to_numpy(), bare.tensor(*label).to_numpy(VALUES | MS_BAR)
        for axis in range(tree.ndim):
            expected -= np.moveaxis(np.tensordot(half, tree, (1, axis)), 0, axis)
        assert np.allclose(renormalized.tensor(*label).to_numpy(VALUES), expected, rtol=1e-10, atol=1e-12), (
            label
        )


@settings(max_examples=6)
@given(theories())
def test_random_models(theory):
    assert_rescaled(theory.model())


def mixing_singlets():
    """Their fermion loop tr Y_s Y_t† has an imaginary, antisymmetric part, which is no kinetic term."""
    return general_theory(scalars=[NEUTRAL] * 2, fermions=[NEUTRAL] * 2).model()


def test_singlets_that_mix_through_complex_yukawa_couplings():
    assert_rescaled(mixing_singlets())


@pytest.mark.parametrize("renormalized", [False, True])
def test_the_physical_couplings_are_real(renormalized):
    matching = cm.match(mixing_singlets(), mass_order=2).physical()
    matching = matching.renormalized() if renormalized else matching
    for label in OPERATORS.keys() - PARITY_ODD:
        assert matching.tensor(*label) == matching.tensor(*label).conjugate(), label


def test_physical_and_renormalized_commute():
    matching = cm.match(mixing_singlets(), mass_order=1)
    assert (
        matching.physical().renormalized().coefficients() == matching.renormalized().physical().coefficients()
    )
