"""Models that leave out what their running generates, against the same ones written in full."""

import pickle

import pytest
import sympy
from numpy.testing import assert_allclose

import cdematch as cm
from cdematch.model.couplings import INDICES

pytestmark = pytest.mark.filterwarnings("error::cdematch.CdematchWarning")

REAL, DOUBLET = {"type": "real"}, {"type": "complex", "W": 2}
WEAK = {"W": {"group": "SU(2)", "coupling": "g"}}
TOP = {"Q": {"type": "left", "W": 2}, "u": {"type": "right"}}
TWO_SECTORS = "m2 H†H + lambda (H†H)^2 + mX X†X + lambdaX (X†X)^2"

# Each has its tables, the terms that its author wrote, and those that are missing with their parameters.
CASES = {
    "portal": (
        dict(gauge=WEAK, scalars={"H": DOUBLET, "X": DOUBLET}),
        (TWO_SECTORS, "m2 lambda mX lambdaX"),
        ("a H†H X†X", "a"),
    ),
    "mixing of singlets": (
        dict(scalars={"S1": REAL, "S2": REAL}),
        ("m1 S1^2 + m2 S2^2 + l1 S1^4 + l2 S2^4 + l3 S1^2 S2^2 + l4 S1^3 S2", "m1 m2 l1 l2 l3 l4"),
        ("a S1 S2 + b S1 S2^3", "a b"),
    ),
    "Majorana masses": (
        dict(
            gauge=WEAK,
            scalars={"H": DOUBLET},
            fermions={
                "L": {"type": "left", "W": 2, "generations": 2},
                "N": {"type": "right", "generations": 2},
            },
            matrices={"Y": "complex 2x2"},
        ),
        ("m2 H†H + lambda (H†H)^2 + (Lbar Y H~ N + M1/2 N1 N1 + M2/2 N2 N2 + h.c.)", "m2 lambda M1 M2"),
        ("(a + i b) N1 N2 + i c N1 N1 + i e N2 N2 + h.c.", "a b c e"),
    ),
    "tied quartics": (
        dict(gauge=WEAK, scalars={"H": DOUBLET, "X": DOUBLET}, fermions=TOP),
        ("m2 (H†H + X†X) + lambda (H†H + X†X)^2 + (yt Qbar H~ u + h.c.)", "m2 lambda yt"),
        ("a X†X + b (X†X)^2 + c H†H X†X", "a b c"),
    ),
    "a fixed number": (
        dict(scalars={"S": REAL}),
        ("m2 S^2 + 0.1 S^4 + kappa S^3", "m2 kappa"),
        ("a S^4 + b S", "a b"),
    ),
    "a constant": (
        dict(gauge=WEAK, scalars={"H": DOUBLET, "X": DOUBLET}),
        ("lambda (H†H - v^2/2)^2 + l (X†X)^2", "lambda v l"),
        ("a H†H X†X + b X†X", "a b"),
    ),
    "dimension five": (
        dict(scalars={"S": REAL}),
        ("m2 S^2 + lambda S^4 + c5 S^5", "m2 lambda c5"),
        ("a S + b S^3 + c S^6", "a b c"),
    ),
}


def written(case, in_full=False):
    tables, *parts = CASES[case]
    terms, names = zip(*parts[: 1 + in_full], strict=True)
    return cm.build_model(**tables, lagrangian=terms, parameters={"real": names})


def from_tensors(model):
    return cm.Model.from_tensors(**{name: model.tensor(name) for name in INDICES})


def point(model):
    return {
        name: 0.1 + 0.02 * k + 0.03j * k if symbol.is_complex else 0.1 + 0.02 * k
        for k, (name, symbol) in enumerate(model.parameters.items())
    }


def tensors_after_running(model, values):
    high = model.run(values, 1, 1e3)
    numbers = {symbol: complex(high[name]) for name, symbol in model.parameters.items()}
    return [model.tensor(name).to_numpy(numbers) for name in INDICES if name != "lambda6" or "c5" in values]


