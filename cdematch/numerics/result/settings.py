"""The settings of a search for transitions, read and checked once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from cdematch.errors import CdematchError
from cdematch.lagrangian.labels import DIMENSION
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.cosmology.options import WaveOptions, read_waves
from cdematch.numerics.nucleation.temperature import Criterion, read_criterion
from cdematch.numerics.phases import landau, strict
from cdematch.numerics.phases.cooling import Range
from cdematch.numerics.phases.search_space import MOST_DIRECTIONS
from cdematch.numerics.point.arrays import Value, numbers
from cdematch.numerics.potential.directions import is_several
from cdematch.numerics.potential.formula import ALL, Dimension, check_orders
from cdematch.numerics.vacuum.measured_point import MeasuredPoint
from cdematch.text.messages import quoted, suggestion

METHODS = {"landau": landau.phase_sequence, "strict": strict.phase_sequence}


@dataclass(frozen=True)
class SearchSettings:
    """The `directions` and the `span` of T are None where they are to be found."""

    directions: tuple[object, ...] | None
    span: Range | None
    loops: int
    dimension: Dimension
    method: str
    criterion: Criterion | None  # of nucleation, if that is asked for
    fit: MeasuredPoint | None = None  # where the parameters of one point come from measured values
    waves: WaveOptions | None = None

    @staticmethod
    def read(
        model: FieldTheory,
        directions: Any,
        *,
        T: object = None,
        loops: int = 2,
        dimension: Dimension = DIMENSION,
        method: str = "landau",
        nucleation: object = False,
        waves: object = False,
    ) -> SearchSettings:
        """The arguments are those of `transitions`."""
        check_orders(loops, dimension)
        if dimension == ALL and method == "strict":
            raise CdematchError('the strict expansion ends at dimension six; dimension="all" needs "landau"')
        if not isinstance(method, str) or method not in METHODS:
            hint = suggestion(str(method), METHODS)
            raise CdematchError(f'method is {quoted(method)}, but must be "landau" or "strict"{hint}')
        own = None if waves is False or waves is None else read_criterion(model, True)
        nucleation = True if own and (nucleation is False or nucleation is None) else nucleation
        criterion = read_criterion(model, nucleation, is_strict=method == "strict")
        if directions is not None:
            directions = tuple(directions) if is_several(directions) else (directions,)
        if directions and len(directions) > MOST_DIRECTIONS:
            raise CdematchError(
                f"minima can be followed in {MOST_DIRECTIONS} directions, not {len(directions)}"
            )
        return SearchSettings(
            directions,
            None if T is None else _span(T),
            int(loops),
            ALL if dimension == ALL else int(dimension),
            method,
            criterion,
            waves=own and read_waves(waves, own),
        )

    def at(self, point: Mapping[str, Value]) -> SearchSettings:
        """With the g* of one point."""
        waves = self.waves and self.waves._replace(own=self.waves.own.at(point))
        return replace(self, criterion=self.criterion and self.criterion.at(point), waves=waves)

    @property
    def record(self) -> dict[str, object]:
        """What a result says of them."""
        return {
            "method": self.method,
            "loops": self.loops,
            "dimension": self.dimension,
            "nucleation": self.criterion and self.criterion._asdict(),
            **({"waves": self.waves.record} if self.waves else {}),
            **({"measured": self.fit.measured, "fitted": list(self.fit.values)} if self.fit else {}),
        }


def _span(T: object) -> Range:
    ends = numbers("T", T, is_positive=True)
    if ends.shape != (2,) or ends[0] == ends[1]:
        raise CdematchError(f"T is {quoted(T)}, but must be a range of temperatures, as in T=(80, 170)")
    return float(ends.min()), float(ends.max())
