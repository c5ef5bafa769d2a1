"""Quantities of a renormalised 3d theory as functions of the 4d parameters, T and the scales.

inputs ──running──▶ the parameters at Λ ──`chain`──▶ the Lagrangian's symbols ──▶ its own coefficients
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from math import prod
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d, gauge_coupling_name
from cdematch.numerics.chain import SCALE_3D, Coefficients, stages_to
from cdematch.numerics.flow import Parameters, Trajectory, flow_of
from cdematch.numerics.inputs import Given, Signature, batches, common_shape, place, require_all
from cdematch.numerics.program import Program, Value
from cdematch.numerics.scales import LAMBDA, LAMBDA_3D, logarithms

Key = TypeVar("Key")

_SCALES = ("T", *LAMBDA.names, "input_scale")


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
    """It runs the parameters if `input_scale` is among the values that it is made with.

    Results are real, but for `complex_keys`.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        quantities: Mapping[Key, Quantity],
        values: Given,
        named: Mapping[str, object],
        complex_keys: Collection[Key] = (),
        nan_at_poles: bool = False,
    ) -> None:
        model = lagrangian.origin
        if taken := [name for name in _SCALES if name in model.parameters]:
            raise CdematchError(f"the name {taken[0]} stands for a scale here; rename the model's parameter")
        self._parameters = parameters = Parameters.of(model)
        self.gauge = sorted(
            str(s) for s in lagrangian.settings.xi.free_symbols if str(s) not in model.parameters
        )
        self._scale_3d = LAMBDA_3D.without(model.parameters)
        self._signature = Signature(
            (*parameters.real, *parameters.zeros, *self.gauge),
            parameters.complex,
            (*_SCALES, *self._scale_3d.names, *parameters.positive),
        )
        self.values = self._merged({}, self._signature.read(values, named))
        self._flow = flow_of(model) if "input_scale" in self.values else None
        self._trajectory = self._new_trajectory()
        self._nan_at_poles = nan_at_poles
        self._types = {key: complex if key in complex_keys else float for key in quantities}
        self._chain = _Chain(lagrangian, quantities)
        needed = self._chain.needed.union(model.parameters if self._flow else ())
        self.needed = needed.difference(parameters.zeros, ("T", "Lambda", "Lb", "Lf", SCALE_3D))

    def bound(self, values: Given, named: Mapping[str, object]) -> Evaluator[Key]:
        """The same function with more values filled in, or other ones."""
        other, given = copy(self), self._signature.read(values, named)
        other.values = self._merged(self.values, given)
        if "input_scale" in given and not self._flow:
            raise CdematchError("this function was made without running; give input_scale when you make it")
        if given.keys() - {"T", *LAMBDA.names, *self._scale_3d.names}:
            other._trajectory = other._new_trajectory()
        return other

    def __call__(self, T: Value | None = None) -> dict[Key, Value]:
        """A temperature that is given here has been checked."""
        given = self.values if T is None else self.values | {"T": T}
        require_all(self.needed | {"T"}, given)
        shape, values = common_shape(given), self._at_matching_scale(given)
        self._parameters.warn_if_mixing_is_large(values)
        results = {key: np.empty(prod(shape), kind) for key, kind in self._types.items()}
        with np.errstate(all="ignore"):
            for part, batch in batches(values, shape):
                at_pole = np.isnan(sum(batch.values())) if self._nan_at_poles else np.False_
                is_finite = np.ones(part.stop - part.start, bool)
                for key, value in self._chain(batch):
                    value = value if self._types[key] is complex else value.real
                    results[key][part] = np.where(at_pole, np.nan, value) if self._nan_at_poles else value
                    is_finite &= np.isfinite(value)
                if not (fine := is_finite | at_pole).all():
                    where = place(part.start + int(np.argmin(fine)), shape)
                    cause = self._chain.fault(batch, ~fine) or "a value is too large, or singular"
                    raise CdematchError(f"the result is not finite{where}: {cause}")
        return {key: result.reshape(shape) if shape else result[0] for key, result in results.items()}

    def scale_3d(self, T: Value) -> Value:
        return self._scale_3d.value(self.values | {"T": T})

    def _merged(self, old: Mapping[str, Value], new: Mapping[str, Value]) -> dict[str, Value]:
        return LAMBDA.merged(self._scale_3d.merged(old, new), new)

    def _new_trajectory(self) -> Trajectory | None:
        """For one parameter point; many are integrated together."""
        names = (*self._parameters.real, *self._parameters.complex, *self._parameters.zeros, "input_scale")
        point = {name: self.values[name] for name in names if name in self.values}
        return (
            Trajectory(self._flow, point) if self._flow and not any(x.shape for x in point.values()) else None
        )

    def _at_matching_scale(self, given: Mapping[str, Value]) -> dict[str, Value]:
        values, scale = {**self._parameters.zeros, **given}, LAMBDA.value(given)
        if self._trajectory:
            values |= self._trajectory(scale, self._nan_at_poles)
        elif self._flow:
            values = self._flow(values, values["input_scale"], scale, self._nan_at_poles)
        return values | logarithms(scale, given["T"]) | {SCALE_3D: self._scale_3d.value(given)}


class _Chain(Generic[Key]):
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
