"""The one- and two-loop potential, from the 3d theory's own numbers, against published formulas."""

import pickle
from functools import cache

import mpmath
import numpy as np
import pytest
from numerics.points import ABELIAN, SINGLET, STANDARD, model, physical
from numerics.published import Published
from numpy.testing import assert_allclose

import cdematch as cm

f = Published(80)


def su2_with_A0(v, W0p2, **others):
    """An adjoint scalar that has only its gauge coupling."""
    (tree, one, two), m, g = f.su2(v, **others), mpmath.sqrt(W0p2), others["g3sq_W"]
    W = mpmath.sqrt(g * v**2) / 2
    return (
        tree,
        one - m**3 / (4 * mpmath.pi),
        two + 6 * g * (W * m - f.SSV(m, m, W) / 4) / (16 * mpmath.pi**2),
    )


CASES = {
    "real scalar": ("scalar-yukawa", "phi", f.real_scalar, dict(phi=6000, phi2=1700, phi3=45, phi4=2.25)),
    "tachyon": ("scalar-yukawa", "phi", f.real_scalar, dict(phi=0, phi2=-1700, phi3=-45, phi4=2.25)),
    "abelian": ("abelian-higgs", "phi", f.abelian, dict(phi2=425, phi4=8, g3sq_B=49)),
    "abelian, broken": ("abelian-higgs", "phi", f.abelian, dict(phi2=-425, phi4=8, g3sq_B=49)),
    "abelian, light photon": ("abelian-higgs", "phi", f.abelian, dict(phi2=425, phi4=8, g3sq_B=1e-18)),
    "abelian, equal scalars": ("abelian-higgs", "phi", f.abelian, dict(phi2=425, phi4=0, g3sq_B=49)),
    "su2": ("su2-higgs", "H[1]", f.su2, dict(H2=370, H4=5, g3sq_W=41)),
    "su2 with A0": ("su2-higgs", "H[1]", su2_with_A0, dict(H2=370, H4=5, g3sq_W=41, W0p2=3500)),
    "sm": ("sm", "H[1]", f.standard, dict(H2=830, H4=14, g3sq_W=39, g3sq_B=13)),
    "sm, broken": (
        "sm",
        {"H[0]": 1 + 2j, "H[1]": -3j},
        f.standard,
        dict(H2=-830, H4=14, g3sq_W=39, g3sq_B=13),
    ),
    "sm, Z as light as W": ("sm", "H[1]", f.standard, dict(H2=830, H4=14, g3sq_W=39, g3sq_B=1e-11)),
    "sm, light W": ("sm", "H[1]", f.standard, dict(H2=830, H4=14, g3sq_W=1e-11, g3sq_B=13)),
}


@cache
def from_numbers(case, loops):
    name, direction, _, coefficients = CASES[case]
    theory = physical(name) if "W0p2" in coefficients or name == "scalar-yukawa" else without_A0(name)
    return theory.potential(direction, loops=loops, coefficients=coefficients, Lambda_3d=80)


@cache
def without_A0(name):
    return cm.match(model(name)).ultrasoft()


def exact(case, v, loops, order=0):
    *_, formula, coefficients = CASES[case]
    numbers = {name: mpmath.mpf(x) for name, x in coefficients.items()}
    with mpmath.workdps(200):
        v = mpmath.mpf(v or 1e-30)
        return complex(mpmath.diff(lambda x: sum(formula(x, **numbers)[: loops + 1]), v, order, h=1e-50))


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("loops", [0, 1, 2])
def test_values_from_the_origin_to_large_fields(case, loops):
    V, points = from_numbers(case, loops), [0, 1e-12, 1e-6, 1e-3, 0.1, 3, 6, 9, -9, 1e3]
    expected = [exact(case, v, loops) for v in points]
    assert_allclose(V(points, 100) + 1j * V.imaginary(points, 100), expected, rtol=1e-13, atol=1e-20)
    assert_allclose([V(v, 100) for v in points], np.real(expected), rtol=1e-13, atol=1e-11)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("loops", "slope", "curvature"), [(1, 1e-12, 1e-12), (2, 1e-8, 1e-6)])
def test_derivatives(case, loops, slope, curvature):
    V, points = from_numbers(case, loops), [0.03, 1, 4.2, 7.25, 7.35, -9, 1e3]
    assert_allclose(V.gradient(points, 1), [exact(case, v, loops, 1).real for v in points], rtol=slope)
    assert_allclose(V.hessian(points, 1), [exact(case, v, loops, 2).real for v in points], rtol=curvature)


