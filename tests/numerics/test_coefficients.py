import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import sympy
from numerics.points import ABELIAN, STANDARD, generic, model, physical
from numpy.testing import assert_allclose

import cdematch as cm


def exact_values(matching, values, T, scale):
    """The symbolic coefficients, evaluated by SymPy."""
    Lb = 2 * sympy.log(scale * sympy.exp(sympy.EulerGamma) / (4 * sympy.pi * T)).evalf()
    numbers = {cm.T: T, cm.Lb: Lb, cm.Lf: Lb + np.log(16), cm.xi: 0.7}
    numbers |= {matching.model.parameters[name]: sympy.sympify(x) for name, x in values.items()}
    for s in range(3, 8):
        numbers |= {
            z(s): cm.hard_integral(kind, s).subs(cm.T, T).evalf() for kind, z in (("B", cm.Zb), ("F", cm.Zf))
        }
    return {name: complex(sympy.sympify(x.xreplace(numbers))) for name, x in matching.coefficients().items()}


def assert_same(found, expected, rtol=1e-11):
    assert list(found) == list(expected)
    for name, value in expected.items():
        assert_allclose(found[name], value, rtol=rtol, atol=1e-18, err_msg=name)


@pytest.mark.parametrize(("name", "mass_order"), [("sm", 0), ("scalar-yukawa", 1)])
def test_values_are_those_of_the_symbolic_coefficients(name, mass_order):
    matching, values = cm.match(model(name), mass_order=mass_order), generic(name, np.random.default_rng(1))
    found = matching.numeric()(values, T=1.3, Lambda=2.9, xi=0.7)
    assert_same(found, exact_values(matching.renormalized(), values, 1.3, 2.9))


def test_complex_parameters_and_functions_of_parameters():
    y, (a, b) = sympy.Symbol("y", complex=True), sympy.symbols("a b", positive=True)
    quartic = sympy.sqrt(a) * sympy.cos(b) + 1 / (a + b) + a ** sympy.Rational(-3, 2)
    matching = cm.match(
        cm.Model.from_tensors(lambda4=[[[[quartic]]]], Y=[[[y]]], M=[[b]]), mass_order=1
    ).renormalized()
    values = {"y": 0.3 - 0.4j, "a": 1.7, "b": 0.2}
    found = matching.numeric()(values, T=2, Lambda=3)
    assert_same(found, exact_values(matching, values, 2, 3))
    assert {value.dtype for value in found.values()} == {np.dtype(float)}


def test_the_default_scale_is_where_Lb_vanishes():
    f = physical("abelian-higgs").numeric(ABELIAN)
    assert f(T=50)["g3sq_B"] == pytest.approx(50 * 0.8**2, rel=1e-15)
    assert_same(f(T=50, Lambda_over_T=np.pi), f(T=50, Lambda=50 * np.pi))


def test_arrays_broadcast_across_batches():
    f = physical("abelian-higgs").numeric(ABELIAN)
    g, T = np.linspace(0.1, 1, 100), np.linspace(50, 200, 90)
    found = f(g=g[:, None], T=T)
    assert {value.shape for value in found.values()} == {(100, 90)}
    for i, j in (0, 0), (91, 2), (99, 89):
        assert_same({name: value[i, j] for name, value in found.items()}, f(g=g[i], T=T[j]))
    assert f(T=[])["phi2"].shape == (0,)


def test_ways_to_give_values():
    matching = physical("abelian-higgs")
    f, expected = matching.numeric(), matching.numeric(ABELIAN, T=80)()
    assert_same(f(g=sympy.Rational(4, 5), lambda_=0.02, m2=-1500, T=80), expected)
    assert_same(f({matching.model.parameters[name]: x for name, x in ABELIAN.items()} | {cm.T: 80}), expected)
    assert_same(matching.numeric(ABELIAN, T=1, Lambda=5)(T=80, Lambda_over_T=2), f(ABELIAN, T=80, Lambda=160))


