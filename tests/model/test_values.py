"""Couplings that are not plain symbols: floats, complex numbers, roots and phases."""

import numpy as np
import pytest
import sympy

import cdematch as cm


def abelian(coupling, charge=1, **parameters):
    return cm.build_model(
        gauge={"B": dict(group="U(1)", coupling=coupling)},
        scalars={"phi": dict(type="complex", B=charge)},
        parameters={"real": "m2 lambda"} | parameters,
        lagrangian="m2 |phi|^2 + lambda |phi|^4",
    )


def majorana(mass):
    fermions = {"N": dict(type="left", generations=2)}
    return cm.build_model(fermions=fermions, matrices={"M": mass}, lagrangian="M/2 N N + h.c.")


def test_a_matrix_of_complex_floats_is_exact():
    mass = majorana(np.array([[1, 0.1j], [0.1j, 2.5]])).tensor("M")
    assert (mass[0, 1], mass[1, 1]) == (sympy.I / 10, sympy.Rational(5, 2))


def test_a_float_leaves_a_symbol_complex():
    z = sympy.Symbol("z", complex=True)
    assert majorana([[0.5 * z, 0], [0, 1]]).tensor("M")[0, 0] == z / 2


def test_a_fraction_that_became_a_float_is_pointed_out(recwarn):
    abelian(0.357, 0.5)
    assert not recwarn
    with pytest.warns(cm.CdematchWarning, match='scalars.phi.B: .* write "-1/3"'):
        abelian("g", -1 / 3)


def test_an_anomaly_names_its_factors():
    with pytest.warns(cm.CdematchWarning, match="generators of B, B, B"):
        cm.build_model(gauge={"B": dict(group="U(1)", coupling="g")}, fermions={"e": dict(type="left", B=1)})


def test_a_coupling_given_by_alpha(tmp_path):
    model, plain = abelian("sqrt(4 pi alpha)", positive="alpha"), abelian("g")
    alpha, g = model.parameters["alpha"], plain.parameters["g"]
    assert model.beta_functions()[alpha] == alpha**2 / (6 * sympy.pi)

    table, expected = (cm.match(each).renormalized().table() for each in (model, plain))
    assert [row.value for row in table] == [
        row.value.subs(g, sympy.sqrt(4 * sympy.pi * alpha)) for row in expected
    ]
    assert "4 T^2 pi alpha/3" in table.render()
    table.save(tmp_path / "table.json")
    assert cm.load_table(tmp_path / "table.json") == table

    point = {"m2": 1, "λ": 0.1, "input_scale": 91}
    numeric = cm.match(model).physical().numeric(point)
    reference = cm.match(plain).physical().numeric(point)(g=0.5, T=100)
    assert numeric(alpha=0.25 / (4 * np.pi), T=100) == pytest.approx(reference)
    with pytest.raises(cm.CdematchError, match="alpha is -1, but must be positive"):
        numeric(alpha=-1, T=100)


def test_a_phase_cancels_against_its_conjugate_in_print():
    model = cm.build_model(
        scalars={"S": dict(type="real")},
        fermions={"N": dict(type="left")},
        parameters={"real": "y delta"},
        lagrangian="y exp(i delta) S N N + h.c.",
    )
    assert "delta" not in cm.match(model).table().render()
