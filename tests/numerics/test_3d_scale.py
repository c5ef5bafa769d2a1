"""Two-loop matchings in numbers: evaluated at Λ3 = 3 e^c T, and run from there."""

from functools import cache

import numpy as np
import pytest
import sympy
from hypothesis import Phase, assume, given, settings
from numerics.points import SINGLET, model
from numpy.testing import assert_allclose
from oracle.strategies import seeds, theories
from scipy.integrate import solve_ivp

import cdematch as cm

START = 3 * np.exp(-0.348722736352290904)


@cache
def two_loops(name, mass_order=0):
    return cm.match(model(name), loops=2, mass_order=mass_order).renormalized().physical()


def test_where_the_logarithm_vanishes_they_are_the_symbolic_values():
    theory, values = two_loops("su2-higgs"), {"g": 0.65, "m2": -600, "lambda": 0.05}
    found = theory.numeric(values)(T=100, Lambda=500, Lambda_3d_over_T=START)
    Lb = 2 * np.log(5 * np.exp(np.euler_gamma) / (4 * np.pi))
    numbers = {theory.model.parameters[name]: x for name, x in values.items()}
    numbers |= {cm.T: 100, cm.Lb: Lb, cm.Lambda_3d: 100 * START, cm.Zb(3): cm.hard_integral("B", 3)}
    for name, value in theory.coefficients().items():
        assert found[name] == pytest.approx(complex(value.subs(numbers).subs(numbers)), rel=1e-12), name


def test_they_solve_the_3d_running_in_the_full_couplings():
    theory, scales = two_loops("xsm"), 100 * np.array([START, 1, 1e-3])
    found, rates = theory.numeric(SINGLET)(T=100, Lambda_3d=scales), theory.beta_functions()
    fixed = {s: found[str(s)][0] for rate in rates.values() for s in rate.free_symbols if str(s) not in rates}
    by_name = {str(s): s for rate in rates.values() for s in rate.free_symbols}
    slope = sympy.lambdify(
        [by_name.get(name, sympy.Dummy()) for name in rates], [r.subs(fixed) for r in rates.values()]
    )
    t = np.log(scales)
    solution = solve_ivp(
        lambda _, y: slope(*y), t[[0, -1]], [found[name][0] for name in rates], t_eval=t, rtol=1e-13
    )
    assert_allclose([found[name] for name in rates], solution.y, rtol=1e-11)
    assert all(np.ptp(found[name]) == 0 for name in found.keys() - rates.keys())
    assert theory.numeric(SINGLET)(T=100)["H2"] == pytest.approx(found["H2"][1], rel=1e-14)


def test_the_potential_and_the_report_have_the_same_masses():
    theory, values = two_loops("xsm"), SINGLET | {"Lambda_3d": 7}
    c, phi = theory.numeric(values)(T=100), np.array([[0, 0], [3, -4.0]])
    for loops in 0, 2:
        same = theory.potential(["H[1]", "S"], coefficients=c, Lambda_3d=7, loops=loops)
        assert_allclose(
            theory.potential(["H[1]", "S"], values, loops=loops)(phi, 100), same(phi, 100), rtol=1e-14
        )
    report = theory.validity("S", values, T=100, phi_over_T=1)
    c = two_loops("xsm", "complete").numeric(values)(T=100)
    assert [report.potential[1], report.potential[2]] == pytest.approx(
        [c["S"] / 100**2.5, c["S2"] / 200 / 100]
    )
    report = two_loops("abelian-higgs").validity(
        "phi", g=1, m2=1, lambda_=0.1, T=1, Lambda_3d=0.01, phi_over_T=1
    )
    c = two_loops("abelian-higgs", "complete").numeric(g=1, m2=1, lambda_=0.1)(T=1, Lambda_3d=0.01)
    expected = abs(c["phi4_B0p2"]) / 4 / (c["B0p2"] / 2 + c["phi2_B0p2"] / 2)
    assert report.ratios["A0 mass", 6] == pytest.approx(expected)


@pytest.mark.parametrize("from_tensors", [False, True])
def test_the_kinetic_mixing_that_is_generated_keeps_the_masses_free_of_the_4d_scale(from_tensors):
    mixed = cm.build_model(
        gauge={"B": {"group": "U(1)", "coupling": "g"}, "X": {"group": "U(1)", "coupling": "gx"}},
        scalars={"H": {"type": "complex", "B": 2, "X": -1}},
        fermions={"psi": {"type": "dirac", "B": 1, "X": 3}},
        parameters={"real": "m2 lambda"},
        lagrangian="m2 H†H + lambda (H†H)^2",
    )
    if from_tensors:
        mixed = cm.Model.from_tensors(**{x: mixed.tensor(x) for x in ("gvss", "gvff", "mu", "lambda4")})
    values = {"g": 0.005, "gx": 0.004, "lambda": 1e-5, "m2": 0, "input_scale": 5}

    def change(loops):
        theory = cm.match(mixed, loops=loops).physical()
        cold, hot = (theory.potential([1, 0], values, dimension=4, Lambda=x).hessian(0, 1) for x in (2, 8))
        return abs(hot - cold)

    assert change(2) < 1e-4 * change(1)


@settings(max_examples=6, phases=[Phase.generate])
@given(theories(), seeds)
@pytest.mark.filterwarnings("ignore:.*kinetic mixing")
def test_the_running_cancels_the_scale_in_the_two_loop_potential(theory, seed):
    """The running of the masses inside the loops is of three loops and more."""
    assume(theory.scalars)
    matching = cm.match(theory.model(), xi=0).renormalized()
    direction, phi = np.random.default_rng(seed).normal(size=theory.scalars), np.array([0, 0.4, -1, 2.5])
    c = matching.numeric()(T=3)
    rates = {
        name: float(rate.xreplace({s: c[str(s)] for s in rate.free_symbols}))
        for name, rate in matching.beta_functions().items()
    }
    V = matching.potential(direction, loops=2, coefficients=c, Lambda_3d=[[1], [np.e]])
    tree = matching.potential(direction, coefficients=rates)(phi, 1)
    assert_allclose(V(phi, 1)[0] - V(phi, 1)[1], tree, rtol=1e-9, atol=1e-11)
    assert_allclose(*V.imaginary(phi, 1), rtol=1e-9, atol=1e-11)
