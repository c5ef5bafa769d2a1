"""One approximation of one parameter point, and what a method finds in it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from cdematch.numerics.coefficients.temperature_table import TemperatureTable
from cdematch.numerics.phases.cooling import Change, Range
from cdematch.numerics.phases.field_space import FieldSpace
from cdematch.numerics.phases.minima import Minimiser, Minimum
from cdematch.numerics.phases.phase import Phase
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential, Term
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

    directions: tuple[str, ...]
    light: tuple[str, ...]
    condensates: tuple[Condensate, ...]
    embedding: Value  # the directions as rows, in all components of the light multiplets


@dataclass(frozen=True)
class Approximation:
    """`whole` has every part. `wide` has all light components as its directions, for the strict expansion."""

    layout: Layout
    whole: EffectivePotential
    wide: EffectivePotential | None
    hard: HardModes
    heavy: TemperatureTable | None  # the masses² that an ultrasoft theory has integrated out
    space: FieldSpace
    span: Range
    loops: int
    dropped: frozenset[str]
    added: Term | None = None

    @cached_property
    def minimiser(self) -> Minimiser:
        return Minimiser(
            replace(self.whole.at_most(self.loops), dropped=self.dropped, added=self.added), self.space
        )

    def at_scales(self, **scales: float) -> Approximation:
        point = self.whole.point.updated(scales)
        return replace(self, whole=self.whole.moved_to(point), wide=self.wide and self.wide.moved_to(point))


class Event(NamedTuple):
    """A transition, in 3d units. `change` has the minima that it was found from."""

    change: Change
    Tc: float
    fields: Value  # the hot and the cold phase, as rows
    slope: float  # of the cold phase's free energy less the hot one's, by T
    condensates: Mapping[str, float]
    hot: Phase
    cold: Phase


class PhaseSequence(NamedTuple):
    """What happens in a range. `first` is the phase at its hot end. The rest is as in `Cooling`."""

    events: list[Event]
    first: Phase | None
    minima: list[Minimum]
    lower_at_edge: list[float]


def oriented(space: FieldSpace, change: Change) -> Change:
    """With the copies of the two minima that are nearest to each other."""
    hot = upright(space, change.hot)
    return change._replace(
        hot=hot, cold=change.cold._replace(fields=space.nearest_copy(change.cold.fields, hot.fields))
    )


def upright(space: FieldSpace, minimum: Minimum) -> Minimum:
    return minimum._replace(fields=space.nearest_copy(minimum.fields, 0 * minimum.fields))
