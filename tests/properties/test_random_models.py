"""Properties of the tensors of any valid model."""

import numpy as np
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle.lagrangian import OPERATORS, index_kinds
from oracle.matched import assert_close, generic
from oracle.strategies import rotations, theories
from oracle.theories import INDICES, Theory, act, direct_sum, expanded, floats, variation

import cdematch as cm

XI = sympy.Rational(3, 5)

# arXiv:2605.15176, technical aspect 3; below dimension five, those of identical fields.
SYMMETRIC = {
    (2, 1): "01", (2, 2): "01", (3, 1): "012", (3, 2): "12",
    (4, 1): "01", (4, 2): "01", (4, 3): "01", (4, 4): "0123", (4, 5): "01 23", (4, 6): "0123",
    (5, 1): "12", (5, 2): "01234", (5, 3): "012 34", (5, 4): "1234", (5, 5): "12", (5, 6): "12",
    (6, 2): "01 23", (6, 3): "01 23", (6, 4): "01 23", (6, 5): "01 23", (6, 7): "01 23", (6, 8): "01 23",
    (6, 9): "012345", (6, 10): "0123 45", (6, 11): "01 2345", (6, 12): "012345",
    (6, 13): "01", (6, 15): "01", (6, 17): "01", (6, 20): "01",
}  # fmt: skip
ANTISYMMETRIC = {(6, 1): "012", (6, 14): "01", (6, 16): "12"}
REDUNDANT = [(5, 5), (5, 6), (5, 7), (6, 5), (6, 7), *((6, k) for k in range(13, 19))]

mass_orders = st.sampled_from([1, 0, 2])


def tensors(matching, **symbols):
    return {label: generic(matching, label, **symbols) for label in [(0, 1), *OPERATORS]}


def kinds(label):
    return "" if label == (0, 1) else index_kinds(label)


def assert_symmetries(O):  # noqa: E741
    for sign, table in (1, SYMMETRIC), (-1, ANTISYMMETRIC):
        for label, groups in table.items():
            for first, *others in (map(int, group) for group in groups.split()):
                for other in others:
                    assert_close(O[label].swapaxes(first, other), sign * O[label], label)
    assert_close(O[6, 20] + np.einsum("cabd->abcd", O[6, 20]) + np.einsum("bcad->abcd", O[6, 20]), 0, (6, 20))


def assert_gauge_invariant(theory, O):  # noqa: E741
    for label in OPERATORS:
        for generators in zip(*map(theory.generators, kinds(label)), strict=True):
            assert_close(O[label] + variation(O[label], generators), O[label], label)


@settings(max_examples=10)
@given(theories(), mass_orders)
def test_symmetries_and_gauge_invariance(theory, mass_order):
    result = tensors(cm.match(theory.model(), d=cm.d, mass_order=mass_order), d=2.6, xi=0.3)
    for label, tensor in result.items():
        assert tensor.shape == theory.shape(kinds(label))
    assert_symmetries(result)
    assert_gauge_invariant(theory, result)


@settings(max_examples=10)
@given(theories(), mass_orders)
def test_physical_tensors(theory, mass_order):
    physical = cm.match(theory.model(), mass_order=mass_order).physical()
    result = tensors(physical, xi=0)
    for label, tensor in tensors(physical, xi=2.3).items():
        assert_close(tensor, result[label], f"{label} depends on xi")
    assert_symmetries(result)
    assert_gauge_invariant(theory, result)
    for label in REDUNDANT:
        assert not result[label].any(), label
    for label in (6, 4), (6, 8):
        tensor = result[label]
        assert_close(np.einsum("klij->ijkl", tensor), tensor, label)
        assert_close(-np.einsum("iklj->ijkl", tensor) - np.einsum("iljk->ijkl", tensor), tensor, label)
    assert_close(np.einsum("tsba->stab", result[6, 6]), result[6, 6], (6, 6))


def transformed(tensor, matrices, tidy=np.asarray):
    for axis, matrix in enumerate(matrices):
        tensor = tidy(act(matrix, tensor, axis))
    return tensor


@settings(max_examples=4)
@given(theories(max_scalars=4, max_fermions=4), mass_orders, st.booleans(), st.data())
def test_change_of_field_basis(theory, mass_order, physical, data):
    new_basis = {kind: data.draw(rotations(size, unitary=kind == "f")) for kind, size in theory.sizes.items()}
    new_basis["†"] = new_basis["f"].conj()
    indices = INDICES | {"gvff": "a†f"}
    rotated = Theory(
        **{
            name: transformed(tensor, [new_basis[kind] for kind in indices[name]], expanded)
            for name, tensor in theory.exact.items()
        }
    )
    before, after = (cm.match(t.model(), xi=XI, mass_order=mass_order) for t in (theory, rotated))
    if physical:
        before, after = before.physical(), after.physical()
    for label, tensor in tensors(before).items():
        expected = transformed(tensor, [floats(new_basis[kind]) for kind in kinds(label)])
        assert_close(generic(after, label), expected, label)


@settings(max_examples=5)
@given(theories(max_scalars=4), theories(max_scalars=2, max_vectors=1), mass_orders, st.booleans())
def test_decoupled_sectors_add_up(first, second, mass_order, physical):
    both = Theory(**{name: direct_sum([first.exact[name], second.exact[name]]) for name in INDICES})
    matchings = [cm.match(theory.model(), xi=XI, mass_order=mass_order) for theory in (first, second, both)]
    one, two, together = (tensors(matching.physical() if physical else matching) for matching in matchings)
    assert_close(together[0, 1], one[0, 1] + two[0, 1], (0, 1))
    for label in OPERATORS:
        assert_close(together[label], direct_sum([one[label], two[label]]), label)
