"""Scalar operators of dimension five and six in the 4d potential. tests/oracle compares their vertices."""

import pickle

import numpy as np
import pytest
import sympy
from sympy import Rational, pi

import cdematch as cm
from cdematch import T

c5, c6, g, gY, kappa, lam, m2, y = sympy.symbols("c5 c6 g gY kappa lambda m2 y")
LOOP = 1 / (16 * pi**2)


def real_scalar(*terms, **tables):
    words = "t m2 kappa lambda c5 c6 y".split()
    parameters = {"real": [word for word in words if any(term.startswith(word) for term in terms)]}
    return cm.build_model(
        scalars={"phi": {"type": "real"}}, parameters=parameters, lagrangian=terms, **tables
    )


GENERAL = real_scalar("t phi", "m2/2 phi^2", "kappa phi^3", "lambda phi^4", "c5 phi^5", "c6 phi^6")
HIGGS = cm.build_model(
    gauge={"W": {"group": "SU(2)", "coupling": "g"}, "B": {"group": "U(1)", "coupling": "gY"}},
    scalars={"H": {"type": "complex", "W": 2, "B": "1/2"}},
    parameters={"real": ["m2", "lambda", "c6"]},
    lagrangian="m2 H†H + lambda (H†H)^2 + c6 (H†H)^3",
)


def entry(*index):
    tensor = np.zeros((2,) * len(index), dtype=object)
    tensor[index] = 1
    return tensor


def thermal(value, coupling):
    """The term that has no other coupling and no mass."""
    rest = sympy.expand(value).coeff(coupling)
    return rest.xreplace(dict.fromkeys(rest.free_symbols - {T}, 0))


def test_tree_level_and_thermal_terms():
    # V″/2 times ⟨δφ²⟩ = T²/12
    found = cm.match(GENERAL).renormalized().coefficients()
    assert thermal(found["phi6"], c6) == T**2
    assert thermal(found["phi5"], c5) == T ** Rational(3, 2)
    assert thermal(found["phi4"], c6) == 5 * T**3 / 4
    assert thermal(found["phi3"], c5) == 5 * T ** Rational(5, 2) / 6
    assert thermal(found["phi2"], c6) == 0
    assert thermal(cm.match(HIGGS).renormalized().physical().coefficients()["H4"], c6) == T**3


def test_the_terms_of_two_loops():
    # V⁗/8 times ⟨δφ²⟩²; the coefficient phi2 multiplies φ²/2.
    one, two = (cm.match(GENERAL, loops=loops).renormalized().coefficients() for loops in (1, 2))
    added = {name: sympy.expand(two[name] - one[name]) for name in one}
    assert added["phi2"].coeff(c6) / 2 == 5 * T**4 / 16
    assert added["phi"].coeff(c5) == 5 * T ** Rational(7, 2) / 48
    assert {name for name, value in added.items() if value.has(c5, c6)} == {"phi", "phi2"}
    assert not added["phi2"].has(c5)
    for soft in cm.match(HIGGS, loops=2), cm.match(HIGGS, loops=2).physical():
        assert sympy.expand(soft.renormalized().coefficients()["H2"]).coeff(c6) == T**4 / 4


def test_tensors_give_the_same_as_text():
    model = cm.Model.from_tensors(
        **{name: GENERAL.tensor(name) for name in ("lambda1", "mu", "lambda3", "lambda4")},
        lambda5=np.full((1,) * 5, 120 * c5),
        lambda6=np.full((1,) * 6, 720 * c6),
    )
    assert all(model.tensor(name) == GENERAL.tensor(name) for name in ("lambda5", "lambda6"))
    assert cm.match(model).tensor(6, 9) == cm.match(GENERAL).tensor(6, 9)


@pytest.mark.parametrize(
    ("tensors", "message"),
    [
        ({"lambda6": entry(0, 0, 0, 0, 0, 1)}, "lambda6 must be symmetric"),
        ({"lambda5": entry(0, 0, 0, 0, 0) * sympy.I}, "lambda5 must be real"),
        (
            {"lambda6": entry(0, 0, 0, 0, 0, 0), "gvss": [[[0, 1], [-1, 0]]]},
            "lambda6 is not gauge",
        ),
    ],
)
def test_the_tensors_are_checked(tensors, message):
    with pytest.raises(cm.CdematchError, match=message):
        cm.Model.from_tensors(**tensors)


def test_the_running_of_a_real_scalar_is_that_of_coleman_and_weinberg():
    phi, t = sympy.symbols("phi t")
    couplings = [t, m2 / 2, kappa, lam, c5, c6]
    potential = sum(coupling * phi**n for n, coupling in enumerate(couplings, 1))
    rate, rates = sympy.expand(LOOP * potential.diff(phi, 2) ** 2 / 2), GENERAL.beta_functions()
    for n, coupling in enumerate(couplings, 1):
        assert sympy.expand(coupling.xreplace(rates) - rate.coeff(phi, n)) == 0


def test_the_running_with_a_fermion():
    # The tests of DRalgo, for λ φ⁴/4! + c6 φ⁶/6!
    terms = "m2/2 phi^2", "lambda/24 phi^4", "c6/720 phi^6", "y phi psibar psi"
    rates = real_scalar(*terms, fermions={"psi": {"type": "dirac"}}).beta_functions()
    assert sympy.expand(rates[c6] - LOOP * (15 * lam + 12 * y**2) * c6) == 0


