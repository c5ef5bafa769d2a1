"""What follows nucleation: the speed of the walls, percolation, reheating and the waves."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from cdematch.numerics.cosmology.options import WaveOptions
from cdematch.numerics.cosmology.percolation import Conversion, Sample, Universe
from cdematch.numerics.cosmology.plasma import Fluid, Plasma, strength
from cdematch.numerics.cosmology.spectrum import Percolation, Waves, waves
from cdematch.numerics.cosmology.wall import speed_in_equilibrium
from cdematch.numerics.nucleation.decay import Decay
from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.nucleation.temperature import Criterion
from cdematch.numerics.phases.approximation import Event
from cdematch.numerics.phases.phase import pressures

WAVE_NAMES = ("Tp", "T_reheat", "alpha_p", "RH", "wall_speed", "f_peak", "Omega_peak", "snr")


class Outcome(NamedTuple):
    """If there is no percolation, `failure` says why. `is_bag` if the pressures gave no speeds of sound."""

    percolation: Percolation | None = None
    waves: Waves | None = None
    failure: str | None = None
    is_bag: bool = False
    code: str = "no-percolation"  # of the failure

    @property
    def numbers(self) -> list[float]:
        """Those of `WAVE_NAMES`."""
        first = self.percolation[:5] if self.percolation else [np.nan] * 5
        return [*first, *(getattr(self.waves, name, np.nan) for name in WAVE_NAMES[5:])]


def outcome(event: Event, decay: Decay, Tn: float, criterion: Criterion, options: WaveOptions) -> Outcome:
    rest = (criterion.radiation(1) - options.own.radiation(1)) / 3
    plasma = Plasma(partial(pressures, event.hot), partial(pressures, event.cold), rest)
    early = plasma.hot(Tn)
    try:
        speed = options.wall_speed or _in_equilibrium(early, plasma.cold(Tn))
        universe = Universe(criterion, event.Tc, speed, (early or _bag(criterion, Tn)).sound ** 0.5)
        conversion = Conversion(partial(_sample, decay, event.Tc**2 * event.slope / 4), Tn, universe)
        moment = conversion.moment()
    except NoBounce as error:
        return Outcome(failure=str(error))
    Tp, (gain, slope) = moment.T, decay.gain(moment.T)
    latent_heat, hot = gain - Tp * slope, plasma.hot(Tp)
    cold = plasma.reheated(hot, latent_heat, event.Tc) if hot and latent_heat > 0 else None
    if is_bag := not (hot and cold):
        hot = _bag(criterion, Tp)
        cold = _bag(criterion, min(hot.temperature_at(hot.energy + latent_heat), event.Tc))
    assert hot and cold
    found = Percolation(
        Tp,
        cold.T,
        strength(gain, slope, hot, cold),
        moment.RH,
        speed,
        options.wall_speed_from,
        (hot.sound**0.5, cold.sound**0.5),
        conversion.completes(moment),
    )
    if not found.alpha > 0:
        return Outcome(found)
    return Outcome(found, waves(found, criterion.g_star, options.source, options.years), None, is_bag)


def _in_equilibrium(hot: Fluid | None, cold: Fluid | None) -> float:
    if not (hot and cold):
        raise NoBounce("the wall's speed needs both speeds of sound at T_n, and the pressures give none")
    return speed_in_equilibrium(hot, cold)


def _sample(decay: Decay, at_Tc: float, T: float) -> Sample:
    """The vacuum energy is a quarter of the trace. If the cold phase has ended, it is that at T_c."""
    action, (gain, slope) = decay(T), decay.gain(T)
    return Sample(T, action.value, action.slope, float(np.nan_to_num(gain - T * slope / 4, nan=at_Tc)))


def _bag(criterion: Criterion, T: float) -> Fluid:
    return Fluid(T, criterion.radiation(T) / 3, 4 * criterion.radiation(T) / 3, 1 / 3)
