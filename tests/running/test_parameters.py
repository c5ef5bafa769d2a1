"""From the rates of tensors to those of parameters, and what stands in the way."""

import pytest
import sympy

import cdematch as cm

a, b, g, q, theta = sympy.symbols("a b g q theta", real=True)
h = sympy.Symbol("h", positive=True)
LOOP = 16 * sympy.pi**2
SINGLET = {"S": {"type": "real"}}


def rates_of(model):
    return {str(symbol): sympy.simplify(LOOP * rate) for symbol, rate in model.beta_functions().items()}


@pytest.mark.parametrize("quartic", [h**2, h + h**3, 1 / h, sympy.sqrt(h), sympy.exp(h)])
def test_a_coupling_may_be_any_function_of_a_parameter(quartic):
    rate = rates_of(cm.Model.from_tensors(lambda4=[[[[quartic]]]]))["h"]
    assert sympy.simplify(quartic.diff(h) * rate - 3 * quartic**2) == 0


def test_parameters_that_enter_several_couplings():
    rates = rates_of(cm.Model.from_tensors(lambda4=[[[[h]]]], mu=[[h * a**2]]))
    assert (rates["h"], rates["a"]) == (3 * h**2, -a * h)


def test_a_modulus_and_a_phase():
    y = a * (sympy.cos(theta) + sympy.I * sympy.sin(theta))
    rates = rates_of(cm.Model.from_tensors(lambda4=[[[[h]]]], Y=[[[y]]]))
    assert (rates["a"], rates["theta"]) == (4 * a**3, 0)


def test_symbols_without_assumptions_are_real():
    y, lam = sympy.symbols("y lambda")
    assert rates_of(cm.Model.from_tensors(lambda4=[[[[lam]]]], Y=[[[y]]]))["y"] == 4 * y**3


def test_charges_in_tensors_do_not_run():
    rates = rates_of(cm.Model.from_tensors(gvff=[sympy.diag(g * a, -g * a, g * b, -g * b).tolist()]))
    assert (rates["a"], rates["b"], rates["g"]) == (0, 0, 4 * g**3 * (a**2 + b**2) / 3)


def test_couplings_to_one_photon_without_a_common_factor_all_run():
    rates = rates_of(cm.Model.from_tensors(gvff=[sympy.diag(g, -g, h, -h).tolist()]))
    assert (rates["g"], rates["h"]) == (4 * g * (g**2 + h**2) / 3, 4 * h * (g**2 + h**2) / 3)


def test_a_shift_of_the_scalar_commutes_with_the_running():
    """M + y v and V(φ + v) obey the same equations, if v runs as a field does."""
    model = cm.load_model("scalar-yukawa")
    t, m2, kappa, lam, mass, y = (model.parameters[n] for n in ("t", "m2", "kappa", "lambda", "M", "y"))
    v, rates = sympy.Symbol("v", real=True), model.beta_functions()
    potential = t * v + m2 * v**2 / 2 + kappa * v**3 + lam * v**4
    shifted = {
        t: potential.diff(v),
        m2: potential.diff(v, 2),
        kappa: potential.diff(v, 3) / 6,
        mass: mass + y * v,
    }
    for parameter, value in shifted.items():
        total = sum(value.diff(p) * rate for p, rate in (rates | {v: -2 * y**2 * v / LOOP}).items())
        assert sympy.expand(total - rates[parameter].xreplace(shifted)) == 0


def test_missing_terms_are_named():
    model = cm.build_model(scalars=SINGLET, parameters={"real": "k l"}, lagrangian="k S^3 + l S^4")
    with pytest.raises(cm.CdematchError, match=r"coefficient of .*S\^2 is absent, but is generated"):
        model.beta_functions()


def test_a_missing_yukawa_coupling_is_named():
    model = cm.build_model(
        scalars=SINGLET,
        fermions={"N": {"type": "left", "generations": 2}},
        parameters={"real": "a b l"},
        lagrangian=["l S^4", "a S N1 N1 + b S N1 N2 + h.c."],
    )
    with pytest.raises(cm.CdematchError, match="Yukawa coupling of S to N2 and N2 is absent"):
        model.beta_functions()


def test_fixed_numbers_are_named():
    model = cm.build_model(
        gauge={"B": {"group": "U(1)", "coupling": 0.5}},
        scalars={"phi": {"type": "complex", "B": "q"}},
        lagrangian="0.1 (phi†phi)^2",
    )
    with pytest.raises(cm.CdematchError, match=r"(?s)coupling of B is the fixed number 1/2.*number 1/10"):
        model.beta_functions()


@pytest.mark.parametrize(
    "tensors", [{"lambda4": [[[[g + q]]]]}, {"gvff": [sympy.diag(g * q, -g * q).tolist()]}]
)
def test_redundant_parameters_are_named(tensors):
    with pytest.raises(cm.CdematchError, match="running of g, q is not determined"):
        cm.Model.from_tensors(**tensors).beta_functions()


def test_a_fixed_parameter_does_not_run():
    terms = {"scalars": SINGLET, "lagrangian": "(a + b)/24 S^4"}
    assert rates_of(cm.build_model(**terms, parameters={"real": "a b", "fixed": "a"})) == {
        "a": 0,
        "b": sympy.sympify("3*a**2 + 6*a*b + 3*b**2"),
        "vacuum_energy": 0,
    }


def test_a_parameter_named_like_the_vacuum_energy_stays_apart():
    mass = sympy.Symbol("vacuum_energy", real=True)
    assert rates_of(cm.Model.from_tensors(mu=[[mass]])) == {"vacuum_energy": 0, "vacuum_energy_": mass**2 / 2}
