"""Valid tensors whose multiplets are hard to find, against the same physics in a plain basis."""

import numpy as np
import pytest
import sympy
from basis.field_contents import complex_, model_of
from basis.test_automatic import assert_equals_tensors

import cdematch as cm

pytestmark = pytest.mark.filterwarnings("ignore:the model has a gauge anomaly")

g, h, q, angle = sympy.symbols("g h q angle")
J = sympy.Matrix([[0, -1], [1, 0]])


def rotation(size, i, j):
    matrix = np.eye(size, dtype=object)
    matrix[[i, i, j, j], [i, j, i, j]] = [
        sympy.cos(angle),
        sympy.sin(angle),
        -sympy.sin(angle),
        sympy.cos(angle),
    ]
    return matrix


def array(model, name):
    tensor = model.tensor(name)
    return np.array([tensor[index] for index in np.ndindex(tensor.shape)], dtype=object).reshape(tensor.shape)


def test_scalars_without_exact_charges():
    # The charges are ±√(g² + h²) and 0.
    model = cm.Model.from_tensors(gvss=[[[0, g, h], [-g, 0, 0], [-h, 0, 0]]])
    matching = cm.match(model)
    with pytest.warns(cm.CdematchWarning, match="only in their sum"):
        assert_equals_tensors(matching, [(2, 1), (4, 5), (6, 2), (6, 4), (6, 6)])
    with pytest.raises(cm.CdematchError, match="phi1 has no definite U\\(1\\) charge"):
        matching.coefficients({"c": "(D^2 phi1)^2"})
    with pytest.raises(cm.CdematchError, match="the running needs the charges"):
        model.beta_functions()


def test_fermions_with_a_symbolic_mixing_angle():
    plain = model_of({"W": "SU(2)"}, fermions={"L": {"type": "left", "W": 2}, "N": {"type": "left"}})
    turn = rotation(3, 1, 2)
    mixed = cm.Model.from_tensors(gvvv=plain.tensor("gvvv"), gvff=turn @ array(plain, "gvff") @ turn.T)
    expected, found = (cm.match(model).coefficients() for model in (plain, mixed))
    assert found.keys() == expected.keys()
    for name in ("W0p2", "W2", "W3"):
        assert sympy.simplify(found[name] - expected[name]) == 0


@pytest.mark.parametrize("abelian", ["B", "BX"])
def test_renormalized_tensors_with_a_symbolic_weak_angle(abelian):
    plain = model_of(
        {"W": "SU(2)"} | dict.fromkeys(abelian, "U(1)"), H=complex_(W=2, **dict.fromkeys(abelian, 1))
    )
    size = 3 + len(abelian)
    turn, gvvv = rotation(size, 2, 3), array(plain, "gvvv")
    mixed = cm.Model.from_tensors(
        gvvv=np.tensordot(turn, turn @ gvvv @ turn.T, 1), gvss=np.tensordot(turn, array(plain, "gvss"), 1)
    )
    expected, found = (cm.match(model).renormalized().tensor(4, 3) for model in (plain, mixed))
    for a, b in np.ndindex(size, size):
        turned = sum(turn[a, c] * turn[b, e] * expected[c, e] for c, e in np.ndindex(size, size))
        assert sympy.simplify(found[a, b] - turned) == 0


def test_many_flavours_of_one_charge_form_a_multiplet():
    written = cm.build_model(
        gauge={"B": {"group": "U(1)", "coupling": "g"}},
        symmetries={"F": "SU(5)"},
        scalars={"phi": complex_(B=1, F=5)},
        parameters={"real": "m2 l"},
        lagrangian="m2 phi†phi + l (phi†phi)^2",
    )
    tensors = {name: written.tensor(name) for name in ("gvss", "mu", "lambda4")}
    assert cm.match(cm.Model.from_tensors(**tensors)).coefficients() == cm.match(written).coefficients()


@pytest.mark.parametrize(
    "model",
    [
        {"gvss": [sympy.diag(J, J, J, 2 * J).tolist()]},
        {"gvss": [sympy.diag(J, J, J, J).tolist()], "mu": sympy.diag(1, 1, 1, 1, 1, 1, 2, 2).tolist()},
    ],
)
def test_flavours_that_differ_do_not(model):
    assert len(cm.Model.from_tensors(**model)._theory.content.scalars) == 4
