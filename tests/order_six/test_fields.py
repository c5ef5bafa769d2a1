"""The two-loop terms of order g⁶ follow a change of the basis of the fields, and a shift of a singlet."""

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle.matched import TEMPERATURE, assert_close, generic
from oracle.strategies import theories
from oracle.theories import example, floats
from properties.test_random_models import transformed
from two_loops.test_fields import LB, LF, XI, in_random_basis, shifted

import cdematch as cm
from operators.catalogue import OFF_SHELL

KINDS = {label: operator.indices for label, operator in OFF_SHELL.items() if label[0] <= 4}


def new_terms(theory, prepared=lambda matching: matching):
    """For 4d fields, at unrelated values of the master integrals. Bare terms are taken at d = 2.6."""
    model, values = theory.model(), dict(d=2.6, Lb=LB, Lf=LF, Lambda_3d=0.9)
    low, high = (prepared(cm.match(model, cm.d, XI, "complete", loops=2, order=n)) for n in (4, 6))
    return {
        label: (generic(high, label, **values) - generic(low, label, **values))
        * TEMPERATURE ** (1 - len(kinds) / 2)
        for label, kinds in KINDS.items()
    }


@pytest.mark.slow
@settings(max_examples=3)
@given(theories(max_scalars=3, max_fermions=3, max_vectors=4), st.data())
@pytest.mark.parametrize("renormalized", [False, True])
def test_change_of_field_basis(renormalized, theory, data):
    rotated, new_basis = in_random_basis(theory, data, renormalized)
    prepared = (lambda matching: matching.renormalized().physical()) if renormalized else lambda x: x
    before, after = new_terms(theory, prepared), new_terms(rotated, prepared)
    for label, kinds in KINDS.items():
        assert_close(after[label], transformed(before[label], [floats(new_basis[k]) for k in kinds]), label)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["abelian", "electroweak"])
def test_constant_shift_of_a_singlet(name):
    theory = example(name)
    exact = np.array([sympy.Rational(4, 3) * int(s == theory.scalars - 1) for s in range(theory.scalars)])
    before, after, shift = new_terms(theory), new_terms(shifted(theory, exact)), floats(exact)
    assert abs(before[1, 1]).max() > 1e-3
    towers = [(0, 1), (1, 1), (2, 1), (3, 1), (4, 4)], [(2, 2), (3, 2), (4, 5)], [(4, 1)], [(4, 2)], [(4, 3)]
    for tower in towers:
        for n, label in enumerate(tower):
            moved = before[tower[-1]]
            for k in reversed(range(n, len(tower) - 1)):  # Horner's rule for the Taylor series
                moved = before[tower[k]] + np.tensordot(shift, moved, 1) / (k - n + 1)
            assert_close(after[label], moved, label)