def real_count(model):
    return sum(1 + bool(symbol.is_complex) for symbol in model.parameters.values())


@pytest.mark.parametrize("route", [lambda model: model, from_tensors], ids=["text", "tensors"])
@pytest.mark.parametrize("case", CASES)
def test_a_completed_model_runs_as_the_full_one(case, route, tmp_path):
    model, full = route(written(case)), written(case, in_full=True)
    with pytest.raises(cm.CdematchError, match=r"model\.completed\(\)"):
        model.beta_functions()
    completed = model.completed()
    assert completed.completed() is completed
    assert real_count(completed) == real_count(full)
    (tmp_path / "completed.toml").write_text(completed.to_toml(), "utf-8")
    reloaded = cm.load_model(tmp_path / "completed.toml")

    values = point(model)
    expected = tensors_after_running(full, dict.fromkeys(full.parameters, 0) | values)
    for other in completed, reloaded:
        for found, tensor in zip(tensors_after_running(other, values), expected, strict=True):
            assert_allclose(found, tensor, atol=1e-9)


def test_the_new_terms_are_written_like_the_others():
    assert written("a fixed number").completed().lagrangian[1:] == ("dlambda_1 S^4", "dt_1 S")
    assert written("Majorana masses").completed().lagrangian[1:] == (
        "dM_1 N1bar N2bar + h.c.",
        "i dM_2 N1bar N1bar + h.c.",
        "i dM_3 N2bar N2bar + h.c.",
    )


def test_a_new_name_is_free():
    model = cm.build_model(
        scalars={"dt_2": REAL},
        parameters={"real": "dt_1 dt_3 m l"},
        lagrangian="m dt_2^2 + dt_1 dt_2^3 + l dt_2^4",
    )
    assert model.completed().parameters.keys() - model.parameters.keys() == {"dt_4"}


@pytest.mark.parametrize("route", [lambda model: model, from_tensors], ids=["text", "tensors"])
@pytest.mark.parametrize(("left", "right"), [("g", "g"), ("1/2", "g")])
def test_gauge_couplings_are_untied(left, right, route):
    def model(left, right):
        gauge = {"L": {"group": "SU(2)", "coupling": left}, "R": {"group": "SU(2)", "coupling": right}}
        return route(cm.build_model(gauge=gauge, fermions={"f": {"type": "dirac", "R": 2}}))

    expected = tensors_after_running(model("a", "g"), {"a": 0.5, "g": 0.5})
    for found, tensor in zip(
        tensors_after_running(model(left, right).completed(), {"g": 0.5}), expected, strict=True
    ):
        assert_allclose(found, tensor, atol=1e-9)


def test_a_charge_that_tensors_do_not_tell_from_the_coupling_is_held_fixed():
    """DRalgo's Abelian Higgs model has g1 Yphi in its generators."""
    g, charge = sympy.symbols("g1 Yphi")
    model = cm.Model.from_tensors(gvss=[[[0, -g * charge], [g * charge, 0]]]).completed()
    rates = model.beta_functions()
    assert (rates[charge], rates[g]) == (0, g**3 * charge**2 / (48 * sympy.pi**2))
    assert 'fixed = ["Yphi"]' in model.to_toml()


def test_a_rotated_basis_of_fields():
    model = written("Majorana masses")
    rotation = sympy.eye(6)
    rotation[4:, 4:] = sympy.Matrix([[3, 4], [-4, 3]]) / 5
    rotation = rotation * sympy.diag(sympy.eye(3), sympy.Matrix([[5, 12], [-12, 5]]) / 13, 1)
    tensors = {name: model.tensor(name) for name in INDICES}
    tensors["M"] = cm.contract("ik,jl,kl->ij", rotation, rotation, tensors["M"])
    for name in "Y", "gvff":
        tensors[name] = cm.contract("ik,jl,skl->sij", rotation, rotation, tensors[name])
    values = point(model)
    found = cm.Model.from_tensors(**tensors).completed().run(values, 1, 1e3)
    expected = model.completed().run(values, 1, 1e3)
    assert_allclose(
        [found["m2"], found["vacuum_energy"]], [expected["m2"], expected["vacuum_energy"]], rtol=1e-8
    )