@pytest.mark.parametrize(
    ("case", "coefficients", "orders"),
    [
        (
            "abelian",
            dict(
                phi2=658.3333333 + 4.20012978 - 62.32806139 - 159.4406816 - 14.94074591,
                phi4=8.12708689,
                g3sq_B=49.03490658,
            ),
            [30576.32523, -17346.60205, 2266.023129],
        ),
        (
            "su2",
            dict(
                H2=442.1875 + 1.702622703 + 76.52669417 - 151.2769979 - 1.722455169,
                H4=4.826824238,
                g3sq_W=41.37657946,
            ),
            [22797.60169, -7125.597589, 1500.090309],
        ),
        (
            "sm",
            dict(
                H2=474 + 100.1093516 + 318.383016 - 96.06253271 + 31.44299995,
                H4=13.70509401,
                g3sq_W=39.37437345,
                g3sq_B=12.81345821,
            ),
            [56008.63027, -18113.1962, 3171.962621],
        ),
    ],
)
def test_numbers_at_one_point(case, coefficients, orders):
    """The same sources, evaluated apart from the formulas in `published`."""
    found = [from_numbers(case, loops).replace(coefficients=coefficients)(9, 100) for loops in range(3)]
    assert_allclose(np.diff(found, prepend=0), orders, rtol=1e-8)


def test_derivatives_at_the_origin():
    V = from_numbers("abelian", 2)
    assert V.gradient(0, 1) == pytest.approx(0, abs=1e-7)
    assert V.hessian(0, 1) == pytest.approx(exact("abelian", 0, 2, 2).real, rel=1e-4)
    nothing = V.replace(coefficients={"phi2": 0})
    assert [nothing(0, 1), nothing.gradient(0, 1)] == pytest.approx([0, 0], abs=1e-70)
    assert np.isfinite(nothing.hessian(0, 1))


@pytest.mark.parametrize("units", ["3d", "4d"])
def test_several_fields_temperatures_and_pickles(units):
    V = physical("xsm").potential(["H[1]", "S"], SINGLET, loops=2, units=units, input_scale=91.2)
    T = np.array([120, 150, 180])
    points = np.array([[3.0, -5], [10, 2], [25, 0]]) * (np.sqrt(T[:, None]) if units == "4d" else 1)
    for k, step in enumerate(1e-4 * np.abs(points).max() * np.eye(2)):
        for function, derivative in (V, V.gradient), (V.gradient, V.hessian):
            difference = (function(points + step, T) - function(points - step, T)) / (2 * step[k])
            assert_allclose(derivative(points, T)[..., k], difference, rtol=1e-5)
    data = pickle.dumps(V)
    assert b"sympy" not in data
    assert b"flint" not in data
    assert_allclose(
        [pickle.loads(data)(x, t) for x, t in zip(points, T, strict=True)], V(points, T), rtol=1e-14
    )
    many = np.broadcast_to(points, (900, 3, 2))
    assert_allclose(V(many, T), np.broadcast_to(V(points, T), (900, 3)), rtol=1e-14)
    assert V.hessian(np.zeros((0, 2)), 100).shape == (0, 2, 2)


def test_its_own_coefficients_give_the_same_potential():
    theory, points = physical("xsm"), np.array([[3.0, -5], [10, 2]])
    V = theory.potential(["H[1]", "S"], SINGLET, loops=2, Lambda_3d_over_T=0.5)
    numbers = theory.numeric(SINGLET)(T=140)
    same = theory.potential(["H[1]", "S"], loops=2, coefficients=numbers, Lambda_3d=70)
    assert_allclose(same(points, 1), V(points, 140), rtol=1e-14)
    colder = same.replace(coefficients=theory.numeric(SINGLET)(T=90), Lambda_3d=45)
    assert_allclose(colder(points, 1), V(points, 90), rtol=1e-14)
    with pytest.raises(cm.CdematchError, match="made without the coefficient 'H6'"):
        theory.potential("S", coefficients={}).replace(coefficients={"H6": 1})
    assert_allclose(same.replace(coefficients={"vacuum": 0})(points, 1) + numbers["vacuum"], V(points, 140))


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
@pytest.mark.parametrize(
    ("heavy", "directions"),
    [([], ["H[1]", "S"]), pytest.param(["S"], ["H[0]", "H[1]"], marks=pytest.mark.slow), (["H"], ["S"])],
)
def test_ultrasoft_higher_operators_along_the_directions_are_the_named_ones(heavy, directions):
    theory, values = physical("xsm").ultrasoft(heavy=heavy), SINGLET | {"Lambda_3d": 70}
    phi = np.array([[30.0, -50], [10, 20]])[:, : len(directions)]
    same = theory.potential(directions, coefficients=theory.numeric(values)(T=200))
    assert_allclose(
        theory.potential(directions, values).hessian(phi, 200), same.hessian(phi, 200), rtol=1e-12
    )


