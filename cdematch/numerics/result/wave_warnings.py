"""The reasons not to trust percolation and the spectrum."""

from collections.abc import Iterator

import numpy as np

from cdematch.errors import Caveat
from cdematch.numerics.cosmology.outcome import Outcome
from cdematch.numerics.cosmology.spectrum import Percolation, jouguet_speed

# Roughly the Standard Model's g*, against T in GeV.
_STANDARD = {1e-5: 3.4, 1e-3: 10.7, 0.03: 12, 0.1: 18, 0.3: 50, 1: 70, 10: 82, 100: 103, 1000: 106.75}
_STRONGEST_SOUND, _WEAKEST_COLLISIONS = 1, 10  # α
_SLOWEST, _THIN, _LARGEST = 0.3, 0.1, 0.5  # the wall's speed, Δ and R H


def about_outcome(outcome: Outcome, Tc: float, g_star: float) -> Iterator[Caveat]:
    which = f"the transition of T_c = {Tc:.6g}"
    if outcome.failure:
        yield Caveat(f"{which} has no T_p: {outcome.failure}", outcome.code)
    if not (found := outcome.percolation):
        return
    if not found.completes:
        text = f"{which} percolates, but does not complete: the hot phase expands faster than it is converted"
        yield Caveat(text, "incomplete")
    if not outcome.waves:
        why = "its cold phase cannot be followed to T_p" if np.isnan(found.alpha) else "α is not positive"
        yield Caveat(f"{which} has no spectrum, since {why}", "no-spectrum")
        return
    if outcome.is_bag:
        text = f"the pressures give no speeds of sound near T = {found.Tp:.6g}, so both are taken as 1/√3"
        yield Caveat(text, "sound-speed")
    if found.T_reheat >= Tc:
        yield Caveat(f"{which} heats the plasma back to T_c, which slows it; that is left out", "reheating")
    if reasons := list(_outside_template(found, outcome.waves.source)):
        yield Caveat(
            f"the template of the spectrum may not hold for {which}: {'; '.join(reasons)}", "template"
        )
    standard = np.interp(np.log(found.T_reheat), np.log(list(_STANDARD)), list(_STANDARD.values()))
    if g_star < standard / 2:
        yield Caveat(
            f"g* is {g_star:.4g}, but the Standard Model alone has about {standard:.0f} at T = "
            f"{found.T_reheat:.3g} GeV; a dark sector needs the rest of the plasma in g_star",
            "g-star",
        )


def _outside_template(found: Percolation, source: str) -> Iterator[str]:
    alpha, v, c = found.alpha, found.wall_speed, found.sound_speeds[1]
    if found.RH > _LARGEST:
        yield f"the bubbles are {found.RH:.2g} Hubble radii apart"
    if source == "collisions":
        if alpha < _WEAKEST_COLLISIONS:
            yield f"at α = {alpha:.2g} the plasma takes most of the energy, and not the walls"
        return
    if alpha > _STRONGEST_SOUND:
        yield f"α is {alpha:.2g}, far beyond the simulations of sound waves"
    if v < _SLOWEST or alpha > (1 - min(v, 0.999)) ** -1.3 / 3:
        yield f"the wall is too slow, at {v:.2g}"
    elif (1 - _THIN) * c < v < jouguet_speed(alpha) and v < 1:
        yield "the wall is near the speed of sound or a hybrid, so the shell of sound has another thickness"
