"""The bare two-loop terms of order g⁶ equal those from explicit spin and flavour matrices.

Unlike the checks of scale and gauge independence, this tests the constants. The dimension is 2.6, and the
master integrals have unrelated values, so the agreement holds for each product of them and to all orders in
ε.
"""

from functools import cache

import numpy as np
import pytest
import sympy
from oracle.couplings import kinetic_term, potential
from oracle.matched import GENERIC
from oracle.theories import DEFINING, NEUTRAL, Field, general_theory
from order_six.test_fields import KINDS, XI, new_terms

import cdematch as cm
from operators.catalogue import OFF_SHELL

D = sympy.Rational(13, 5)
CHARGED = Field(charges=(1,))
THEORIES = {
    "yukawa": (1, 0, [NEUTRAL] * 2, [NEUTRAL] * 3),
    "abelian": (1, 1, [CHARGED, NEUTRAL], [CHARGED, Field(charges=(-1,)), NEUTRAL]),
    "doublet": (2, 0, [DEFINING], [DEFINING, NEUTRAL]),
}
NAMES = [pytest.param(name, marks=[pytest.mark.slow] * (name != "yukawa")) for name in THEORIES]


def masters(master):
    """Those that cdematch lacks must cancel."""
    return GENERIC.get((cm.Zb if master.statistics == "B" else cm.Zf)(master.s), 0.37)


@cache
def prepared(name):
    """The theory, cdematch's tensors at random fields, and those fields."""
    theory, random = general_theory(*THEORIES[name]), np.random.default_rng(0)
    fields = {"s": random.normal(size=theory.scalars), "a": random.normal(size=theory.vectors)}
    values = new_terms(theory)
    for label, kinds in KINDS.items():
        for kind in reversed(kinds):
            values[label] = values[label] @ fields[kind]
    return theory, values, fields["s"], fields["a"]


@pytest.mark.parametrize("name", NAMES)
def test_the_potential(name):
    theory, values, R, A0 = prepared(name)
    kinetic = (4, 1), (4, 2), (4, 3)
    matched = sum(x / OFF_SHELL[label].denominator for label, x in values.items() if label not in kinetic)
    assert abs(matched) > 0.01
    assert matched == pytest.approx(potential(theory, R, A0, float(XI), D, masters), rel=1e-6)


@pytest.mark.parametrize("name", NAMES)
def test_the_normalisation_of_the_scalars(name):
    theory, values, R, A = prepared(name)
    assert values[4, 1] == pytest.approx(kinetic_term(theory, R, 0 * A, float(XI), D, masters), rel=1e-6)


@pytest.mark.parametrize("name", NAMES[1:])
def test_the_normalisation_of_the_gauge_fields(name):
    theory, values, R, A = prepared(name)
    trace = values[4, 2] + float(D - 1) * values[4, 3]
    assert trace == pytest.approx(kinetic_term(theory, 0 * R, A, float(XI), D, masters), rel=1e-6)
