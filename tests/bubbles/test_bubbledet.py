"""What BubbleDet is given, against potentials and masses that are written out here."""

import numpy as np
import pytest
from BubbleDet import BubbleConfig, BubbleDeterminant, ParticleConfig
from cosmoTransitions.tunneling1D import SingleFieldInstanton
from numpy.polynomial import Polynomial
from transitions.cases import matching

import cdematch as cm

COEFFICIENTS = {"H2": 1, "H4": -1, "H6": 0.1, "g3sq_W": 0.5}
V = Polynomial([0, 0, 1 / 2, 0, -1 / 4, 0, 0.1 / 8])
MASSES = [
    (V.deriv(2), 0, 1, "Higgs"),
    (V.deriv() // Polynomial([0, 1]), 0, 3, "Goldstone"),
    (Polynomial([0, 0, 0.5 / 4]), 1, 3, "None"),
]


def potential(direction="H[1]", coefficients=COEFFICIENTS, **options):
    return matching("su2-higgs").potential(direction, coefficients=coefficients, **options)


@pytest.fixture(scope="module")
def given():
    return potential(units="4d").for_bubbledet(4, 0.1, 7)


@pytest.fixture(scope="module")
def written():
    solver = SingleFieldInstanton(V.deriv().roots().max(), 0, V, V.deriv(), V.deriv(2))
    profile = solver.findProfile(xtol=1e-9, phitol=1e-9)
    return BubbleConfig.fromCosmoTransitions(solver, profile), [ParticleConfig(*entry) for entry in MASSES]


def test_the_particles(given):
    phi = np.linspace(0, 3, 7)
    for particle, (square, *rest) in zip(given[1], MASSES, strict=True):
        assert [particle.spin, particle.dof_internal, particle.zero_modes] == rest
        assert particle.W_Phi(phi) == pytest.approx(square(phi))


def test_the_determinant(given, written):
    (ours, error), (theirs, other) = (BubbleDeterminant(*x).findDeterminant() for x in (given, written))
    assert ours == pytest.approx(theirs, abs=error + other)
    assert error < 0.05


def test_the_goldstone_bosons_have_their_zero_mode(given):
    determinant, (_, goldstone, vector) = BubbleDeterminant(*given), given[1]
    assert abs(determinant.findGelfandYaglomTl(goldstone, 0)[0]) < 1e-5
    assert determinant.findGelfandYaglomTl(vector, 0)[0] > 1


def test_gauge_groups_fail_in_bubbledet_without_any_part_of_ours(written):
    """If this stops failing, docs/guide/bubbles.md can recommend that argument."""
    with pytest.raises(TypeError, match="'int' object is not callable"):
        BubbleDeterminant(written[0], written[1][1], gauge_groups=["SU2", "None"]).findDeterminant(l_max=5)


def test_a_spectator_is_included():
    particles = potential(coefficients=COEFFICIENTS | {"W0p2": 9, "H2W0p2": 1}).for_bubbledet(1, 0, 3.5)[1]
    assert [(x.dof_internal, x.zero_modes, x.W_Phi(0.0)) for x in particles[2:3]] == [(3, "None", 9)]


@pytest.mark.parametrize(
    "options, vacua, message",
    [
        ({"loops": 1}, (0, 3.5), "count it twice"),
        ({"direction": ["H[0]", "H[1]"]}, ([0, 0], [0, 3.5]), "one direction"),
        ({"coefficients": COEFFICIENTS | {"W0p2": -1, "H2W0p2": 1}}, (0, 3.5), "W0 is negative"),
    ],
)
def test_what_it_cannot_take(options, vacua, message):
    with pytest.raises(cm.CdematchError, match=message):
        potential(**options).for_bubbledet(1, *vacua)


def test_mixing_with_the_direction_is_refused():
    coefficients = {"H2": 1, "H4": -1, "H6": 0.1, "S2": 5, "H2S": 1}
    with pytest.raises(cm.CdematchError, match="mixes with another scalar"):
        matching("xsm").potential("H[1]", coefficients=coefficients).for_bubbledet(1, 0, 3.5)
