"""The two-loop terms follow a change of the basis of the fields, and a constant shift of a singlet."""

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle.matched import TEMPERATURE, assert_close, generic, numerical
from oracle.strategies import rotations, theories
from oracle.theories import INDICES, Theory, example, expanded, floats
from properties.test_random_models import transformed

import cdematch as cm

KINDS = {(0, 1): "", (1, 1): "s", (2, 1): "ss", (2, 2): "aa"}
XI, LB, LF = sympy.Rational(3, 5), 0.7, 2.9


def two_loop_terms(theory, renormalized):
    """For 4d fields. Bare terms are taken at d = 2.6 and unrelated values of the master integrals."""
    matchings = [cm.match(theory.model(), d=cm.d, xi=XI, loops=n) for n in (1, 2)]
    scales = dict(Lb=LB, Lf=LF, Lambda_3d=0.9)
    terms = {}
    for label in KINDS:
        one, two = (
            numerical(each.renormalized(), label, **scales) if renormalized else generic(each, label, d=2.6)
            for each in matchings
        )
        terms[label] = (two - one) * TEMPERATURE ** (1 - label[0] / 2)
    return terms


def in_random_basis(theory, data, renormalized):
    """The theory in that basis, and the matrix for each kind of index."""
    new_basis = {kind: data.draw(rotations(size, unitary=kind == "f")) for kind, size in theory.sizes.items()}
    new_basis["†"] = new_basis["f"].conj()
    if renormalized:  # Which part of a kinetic term is mixing depends on the basis of the U(1) fields.
        new_basis["a"] = np.eye(theory.vectors, dtype=object)
    indices = INDICES | {"gvff": "a†f"}
    rotated = {
        name: transformed(tensor, [new_basis[kind] for kind in indices[name]], expanded)
        for name, tensor in theory.exact.items()
    }
    return Theory(**rotated), new_basis


@settings(max_examples=3)
@given(theories(max_scalars=4, max_fermions=4), st.data())
@pytest.mark.parametrize("renormalized", [False, True])
def test_change_of_field_basis(renormalized, theory, data):
    rotated, new_basis = in_random_basis(theory, data, renormalized)
    before, after = two_loop_terms(theory, renormalized), two_loop_terms(rotated, renormalized)
    for label, kinds in KINDS.items():
        assert_close(after[label], transformed(before[label], [floats(new_basis[k]) for k in kinds]), label)


def shifted(theory, shift):
    """The couplings after R → R + shift, without the constant."""
    tensors, potential = dict(theory.exact), ["lambda1", "mu", "lambda3", "lambda4"]
    for n, name in enumerate(potential):
        term = theory.exact[name]
        for k, lower in enumerate(reversed(potential[:n]), 1):
            term = term @ shift / k
            tensors[lower] = tensors[lower] + term
    return Theory(**tensors | {"M": expanded(theory.exact["M"] + np.tensordot(shift, theory.exact["Y"], 1))})


def change_of_normalisation(theory, shift):
    """The canonical field moves by (1 + K/2) shift, where K corrects the kinetic term. This is the effect of
    the excess on the thermal potential, as a constant and a tadpole."""
    matching, loop = cm.match(theory.model(), xi=XI), 1 / (16 * np.pi**2)
    kinetic = numerical(matching, (4, 1), {cm.Zb(2): LB * loop, cm.Zf(2): LF * loop}) - np.eye(theory.scalars)
    thermal = {cm.Zb(1): TEMPERATURE**2 / 12, cm.Zf(1): -(TEMPERATURE**2) / 24}
    tadpole, mass = (numerical(matching, (n, 1), thermal) - numerical(matching, (n, 1)) for n in (1, 2))
    excess = kinetic @ shift / 2
    return excess @ (tadpole * TEMPERATURE**0.5 + mass @ shift), mass @ excess


@pytest.mark.parametrize("renormalized", [False, True])
@pytest.mark.parametrize("name", ["electroweak", "abelian"])
def test_constant_shift_of_a_singlet(name, renormalized):
    theory = example(name)
    exact = np.array([sympy.Rational(4, 3) * int(s == theory.scalars - 1) for s in range(theory.scalars)])
    before, after = (two_loop_terms(each, renormalized) for each in (theory, shifted(theory, exact)))
    shift = floats(exact)
    constant, tadpole = change_of_normalisation(theory, shift) if renormalized else (0, 0)
    assert abs(before[1, 1]).max() > 1e-3
    assert_close(after[2, 1], before[2, 1], "mass")
    assert_close(after[2, 2], before[2, 2], "Debye mass")
    assert_close(after[1, 1], before[1, 1] + before[2, 1] @ shift + tadpole, "tadpole")
    moved = before[0, 1] + before[1, 1] @ shift + shift @ before[2, 1] @ shift / 2
    assert_close(after[0, 1], moved + constant, "free energy")
