"""One transition, in 4d units."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cdematch.errors import Caveat, CdematchError, warnings_collected
from cdematch.numerics.cosmology.outcome import WAVE_NAMES, Outcome, outcome
from cdematch.numerics.cosmology.spectrum import Percolation, Waves
from cdematch.numerics.nucleation.supercooling import Supercooling, supercooled
from cdematch.numerics.nucleation.temperature import NAMES
from cdematch.numerics.phases.approximation import Approximation, Event, Layout
from cdematch.numerics.phases.phase import onward
from cdematch.numerics.point.arrays import Value, numbers
from cdematch.numerics.result.budget import Budget, budget, found_again, step_from, variations
from cdematch.numerics.result.potential import Potential
from cdematch.numerics.result.settings import SearchSettings
from cdematch.numerics.result.warnings import (
    about_event,
    about_nucleation,
    about_truncation,
    may_need_more_terms,
)
from cdematch.numerics.result.wave_warnings import about_outcome

Numbers: TypeAlias = Callable[["Transition"], Mapping[str, float]]
_NEARBY = 1.1  # A warning about other temperatures concerns a transition within this factor.
_BY_FACTORS = ("RH", "f_peak", "Omega_peak", "snr")  # These change by orders of magnitude.


def number_names(layout: Layout, settings: SearchSettings) -> list[str]:
    return [
        "Tc",
        *(NAMES if settings.criterion else ()),
        *(WAVE_NAMES if settings.waves else ()),
        "latent_heat",
        *(f"jump {direction}" for direction in layout.directions.names),
        *(f"condensate {condensate.name}" for condensate in layout.condensates),
        *(f"{side} {direction}" for side in ("hot", "cold") for direction in layout.directions.names),
    ]


class Transition:
    """At `Tc` the phases `hot` and `cold` have the same pressure. Get one from `Matching.transitions`.

    `jump` has the cold phase's fields less the hot one's, and `condensates` the same for each quadratic
    operator, by the name of its coefficient. `order_parameters` are the fields that are 0 in just one phase.
    `numbers` has all numbers by name, and `errors` their budgets. If it is asked for and found, `nucleation`
    has `Tn`, `alpha`, `beta_over_H`, `g_star` and the `bubble`; otherwise it is None. So too with
    `percolation` and `waves`.
    """

    def __init__(
        self,
        approximation: Approximation,
        settings: SearchSettings,
        event: Event,
        central: Supercooling | None = None,
        shared: Sequence[Caveat] = (),
    ) -> None:
        self._approximation, self._settings, self._event = approximation, settings, event
        self._shared = shared
        self.method, self.order = settings.method, event.change.kind
        self.Tc, self.hot, self.cold = event.Tc, event.hot, event.cold
        layout, (hot, cold) = approximation.layout, (np.sqrt(self.Tc) * event.fields + 0.0)
        directions = layout.directions.names
        self.jump: dict[str, float] = dict(zip(directions, (cold - hot).tolist(), strict=True))
        self.order_parameters = tuple(directions[k] for k in sorted(event.broken[0] ^ event.broken[1]))
        self.condensates = {name: self.Tc * jump for name, jump in event.condensates.items()}
        self.latent_heat = self.Tc**2 * event.slope
        cooled = event._replace(hot=onward(event.hot), cold=onward(event.cold))
        lowest = settings.span[0] if settings.span else None
        self._supercooling = supercooled(approximation, cooled, settings.criterion, central, lowest)
        self.nucleation = self._supercooling.nucleation
        self._outcome, decay = Outcome(), self._supercooling.decay
        if settings.waves and settings.criterion and decay and self.nucleation:
            self._outcome = outcome(cooled, decay, self.nucleation.Tn, settings.criterion, settings.waves)
        further = [getattr(self.nucleation, name, np.nan) for name in NAMES if settings.criterion]
        further += self._outcome.numbers if settings.waves else []
        values = [
            self.Tc,
            *further,
            self.latent_heat,
            *self.jump.values(),
            *self.condensates.values(),
            *hot,
            *cold,
        ]
        self.numbers = dict(zip(number_names(layout, settings), map(float, values), strict=True))

    @property
    def potential(self) -> Potential:
        """V(φ, T) in Landau gauge and in 4d units. The last axis of φ runs over the directions."""
        return Potential(replace(self._approximation.potential, smoothing=None), "4d", is_several=True)

    @property
    def percolation(self) -> Percolation | None:
        return self._outcome.percolation

    @property
    def waves(self) -> Waves | None:
        return self._outcome.waves

    def band(self, f: object) -> tuple[Value, Value]:
        """The lower and the upper end of the error of `waves.spectrum(f)`."""
        if not self.waves:
            raise CdematchError(f"this transition has no spectrum: {self.why_no_Tp or 'ask for waves=True'}")
        f = numbers("f", f, is_positive=True)
        budgets = self._budget(
            lambda x: {str(k): y for k, y in enumerate(x.waves.spectrum(f.ravel()))} if x.waves else {},
            lambda _: True,
        )
        ends = np.array([(x.value - x.lower, x.value + x.upper) for x in budgets.values()]).reshape(-1, 2)
        return ends[:, 0].reshape(f.shape)[()], ends[:, 1].reshape(f.shape)[()]

    @property
    def why_no_Tp(self) -> str | None:
        """The reason why `percolation` is None, if it was asked for."""
        return (self._outcome.failure or self.why_no_Tn) if self._settings.waves else None

    @property
    def why_no_Tn(self) -> str | None:
        """The reason why `nucleation` is None, if it was asked for."""
        if not self._settings.criterion or self.nucleation:
            return None
        return self._supercooling.failure or f"the transition is {self.order}"

    @cached_property
    def warnings(self) -> list[Caveat]:
        """The reasons not to trust this transition. Each is a text, with a short `code`."""
        low = (self.nucleation.Tn if self.nucleation else self.Tc) / _NEARBY
        near = (
            x for x in self._shared if not x.span or (low <= x.span[1] and x.span[0] <= self.Tc * _NEARBY)
        )
        with warnings_collected():
            base, event = self._approximation, self._event
            found = [*near, *about_event(base, event), *about_nucleation(base, event, self._supercooling)]
            if may_need_more_terms(base, event, self._supercooling):
                whole = self._again(replace(base, added=base.hard))
                found += about_truncation(base, self.numbers, whole.numbers if whole else {})
            g_star = self.nucleation.g_star if self.nucleation else np.nan
            return [*found, *about_outcome(self._outcome, self.Tc, g_star)]

    @cached_property
    def errors(self) -> dict[str, Budget]:
        return self._budget(lambda transition: transition.numbers, _BY_FACTORS.__contains__)

    def budget(self, function: Numbers) -> dict[str, Budget]:
        """The budgets of further numbers, which a function gives for a transition as {name: number}."""
        return self._budget(function, lambda _: False)

    def _budget(self, function: Numbers, by_factors: Callable[[str], bool]) -> dict[str, Budget]:
        central = function(self)

        def numbers(start: Transition | None, end: Transition | None) -> Mapping[str, float]:
            last = function(end) if start and end else {}
            if start is self or not start:
                return last
            first = function(start)
            return {
                x: step_from(central[x], first[x], last[x], by_factors(x))
                for x in central.keys() & first & last.keys()
            }

        varied = {source: [numbers(*pair) for pair in pairs] for source, pairs in self._varied.items()}
        return {
            name: budget(
                value,
                {source: [x.get(name, np.nan) for x in rows] for source, rows in varied.items()},
                by_factors(name),
            )
            for name, value in central.items()
        }

    def __repr__(self) -> str:
        jumps = ", ".join(f"{name} by {jump:.4g}" for name, jump in self.jump.items() if jump)
        return f"<Transition: {self.order} at Tc = {self.Tc:.6g}{', ' * bool(jumps)}{jumps}>"

    @cached_property
    def _varied(self) -> dict[str, list[tuple[Transition | None, Transition | None]]]:
        """The start and the end of each variation."""
        with warnings_collected():
            varied = {
                source: [(self._again(x.start) if x.start else self, self._again(x.end)) for x in found]
                for source, found in variations(self._approximation, self.Tc, self._settings.fit).items()
            }
            if criterion := self._settings.criterion:
                other = replace(
                    self._settings, criterion=criterion._replace(gradients=not criterion.gradients)
                )
                varied["gradients"] = [
                    (self, Transition(self._approximation, other, self._event, self._supercooling))
                ]
        return varied

    def _again(self, other: Approximation | None) -> Transition | None:
        event = other and found_again(other, self.method, self._event)
        return Transition(other, self._settings, event, self._supercooling) if other and event else None


def withhold(transition: Transition, reason: str, code: str = "not-reached") -> None:
    """Take away what follows nucleation, from a transition that the universe does not make."""
    if transition.order == "first order":
        transition._outcome = Outcome(failure=reason, code=code)
        transition.numbers |= dict.fromkeys(WAVE_NAMES, np.nan)
