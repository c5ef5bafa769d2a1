import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import zeta
from transitions.cases import matching, one_scalar

import cdematch as cm
from cdematch.facade.theory import lagrangian_of, search_of
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.directions import unit_vectors
from cdematch.numerics.potential.hard_modes import HardMasses
from cdematch.numerics.result.budget import budget

ROOT = Path(__file__).parents[2]
ABELIAN = {"g": 0.8, "m2": -1500, "lambda": 0.01, "input_scale": 100}


@pytest.mark.parametrize("method", ["landau", pytest.param("strict", marks=pytest.mark.slow)])
def test_each_change_is_that_of_a_new_search(method):
    def found(**changes):
        (one,) = search_of(matching("abelian-higgs"), "phi", ABELIAN, T=(90, 160), method=method, **changes)()
        return one

    base = found()
    others = {
        "Lambda": [found(Lambda_over_T=np.pi * x) for x in (0.5, 1, 2, 4)],
        "Lambda_3d": [found(Lambda_3d_over_T=x) for x in (0.5, 2)],
        "dimension 5": [],
        "dimension 6": [found(dimension=5)],
    }
    one, two = (found(loops=n, Lambda_3d_over_T=3 * np.exp(-0.34872273635)) for n in (1, 2))
    for name in "Tc", "latent_heat", "jump phi", "condensate phi2":
        value, changes = error = base.errors[name]
        assert sum(changes["loops"]) == approx(one.numbers[name] - two.numbers[name], abs=1e-5 * value)
        for source, transitions in others.items():
            expected = [0, *(x.numbers[name] - value for x in transitions)]
            assert changes[source] == approx((min(expected), max(expected)), abs=1e-5 * value)
        assert error.total == approx(np.sqrt(sum(max(-a, b) ** 2 for a, b in changes.values())))
    sizes = [max(map(abs, base.errors["Tc"].changes[source])) for source in ("beyond", "dimension 6")]
    assert 0 < sizes[0] < sizes[1] / 10
    doubled = base.budget(lambda x: {"twice": 2 * x.Tc})["twice"]
    assert doubled.total == approx(2 * base.errors["Tc"].total)


def test_the_error_does_not_depend_on_the_3d_scale():
    """Without its logarithm, the step is close to that from one loop in the masses and the potential, +30."""
    values = {"g": 0.8, "m2": -800, "lambda": 0.8**4 / (16 * np.pi**2) + 8e-4, "input_scale": 800}
    search = search_of(matching("abelian-higgs"), "phi", values, T=(200, 300))
    small, large = (search({"Lambda_3d_over_T": x})[0].errors for x in (0.5, 4))
    assert small["Tc"].changes["loops"] == approx((0, 30), abs=2)
    for name in "Tc", "latent_heat", "jump phi":
        assert small[name].total == approx(large[name].total, rel=0.1)


@pytest.mark.parametrize("method", ["landau", pytest.param("strict", marks=pytest.mark.slow)])
def test_one_loop_is_compared_with_two(method):
    """The tree level has no barrier here, and so no step to offer."""
    values = ABELIAN | {"Lambda_3d_over_T": 3 * np.exp(-0.34872273635)}
    one, two = (
        search_of(matching("abelian-higgs"), "phi", values, T=(90, 160), loops=n, method=method)()[0]
        for n in (1, 2)
    )
    assert sum(one.errors["Tc"].changes["loops"]) == approx(two.Tc - one.Tc, abs=1e-5)


def test_upper_and_lower_errors():
    alpha = budget(0.006, {"Lambda": [0.005, 0.0075], "loops": [0.014]})
    assert alpha.upper == alpha.total == approx(np.hypot(0.0015, 0.008))
    assert 0.006 - alpha.lower == approx(0.006 * np.exp(-np.hypot(np.log(1.2), np.log(14 / 6))))
    mirrored = budget(-0.006, {"Lambda": [-0.005, -0.0075], "loops": [-0.014]})
    assert (mirrored.upper, mirrored.lower) == (alpha.lower, alpha.upper)
    assert budget(2, {"loops": [0], "beyond": [1]}).lower == 2
    assert (budget(2, {"beyond": [3]}).lower, budget(0, {"beyond": [-3]}).upper) == (0, 0)
    assert budget(2, {"Lambda": [-1, 2.5], "loops": [6]}).lower == 5


def test_a_failed_variation_leaves_the_others():
    found = pickle.loads(pickle.dumps(budget(9, {"Lambda": [12, np.nan], "loops": [np.nan], "beyond": [13]})))
    assert (found.total, found.upper, found.incomplete) == (5, 5, ("Lambda", "loops"))
    assert found.changes["Lambda"] == (0, 3) and np.isnan(found.changes["loops"]).all()
    missing = budget(np.nan, {"Lambda": [np.nan], "dimension 5": []})
    assert np.isnan([missing.total, missing.upper, missing.lower, *missing.changes["dimension 5"]]).all()


