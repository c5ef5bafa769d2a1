"""The integrals of percolation for actions in closed form, and the thermodynamics of known plasmas."""

import numpy as np
import pytest
from scipy.integrate import quad

from cdematch.numerics.cosmology.percolation import Conversion, Sample, Universe
from cdematch.numerics.cosmology.plasma import Fluid, Plasma, strength
from cdematch.numerics.cosmology.spectrum import BETA_TIMES_R
from cdematch.numerics.cosmology.wall import speed_in_equilibrium
from cdematch.numerics.nucleation.profile import NoBarrier, NoBounce
from cdematch.numerics.nucleation.temperature import Criterion

UNIVERSE = Universe(Criterion(106.75), Tc=100)


def conversion(action, start, vacuum=0, calls=None, **universe):
    def sample(T):
        if calls is not None:
            calls.append(T)
        return Sample(T, action(T), (action(T + 1e-6) - action(T - 1e-6)) / 2e-6, vacuum)

    return Conversion(sample, start, UNIVERSE._replace(**universe))


def thin_wall(T):
    return 2 / (1 - T / 100) ** 2


# From nested quadrature, and for T_p from differential equations too.
@pytest.mark.parametrize(
    "action, vacuum, Tn, Tp, RH, bubbles",
    [
        (thin_wall, 0, 88.5014, 87.3722, 0.0024853, 2),
        (lambda T: 80 + 2 * T, 1e8, 36.4547, 30.1719, 0.072452, 6),
    ],
)
def test_two_actions_in_closed_form(action, vacuum, Tn, Tp, RH, bubbles):
    found = conversion(action, Tn, vacuum, calls := [])
    moment = found.moment()
    assert pytest.approx(Tp, rel=2e-5) == moment.T
    assert pytest.approx(RH, rel=1e-3) == moment.RH
    assert len(calls) <= bubbles
    assert found.completes(moment)


@pytest.mark.parametrize("start", [86, 88, 91])
def test_the_start_does_not_matter(start):
    assert pytest.approx(87.3722, rel=2e-5) == conversion(thin_wall, start).moment().T


@pytest.mark.parametrize("v, c2", [(1, 1 / 3), (0.4, 1 / 3), (0.8, 0.25)])
def test_an_exponential_rate(v, c2):
    """With β = −dS/dt = 3 c² H T dS/dT, I = 8π v³ Γ / β⁴."""
    moment = conversion(lambda T: 150 + 2000 * (T - 90), 90, wall_speed=v, sound_speed=c2**0.5).moment()
    T, S = moment.T, 150 + 2000 * (moment.T - 90)
    beta = 3 * c2 * T * 2000 * (1 - 1.5 / S)
    hubble = np.sqrt(8 * np.pi**3 * 106.75 / 90) * T**2 / 1.2209e19
    rate = (T / hubble) ** 4 * (S / 2 / np.pi) ** 1.5 * np.exp(-S)
    assert 8 * np.pi * v**3 * rate / beta**4 == pytest.approx(0.34, rel=0.03)
    assert pytest.approx(BETA_TIMES_R * v / beta, rel=0.01) == moment.RH


def valley(least):
    return lambda T: least + 20 * np.log(T / 30) ** 2


def converted(action, T, vacuum):
    """I by nested quadrature."""

    def hubble(T):
        return np.sqrt(8 * np.pi / 3 * (np.pi**2 * 106.75 / 30 * T**4 + vacuum)) / 1.2209e19

    def integrand(x):
        radius = quad(lambda y: 1 / hubble(y), T, x)[0]
        return (action(x) / 2 / np.pi) ** 1.5 * np.exp(-action(x)) / hubble(x) * radius**3

    return 4 * np.pi / 3 * quad(integrand, T, 100, epsabs=0, points=[30])[0]


def test_a_rate_that_dies_out_while_the_vacuum_dominates():
    """Then I has a limit. It may be too low to percolate, or only too low to complete."""
    least = {limit: 140 + np.log(converted(valley(140), 0.1, 1e10) / limit) for limit in (0.1, 1.5, 30)}
    with pytest.raises(NoBounce, match=r"bubbles fill only 0\.(09|1)"):
        conversion(valley(least[0.1]), 35, 1e10).moment()
    for limit, completes in (1.5, False), (30, True):
        found = conversion(valley(least[limit]), 35, 1e10)
        assert converted(valley(least[limit]), found.moment().T, 1e10) == pytest.approx(0.34, rel=0.02)
        assert found.completes(found.moment()) == completes


def test_a_solver_that_fails_gives_the_reason():
    def action(T):
        if T < 88:
            raise NoBarrier("the hot phase has ended")
        return thin_wall(T)

    with pytest.raises(NoBounce, match=r"bubbles fill only .* the hot phase has ended"):
        conversion(action, 88.5).moment()


@pytest.mark.parametrize("vacuum", [1e6, 1e10])
def test_the_bag_model(vacuum):
    plasma, T = Plasma(lambda T: 2 * T**4 - vacuum, lambda T: 1.5 * T**4, rest=8), 40
    hot, (gain, slope) = plasma.hot(T), (vacuum - 0.5 * T**4, -2 * T**3)
    cold = plasma.reheated(hot, gain - T * slope, np.inf)
    assert (hot.sound, cold.sound) == pytest.approx((1 / 3, 1 / 3), rel=1e-6)
    assert pytest.approx(30 * T**4 + vacuum, rel=1e-6) == 3 * 9.5 * cold.T**4
    assert strength(gain, slope, hot, cold) == pytest.approx(vacuum / (30 * T**4), rel=1e-5)


def test_a_massive_plasma():
    """p = T⁴ − m² T² has c² = (2T² − m²) / (6T² − m²), and e = 3T⁴ − m² T²."""
    plasma = Plasma(lambda T: T**4 - 3, lambda T: T**4 - 0.5 * T**2)
    assert plasma.cold(1).sound == pytest.approx(1.5 / 5.5, rel=2e-3)
    T = plasma.reheated(plasma.hot(1), 3.5, np.inf).T
    assert pytest.approx(6, rel=1e-3) == 3 * T**4 - 0.5 * T**2
    assert plasma.reheated(plasma.hot(1), 3.5, 1.1).T == 1.1


def fluids(alpha, psi):
    return Fluid(1, 1 - 3 * alpha, 4, 1 / 3), Fluid(1, psi, 4 * psi, 1 / 3)


# WallGo and TransitionListener agree on these.
@pytest.mark.parametrize(
    "alpha, psi, speed", [(0.01, 0.98, 0.644968), (0.05, 0.9, 0.597418), (0.1, 0.75, 0.405185), (1, 0.9, 1)]
)
def test_the_wall_in_local_equilibrium(alpha, psi, speed):
    assert speed_in_equilibrium(*fluids(alpha, psi)) == pytest.approx(speed, abs=1e-5)


def test_a_wall_that_cannot_move():
    with pytest.raises(NoBounce, match="does not move"):
        speed_in_equilibrium(*fluids(0.01, 0.9))
