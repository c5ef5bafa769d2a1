"""The corrections to the gradient term in the action, and in the error budget."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from transitions.cases import SINGLET, coefficients, matching

import cdematch as cm
from cdematch.cli import main
from cdematch.numerics.point.scales import LAMBDA

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")

ABELIAN = {"g": 0.8, "m2": -800, "lambda": 0.8**4 / (16 * np.pi**2) + 8e-4, "input_scale": 800}
YUKAWA = {"t": 0, "m2": 20000, "kappa": -40, "lambda": 0.01, "M": 0, "y": 0.7}


def nucleated(theory, values, T, gradients, **options):
    criterion = {"g_star": 106.75, "gradients": gradients}
    return theory.transitions("phi", values, T=T, nucleation=criterion, **options)[0]


def integral(bubble, density):
    return 4 * np.pi * np.trapezoid(bubble.radii**2 * density, bubble.radii)


@pytest.fixture(scope="module")
def abelian():
    return [nucleated(matching("abelian-higgs"), ABELIAN, (100, 300), x) for x in (False, True)]


def test_the_action_of_the_abelian_higgs_model(abelian):
    """Z and the operators, written out, on the bubble."""
    T, _, _, _, bubble = abelian[1].nucleation
    plain = abelian[1].potential.bubble(T, [0], abelian[1].cold.fields(T))
    c, r, x = (
        coefficients(matching("abelian-higgs"), ABELIAN)(T),
        plain.radii,
        plain.fields[:, 0] / np.sqrt(T),
    )
    h, slope = c["phi2_B0p2"], np.gradient(x, r)
    Z = (-22 * np.sqrt(c["g3sq_B"]) / x + (h * x) ** 2 / (c["B0p2"] + h * x * x) ** 1.5) / (48 * np.pi)
    change = integral(plain, Z * slope**2 / 2)
    operators = plain.action * np.log(bubble.action / plain.action) - change
    assert 0.1 < operators < 0.3


def test_the_slope_has_the_correction_too(abelian):
    T, _, beta_over_H, _, bubble = abelian[1].nucleation
    options = {"gradients": True, "action": 1.02 * bubble.action}
    hotter = (
        matching("abelian-higgs").transitions("phi", ABELIAN, T=(100, 300), nucleation=options)[0].nucleation
    )
    secant = 0.02 * bubble.action * np.sqrt(T * hotter.Tn) / (hotter.Tn - T)
    assert secant == pytest.approx((beta_over_H + hotter.beta_over_H) / 2, rel=0.02)


@pytest.mark.slow
def test_the_budget_has_the_difference(abelian):
    without, whole = abelian
    shift = whole.nucleation.Tn - without.nucleation.Tn
    assert shift == pytest.approx(36.8 * 129.5 / without.nucleation.beta_over_H, rel=0.05)  # at first order
    assert without.errors["Tn"].changes["gradients"] == pytest.approx((0, shift), abs=0.02)
    assert whole.errors["Tn"].changes["gradients"] == pytest.approx((-shift, 0), abs=0.02)
    assert whole.errors["Tc"].changes["gradients"] == (0, 0)


def test_the_two_bases_agree_for_a_gauge_theory():
    theory = matching("abelian-higgs")
    off_shell, physical = (nucleated(x, ABELIAN, (100, 300), True) for x in (theory, theory.physical()))
    assert off_shell.nucleation.Tn == pytest.approx(physical.nucleation.Tn, rel=1e-3)


@pytest.mark.slow
def test_the_two_bases_differ_by_two_loops_at_dimension_six():
    """`physical()` removes the operators by the equation of motion at tree level. With the whole V′ in its
    place, they would add products of two one-loop coefficients, and those are the gap."""
    theory = cm.match(cm.load_model("scalar-yukawa"), loops=2, mass_order="complete")
    values = YUKAWA | {"input_scale": 1000}
    off_shell, physical = (
        nucleated(x, values, (700, 1200), True).nucleation for x in (theory, theory.physical())
    )
    T, bubble = off_shell.Tn, off_shell.bubble
    c, run = theory.numeric(values)(T=T), theory.model.run(YUKAWA, 1000, LAMBDA.default * T)
    whole = Polynomial([0, c["phi"], c["phi2"] / 2, *(c[f"phi{n}"] for n in range(3, 7))])
    tree = Polynomial([0, run["t"] / T**0.5, run["m2"] / 2, run["kappa"] * T**0.5, run["lambda"] * T])

    def shift(V):
        x, force = bubble.fields[:, 0] / np.sqrt(T), V.deriv()(bubble.fields[:, 0] / np.sqrt(T))
        density = (c["phi3_D2"] * x**2 - c["phi4_D2"] * x**3 / 3) * force + c["phi2_D4"] * force**2
        return -integral(bubble, density - density[-1]) * T / off_shell.beta_over_H

    gap = physical.Tn - off_shell.Tn
    assert gap == pytest.approx(1.55, abs=0.05)
    assert gap == pytest.approx(shift(tree) - shift(whole), abs=0.05)


@pytest.mark.slow
def test_two_fields_in_either_order():
    first, second = (
        matching("xsm").transitions(x, SINGLET, T=(100, 130), nucleation={"gradients": True})[0]
        for x in (["H[1]", "S"], ["S", "H[1]"])
    )
    assert first.nucleation[:3] == pytest.approx(second.nucleation[:3], rel=0.01)
    assert first.nucleation.Tn == pytest.approx(second.nucleation.Tn, abs=0.01)
    assert first.errors["Tn"].changes["gradients"][0] < -1


def test_the_command_line(capsys):
    main(["transitions", "abelian-higgs", "--at", "example", "--no-errors", "--criterion", "gradients=1"])
    assert "with the gradients" in capsys.readouterr().out


@pytest.mark.parametrize("value", ["yes", 2, None, [True]])
def test_the_option_is_true_or_false(value):
    with pytest.raises(cm.CdematchError, match=r"gradients is .*True or False"):
        nucleated(matching("abelian-higgs"), ABELIAN, (100, 300), value)