def test_the_running_of_a_doublet():
    # ½ tr V″² and the anomalous dimension. For V = U(x = H†H), V″ is U′ + 2 x U″ once and U′ three times.
    rates = HIGGS.beta_functions()
    assert sympy.expand(rates[c6] - LOOP * c6 * (108 * lam - Rational(9, 2) * (3 * g**2 + gY**2))) == 0
    assert sympy.expand(rates[lam]).coeff(c6) == 24 * LOOP * m2


def test_a_quintic_term_generates_a_sextic_one():
    with pytest.raises(cm.CdematchError, match=r"phi\^6 is absent, but is generated"):
        real_scalar("t phi", "m2/2 phi^2", "kappa phi^3", "lambda phi^4", "c5 phi^5").beta_functions()


@pytest.mark.parametrize("mass_order", [0, pytest.param("complete", marks=pytest.mark.slow)])
def test_the_logarithms_cancel_against_the_running(mass_order):
    found = cm.match(HIGGS, mass_order=mass_order).renormalized().physical().coefficients()
    rates = HIGGS.beta_functions()
    for name, tree in {"H2": m2, "H4": T * lam, "H6": T**2 * c6}.items():
        assert not found[name].has(cm.xi)
        assert sympy.expand(2 * found[name].diff(cm.Lb) + tree.xreplace(rates)) == 0, name


def test_the_equations_of_motion_hold_the_new_terms():
    soft = cm.match(GENERAL, mass_order=2)
    assert "lambda6(R, R, R, R, R)" in str(soft.redefinition())
    assert "lambda6" not in str(cm.match(cm.load_model("scalar-yukawa")).redefinition())
    # On shell φ² ∂²φ is φ² V′, which is 5 c5 φ⁶ up to dimension six.
    physical = cm.match(real_scalar("c5 phi^5", "c6 phi^6")).physical()
    with pytest.raises(cm.CdematchError, match=r"\[b\] = 5\*T\*\*\(3/2\)\*c5 \[a\]"):
        physical.coefficients({"a": "phi^6", "b": "phi^2 D_i D_i phi"})


def test_an_own_basis_cannot_trade_a_tree_level_operator_for_derivatives():
    """φ⁶ → φ³∂²φ / 4λ would move c6 m² / 4λ into φ⁴, with the thermal mass in m²."""
    physical = cm.match(real_scalar("m2/2 phi^2", "lambda phi^4", "c6 phi^6")).physical()
    for theory in physical, physical.renormalized():
        with pytest.raises(cm.CdematchError, match="stands in for a term of the 4d potential"):
            theory.coefficients({"a": "phi^3 D_i D_i phi"})
    doublet = cm.build_model(
        symmetries={"W": "SU(2)", "Q": "U(1)"},
        scalars={"H": {"type": "complex", "W": 2, "Q": 1}},
        parameters={"real": "m2 lambda c6"},
        lagrangian="m2 H†H + lambda (H†H)^2 + c6 (H†H)^3",
    )
    basis = {"a": "(H†H)^3", "b": "(H†H) (D_i H)†(D_i H)", "c": "|H† D_i H|^2"}
    assert thermal(cm.match(doublet).physical().coefficients(basis)["a"], c6) == T**2


def test_numbers():
    values = {"g": 0.6, "gY": 0.35, "m2": -7800.0, "lambda": -0.05, "c6": 1e-6}
    soft = pickle.loads(pickle.dumps(cm.match(HIGGS).physical()))
    found = soft.numeric()(values, T=100.0)
    without = soft.numeric()(values | {"c6": 0}, T=100.0)
    assert found["H4"] - without["H4"] == pytest.approx(1e-6 * 100**3)
    assert found["H6"] - without["H6"] == pytest.approx(1e-6 * 100**2, rel=0.02)
    potential = [soft.potential("H[1]", values, dimension=n)(20.0, 100.0) for n in (4, 6)]
    assert potential[1] - potential[0] == pytest.approx(found["H6"] * (20.0**2 / 2) ** 3)
    step = 1e-4
    change = HIGGS.run(values, 100, 100 * np.exp(step))["c6"] - values["c6"]
    rate = HIGGS.beta_functions()[c6].subs({HIGGS.parameters[name]: x for name, x in values.items()})
    assert change / step == pytest.approx(float(rate), rel=1e-3)


def test_the_scalar_mass_in_the_validity_report():
    values = {"t": 0, "m2": 1, "kappa": 2, "lambda": 3, "c5": 4, "c6": 5}
    report = cm.match(GENERAL).validity("phi", values, T=1, phi_over_T=1)
    assert report.masses["scalar"] == pytest.approx(
        (1 + 6 * 2 + 12 * 3 + 20 * 4 + 30 * 5) ** 0.5 / (2 * np.pi)
    )


@pytest.mark.parametrize("format", ["text", "latex", "json", "python", "mathematica"])
def test_every_format_states_the_order(format):
    table = cm.match(HIGGS).table(dimensions=4)
    assert "6: kept to second order" in table.render(format)


def test_a_saved_table_keeps_the_order(tmp_path):
    table = cm.match(HIGGS).table(dimensions=4)
    table.save(tmp_path / "table.json")
    assert cm.load_table(tmp_path / "table.json") == table
    assert table.potential_degree == 6


def test_formulas_hold_the_couplings_on_request():
    assert "lambda6" not in str(cm.formula(2, 1, loops=2))
    assert "lambda6" in str(cm.formula(2, 1, loops=2, potential_degree=6))
    assert "tr[lambda6(x, x, x, x)]" in str(cm.formula(4, 4, potential_degree=6))
    with pytest.raises(cm.CdematchError, match="4, 5 or 6"):
        cm.formula(4, 4, potential_degree=8)
