import numpy as np
import pytest
from numerics.points import ABELIAN, SINGLET, STANDARD, generic, model, physical
from numpy.testing import assert_allclose

import cdematch as cm

PHI = np.array([0, 4.0, -17.0])


@pytest.mark.parametrize("scales", [{}, {"input_scale": 91.2, "Lambda_over_T": np.pi}])
def test_it_is_the_sum_of_the_coefficients(scales):
    c, square = physical("sm").numeric(STANDARD | scales)(T=140), PHI**2 / 2
    lower = c["vacuum"] + c["H2"] * square + c["H4"] * square**2
    potential, truncated = (physical("sm").potential("H[1]", STANDARD | scales, dimension=n) for n in (6, 4))
    assert_allclose(truncated(PHI, 140), lower, rtol=1e-14)
    assert_allclose(potential(PHI, 140) - lower, c["H6"] * square**3, atol=1e-7)


def test_four_dimensional_units():
    three, four = (physical("xsm").potential("S", SINGLET, units=units) for units in ("3d", "4d"))
    assert_allclose(four(PHI * 11, 121), 121 * three(PHI, 121), rtol=1e-13)
    assert_allclose(four.gradient(PHI * 11, 121), 11 * three.gradient(PHI, 121), rtol=1e-12)


def test_weak_coupling_leaves_the_four_dimensional_potential():
    potential = physical("abelian-higgs").potential("phi", g=0, lambda_=1e-8, m2=-2e-8, units="4d")
    assert potential.gradient(3, 5) == pytest.approx(1e-8 * ((-2 + 25 / 3) * 3 + 3**3), rel=1e-6)
    assert potential(0, 5) == pytest.approx(-4 * np.pi**2 * 5**4 / 90)


def test_several_fields_and_their_derivatives():
    potential = physical("xsm").potential(["H[1]", "S"], SINGLET)
    points, T, h = np.array([[3.0, -5], [10, 2], [0, 0]]), np.array([90, 100, 110]), 1e-3
    for k, step in enumerate(h * np.eye(2)):
        for f, derivative in (potential, potential.gradient), (potential.gradient, potential.hessian):
            difference = (f(points + step, T) - f(points - step, T)) / (2 * h)
            assert_allclose(derivative(points, T)[..., k], difference, rtol=1e-6, atol=1e-5)
    line = physical("xsm").potential({"H[1]": 3, "S": -4}, SINGLET)
    assert_allclose(line(PHI, 100), potential(PHI[:, None] * [0.6, -0.8], 100), rtol=1e-13)
    assert line.hessian(5, 100) == pytest.approx([0.6, -0.8] @ potential.hessian([3, -4], 100) @ [0.6, -0.8])


def test_a_complex_weight_is_the_phase_of_the_component():
    values = dict.fromkeys(generic("2hdm", np.random.default_rng(0)), 0) | {"m12sq": 0.3 + 0.7j}
    matching, weight = cm.match(model("2hdm")), np.exp(0.4j)
    by_name = matching.potential({"H1[1]": 1, "H2[1]": weight}, values, xi=0)
    by_vector = matching.potential([0, 1, 0, 0, 0, weight.real, 0, weight.imag], values, xi=0)
    for potential in by_name, by_vector:  # V = −m12² H1†H2 + h.c., with H1 = φ/2 and H2 = weight × φ/2
        assert potential.hessian(0, 1) == pytest.approx(-(values["m12sq"] * weight).real)


def test_other_parameters_and_temperatures():
    potential = physical("abelian-higgs").potential("phi", ABELIAN)
    first, other = potential(2, 100), potential.replace(g=0.5)
    assert other(2, 100) == physical("abelian-higgs").potential("phi", ABELIAN | {"g": 0.5})(2, 100) != first
    assert_allclose(potential(2, [100, 90]), [first, potential(2, 90)], rtol=1e-15)
    assert potential.gradient(PHI[:, None], [100, 90]).shape == (3, 2)


@pytest.mark.parametrize(
    ("direction", "options", "message"),
    [
        ("h[0]", {}, "no scalar 'h'; did you mean 'H'"),
        ("H", {}, r'write one of "H\[0\]" to "H\[1\]"'),
        ("S[1]", {}, 'write "S"'),
        ({"S": 1j}, {}, "must be real"),
        ({"S": [1, 2]}, {}, "must be one number"),
        ({}, {}, "direction is zero"),
        (np.zeros((0, 5)), {}, "5 real scalars"),
        ([1, 0], {}, "5 real scalars"),
        (["S", {"S": 1, "H[0]": 1}], {}, "orthogonal"),
        ("S", {"units": "GeV"}, "units is"),
        ("S", {"dimension": 8}, "dimension is"),
        ("S", {"T": 100}, "second argument"),
    ],
)
def test_bad_potentials(direction, options, message):
    with pytest.raises(cm.CdematchError, match=message):
        physical("xsm").potential(direction, SINGLET, **options)


def test_bad_arguments():
    with pytest.raises(cm.CdematchError, match="no value was given for lambda, m2"):
        physical("abelian-higgs").potential("phi", g=1)
    with pytest.raises(cm.CdematchError, match="no scalar field"):
        physical("qcd").potential("phi")
    potential = physical("xsm").potential(["H[1]", "S"], SINGLET)
    with pytest.raises(cm.CdematchError, match="last axis needs 2"):
        potential([1, 2, 3], 100)
    with pytest.raises(cm.CdematchError, match="must be positive"):
        potential([1, 2], 0)


def test_names_may_be_greek():
    matching = cm.match(cm.load_model("abelian-higgs")).physical()
    greek = matching.potential("φ", {"λ": 0.1}, g=0.5, m2=1)
    assert greek(2, 3) == matching.potential("phi", lambda_=0.1, g=0.5, m2=1)(2, 3)
