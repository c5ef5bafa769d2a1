"""Transitions whose temperature, jump and latent heat follow in closed form from the 3d coefficients."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from transitions.cases import (
    CUBIC,
    SINGLET,
    TREE,
    coefficients,
    cubic_scalar,
    doublet,
    matching,
    one_scalar,
    scalars,
)

import cdematch as cm
from cdematch.facade.theory import search_of

pytestmark = pytest.mark.filterwarnings("error::cdematch.CdematchWarning")


def derivative(function, T):
    return (function(T * (1 + 1e-5)) - function(T * (1 - 1e-5))) / (2e-5 * T)


@pytest.mark.parametrize("method", ["landau", "strict"])
def test_a_cubic_barrier(method):
    """A shift removes the cubic term. The minima are degenerate where that removes the tadpole too."""
    theory = cubic_scalar().physical()
    c = coefficients(theory, CUBIC)

    def shifted(T):
        t, m2, k, quartic = (c(T)[name] for name in ("S", "S2", "S3", "S4"))
        centre = -k / (4 * quartic)
        tadpole = t + m2 * centre + 3 * k * centre**2 + 4 * quartic * centre**3
        return centre, tadpole, np.sqrt(-(m2 + 3 * k * centre) / (4 * quartic))

    Tc = brentq(lambda T: shifted(T)[1], 60, 200)
    centre, _, half = shifted(Tc)
    rate = derivative(lambda T: shifted(T)[1], Tc)
    (found,) = theory.transitions("S", CUBIC, T=(60, 200), method=method, **TREE)
    assert (found.method, found.order, found.order_parameters) == (method, "first order", ())
    assert found.Tc == approx(Tc, rel=1e-8)
    jump = 2 * half * np.sign(rate)
    assert found.jump == {"S": approx(np.sqrt(Tc) * jump, rel=1e-6)}
    assert found.condensates == approx({"S2": Tc * centre * jump, "SX": 0, "X2": 0}, rel=1e-5, abs=1e-6)
    assert found.latent_heat == approx(Tc**2 * rate * jump, rel=1e-5)


def test_two_steps():
    theory = matching("xsm")
    c = coefficients(theory, SINGLET)

    def difference(T):
        return c(T)["S2"] ** 2 / (16 * c(T)["S4"]) - c(T)["H2"] ** 2 / (4 * c(T)["H4"])

    found = theory.transitions(["H[1]", "S"], SINGLET, T=(60, 250), **TREE)
    (first,), (second,), Tc = found.continuous, found, brentq(difference, 100, 135)
    assert first.Tc == approx(brentq(lambda T: c(T)["S2"], 150, 250), rel=1e-5)
    assert (first.order_parameters, first.jump, first.latent_heat) == (("S",), {"H[1]": 0, "S": 0}, 0)
    assert second.Tc == approx(Tc, rel=1e-8)
    h2, s2 = -Tc * c(Tc)["H2"] / c(Tc)["H4"], -Tc * c(Tc)["S2"] / (4 * c(Tc)["S4"])
    assert second.jump == approx({"H[1]": h2**0.5, "S": -(s2**0.5)}, rel=1e-6)
    assert second.condensates == approx({"H2": h2 / 2, "S2": -s2 / 2}, rel=1e-6)
    assert second.latent_heat == approx(Tc**2 * derivative(difference, Tc), rel=1e-6)
    assert len(found.phases) == 3
    # Each phase lasts until the other field becomes unstable in it.
    lowest = brentq(lambda T: c(T)["H2"] - c(T)["H2S2"] * c(T)["S2"] / (4 * c(T)["S4"]), 60, Tc)
    highest = brentq(lambda T: c(T)["S2"] - c(T)["H2S2"] * c(T)["H2"] / c(T)["H4"], Tc, 160)
    assert second.hot.range == approx((lowest, first.Tc), rel=2e-4)
    assert second.cold.range == approx((60, highest), rel=2e-4)


def test_two_first_order_steps_closer_than_the_ladder():
    """The phase with B is stable for less than 1% in T."""
    potential = "a/2 A^2 + b/2 B^2 + c/2 C^2 + p/4 A^4 + q/4 B^4 + r/4 C^4 "
    potential += "+ u A^2 B^2 + v A^2 C^2 + w B^2 C^2"
    theory, quartics = scalars("A B C", "a b c p q r u v w", potential), {"p": 0.04, "q": 0.02, "r": 0.01}
    values = quartics | {"u": 0.03, "v": 0.03, "w": 0.03, "input_scale": 700}
    for name, quartic, more in zip("abc", quartics.values(), (0, 0.008, 0), strict=True):
        values[name] = -(quartic / 4 + 0.01) * 100**2 - 1000 * (1 + more) * quartic**0.5
    c = coefficients(theory, values)

    def meeting(*names):
        return brentq(lambda T: np.diff([c(T)[x + "2"] / c(T)[x + "4"] ** 0.5 for x in names])[0], 80, 120)

    found = theory.transitions(["A", "B", "C"], values, T=(70, 125), **TREE)
    assert [x.order_parameters for x in found] == [("A", "B"), ("B", "C")]
    assert [x.Tc for x in found] == approx([meeting("A", "B"), meeting("B", "C")], rel=1e-8)


@pytest.mark.parametrize(
    ("model", "direction", "values", "cubic"),
    [
        ("abelian-higgs", "phi", {"g": 0.3, "lambda": 0.004, "m2": -240, "input_scale": 700}, 2),
        ("su2-higgs", "H[1]", doublet(0.03), 6 / 8),
        ("su2-higgs", "H[1]", doublet(0.03, g=0.01), 6 / 8),
    ],
)
def test_the_leading_order_of_a_radiative_barrier(model, direction, values, cubic):
    """m² φ²/2 − E φ³ + λ φ⁴/4 has φ = 2 E/λ at m² = 2 E²/λ."""
    theory, name = matching(model).ultrasoft().physical(), direction.partition("[")[0]
    (found,) = search_of(theory, direction, values, T=(60, 150), loops=1, dimension=4, method="strict")()
    c = coefficients(theory, values)(found.Tc)
    E = cubic * c.get("g3sq_B", c.get("g3sq_W")) ** 1.5 / (12 * np.pi)
    assert c[name + "2"] == approx(2 * E**2 / c[name + "4"], rel=1e-5)
    assert found.jump[direction] == approx(np.sqrt(found.Tc) * 2 * E / c[name + "4"], rel=1e-6)


@pytest.mark.parametrize(("x", "scale"), [(0.01, 1), (0.03, 0.1), (0.06, 0.3)])
def test_the_strict_expansion_of_su2_with_a_doublet(x, scale):
    """Ekstedt, Gould and Löfgren, arXiv:2205.07241."""
    theory, values = matching("su2-higgs").ultrasoft().physical(), doublet(x) | {"Lambda_3d_over_T": scale}
    (found,) = search_of(theory, "H[1]", values, T=(60, 150), dimension=4, method="strict")()
    c = coefficients(theory, values)(found.Tc)
    g2 = c["g3sq_W"]
    x, logarithm = c["H4"] / g2, np.log(8 * np.pi * c["H4"] / g2 * scale * found.Tc / g2)
    yc = 1 - 51 * x / 2 * (logarithm + 11 / 34 - 21 / 17 * np.log(1.5)) - 2 * np.sqrt(2) * x**1.5
    jump = 1 + 51 * x / 2 + 13 * np.sqrt(2) * x**1.5
    assert c["H2"] / g2**2 == approx(yc / (128 * np.pi**2 * x), rel=1e-5)
    assert found.condensates["H2"] / found.Tc / g2 == approx(jump / (128 * np.pi**2 * x**2), rel=1e-5)


@pytest.mark.parametrize("method", ["landau", pytest.param("strict", marks=pytest.mark.slow)])
def test_the_end_of_the_line_of_transitions(method):
    search = search_of(matching("su2-higgs").ultrasoft(), "H[1]", doublet(0.1), T=(80, 125), method=method)
    assert not any("lattice" in text for text in search(doublet(0.09)).warnings)
    for x in 0.11, 0.4:
        assert any("ends at x ≈ 0.098" in text for text in search(doublet(x)).warnings)


@pytest.mark.parametrize("loops", [0, 1, 2])
@pytest.mark.parametrize("method", ["landau", "strict"])
def test_a_z2_scalar_is_continuous_at_every_order(loops, method):
    values = {"t": 0, "k": 0, "m2": -150, "l": 0.03, "input_scale": 700}
    found = one_scalar().transitions("S", values, T=(100, 200), loops=loops, method=method)
    assert len(found) == 0
    assert [x.Tc for x in found.continuous] == [approx(np.sqrt(4 * 150 / 0.03), rel=0.02)]
    assert "Continuous transition in S" in repr(found)


@pytest.mark.parametrize(
    "changes", [{"m2": 500}, {"t": 300}, {"m2": -5000}], ids=["hot", "crossover", "cold"]
)
def test_no_transition(changes):
    values = {"t": 0, "k": 0, "m2": -150, "l": 0.03, "input_scale": 700} | changes
    found = one_scalar().transitions("S", values, T=(100, 200))
    assert (len(found), found.continuous, len(found.phases)) == (0, (), 1)
    assert "No transition" in repr(found)
    with pytest.raises(IndexError, match="no first-order transition"):
        found[0]


def test_a_runaway_is_named_and_is_no_phase():
    """The fermion's φ⁶ is negative, and takes over well before its mass reaches πT."""
    values = {"t": 0, "kappa": 0, "M": 0, "y": 0.5, "lambda": 1e-4, "m2": -420, "Lambda_over_T": 1.76}
    theory = cm.match(cm.load_model("scalar-yukawa"), mass_order="complete")
    V = theory.potential("phi", values, units="4d", xi=0)
    assert V(600, 101) < V(0, 101) < V(10, 101)
    with pytest.warns(cm.CdematchWarning, match="at large fields, where masses pass the hard scale"):
        found = theory.transitions("phi", values, T=(101, 110), loops=0)
    assert (len(found), found.continuous, found.phases[0].fields(105)) == (0, (), [0])


