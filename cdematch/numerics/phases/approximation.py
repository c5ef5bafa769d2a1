"""One approximation of one parameter point, and what a method finds in it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from cdematch.numerics.coefficients.temperature_table import TemperatureTable
from cdematch.numerics.phases.chart import Chart
from cdematch.numerics.phases.cooling import Change, Range
from cdematch.numerics.phases.field_space import FieldSpace
from cdematch.numerics.phases.minima import Minimiser, Minimum
from cdematch.numerics.phases.phase import Phase
from cdematch.numerics.phases.search_space import SearchSpace
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.potential.effective_potential import EffectivePotential, Term
from cdematch.numerics.potential.gradient_terms import GradientFormula
from cdematch.numerics.potential.hard_modes import HardModes

HIGHER = ("dimension 5", "dimension 6")


class Condensate(NamedTuple):
    """A quadratic operator of the scalars. It is `light` if the directions lie in all its multiplets."""

    name: str
    symbol: str
    text: str
    is_light: bool


class Layout(NamedTuple):
    """What all points share. `light` are the multiplets in which the directions lie."""

    directions: SearchSpace
    light: tuple[str, ...]
    condensates: tuple[Condensate, ...]
    embedding: Value  # the searched fields as rows, in all components of the light multiplets
    gradients: GradientFormula | None = None  # along the directions, if bubbles are asked for


@dataclass(frozen=True)
class Approximation:
    """`whole` has every part. `wide` has all light components as its directions, for the strict expansion.

    `whole`, `hard` and `added` take the fields that are searched. The `chart` leads to the directions.
    """

    layout: Layout
    whole: EffectivePotential
    wide: EffectivePotential | None
    hard: HardModes
    heavy: TemperatureTable | None  # the masses² that an ultrasoft theory has integrated out
    space: FieldSpace
    chart: Chart
    span: Range
    loops: int
    dropped: frozenset[str]
    added: Term | None = None

    @cached_property
    def minimiser(self) -> Minimiser:
        chosen = self.whole.at_most(self.loops)
        return Minimiser(
            replace(chosen, smoothing="screened", dropped=self.dropped, added=self.added), self.space
        )

    @cached_property
    def potential(self) -> EffectivePotential:
        """The one that is minimised, along the directions."""
        searched, formula = self.minimiser.potential, self.layout.directions.formula
        if formula is searched.formula:
            return searched
        added, own = self.added and _Along(self.added, self.chart.rows), searched.unexpanded
        return replace(
            searched,
            formula=formula,
            coefficients=TemperatureTable(formula.evaluator, searched.point),
            added=added,
            unexpanded=formula.unexpanded.at(searched.point, own.join)
            if formula.unexpanded and own
            else None,
        )

    def at_scales(self, **scales: float) -> Approximation:
        point = self.whole.point.updated(scales)
        return replace(self, whole=self.whole.moved_to(point), wide=self.wide and self.wide.moved_to(point))


class _Along(NamedTuple):
    """A term along these rows."""

    term: Term
    rows: Value

    def __call__(self, phi: Value, T: Value, order: int) -> Value:
        found = self.term(phi @ self.rows, T, order)
        return self.rows @ found @ self.rows.T if order == 2 else found @ self.rows.T if order else found

    def moved_to(self, point: ParameterPoint) -> _Along:
        return _Along(self.term.moved_to(point), self.rows)


class Event(NamedTuple):
    """A transition, in 3d units. `change` has the minima that it was found from, in the searched fields."""

    change: Change
    Tc: float
    fields: Value  # the hot and the cold phase along the directions, as rows
    broken: tuple[set[int], set[int]]  # in each, the directions that break a symmetry
    slope: float  # of the cold phase's free energy less the hot one's, by T
    condensates: Mapping[str, float]
    hot: Phase
    cold: Phase
    is_radiative: bool = False  # whether the leading order of a strict expansion has the heavy fields' loop


class PhaseSequence(NamedTuple):
    """What happens in a range. `first` is the phase at its hot end. The rest is as in `Cooling`."""

    events: list[Event]
    first: Phase | None
    minima: list[Minimum]
    lower_at_edge: list[float]
