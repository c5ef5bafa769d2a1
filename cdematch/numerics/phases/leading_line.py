"""The leading order of the strict expansion near one transition, as a line of theories for each T.

A theory is named by θ = T + s, and has the masses that a step s in the temperature would give at first order.
If heavy fields make the barrier, the light masses are moved by s times their slopes. If the tree level has
it, the potential in 4d units is that at τ = √(T² + 2 T s), since its thermal terms go as T².
"""

from dataclasses import replace

import numpy as np

from cdematch.numerics.phases.approximation import HIGHER, Approximation, Event
from cdematch.numerics.phases.minima import Minimiser
from cdematch.numerics.phases.phase import fields_3d
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

_COLDEST = 0.1  # of τ/T


class LeadingLine:
    """Fields are in 3d units, along the directions. At the strict T_c, the phases are level at `critical`."""

    def __init__(self, approximation: Approximation, event: Event) -> None:
        self._approximation, self._event, self._is_radiative = approximation, event, event.is_radiative
        self.light, order = frozenset(approximation.layout.light), int(event.is_radiative)
        whole = replace(approximation.potential, smoothing=None, massless=self.light)
        self._loops, self.has_next_loop = whole.at_most(order + 1), approximation.loops > order
        self._leading, self._searched = (
            replace(x, massless=self.light, dropped=frozenset(HIGHER), added=None).at_most(order)
            for x in (whole, approximation.whole)
        )
        self._known = [{event.Tc: fields} for fields in event.fields]
        self.critical = (event.change.hot.T**2 + event.Tc**2) / (2 * event.Tc)
        if event.is_radiative:  # the fields are its minima, and it is linear in θ
            here, there = (np.diff(self.leading(event.Tc, event.fields, x))[0] for x in (event.Tc, 0))
            self.critical = float(event.Tc * there / (there - here))

    def leading(self, T: float, phi: Value, theta: float) -> Value:
        if self._is_radiative:
            return self._shifted(self._leading, T, theta).summed(phi, T)
        ratio = np.sqrt(2 * theta / T - 1)
        return ratio * self._leading(phi / np.sqrt(ratio), np.asarray(ratio * T))[1]

    def next_order(self, T: float, phi: Value) -> Value:
        parts = self._loops(phi, np.asarray(T)).real
        return parts[2:4].sum(0) + parts[len(self._leading.parts) :].sum(0)

    def vacuum(self, phase: int, T: float, theta: float) -> Value | None:
        """Of the hot phase, 0, or of the cold one, 1. It is None if that has ended."""
        if not self._is_radiative:
            ratio = np.sqrt(max(2 * theta / T - 1, 0))
            fields = (
                fields_3d((self._event.hot, self._event.cold)[phase], ratio * T) if ratio > _COLDEST else None
            )
            return None if fields is None else fields * np.sqrt(ratio)
        chart, known = self._approximation.chart, self._known[phase]
        start = known[min(known, key=lambda x: abs(x - T))]
        minimiser = Minimiser(self._shifted(self._searched, T, theta), self._approximation.space)
        (found,) = minimiser.stationary([start @ chart.rows], [T])
        fields = chart.shown(found.fields, T, start)
        if not found.is_stable or chart.broken(fields) != chart.broken(start):
            return None
        known[T] = fields
        return fields

    def _shifted(self, potential: EffectivePotential, T: float, theta: float) -> EffectivePotential:
        rates = mass_slopes(self._approximation, T)
        return potential.shifted({name: (theta - T) * rate for name, rate in rates.items()})


def mass_slopes(approximation: Approximation, T: float) -> dict[str, float]:
    """Those of the light mass parameters, by T."""
    masses = approximation.whole.masses(T * np.array([0.999, 1.001]))
    light = (x.symbol for x in approximation.layout.condensates if x.is_light)
    return {name: np.diff(masses[name])[0] / (0.002 * T) for name in light}