def test_a_minimum_beyond_the_expansion_is_named():
    values = {"g": 0.8, "lambda": 0.001, "m2": -1500, "Lambda_over_T": 7}
    with pytest.warns(cm.CdematchWarning, match="the expansion has failed"):
        matching("abelian-higgs", 1).transitions("phi", values, T=(60, 250), loops=1, dimension=4)


def test_gauge_copies_are_one_phase():
    theory, values = matching("su2-higgs"), doublet(0.04)
    (one,) = theory.transitions("H[1]", values, T=(80, 125))
    (three,) = theory.transitions(["H[0]", {"H[0]": 1j}, "H[1]"], values, T=(80, 125))
    assert three.Tc == approx(one.Tc, rel=1e-9)
    assert three.jump == approx({"H[0]": 0, "phi2": 0, "H[1]": one.jump["H[1]"]}, rel=1e-6)
    assert one.jump["H[1]"] > 0


def test_copies_under_z3_are_one_phase():
    potential = "m2/2 (A^2 + B^2) + k (A^3 - 3 A B^2) + l/4 (A^2 + B^2)^2"
    theory, values = scalars("A B", "m2 k l", potential), {"m2": 0, "k": -1.2, "l": 0.03, "input_scale": 700}
    (along,) = theory.transitions("A", values, T=(50, 150), **TREE)
    for directions in ["A", "B"], [{"A": 0.8, "B": 0.6}, {"A": -0.6, "B": 0.8}]:
        found = theory.transitions(directions, values, T=(50, 150), **TREE)
        assert ([x.Tc for x in found], found.continuous) == ([approx(along.Tc, rel=1e-8)], ())
        assert np.hypot(*found[0].jump.values()) == approx(along.jump["A"], rel=1e-6)


def test_landau_gauge_minimises_the_public_potential():
    theory, values = matching("su2-higgs"), doublet(0.03)
    (found,) = theory.transitions("H[1]", values, T=(80, 125))
    V, jump = theory.potential("H[1]", values, loops=2, units="4d"), found.jump["H[1]"]

    def broken(T):
        return minimize_scalar(V, args=(T,), bounds=(0.7 * jump, 1.3 * jump), options={"xatol": 1e-7})

    def pressure(T):
        return V(0, T) - broken(T).fun

    assert found.Tc == approx(brentq(pressure, found.Tc - 0.05, found.Tc + 0.05), rel=1e-8)
    assert jump == approx(broken(found.Tc).x, rel=1e-4)
    assert found.latent_heat == approx(-found.Tc * derivative(pressure, found.Tc), rel=1e-4)
    T = found.Tc - 0.05
    assert [found.hot.pressure(T), found.cold.pressure(T)] == approx([-V(0, T), -broken(T).fun], rel=1e-12)
