"""A point whose parameters come from measured values, and the other points that are as good at one loop.

Those are the fits at half and at twice the scale, and that in the strict scheme. Each describes the same
theory: the given couplings are run to its scale, and the angles and field values, which are not physical, are
those that the fitted point has there and in that scheme. So they differ from it at two loops.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property

from cdematch.errors import CdematchError, warnings_collected
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.coefficients.running import run
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import Given, ParameterPoint
from cdematch.numerics.point.parameters import Parameters
from cdematch.numerics.vacuum.fitting.conditions import open_parameters, with_defaults
from cdematch.numerics.vacuum.fitting.fit import fitted, refitted
from cdematch.numerics.vacuum.ground_state import vacuum_of
from cdematch.numerics.vacuum.inputs import read_measured, read_order, read_values, separated
from cdematch.numerics.vacuum.spectrum.vacuum import Order

_SCALES = (0.5, 2)
_UNPHYSICAL = ("value", "mixing")
_NO_SCALE = "measured values need input_scale, the scale at which the given couplings hold"


def fitted_names(model: FieldTheory, names: Collection[str]) -> list[str]:
    """The parameters that are solved for, if these names have values. Too few or too many are an error."""
    if not (own := {name: 1.0 for name in names if name in model.observables}):
        return []
    if {"input_scale", "Lambda"}.isdisjoint(names):
        raise CdematchError(_NO_SCALE)
    measured = with_defaults(model, own)
    zeros = sum(model.observables[name].kind in _UNPHYSICAL for name in measured)
    return open_parameters(model, names, measured, zeros)[0]


def with_measured(
    model: FieldTheory, point: ParameterPoint, measured: Mapping[str, float], changes: Given
) -> tuple[ParameterPoint, MeasuredPoint | None]:
    """The point with its changes, which may be measured values too, and the parameters that those give."""
    changes, more = separated(model, changes)
    point = point.updated(changes)
    if not (measured or more):
        return point, None
    fit = MeasuredPoint(model, {**measured, **more}, point)
    return point.updated(fit.values), fit


class MeasuredPoint:
    """The `point` may hold other names than the model's. `values` are the parameters that were solved for."""

    def __init__(
        self, model: FieldTheory, measured: Mapping[str, object], point: Mapping[str, Value]
    ) -> None:
        names = {*model.parameters, *Parameters.of(model).zeros, "input_scale"}
        self._model, self.measured = model, read_measured(model, measured)
        self._given, scale = read_values(model, {name: x for name, x in point.items() if name in names})
        if scale is None:
            raise CdematchError(_NO_SCALE)
        self._order = read_order(scale, 1, "iterated")
        with warnings_collected() as self.warnings:
            self._all = fitted(model, self.measured, self._given, self._order)
        self.values = {name: x for name, x in self._all.items() if name not in self._given}

    @cached_property
    def variations(self) -> list[dict[str, Value] | None]:
        """All parameters of each, with its `input_scale`. None stands for a scale without a fit."""
        with warnings_collected():
            return list(self._variations())

    def _variations(self) -> Iterator[dict[str, Value] | None]:
        for factor in _SCALES:
            yield self._varied(self._order._replace(scale=factor * self._order.scale))
        # A vacuum that the loop makes has no strict expansion.
        yield from filter(None, [self._varied(self._order._replace(scheme="strict"))])

    def _varied(self, order: Order) -> dict[str, Value] | None:
        model, observables = self._model, self._model.observables
        measured = with_defaults(model, self.measured)
        try:
            moved = run(model, self._all, self._order.scale, order.scale, nan_at_poles=False, loops=1)
            if unphysical := [name for name in measured if observables[name].kind in _UNPHYSICAL]:
                there = vacuum_of(model, moved, order if order.is_iterated else order._replace(loops=0))
                measured |= {name: there.observables[name] for name in unphysical}
            given = {name: x for name, x in moved.items() if name not in self.values}
            return refitted(model, measured, given, order, moved) | {"input_scale": order.scale}
        except CdematchError:
            return None
