"""The two-loop calculation with explicit matrices against published values. The package is not used here.

The values are stored results of DRalgo (arXiv:2205.08815), strictly at O(g⁴), for the built-in models.
"""

import numpy as np
import pytest
from oracle.theories import (
    Field,
    Theory,
    direct_sum,
    example,
    hermitian_generators,
    real_generators,
    special_unitary,
)
from oracle.two_loops import LOOP, Scales, two_loop_potential, two_loop_terms

SCALES = T, LAMBDA, LAMBDA_3D = Scales(1.0, 5.0, 0.8)
LB = 2 * np.log(LAMBDA * np.exp(np.euler_gamma) / (4 * np.pi * T))
LF = LB + 4 * np.log(2)
ELL = -0.348722736352290904 + np.log(3 * T / LAMBDA_3D)


def close(value):
    return pytest.approx(value, rel=1e-7)


def higgs(n, couplings, charges, m2, lam):
    """The tensors of m2 H†H + lam (H†H)², for the defining representation of SU(n) and some U(1)s."""
    g = np.array(couplings)[:, None, None]
    one = np.eye(2 * n)
    square = np.multiply.outer(one, one)
    return {
        "gvvv": g * direct_sum([special_unitary(n)[1], np.zeros((len(charges),) * 3, dtype=object)]),
        "gvss": g * real_generators(Field("defining", charges), n, len(charges)),
        "mu": m2 * one,
        "lambda4": 2 * lam * (square + square.swapaxes(1, 2) + square.swapaxes(1, 3)),
    }


def test_scalar_yukawa_model():
    m2, kappa, lam, M, y = 0.09, 0.04, 0.02, 0.3, 0.6
    flip = np.array([[0, 1], [1, 0]])
    theory = Theory(mu=[[m2]], lambda3=[[[6 * kappa]]], lambda4=[[[[24 * lam]]]], M=M * flip, Y=[y * flip])
    vacuum, tadpole, mass = two_loop_terms(theory, [1], 1, SCALES)
    massive = LB * (M**2 * y**2 / 6 - 3 * kappa**2 / 4 - lam * m2 / 2 - m2 * y**2 / 8)
    massive += LF * y**2 * (M**2 / 12 + m2 / 24) - 3 * kappa**2 * ELL
    assert vacuum == close(lam / 48 + 5 * y**2 / 576 + LOOP * massive)
    logarithms = LB * (M * y**3 / 3 - 9 * kappa * lam - 3 * kappa * y**2 / 4)
    assert tadpole / LOOP == close(logarithms - 24 * kappa * lam * ELL)
    logarithms = LB * (y**4 / 3 - 36 * lam**2 - 3 * lam * y**2) - LF * (lam * y**2 + y**4 / 6)
    assert 2 * mass / LOOP == close(logarithms - 96 * lam**2 * ELL)


def test_su2_with_a_doublet():
    g, m2, lam = 0.65, -0.06, 0.05
    vacuum, _, mass = two_loop_terms(Theory(**higgs(2, [g] * 3, (), m2, lam)), np.eye(4)[0], 0.4, SCALES)
    massive = m2 * (g**2 * (1 / 4 + 3 * LB / 8 + 3 * ELL) - LB * lam)
    assert vacuum == close(13 * g**2 / 192 + lam / 24 + LOOP * massive)
    logarithms = LB * (17 * g**4 / 16 + 9 * g**2 * lam / 4 - 6 * lam**2)
    logarithms += ELL * (81 * g**4 / 16 + 9 * g**2 * lam - 12 * lam**2)
    assert 2 * mass / LOOP == close(167 * g**4 / 96 + 3 * g**2 * lam / 4 + logarithms)


@pytest.mark.slow
def test_the_top_quark_in_the_higgs_mass():
    """In the terms with yt², a U(1) with the charge² C_F = 4/3 stands in for the gluons on each colour."""
    gs, gw, gY, lam = 1.1, 0.64, 0.36, 0.12
    couplings = [gw] * 3 + [gY, gs * (4 / 3) ** 0.5]
    quarks = Field("defining", (1 / 6, 1)), Field("singlet", (-2 / 3, -1))
    gvff = np.array(couplings)[:, None, None] * direct_sum([hermitian_generators(q, 2, 2) for q in quarks], 1)
    Y = np.zeros((4, 3, 3), dtype=complex)
    Y[:, :2, 2] = Y[:, 2, :2] = np.kron([[1], [1j]], [[0, 1], [-1, 0]]) / 2**0.5

    def mass(yt):
        theory = Theory(**higgs(2, couplings, (1 / 2, 0), 0, lam), gvff=gvff, Y=yt * Y)
        broken, symmetric = (two_loop_potential(theory, v * np.eye(4)[0], 0.7, SCALES) for v in (1, 0))
        return 2 * (broken - symmetric) / LOOP

    expected = -2 * gs**2 - 3 * gw**2 / 16 - 11 * gY**2 / 48
    expected += LB * (21 * gw**2 / 32 + 47 * gY**2 / 288 - 2 * gs**2 / 3 - 9 * lam / 4)
    expected += LF * (8 * gs**2 / 3 - 3 * gw**2 / 32 + 55 * gY**2 / 288 - 3 * lam / 4)
    assert 3 * (4 * mass(0.5**0.5) - mass(1) - 3 * mass(0)) == close(expected)


@pytest.mark.slow
def test_the_gauge_parameter_cancels():
    theory = example("abelian")
    first, second = (two_loop_potential(theory, [0.3, -0.5, 0.7], xi, SCALES) for xi in (1, 0.3))
    assert first == pytest.approx(second, rel=1e-9)
