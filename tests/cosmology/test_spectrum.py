"""The templates of arXiv:2403.03723, against PTPlot's test values and a run of TransitionListener."""

from types import SimpleNamespace

import numpy as np
import pytest
import WallGo
from scipy.integrate import quad

import cdematch as cm
from cdematch.numerics.cosmology import lisa
from cdematch.numerics.cosmology.outcome import Outcome
from cdematch.numerics.cosmology.spectrum import BETA_TIMES_R, Percolation, efficiency, jouguet_speed, waves
from cdematch.numerics.result.wave_warnings import about_outcome

POINT = Percolation(Tp=100, T_reheat=100, alpha=0.1, RH=0.1, wall_speed=0.9)


def test_sound_waves():
    found = waves(POINT, 100)
    assert efficiency(0.1, 0.9) == pytest.approx(0.15453, rel=1e-4)
    assert found.spectrum([3.30e-5, 2.3013e-4]) == pytest.approx([1.019e-12, 6.97e-12], 1e-3, 0)
    assert found.snr == pytest.approx(7.5, rel=0.02)
    assert waves(POINT, 100, years=1).snr == pytest.approx(found.snr / 2)


def test_collisions():
    found = waves(Percolation(100, 100, 10, BETA_TIMES_R / 100, 1), 100, "collisions")
    assert (found.f_peak, found.Omega_peak) == pytest.approx((1.815e-4, 6.826e-11), 1e-3, 0)
    slopes = np.diff(np.log(found.spectrum([[1e-12, 1e-11], [1e4, 1e5]]))) / np.log(10)
    assert slopes.ravel() == pytest.approx([2.4, -2.4])


@pytest.mark.parametrize("v", [0.1, 0.5, 3**-0.5, 0.6, 1])
@pytest.mark.parametrize("alpha, RH", [(0.01, 0.3), (0.5, 0.01)])
def test_the_peak_and_the_total_of_sound_waves(v, alpha, RH):
    found = waves(Percolation(50, 60, alpha, RH, v), 100)
    assert (found.spectrum(found.f_peak * np.array([0.999, 1.001])) < found.Omega_peak).all()
    K = 0.6 * efficiency(alpha, v) * alpha / (1 + alpha)
    total = quad(lambda x: found.spectrum(found.f_peak * np.exp(x)), -20, 20, epsabs=0)[0]
    assert total == pytest.approx(1.6527e-5 * 0.11 * K**2 * RH * min(1, RH / (0.75 * K) ** 0.5), 1e-3, 0)


@pytest.mark.parametrize("alpha", [0.01, 0.03, 0.2])
@pytest.mark.parametrize("v", [0.4, 0.6, 0.75, 0.95])
def test_the_efficiency_is_that_of_the_fluid_equations(alpha, v):
    """The fit is said to hold to 15%."""
    bag = SimpleNamespace(Tnucl=1, pHighT=lambda T: 1 - 3 * alpha, pLowT=lambda T: 1)
    bag.wHighT = bag.wLowT = lambda T: 4
    bag.csqHighT, bag.csqLowT = lambda T: 1 / 3, lambda T: 1 / 3 - 1e-6  # WallGo fails if they are equal
    exact = WallGo.HydrodynamicsTemplateModel(bag).efficiencyFactor(v)
    assert efficiency(alpha, v) == pytest.approx(exact, rel=0.15)


@pytest.mark.parametrize("alpha", [0.01, 1, 1e12])
def test_the_efficiency_is_continuous(alpha):
    for v in 3**-0.5, jouguet_speed(alpha):
        assert efficiency(alpha, v - 1e-12) == pytest.approx(efficiency(alpha, min(v + 1e-12, 1)), rel=1e-3)


def test_the_noise():
    assert lisa.noise(3e-3) == pytest.approx(0.94e-11, 0.01, 0)
    f = np.geomspace(1e-4, 0.1, 100)
    flat = lisa.sensitivity(f, 4, 10).min()
    assert lisa.signal_to_noise(lambda f: flat + 0 * f, 4) == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("f", [0, -1, "1", np.nan])
def test_a_bad_frequency(f):
    with pytest.raises(cm.CdematchError, match="f is"):
        waves(POINT, 100).spectrum(f)


@pytest.mark.parametrize(
    "changes, g_star, source, codes",
    [
        ({}, 100, "sound", []),
        ({}, 4, "sound", ["g-star"]),
        ({"Tp": 1e-3, "T_reheat": 1e-3}, 14, "sound", []),
        ({"alpha": 5, "wall_speed": 1}, 100, "sound", ["template"]),
        ({"wall_speed": 0.6}, 100, "sound", ["template"]),
        ({"wall_speed": 0.1}, 100, "sound", ["template"]),
        ({"RH": 2}, 100, "sound", ["template"]),
        ({"wall_speed": 1}, 100, "collisions", ["template"]),
        ({"wall_speed": 1, "alpha": 1e4}, 100, "collisions", []),
        ({"T_reheat": 120}, 100, "sound", ["reheating"]),
        ({"completes": False}, 100, "sound", ["incomplete"]),
    ],
)
def test_the_warnings(changes, g_star, source, codes):
    point = POINT._replace(**changes)
    assert [x.code for x in about_outcome(Outcome(point, waves(point, g_star, source)), 120, g_star)] == codes
