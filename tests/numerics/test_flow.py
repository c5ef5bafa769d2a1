import pickle
import re
import warnings

import numpy as np
import pytest
import sympy
from numerics.points import STANDARD, generic, model, physical
from numpy.testing import assert_allclose

import cdematch as cm

LOOP = 16 * np.pi**2


def quartic_model():
    lam, m2 = sympy.symbols("lambda m2", real=True)
    return cm.Model.from_tensors(lambda4=[[[[lam]]]], mu=[[m2]])


def test_gauge_couplings_follow_their_closed_form():
    scales = np.array([1, 91.2, 1e3, 1e19])
    found = model("sm").run(STANDARD, 91.2, scales)
    for name, b in ("gY", 41 / 6), ("gw", -19 / 6), ("gs", -7):
        expected = (STANDARD[name] ** -2 - 2 * b * np.log(scales / 91.2) / LOOP) ** -0.5
        assert_allclose(found[name], expected, rtol=1e-9)


def test_mass_and_vacuum_energy_follow_their_closed_form():
    lam, m2 = np.array([0.01, 1, 4]), 3e20
    found = quartic_model().run({"lambda": lam, "m2": m2}, 1, np.exp(10))
    u = 1 - 30 * lam / LOOP
    assert_allclose(found["lambda"], lam / u, rtol=1e-9)
    assert_allclose(found["m2"], m2 * u ** (-1 / 3), rtol=1e-9)
    assert_allclose(found["vacuum_energy"], m2**2 * (1 - u ** (1 / 3)) / (2 * lam), rtol=1e-9)


@pytest.mark.parametrize("name", ["2hdm", "sm-zprime"])
def test_there_and_back_with_the_right_slope(name):
    values = generic(name, np.random.default_rng(2))
    back = model(name).run(model(name).run(values, 1, 30), 30, 1)
    for key, value in back.items():
        assert value == pytest.approx(values.get(key, 0), abs=1e-10), key
    near, rates = model(name).run(values, 1, np.exp([-1e-3, 1e-3])), model(name).beta_functions()
    numbers = {symbol: sympy.sympify(values.get(str(symbol), 0)) for symbol in rates}
    for symbol, rate in rates.items():
        assert np.diff(near[str(symbol)]) / 2e-3 == pytest.approx(complex(rate.xreplace(numbers)), rel=1e-6)


def test_a_point_does_not_depend_on_its_neighbours():
    together = model("sm").run(STANDARD | {"lambda": [0.13, 0.5]}, 91.2, [1e3, 1e5])
    alone = model("sm").run(STANDARD, 91.2, 1e3)
    assert {name: values[0] for name, values in together.items()} == pytest.approx(alone, rel=1e-14)


def test_symbolic_charges_may_be_arrays():
    qed = cm.build_model(
        gauge={"A": {"group": "U(1)", "coupling": "e"}}, fermions={"f": {"type": "dirac", "A": "q"}}
    )
    q = np.linspace(0, 3, 9000)
    found = qed.run({"e": 0.5, "q": q}, 1, np.exp(5))
    assert_allclose(found["e"], (4 - 40 * q**2 / (3 * LOOP)) ** -0.5, rtol=1e-9)
    assert_allclose(found["q"], q, rtol=0)


def test_a_landau_pole_is_located():
    with pytest.raises(
        cm.CdematchError, match=r"running of lambda meets a Landau pole .* index \[1\]"
    ) as error:
        quartic_model().run({"lambda": [1, 10], "m2": 1}, 1, 1e9)
    assert float(re.search(r"Λ = (\S+)", str(error.value))[1]) == pytest.approx(np.exp(LOOP / 30), rel=2e-3)


def with_portal(terms, **parameters):
    return cm.build_model(
        scalars={"H": {"type": "complex"}, "S": {"type": "real"}},
        parameters={"real": "m lambda b2 a b4", **parameters},
        lagrangian=f"{terms} + b2/2 S^2 + a S^2 H†H + b4 S^4",
    )


@pytest.mark.parametrize("terms", ["lambda (H†H)^2 - m^2 H†H", "lambda (H†H - m^2/2)^2"])
def test_a_parameter_inside_a_formula_runs_accurately_or_is_refused(terms):
    written, plain = with_portal(terms), with_portal("lambda (H†H)^2 + m H†H")
    values = {"m": 88.0, "lambda": 1.0, "a": 0.5, "b4": 0.1}

    def mass(found):
        return float(written.tensor("mu")[0, 0].subs({s: found[n] for n, s in written.parameters.items()}))

    def expected(b2):
        return plain.run(values | {"m": -(88.0**2), "b2": b2}, 100, 1000)["m"]

    assert -600 < expected(4.8e5) < 0 < expected(1e6)
    assert mass(written.run(values | {"b2": 4.8e5}, 100, 1000)) == pytest.approx(expected(4.8e5), rel=1e-7)
    for point in values | {"b2": 1e6}, values | {"b2": 1e6, "m": 0}:
        with pytest.raises(cm.CdematchError, match="running of m is singular"):
            written.run(point, 100, 1000)
    with pytest.raises(cm.CdematchError, match="running of m is singular"):
        cm.match(written).potential("H", values, b2=1e6, input_scale=100, dimension=4)(1, 150)
    with pytest.raises(cm.CdematchError, match="Landau pole"):
        written.run(values | {"b2": 1, "lambda": 5}, 100, 1e10)
    found = with_portal(terms, fixed="m").completed().run(values | {"b2": 1e6}, 100, 1000)
    assert mass(found) + found["dm2_1"] == pytest.approx(expected(1e6))