def test_defaults_are_copied():
    g = np.array([0.5])
    f = physical("abelian-higgs").numeric(ABELIAN | {"g": g}, T=1)
    g[0] = 9
    assert f()["g3sq_B"] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"T": 0}, "T is 0, but must be positive"),
        ({"T": [[1, 2], [3, -4]]}, r"T is -4 at index \[1, 1\], but must be positive"),
        ({"Lambda": -1}, "Lambda is -1, but must be positive"),
        ({"Lambda": 1, "Lambda_over_T": 2}, "not both"),
        ({"g": [1, np.nan]}, r"g is nan at index \[1\], but must be finite"),
        ({"g": sympy.oo}, "must be finite"),
        ({"g": 1j}, "must be real"),
        ({"g": "0.5"}, "must be a number"),
        ({"g": None}, "must be a number"),
        ({"g": True}, "must be a number"),
        ({"g": [[1], [1, 2]]}, "must be a number"),
        ({"g": sympy.Symbol("x")}, "must be a number"),
        ({"g": 1e200}, "not finite"),
        ({"lamda": 1}, "no parameter 'lamda'; did you mean 'lambda'"),
        ({"lambda": 1, "lambda_": 2}, "lambda is given twice"),
        ({"g": [1, 2], "T": [1, 2, 3]}, r"g \(2,\), T \(3,\)"),
        ({"input_scale": 90}, "made without running"),
        ([0.5], "must be given as"),
    ],
)
def test_bad_values(values, message):
    with pytest.raises(cm.CdematchError, match=message):
        physical("abelian-higgs").numeric(ABELIAN, T=100)(values)


def test_missing_values():
    with pytest.raises(cm.CdematchError, match=r"no value was given for T, lambda, m2$"):
        physical("abelian-higgs").numeric()(g=1)
    with pytest.raises(cm.CdematchError, match="no value was given for xi; the physical basis"):
        cm.match(model("abelian-higgs")).numeric()(ABELIAN, T=1)


def test_what_cannot_be_made_numeric():
    with pytest.raises(cm.CdematchError, match="but d is 5"):
        cm.match(model("qcd"), d=5).numeric()
    unknown = sympy.Function("system", real=True)(sympy.Symbol("x", real=True))
    with pytest.raises(cm.CdematchError, match="cannot be evaluated numerically"):
        cm.match(cm.Model.from_tensors(lambda4=[[[[unknown]]]])).numeric()


def test_running_removes_the_scale_dependence_up_to_two_loops():
    mixed = cm.build_model(
        gauge={"B": {"group": "U(1)", "coupling": "g"}, "X": {"group": "U(1)", "coupling": "h"}},
        scalars={"phi": {"type": "complex", "B": 1, "X": 2}},
        parameters={"real": "m2 lambda"},
        lagrangian="m2 phi†phi + lambda (phi†phi)^2",
    )
    # Thermal masses run at two loops, so T is small here.
    matching, values = cm.match(mixed).physical(), {"g": 0.03, "h": 0.02, "m2": 1, "lambda": 0.001, "T": 0.1}
    fixed = matching.numeric(values)(Lambda=[1, 3])
    running = matching.numeric(values, input_scale=1)(Lambda=[1, 3])
    varying = [name for name, (low, high) in fixed.items() if low != high]
    assert len(varying) == 10  # vacuum, mass, quartic, three φ²A0², two mixings, two gauge couplings
    for name in varying:
        assert abs(np.diff(running[name])) < 1e-2 * abs(np.diff(fixed[name])), name


@pytest.mark.parametrize("method", ["spawn", None])
def test_a_scan_in_a_process_pool(method):
    f = physical("sm").numeric(STANDARD, input_scale=91.2)
    potential = physical("sm").potential("H[1]", STANDARD, input_scale=91.2)
    points = [{"T": T, "lambda": [0.1, 0.2]} for T in (100, 150, 200)]
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        results, slope = list(pool.map(f, points)), pool.submit(potential.gradient, 3.0, 120).result()
    for point, result in zip(points, results, strict=True):
        assert_same(result, f(point), rtol=0)
    assert slope == potential.gradient(3.0, 120)


def test_a_pickle_holds_nothing_symbolic():
    data = pickle.dumps(physical("sm").numeric(input_scale=91.2))
    assert b"sympy" not in data
    assert b"flint" not in data


@pytest.mark.parametrize("name", ["xsm", "triplet"])
def test_many_points_give_what_few_do(name):
    """More than 64 points take another route, on which a constant coefficient was once no array."""
    model = cm.load_model(name)
    function = cm.match(model, loops=2).physical().numeric(dict.fromkeys(model.parameters, 0.3))
    T = np.linspace(80, 150, 1000)
    many, few = function(T=T), function(T=T[::100])
    for key, values in few.items():
        np.testing.assert_allclose(many[key][::100], values, rtol=1e-10, atol=1e-300)
