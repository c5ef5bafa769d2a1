"""The potential without an expansion in the fields or the masses."""

import pickle
from functools import cache

import numpy as np
import pytest
from numerics.points import SINGLET, model
from numpy.testing import assert_allclose
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import cdematch as cm
from cdematch.numerics.potential.thermal_functions import BOSONS, FERMIONS

ALL = {"dimension": "all", "units": "4d"}


@cache
def matched(name, **options):
    return cm.match(model(name), **options)


def conformal(g, m2=0):
    """Its vacuum is at 1000."""
    return {"g": g, "m2": m2, "lambda": g**4 / (16 * np.pi**2) - m2 / 1e6, "input_scale": 1000 * g}


def one_loop(square, T, scale, sign=1, constant=1.5):
    """One real degree of freedom, from the integral over its momenta."""

    def integrand(p):
        return p**2 * np.log(abs(1 - sign * np.exp(-np.emath.sqrt(p**2 + square / T**2))))

    thermal = quad(integrand, 0, 70, points=[np.sqrt(max(-square, 0)) / T], epsabs=1e-12, epsrel=1e-12)[0]
    vacuum = square**2 * (np.log(abs(square) / scale**2) - constant) / (64 * np.pi**2) if square else 0
    return sign * (vacuum + T**4 * thermal / (2 * np.pi**2))


@pytest.mark.parametrize("y", [-19, -3, 1e-3, 0.5, 9, 40, 300, 2400, 2500, 9800, 9900])
def test_the_thermal_functions_are_the_integrals(y):
    for kind in (BOSONS, FERMIONS) if y > 0 else (BOSONS,):
        zero_mode = -(max(y, 0) ** 1.5) / (12 * np.pi) * (kind.sign > 0)
        found = (
            kind.constant + kind.series(y, np.log(3)) + kind.beyond_m4(np.array([y], float))[0] + zero_mode
        )
        assert found == approx(one_loop(y, 1, 3, kind.sign), abs=1e-10, rel=1e-13)


@pytest.mark.parametrize("mass_order", [0, "complete"])
@pytest.mark.filterwarnings("ignore:mass_order")
def test_weak_couplings_give_the_4d_loop_at_every_mass(mass_order):
    """What is left is of two loops. Off shell, the 3d field differs from the 4d one by Lf, here 0."""
    values = {"t": 0, "m2": 3.0, "kappa": 1e-3, "lambda": 1e-6, "M": 0.4, "y": 2e-3}
    T, phi = 1.0, np.array([0, 300, -700, 1500, 4000, -20000])
    scale = FERMIONS.unit * T
    V = matched("scalar-yukawa", mass_order=mass_order).potential("phi", values, loops=1, Lambda=scale, **ALL)
    loops = [
        one_loop(3 + 6e-3 * x + 12e-6 * x**2, T, scale) + 4 * one_loop((0.4 + 2e-3 * x) ** 2, T, scale, -1)
        for x in phi
    ]
    tree = 1.5 * phi**2 + 1e-3 * phi**3 + 1e-6 * phi**4
    # The canonical field brings a multiple of φ V′, which is of the size of the loop only if V′ is large.
    shift = (V(phi, T) - tree - loops)[1:] / (3 * phi**2 + 3e-3 * phi**3 + 4e-6 * phi**4)[1:]
    assert V(0, T) == approx(loops[0], abs=1e-5)
    assert np.abs(shift).max() < 3e-7 and abs(shift[-1]) < 1e-11