def test_poles_may_give_nan_instead():
    f = physical("qcd").numeric(gs=1.22, input_scale=91.2, nan_at_poles=True)
    for name, (cold, hot) in f(T=[1e-3, 10]).items():
        assert np.isnan(cold)
        assert hot == pytest.approx(f(T=10)[name], rel=1e-13)
    assert np.isnan(model("qcd").run({"gs": 1.22}, 91.2, 0.01, nan_at_poles=True)["gs"])


def test_large_kinetic_mixing_warns():
    values = generic("sm-zprime", np.random.default_rng(2)) | {"gX": 0.4, "gY": 0.4}
    with pytest.warns(cm.CdematchWarning, match="mixing_B_X"):
        model("sm-zprime").run(values, 1, 1e3)


def test_bad_input():
    with pytest.raises(cm.CdematchError, match="no value was given for gs"):
        model("qcd").run({}, 1, 2)
    with pytest.raises(cm.CdematchError, match="end is 0, but must be positive"):
        model("qcd").run({"gs": 1}, 1, 0)


def test_a_model_that_has_run_can_still_be_pickled():
    expected = model("qcd").run({"gs": 1}, 1, 2)
    assert pickle.loads(pickle.dumps(model("qcd"))).run({"gs": 1}, 1, 2) == expected


@pytest.mark.parametrize(("name", "direction"), [("sm", "H[1]"), ("2hdm", "H2[1]")])
def test_one_point_is_interpolated_to_the_accuracy_of_the_integration(name, direction):
    values, scales = generic(name, np.random.default_rng(2)), np.geomspace(0.05, 2000, 37)
    matching = cm.match(model(name), xi=0)
    one = matching.potential(direction, values, input_scale=1, dimension=4)
    many = one.replace(input_scale=np.ones(len(scales)))
    phi = 2 * np.sqrt(scales)
    for function in "__call__", "gradient":
        assert_allclose(getattr(one, function)(phi, scales), getattr(many, function)(phi, scales), rtol=1e-10)
    assert [one(x, T) for x, T in zip(phi, scales, strict=True)] == pytest.approx(one(phi, scales), rel=1e-14)


def test_interpolation_reaches_up_to_a_pole_and_no_further():
    V = cm.match(quartic_model()).potential([1], {"lambda": 10, "m2": 1}, input_scale=1, Lambda_over_T=1)
    T = np.exp(LOOP / 30) * np.array([0.5, 0.9, 0.99])
    assert_allclose(V(1, T), V.replace(input_scale=np.ones(3))(1, T), rtol=1e-9)
    with pytest.raises(cm.CdematchError, match=r"Landau pole .* index \[2\]"):
        V(1, 1.02 * T)
    with pytest.raises(cm.CdematchError, match=r"Landau pole .* index \[0\]"):  # It is known by now.
        V(1, 1.02 * T[::-1])
    assert np.isfinite(V(1, 1.005 * T)).all()


def test_only_a_temperature_that_is_asked_for_can_warn():
    values = generic("sm-zprime", np.random.default_rng(2)) | {"gX": 0.4, "gY": 0.4}
    V = cm.match(model("sm-zprime"), xi=0).potential(
        "H[1]", values, input_scale=1, Lambda_over_T=1, dimension=4
    )
    T = np.geomspace(1, 1e3, 400)
    with pytest.warns(cm.CdematchWarning):
        first = np.argmax(np.abs(model("sm-zprime").run(values, 1, T)["mixing_B_X"]) > 0.05)
    with warnings.catch_warnings(action="error"):
        V(1, T[first - 1])
    with pytest.warns(cm.CdematchWarning, match="mixing_B_X"):
        V(1, T[first])


@pytest.mark.parametrize("scale", [{}, {"input_scale": 700}])
def test_a_potential_gives_each_kind_of_warning_once(scale):
    V = physical("abelian-higgs").ultrasoft().potential("phi", g=0.5, m2=3000, lambda_=0.1, **scale)
    for potential in V, V.replace(g=0.4):
        with pytest.warns(cm.CdematchWarning, match="at T = 100 its mass") as record:
            values = [potential(3, T) for T in (100, 100.5, 130, 40)]
        assert len(record) == 1
        assert_allclose(potential(3, [100, 100.5, 130, 40]), values, rtol=1e-14)
