"""Polynomials of the renormalised theory as a function of the parameters, T and the MS-bar scale Λ.

Lb = 2 log(Λ e^γ / 4πT),   Lf = Lb + 4 log 2;   by default Λ = 4π e^−γ T, where Lb = 0
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from copy import copy
from math import prod
from typing import Generic, TypeVar

import numpy as np

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.flow import Parameters, flow_of
from cdematch.numerics.inputs import Given, Signature, batches, common_shape, place, require_all
from cdematch.numerics.program import Program, Value

Key = TypeVar("Key")

_NATURAL_SCALE = 4 * np.pi * np.exp(-np.euler_gamma)
_MS_BAR = ("Lambda", "Lambda_over_T")
_SCALES = ("T", *_MS_BAR, "input_scale")


class Evaluator(Generic[Key]):
    """It runs the parameters if `input_scale` is among the values that it is made with.

    Results are real, but for `complex_keys`.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        polynomials: Mapping[Key, Polynomial],
        values: Given,
        named: Mapping[str, object],
        complex_keys: Collection[Key] = (),
        nan_at_poles: bool = False,
    ) -> None:
        model = lagrangian.model
        if taken := [name for name in _SCALES if name in model.parameters]:
            raise CdematchError(f"the name {taken[0]} stands for a scale here; rename the model's parameter")
        self._parameters = parameters = Parameters.of(model)
        gauge = sorted(str(s) for s in lagrangian.settings.xi.free_symbols if str(s) not in model.parameters)
        self._signature = Signature(
            (*parameters.real, *parameters.zeros, *gauge),
            parameters.complex,
            (*_SCALES, *parameters.positive),
        )
        self.values: dict[str, Value] = {}
        self.values = self._merged(values, named)
        self._flow = flow_of(model) if "input_scale" in self.values else None
        self._nan_at_poles = nan_at_poles
        self._types = {key: complex if key in complex_keys else float for key in polynomials}
        self._program = Program(list(polynomials.values()))
        needed = self._program.names.union(model.parameters if self._flow else ())
        self.needed = needed.difference(parameters.zeros, ("T", "Lb", "Lf"))

    def bound(self, values: Given, named: Mapping[str, object]) -> Evaluator[Key]:
        """The same function with more values filled in, or other ones."""
        other = copy(self)
        other.values = self._merged(values, named)
        if "input_scale" in other.values and not self._flow:
            raise CdematchError("this function was made without running; give input_scale when you make it")
        return other

    def __call__(self) -> dict[Key, Value]:
        require_all(self.needed | {"T"}, self.values)
        shape, values = common_shape(self.values), self._at_matching_scale()
        self._parameters.warn_if_mixing_is_large(values)
        results = {key: np.empty(prod(shape), kind) for key, kind in self._types.items()}
        with np.errstate(all="ignore"):
            for part, batch in batches(values, shape):
                at_pole = np.isnan(sum(batch.values())) if self._nan_at_poles else np.False_
                for (key, result), value in zip(results.items(), self._program(batch), strict=True):
                    value = value if self._types[key] is complex else value.real
                    if not (fine := np.isfinite(value) | at_pole).all():
                        where = place(part.start + int(np.argmin(fine)), shape)
                        raise CdematchError(
                            f"the result is not finite{where}: a value is too large, or singular"
                        )
                    result[part] = np.where(at_pole, np.nan, value) if self._nan_at_poles else value
        return {key: result.reshape(shape)[()] for key, result in results.items()}

    def _merged(self, values: Given, named: Mapping[str, object]) -> dict[str, Value]:
        given = self._signature.read(values, named)
        if all(name in given for name in _MS_BAR):
            raise CdematchError("give Lambda or Lambda_over_T, not both")
        replaced = _MS_BAR if any(name in given for name in _MS_BAR) else ()
        return {name: value for name, value in self.values.items() if name not in replaced} | given

    def _at_matching_scale(self) -> dict[str, Value]:
        values = self._parameters.zeros | self.values
        natural = _NATURAL_SCALE * values["T"]
        scale = (
            values["Lambda_over_T"] * values["T"]
            if "Lambda_over_T" in values
            else values.get("Lambda", natural)
        )
        if self._flow:
            values = self._flow(values, values["input_scale"], scale, self._nan_at_poles)
        logarithm = 2 * np.log(scale / natural)
        return values | {"Lb": logarithm, "Lf": logarithm + 4 * np.log(2)}