def test_a_flat_direction_has_the_whole_loop_of_vectors_and_fermions():
    g, y = 1e-3, 7e-4
    theory = cm.match(
        cm.build_model(
            gauge={"W": dict(group="SU(2)", coupling="g")},
            scalars={"H": dict(type="complex", W=2)},
            fermions={"Q": dict(type="left", W=2), "u": dict(type="right"), "d": dict(type="right")},
            parameters={"complex": "y z"},
            lagrangian=["y Qbar H d + z Qbar H~ u + h.c."],
        ),
        loops=2,
    )
    V = theory.potential("H[1]", g=g, y=y * (0.6 + 0.8j), z=0, loops=2, Lambda=9, **ALL)
    for m in 0.3, 2, 4, 7, 30:
        expected = 9 * (one_loop(m**2, 1, 9, constant=5 / 6) - one_loop(0, 1, 9))
        expected += 4 * (one_loop(2 * (m * y / g) ** 2, 1, 9, -1) - one_loop(0, 1, 9, -1))
        assert V(2 * m / g, 1) - V(0, 1) == approx(expected, rel=1e-7, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("loops", [0, 2])
def test_small_masses_give_dimension_six_up_to_dimension_eight(loops):
    """All masses and fields are halved, so that the rest falls by 2⁸."""
    theory = matched("xsm", loops=2, mass_order="complete").physical()
    powers = {"m2": 2, "b2": 2, "a1": 1, "b3": 1, "b1": 3}

    def rest(size):
        values = SINGLET | {name: SINGLET[name] * size**n for name, n in powers.items()}
        values["Lambda"] = 900
        whole, six = (theory.potential(["H[1]", "S"], values, dimension=n, loops=loops) for n in ("all", 6))
        return whole(size * np.array([9.0, 5]), 150) - six(size * np.array([9.0, 5]), 150)

    assert rest(1) / rest(0.5) == approx(256, rel=0.05)


@pytest.mark.parametrize(
    "g, m2, g_star, T, alpha",
    [
        (0.8, -1500, 110.75, 161.295, 0.0540),
        (0.8, -800, 106.75, 129.51, 0.1183),
        (1, 0, 110.75, 134.014, 0.2018),
        (0.8, 0, 110.75, 53.181, 3.336),
    ],
)
def test_the_strength_of_a_nearly_conformal_u1(g, m2, g_star, T, alpha):
    """The values are from a separate 4d potential with fixed couplings and the vector's ring diagrams."""
    V = matched("abelian-higgs").potential("phi", conformal(g, m2), loops=1, **ALL)
    v = minimize_scalar(lambda phi: V(phi, T), bounds=(600, 1400), method="bounded").x
    below, gain, above = V(0, T * np.array([0.999, 1, 1.001])) - V(v, T * np.array([0.999, 1, 1.001]))
    assert (gain - (above - below) / 0.008) / (np.pi**2 * g_star * T**4 / 30) == approx(alpha, rel=0.03)


@pytest.mark.parametrize("loops", [0, 2])
def test_it_joins_the_vacuum_at_a_scale_that_follows_the_masses(loops):
    values, theory = conformal(0.6), matched("abelian-higgs", loops=2)
    V = theory.potential("phi", values, loops=loops, **ALL)
    for phi in 3.0, 1000.0, 1e6:
        m = 0.6 * phi
        at = theory.model.run({k: x for k, x in values.items() if k != "input_scale"}, 600, m)
        squares = np.array([at["g"] ** 2, 3 * at["lambda"], at["lambda"]]) * phi**2
        logarithms = np.log(np.abs(squares) / (m) ** 2) - [5 / 6, 1.5, 1.5]
        expected = at["lambda"] * phi**4 / 4 + (squares**2 * logarithms) @ [3, 1, 1] / (64 * np.pi**2)
        T = m * np.array([1e-5, 3e-3, 0.01, 0.03])
        found = V(phi, T)
        assert found[0] == approx(expected, rel=2e-3)
        assert np.abs((found - found[0]) / T**4).max() < (0.15 if loops else 1)  # 0.11 for a massless field


def test_the_vacuum_energy_hardly_depends_on_the_scale():
    """Two loops are missing."""
    V = matched("sm", loops=2).potential(
        "H[1]", gs=1.22, gw=0.65, gY=0.357, yt=0.94, lambda_=0.13, m2=-7800, input_scale=173, loops=2, **ALL
    )
    least = [
        minimize_scalar(V.replace(Lambda_over_T=x), args=(1,), bounds=(200, 300), method="bounded").fun
        for x in (5, 10)
    ]
    assert least[0] == approx(least[1], rel=0.03)


def test_a_heavy_field_decouples_and_leaves_the_ring_diagrams():
    theory = cm.match(
        cm.build_model(
            gauge={"B": dict(group="U(1)", coupling="g")},
            scalars={"phi": dict(type="complex", B=1), "S": dict(type="real")},
            parameters={"real": "m2 lambda mS"},
            lagrangian="m2 phi†phi + lambda (phi†phi)^2 + mS/2 S^2",
        )
    )
    values, phi = {"g": 0.3, "m2": 0, "lambda": 0, "Lambda": 7}, np.array([0, 0.3, 1, 3])
    heavy = theory.potential("phi", values, mS=200**2, loops=1, **ALL)(phi, 1)
    alone = matched("abelian-higgs").potential("phi", values, loops=1, **ALL)(phi, 1)
    assert_allclose(heavy - heavy[0], alone - alone[0], rtol=5e-3, atol=1e-6)


def test_derivatives_arrays_and_pickles():
    V = matched("xsm", loops=2).potential(["H[1]", "S"], SINGLET, input_scale=91, loops=2, **ALL)
    phi, T, step = np.array([[400.0, 90], [700, -200]]), np.array([[40], [110]]), 0.05 * np.eye(2)
    slopes = [(V(phi + h, T) - V(phi - h, T)) / 0.1 for h in step]
    assert_allclose(V.gradient(phi, T), np.stack(slopes, -1), rtol=1e-5)
    curvatures = [(V.gradient(phi + h, T) - V.gradient(phi - h, T)) / 0.1 for h in step]
    assert_allclose(V.hessian(phi, T), np.stack(curvatures, -1), rtol=1e-4)
    many = pickle.loads(pickle.dumps(V)).replace(a2=np.array([0.3, 0.5]), Lambda_over_T=[[5], [6]])(phi, T)
    assert many[1, 0] == approx(V.replace(a2=0.3, Lambda_over_T=6)(phi[0], 110), rel=1e-8)
    assert V(np.empty((0, 2)), 50).shape == (0,)


def test_what_it_cannot_do_is_refused():
    theory, values = matched("abelian-higgs"), {"g": 0.8, "m2": -1500, "lambda": 0.02}
    with pytest.raises(cm.CdematchError, match="give input_scale"):
        theory.potential("phi", values, dimension="all")
    with pytest.raises(cm.CdematchError, match="needs the soft theory"):
        theory.ultrasoft().potential("phi", values, input_scale=100, dimension="all")
    with pytest.raises(cm.CdematchError, match="not the 3d coefficients"):
        theory.potential("phi", coefficients={"phi2": 1}, dimension="all")
    with pytest.raises(cm.CdematchError, match='must be 4, 5, 6 or "all"'):
        theory.potential("phi", values, dimension="every")