def test_numerical_functions_complete_the_model_and_say_so_once():
    model, full = written("mixing of singlets"), written("mixing of singlets", in_full=True)
    matching, values = cm.match(model), point(model) | {"input_scale": 1}
    with pytest.warns(cm.CdematchWarning, match=r"0 at the input scale: 'dlambda_1 S1 S2\^3', 'dm2_1 S1 S2'"):
        coefficients = matching.numeric(values)
    zeros = {"a": 0, "b": 0}
    expected = cm.match(full).numeric(values | zeros)(T=100)
    assert pickle.loads(pickle.dumps(coefficients))(T=100) == pytest.approx(expected, rel=1e-9)

    direction = {"S1": 0.6, "S2": 0.8}
    potential = matching.potential(direction, **values)
    assert potential(3, 100) == pytest.approx(cm.match(full).potential(direction, values | zeros)(3, 100))
    assert str(matching.validity(direction, values, T=100, phi_over_T=1))
    assert model.run(point(model), 1, 1e3)["dm2_1"] == pytest.approx(
        full.run(point(model) | zeros, 1, 1e3)["a"]
    )


def test_the_ultrasoft_theory_is_completed_too():
    model, full = written("portal"), written("portal", in_full=True)
    values = point(model) | {"input_scale": 1, "g": 0.9}
    with pytest.warns(cm.CdematchWarning, match="dlambda_1 H†H X†X"):
        found = cm.match(model, xi=0).ultrasoft().potential("H[1]", values)
    expected = cm.match(full, xi=0).ultrasoft().potential("H[1]", values, a=0)
    assert found(3, 100) == pytest.approx(expected(3, 100), rel=1e-9)


def test_a_model_from_a_dralgo_file(tmp_path):
    """It has a Yukawa coupling, but lacks the quartic one that this generates."""
    empty = ["{{}, {}, {1, 1, 1}}", "{{}, {}, {1, 1, 1}}", "{{}, {}, {1, 1, 1}}", "{{}, {}, {1}}"]
    empty += ["{{}, {}, {1, 1, 1}}", "{{}, {}, {1, 1, 1, 1}}", *["{{}, {}, {1, 1}}"] * 3]
    lines = ["title", "{}", "{g}", '{"U1"}', *empty, *["{{{1, 1, 1}}, {y}, {1, 1, 1}}"] * 2]
    (tmp_path / "saved.txt").write_text("\n".join(lines))
    text = cm.load_model(tmp_path / "saved.txt").completed().to_toml()
    assert 'potential = ["dlambda_1 phi^4"]\nyukawa = ["y/2 psi phi psi + h.c."]' in text


def test_without_an_input_scale_the_model_stays_as_it_is():
    model = written("mixing of singlets")
    function = cm.match(model).numeric(point(model))
    with pytest.raises(cm.CdematchError, match="no parameter 'dm2_1'"):
        function(T=1, dm2_1=1)


@pytest.mark.parametrize(
    "terms",
    [
        "t S + b S^2 + k S^3 + l S^4 + c5/M S^5 + c6/M^2 S^6",
        "t (S + M) + b (S + M)^2 + k (S + M)^3 + l (S + M)^4",
        "c6 + t (S + M) + b (S + M)^2 + k (S + M)^3 + l (S + M)^4",
    ],
)
def test_the_parameter_that_is_held_leaves_the_rates_regular(terms):
    names = [name for name in "t b k l c5 c6 M".split() if name in terms]
    model = cm.build_model(scalars={"S": {"type": "real"}}, parameters={"real": names}, lagrangian=terms)
    rates, scale = model.completed().beta_functions(), model.parameters["M"]
    assert [name for name, symbol in model.parameters.items() if rates[symbol] == 0] == ["M"]
    assert all(rate.subs(scale, 2).is_polynomial() for rate in rates.values())