def test_higher_operators_enter_at_tree_level():
    full, lower = (physical("sm").potential("H[1]", STANDARD, loops=2, dimension=n) for n in (6, 4))
    assert full(20, 150) - lower(20, 150) == pytest.approx(
        physical("sm").numeric(STANDARD)(T=150)["H6"] * 200**3
    )


def test_loops_are_in_landau_gauge_unless_xi_is_given():
    matching = cm.match(model("abelian-higgs"))
    V = matching.potential("phi", ABELIAN, loops=1)
    assert V(9, 100) == matching.potential("phi", ABELIAN, loops=1, xi=0)(9, 100) != V.replace(xi=1)(9, 100)


@pytest.mark.parametrize("loops", [0, 2])
def test_the_spectrum(loops):
    V = physical("sm").potential("H[1]", STANDARD | {"lambda": 0.3}, loops=loops)
    V = pickle.loads(pickle.dumps(V)).replace(STANDARD)
    c, v = physical("sm").numeric(STANDARD)(T=150), np.array([0, 9.0])
    neutral = np.linalg.eigvalsh(
        np.diag([c["W0p2"], c["B0p2"]])
        + np.array([[2 * c["H2W0p2"], c["H2W0_B0"]], [c["H2W0_B0"], 2 * c["H2B0p2"]]])
        * v[:, None, None] ** 2
        / 2
    )
    expected = [
        (("G0",), 0, 8, c["G0p2"] + c["H2G0p2"] * v**2),
        (("H",), 0, 3, c["H2"] + c["H4"] * v**2),
        (("H",), 0, 1, c["H2"] + 3 * c["H4"] * v**2),
        (("W0",), 0, 2, c["W0p2"] + c["H2W0p2"] * v**2),
        (("W0", "B0"), 0, 1, neutral[:, 0]),
        (("W0", "B0"), 0, 1, neutral[:, 1]),
        (("G",), 1, 8, 0 * v),
        (("W",), 1, 2, c["g3sq_W"] * v**2 / 4),
        (("W", "B"), 1, 1, 0 * v),
        (("W", "B"), 1, 1, (c["g3sq_W"] + c["g3sq_B"]) * v**2 / 4),
    ]
    for found, at_origin, (*kind, squares) in zip(
        V.spectrum(v, 150), V.spectrum(0, 150), expected, strict=True
    ):
        assert [found.fields, found.spin, found.degeneracy] == kind == list(at_origin[:3])
        assert_allclose(found.mass_squared, squares, rtol=1e-13)


@pytest.mark.parametrize("name", ["loops", "coefficients", "Lambda_3d", "Lambda_3d_over_T"])
def test_a_parameter_may_have_the_name_of_an_option(name):
    def matching(mass):
        scalars, text = {"S": {"type": "real"}}, f"{mass} S^2 + b S^4"
        return cm.match(cm.build_model(scalars=scalars, parameters={"real": [mass, "b"]}, lagrangian=text))

    own, usual = matching(name), matching("a")
    for value in 0, -3.5:
        assert own.potential("S", b=0.1, **{name: value})(2, 3) == usual.potential("S", b=0.1, a=value)(2, 3)
    expected = usual.potential("S", {"a": 2, "b": 0.1}, loops=2)(2, 3)
    assert own.potential("S", {name: 2, "b": 0.1}, loops=2)(2, 3) == pytest.approx(expected, rel=1e-14)
    with pytest.raises(cm.CdematchError, match=f"no value was given for {name}"):
        own.potential("S", b=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (dict(loops=3), "loops is .3., but must be 0, 1 or 2"),
        (dict(loops="2"), "must be 0, 1 or 2"),
        (dict(loops=[[1], [1, 2]]), "must be 0, 1 or 2"),
        (dict(coefficients=[1]), "coefficients must be given as"),
        (dict(coefficients={"phi_4": 1}), "no coefficient 'phi_4'; did you mean 'phi4'"),
        (dict(coefficients={"phi4": np.nan}), "phi4 is nan"),
        (dict(coefficients={"g3sq_B": -1}), "must not be negative"),
        (dict(coefficients={"phi2_D2": 2}), "must be canonical"),
        (dict(coefficients={}, g=1), "coefficients or the 4d parameters, such as g, not both"),
        (dict(coefficients={}, Lambda_3d=0), "Lambda_3d is 0, but must be positive"),
        (ABELIAN | dict(Lambda_3d=1, Lambda_3d_over_T=1), "not both"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cm.CdematchError, match=message):
        physical("abelian-higgs").potential("phi", **options)