def test_a_continuous_transition_has_a_budget():
    values = {"t": 0, "k": 0, "m2": -150, "l": 0.03, "input_scale": 700}
    search = search_of(one_scalar(), "S", values, T=(130, 150))
    (base,), others = (
        search().continuous,
        [search({"Lambda_3d_over_T": x}).continuous[0].Tc for x in (0.5, 2)],
    )
    changes = base.errors["Tc"].changes
    assert changes["Lambda_3d"] == approx(
        (min(0, min(others) - base.Tc), max(0, max(others) - base.Tc)), abs=0.03
    )
    assert changes["beyond"] == approx((0, 0), abs=1e-8 * base.Tc)  # the accuracy of the root


def beyond_m6(m, is_fermion):
    """V/T⁴ of one degree of freedom, less the zero mode and the series through m⁶, for m in units of T."""
    sign, gamma = (-1 if is_fermion else 1), np.euler_gamma
    whole = quad(
        lambda p: p**2 * np.log(1 - sign * np.exp(-np.hypot(p, m))), 0, 60, epsabs=1e-13, epsrel=1e-13
    )[0]
    logarithm = np.log(m**2 / (np.pi * (1 if is_fermion else 4)) ** 2) + 2 * gamma - 1.5
    if is_fermion:
        series = 7 * np.pi**4 / 360 - np.pi**2 * m**2 / 24 + 7 * zeta(3) * m**6 / (384 * np.pi**2)
    else:
        series = (
            -(np.pi**4) / 45 + np.pi**2 * m**2 / 12 - np.pi * m**3 / 6 + zeta(3) * m**6 / (384 * np.pi**2)
        )
    return sign * (whole - series + m**4 * logarithm / 32) / (2 * np.pi**2)


def hard_modes(theory, direction, values):
    lagrangian = lagrangian_of(theory.renormalized())
    return HardMasses(lagrangian, unit_vectors(lagrangian, [direction]), runs=False).at(
        ParameterPoint.read(lagrangian, values)
    )


@pytest.mark.parametrize("is_ultrasoft", [False, True])
def test_the_hard_modes_beyond_dimension_six(is_ultrasoft):
    """A singlet before the doublet, so that the ultrasoft theory numbers its scalars anew."""
    model = cm.build_model(
        gauge={"W": dict(group="SU(2)", coupling="g")},
        scalars={"S": dict(type="real"), "H": dict(type="complex", W=2)},
        fermions={"Q": dict(type="left", W=2), "u": dict(type="right"), "d": dict(type="right")},
        parameters={"real": "m2 l mS a", "complex": "y z"},
        lagrangian=["m2 H†H + l (H†H)^2 + mS/2 S^2 + a/2 S^2 H†H", "y Qbar H d + z Qbar H~ u + h.c."],
    )
    values = {"g": 1.2, "m2": 3.0, "l": 0.4, "mS": 2.0, "a": 0.6, "y": 0.6 + 0.8j, "z": 0.5j}
    theory, T, v = cm.match(model), 2.0, 7.0
    hard = hard_modes(theory.ultrasoft("S") if is_ultrasoft else theory, "H[1]", values)
    bosons = [(1, 3 + 1.2 * v**2), (3, 3 + 0.4 * v**2), (1, 2 + 0.3 * v**2), (9, 0.36 * v**2)]
    expected = sum(n * beyond_m6(square**0.5 / T, False) for n, square in bosons)
    expected += sum(4 * beyond_m6(y * v / np.sqrt(2) / T, True) for y in (1, 0.5))
    phi, T = np.array([v / np.sqrt(T)]), np.asarray(T)
    assert hard(phi, T, 0) == approx(T**3 * expected, rel=1e-4)
    assert hard(phi, T, 1) == approx([(hard(phi + 1e-4, T, 0) - hard(phi - 1e-4, T, 0)) / 2e-4], rel=1e-4)


def test_the_singlet_benchmark():
    """The published two-loop masses, added by hand at Λ3 = T, keep T_c between 119.8 and 121.6."""
    rows = list(runpy.run_path(ROOT / "examples" / "singlet_scale.py")["rows"]())
    one, symbolic, *numerical = (greatest - least for _, _, least, greatest in rows)
    assert rows[1][2:] == approx((119.8, 121.6), abs=0.3)
    assert symbolic < 3 and one > 29 and max(numerical) < one / 5
    page = (ROOT / "docs/guide/transitions.md").read_text("utf-8")
    for masses, potential, least, greatest in rows:
        assert f"| {masses} | {potential} | {least:.1f} | {greatest:.1f} | {greatest - least:.1f} |" in page
