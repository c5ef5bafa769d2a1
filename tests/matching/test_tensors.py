import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_model import doublet_singlet

import cdematch as cm
from cdematch.lagrangian import components

x = sympy.Symbol("x")
z = sympy.Symbol("z", complex=True)


@settings(max_examples=60)
@given(st.lists(st.text("abcd", max_size=3), min_size=1, max_size=3), st.randoms(use_true_random=False))
def test_contract_agrees_with_einsum(inputs, random):
    letters = sorted(set("".join(inputs)))
    subscripts = ",".join(inputs) + "->" + "".join(random.sample(letters, random.randint(0, len(letters))))
    rng = np.random.default_rng(random.randrange(100))
    arrays = [
        rng.integers(-2, 3, (2,) * len(word)) + 1j * rng.integers(-1, 2, (2,) * len(word)) for word in inputs
    ]
    assert np.array_equal(cm.contract(subscripts, *arrays).to_numpy(), np.einsum(subscripts, *arrays))


def test_symmetrize_and_antisymmetrize():
    array = np.random.default_rng(1).integers(-9, 9, (3, 3, 3))
    assert np.allclose(cm.symmetrize(array, (0, 2)).to_numpy(), (array + array.transpose(2, 1, 0)) / 2)
    assert np.allclose(cm.antisymmetrize(array, (1, 2)).to_numpy(), (array - array.transpose(0, 2, 1)) / 2)
    assert cm.antisymmetrize(cm.symmetrize(array, (0, 1))) == cm.Tensor({}, (3, 3, 3))
    assert cm.symmetrize(array)[0, 0, 1] == sympy.Rational(
        array[0, 0, 1] + array[0, 1, 0] + array[1, 0, 0], 3
    )


@pytest.mark.parametrize(
    "typed", [0.1, np.float32(0.1), np.float64(0.1), Decimal("0.1"), Fraction(1, 10), sympy.Float(0.1)]
)
def test_a_float_is_the_decimal_that_was_typed(typed):
    assert cm.Tensor([typed])[0] == sympy.Rational(1, 10)


def test_floats_inside_expressions_and_complex_numbers():
    assert list(cm.Tensor([0.13 * x, 1e-30, 0.5 - 0.2j]).to_sympy()) == [
        13 * x / 100,
        sympy.Rational(1, 10**30),
        sympy.Rational(1, 2) - sympy.I / 5,
    ]


def test_a_symbol_is_real_unless_declared_complex():
    assert cm.Tensor([sympy.I * x + z]).conjugate()[0] == -sympy.I * x + sympy.conjugate(z)


def test_lists_of_matrices_and_of_tensors():
    matrices = [sympy.Matrix([[1, x], [0, 2]]), np.eye(2), cm.Tensor([[0, 0], [3, 0]])]
    assert dict(cm.Tensor(matrices).items()) == {
        (0, 0, 0): 1, (0, 0, 1): x, (0, 1, 1): 2, (1, 0, 0): 1, (1, 1, 1): 1, (2, 1, 0): 3
    }  # fmt: skip


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: cm.Tensor([[1, 2], [3]]), r"ragged.*\[1\]"),
        (lambda: cm.Tensor([1, [2]]), "ragged"),
        (lambda: cm.Tensor(["__import__('os')"]), "must be a number or a SymPy expression"),
        (lambda: cm.Tensor([None]), "must be a number"),
        (lambda: cm.Tensor({(2,): 1}, (2,)), "does not fit the shape"),
        (lambda: cm.Tensor([1, 2])[2], "shape"),
        (lambda: cm.Tensor([1, 2]) + cm.Tensor([1]), "cannot be added"),
        (lambda: cm.Tensor([1]) / 0, "not finite"),
        (lambda: cm.Tensor([1 / ((x + 1) ** 2 - x**2 - 2 * x - 1)]), "divided by zero"),
        (lambda: cm.Tensor([x]).to_numpy({"x": 1}), "no value was given for x"),
        (lambda: cm.Tensor([1 / x]).to_numpy({x: 0}), "not finite"),
        (lambda: cm.contract("ab,b", [[1]]), "indices of 1 tensors"),
        (lambda: cm.contract("a,a", [1], [1, 2]), "both 1 and 2"),
        (lambda: cm.symmetrize([[1, 2]]), "differ in size"),
        (lambda: cm.symmetrize([[1]], 0, 1), "separate groups"),
    ],
)
def test_errors(action, message):
    with pytest.raises(cm.CdematchError, match=message):
        action()


def test_a_tensor_is_not_looped_over_as_if_empty():
    with pytest.raises(TypeError, match="not iterable"):
        list(cm.Tensor([[1]]))


def test_single_components_equal_the_expanded_tensor(monkeypatch):
    whole = cm.match(doublet_singlet()).physical()
    expected = {label: dict(whole.tensor(*label).items()) for label in [(6, 4), (6, 10), (6, 19)]}
    monkeypatch.setattr(components, "_EXPAND_UP_TO", 0)
    single = cm.match(doublet_singlet()).physical()
    for label, entries in expected.items():
        for index in list(entries)[:: len(entries) // 4]:
            assert single.tensor(*label)[index] == entries[index]


def test_a_missing_master_integral_is_named():
    with pytest.raises(cm.CdematchError, match=r"Zf\(3\)"):
        cm.match(doublet_singlet(), xi=1).tensor(6, 13).to_numpy({cm.Zb(3): 1})


def test_a_renormalised_tensor_knows_its_finite_integrals():
    tensor = cm.match(doublet_singlet(), xi=1).renormalized().tensor(6, 13)
    values = {
        cm.Zb(3): cm.hard_integral("B", 3).subs(cm.T, 2),
        cm.Zf(3): cm.hard_integral("F", 3).subs(cm.T, 2),
    }
    assert np.allclose(tensor.to_numpy({cm.T: 2}), tensor.to_numpy(values), rtol=1e-12, atol=0)


def test_a_matching_survives_pickling_after_use():
    matching = cm.match(doublet_singlet())
    value = matching.tensor(6, 15)[0, 0]
    assert pickle.loads(pickle.dumps(matching)).tensor(6, 15)[0, 0] == value
    assert pickle.loads(pickle.dumps(matching.tensor(6, 15)))[0, 0] == value
