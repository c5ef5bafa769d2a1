"""The general self-energies, against results that hold for one simple model."""

from math import pi

import pytest
from scipy.integrate import quad

from supertraces.self_energies.diagrams import boson_self_energy, fermion_self_energy


def over_t(terms, x=0, y=0, p2=0):
    return sum(float(c) * p2**m.p2 * x**m.x * y**m.y / (m.t + 1) for m, c in terms.items())


def only(self_energy, lines):
    (found,) = (diagram for diagram in self_energy.bubbles if diagram.lines == lines)
    return found


def test_the_poles_are_those_of_qed():
    # Z = e²/16π²ε in Feynman gauge, δm = 4 m e²/16π²ε, and Π = (2/3) p² e²/16π²ε for a Weyl fermion.
    # The couplings gF = −ie give the signs.
    def pole(diagram, **values):
        return over_t(diagram.integral.at(4), **values) * int(diagram.first[0][0] * diagram.second[0][0])

    assert -pole(only(fermion_self_energy("q"), "qa")) == 1
    assert pole(only(fermion_self_energy("m"), "ma")) == 4
    assert -pole(only(boson_self_energy("a"), "qq"), p2=1) == pytest.approx(2 / 3)


def kinetic_factor(lines, x, y):
    """∂/∂p² at 0 in three dimensions, where B = 1/8π√Δ."""
    terms = only(boson_self_energy("r"), lines).integral.at(3)

    def slope(t):
        delta = t * x + (1 - t) * y
        factors = {0: -t * (1 - t) / 2 / delta, 1: 1}
        total = sum(float(c) * t**m.t * x**m.x * y**m.y * factors.get(m.p2, 0) for m, c in terms.items())
        return total / (8 * pi * delta**0.5)

    return quad(slope, 0, 1)[0] if x or y else 0


def test_the_kinetic_factor_of_the_abelian_higgs_model_in_three_dimensions():
    # Z − 1 = −11 g/(24π φ) in Landau gauge, and (dm²/dφ)²/(192π m³) for a scalar. Here g = φ = 1.
    assert kinetic_factor("rr", 1, 1) == pytest.approx(1 / (192 * pi))
    vector = [("a", 1, 1), ("l", 1, 1), ("l", 0, -1)]  # line, mass², weight
    total = sum(w * kinetic_factor("r" + line, 0, x) for line, x, w in vector)
    pairs = [(a + b, x, y, v * w) for a, x, v in vector for b, y, w in vector if a + b != "la"]
    total += sum(2**2 * w * kinetic_factor(lines, x, y) for lines, x, y, w in pairs)
    assert total == pytest.approx(-11 / (24 * pi))
