"""Quantities of a renormalised 3d theory as functions of the 4d parameters, T and the scales.

point ──running──▶ the parameters at Λ ──`matching_steps`──▶ the Lagrangian's symbols ──▶ its own coefficients
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from math import prod
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d, gauge_coupling_name
from cdematch.numerics.coefficients.matching_steps import Coefficients, stages_to
from cdematch.numerics.coefficients.names import SCALE_3D
from cdematch.numerics.coefficients.program import Program
from cdematch.numerics.coefficients.running import running_of
from cdematch.numerics.point.arrays import Value, batches, common_shape, place
from cdematch.numerics.point.parameter_point import ParameterPoint, require_all
from cdematch.numerics.point.parameters import Parameters
from cdematch.numerics.point.scales import LAMBDA, SCALES, logarithms

Key = TypeVar("Key")


@dataclass(frozen=True)
class Own:
    """A polynomial in the Lagrangian's own coefficients, as `SymbolicTheory` names them."""

    polynomial: Polynomial

    def __mul__(self, factor: Polynomial) -> Own:
        return Own(self.polynomial * factor)


@dataclass(frozen=True)
class Carried:
    """A sum: a polynomial like the Lagrangian's, and a term of the hard modes in the 4d parameters."""

    polynomial: Polynomial
    hard: Polynomial

    def __mul__(self, factor: Polynomial) -> Carried:
        return Carried(self.polynomial * factor, self.hard * factor)


Quantity: TypeAlias = Polynomial | Own | Carried


class Evaluator(Generic[Key]):
    """{key: number or array} at any point. If it `runs`, the points have an `input_scale`.

    Results are real, but for `complex_keys`. `needed` are the names that a point must have, beside T.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        quantities: Mapping[Key, Quantity],
        runs: bool,
        complex_keys: Collection[Key] = (),
        nan_at_poles: bool = False,
    ) -> None:
        model = lagrangian.origin
        if taken := [name for name in SCALES if name in model.parameters]:
            raise CdematchError(f"the name {taken[0]} stands for a scale here; rename the model's parameter")
        self._parameters, self._nan_at_poles = Parameters.of(model), nan_at_poles
        self._running = running_of(model, lagrangian.settings.running_loops) if runs else None
        self.keys = tuple(quantities)
        self._types = {key: complex if key in complex_keys else float for key in quantities}
        self._steps = _Steps(lagrangian, quantities)
        needed = self._steps.needed.union(model.parameters if runs else ())
        self.needed = needed.difference(self._parameters.zeros, ("T", "Lambda", "Lb", "Lf", SCALE_3D))

    def check(self, point: ParameterPoint) -> None:
        if point.runs and not self._running:
            raise CdematchError("this function was made without running; give input_scale when you make it")
        require_all(self.needed, point)

    def __call__(self, point: ParameterPoint, T: Value | None = None) -> dict[Key, Value]:
        """A temperature that is given here has been checked."""
        given = dict(point) if T is None else {**point, "T": T}
        require_all(self.needed | {"T"}, given)
        self.check(point)
        shape, values = common_shape(given), self._at_matching_scale(point, given)
        self._parameters.warn_if_mixing_is_large(values)
        results = {key: np.empty(prod(shape), kind) for key, kind in self._types.items()}
        with np.errstate(all="ignore"):
            for part, batch in batches(values, shape):
                at_pole = np.isnan(sum(batch.values())) if self._nan_at_poles else np.False_
                is_finite = np.ones(part.stop - part.start, bool)
                for key, value in self._steps(batch):
                    value = value if self._types[key] is complex else value.real
                    results[key][part] = np.where(at_pole, np.nan, value) if self._nan_at_poles else value
                    is_finite &= np.isfinite(value)
                if not (fine := is_finite | at_pole).all():
                    where = place(part.start + int(np.argmin(fine)), shape)
                    cause = self._steps.fault(batch, ~fine) or "a value is too large, or singular"
                    raise CdematchError(f"the result is not finite{where}: {cause}")
        return {key: result.reshape(shape) if shape else result[0] for key, result in results.items()}

    def _at_matching_scale(self, point: ParameterPoint, given: Mapping[str, Value]) -> dict[str, Value]:
        values, scale = {**self._parameters.zeros, **given}, LAMBDA.value(given)
        if self._running:
            values |= self._running.of_point(point, scale, self._nan_at_poles)
        return values | logarithms(scale, given["T"]) | {SCALE_3D: point.Lambda_3d(given["T"])}


class _Steps(Generic[Key]):
    def __init__(self, lagrangian: Lagrangian3d, quantities: Mapping[Key, Quantity]) -> None:
        own = {key: x.polynomial for key, x in quantities.items() if isinstance(x, Own)}
        carried = {key: x for key, x in quantities.items() if isinstance(x, Carried)}
        plain = {
            key: x.polynomial if isinstance(x, Carried) else x
            for key, x in quantities.items()
            if not isinstance(x, Own)
        }
        self._keys = tuple(plain), tuple(own), tuple(carried)
        self._hard = Program([x.hard for x in carried.values()])
        self._plain, self._own = Program(list(plain.values())), Program(list(own.values()))
        self._coefficients = Coefficients(lagrangian, self._own.names) if own else None
        names = self._plain.names.union(self._coefficients.needed if self._coefficients else ())
        self._stages = stages_to(lagrangian, names)
        self._squares = [gauge_coupling_name(factor.name) for factor in lagrangian.model.content.factors]
        self.needed = self._hard.names | (self._stages[0].needed if self._stages else names)

    def __call__(self, values: Mapping[str, Value]) -> Iterator[tuple[Key, Value]]:
        hard = dict(zip(self._keys[2], self._hard(values), strict=True)) if self._keys[2] else {}
        for stage in self._stages:
            values = stage(values)
        for key, value in zip(self._keys[0], self._plain(values), strict=True):
            yield key, value + hard[key] if key in hard else value
        if self._coefficients:
            yield from zip(self._keys[1], self._own(self._coefficients(values)), strict=True)

    def fault(self, values: Mapping[str, Value], failed: Value) -> str | None:
        """Why these points have failed, if it is the root of a negative gauge coupling²."""
        for stage in filter(None, [*self._stages, self._coefficients]):
            values = stage(values)
            for name in self._squares:
                if name in values and (is_negative := failed & (values[name].real < 0)).any():
                    T = np.broadcast_to(values["T"], failed.shape)[is_negative][0]
                    return (
                        f"at T = {T:g} the matching makes {name}, the square of a 3d gauge coupling, "
                        "negative; the coupling is too large, or Λ too far from T"
                    )
        return None
