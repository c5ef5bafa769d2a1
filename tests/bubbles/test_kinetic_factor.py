"""Z(φ), against closed forms, and against the self-energy by quadrature."""

from itertools import product
from math import pi

import numpy as np
import pytest
from scipy.integrate import quad
from transitions.cases import SINGLET, coefficients, doublet, matching

from cdematch.facade.theory import lagrangian_of
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.directions import unit_vectors
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.formula import PotentialFormula
from cdematch.numerics.potential.gradient_terms import GradientFormula
from supertraces.self_energies.diagrams import boson_self_energy
from supertraces.self_energies.kinetic_factor import kinetic_factors

T, PHI = 110.0, np.array([3.0, 10.0, 30.0])


def along(theory, directions, values, fields, slope):
    """Z − 1 in the direction of the slope."""
    lagrangian = lagrangian_of(theory.renormalized())
    vectors, point = unit_vectors(lagrangian, directions), ParameterPoint.read(lagrangian, values, {})
    potential = EffectivePotential.at(PotentialFormula(lagrangian, vectors, 1, 6, True), point)
    formula, slopes = GradientFormula(lagrangian, vectors, potential.formula, True), np.tile(slope, (3, 1))
    return 2 * formula.at(potential.point).kinetic(
        potential, fields, slopes, T, formula.multiplets(slopes), 0
    )


def test_the_abelian_higgs_model():
    """arXiv:2112.08912 has this form (recalled), and so has TransitionListener."""
    theory, values = matching("abelian-higgs"), {"g": 0.8, "m2": -800, "lambda": 0.003, "input_scale": 800}
    c = coefficients(theory, values)(T)
    h = c["phi2_B0p2"]
    expected = -22 * np.sqrt(c["g3sq_B"]) / PHI + (h * PHI) ** 2 / (c["B0p2"] + h * PHI**2) ** 1.5
    assert along(theory, ["phi"], values, PHI[:, None], [1.0]) == pytest.approx(expected / (48 * pi))


@pytest.mark.parametrize("directions, unit", [(["H[1]"], [1.0]), (["H[0]", "H[1]"], [0.6, 0.8])])
def test_a_doublet_has_three_vectors_with_half_the_coupling(directions, unit):
    theory, values = matching("su2-higgs").ultrasoft(), doublet(0.02, 0.6)
    g = np.sqrt(theory.numeric(values | {"xi": 0})(T=T)["g3sq_W"])
    found = along(theory, directions, values, np.outer(PHI, unit), unit)
    assert found == pytest.approx(-11 * g / (16 * pi * PHI))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_a_singlet_that_does_not_vary_is_heavy_whether_it_is_followed_or_not():
    theory, values = matching("xsm").ultrasoft(), SINGLET | {"b2": 5000}
    c = theory.numeric(values | {"xi": 0})(T=T)
    W, Z = np.sqrt([c["g3sq_W"], c["g3sq_W"] + c["g3sq_B"]])
    singlet = (2 * c["H2S2"] * PHI) ** 2 / (c["S2"] + c["H2S2"] * PHI**2) ** 1.5 / (192 * pi)
    expected = -11 * (2 * W + Z) / (48 * pi * PHI) + singlet
    assert along(theory, ["H[1]"], values, PHI[:, None], [1.0]) == pytest.approx(expected)
    assert along(theory, ["S", "H[1]"], values, np.outer(PHI, [0, 1]), [0, 1.0]) == pytest.approx(expected)


def slope(lines, x, y):
    """∂/∂p² at 0 of the diagrams with these lines, by quadrature."""
    diagrams = [diagram for diagram in boson_self_energy("r").bubbles if diagram.lines == lines]
    terms = [term for diagram in diagrams for term in diagram.integral.at(3).items()]

    def integrand(t):
        delta = t * x + (1 - t) * y
        factors = {0: -t * (1 - t) / 2 / delta, 1: 1}
        total = sum(float(c) * t**m.t * x**m.x * y**m.y * factors.get(m.p2, 0) for m, c in terms)
        return total / (8 * pi * delta**0.5)

    return quad(integrand, 0, 1)[0] if x or y else 0


def vector(x):
    """Its lines, each with a mass² and a weight."""
    return [("a", x, 1), ("l", x, 1 / x), ("l", 0, -1 / x)]


def two_vectors(x, y):
    """The lines "al" stand for both orders."""
    pairs = [*product(vector(x), vector(y)), *product(vector(y), vector(x))]
    return sum(v * w * slope(a + b, s, t) for (a, s, v), (b, t, w) in pairs) / 2


def test_unequal_masses():
    F = {kinds: float(above(2, 3) / below(2, 3)) / pi for kinds, (above, below) in kinetic_factors().items()}
    assert F["SS"] == pytest.approx(slope("rr", 4, 9))
    assert F["SV"] == pytest.approx(sum(w * slope("r" + line, 4, x) for line, x, w in vector(9)))
    assert F["VV"] == pytest.approx(two_vectors(4, 9))
