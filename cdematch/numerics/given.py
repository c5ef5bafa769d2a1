"""A 3d theory by its own numbers: the user gives its coefficients, and those left out are 0."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from math import prod
from typing import Generic

import numpy as np

from cdematch.errors import CdematchError, warn
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.chain import coefficient_names, is_parity_odd, labels_of, symbol_labels, symbol_name
from cdematch.numerics.evaluator import Key, Own
from cdematch.numerics.flow import LARGE_MIXING
from cdematch.numerics.inputs import Given, Signature, batches, common_shape, numbers, require_all
from cdematch.numerics.program import Program, Value
from cdematch.numerics.scales import LAMBDA_3D
from cdematch.text.messages import quoted, suggestion
from operators.catalogue import Label


def read_coefficients(lagrangian: Lagrangian3d, coefficients: object) -> dict[Label, dict[str, Value]]:
    """The checked numbers, by operator and by the name of the coefficient."""
    given = _by_name(coefficients)
    labels, found = labels_of(lagrangian, given), dict[Label, dict[str, Value]]()
    for name, value in given.items():
        if name not in labels:
            hint = suggestion(name, dict(coefficient_names(lagrangian)))
            raise CdematchError(f"this theory has no coefficient {quoted(name)}{hint}")
        label = labels[name]
        found.setdefault(label, {})[name] = numbers(name, value, is_parity_odd(lagrangian.operators[label]))
    for label, values in found.items():
        for name, remark in ((x.name, x.remark) for x in lagrangian.invariants(label) if x.name in values):
            if remark == "kinetic term" and np.any(values[name] != 1):
                raise CdematchError(f"the fields must be canonical, so {name} must be 1 or left out")
            if remark == "kinetic mixing" and np.any(np.abs(values[name]) > LARGE_MIXING):
                warn(f"|{name}| is above {LARGE_MIXING}, but kinetic mixing is neglected at two loops")
    return found


def _by_name(coefficients: object) -> dict[str, object]:
    if not isinstance(coefficients, Mapping):
        raise CdematchError(f"coefficients must be given as {{name: number}}, not as {quoted(coefficients)}")
    return {str(key): value for key, value in coefficients.items()}


class GivenTheory(Generic[Key]):
    """What `Evaluator` is for the 4d parameters. Its other values are the 3d scale and symbolic charges."""

    def __init__(
        self, lagrangian: Lagrangian3d, quantities: Mapping[Key, Own], coefficients: Mapping[str, Value]
    ) -> None:
        symbolic = symbolic_theory(lagrangian)
        self._keys, self._program = tuple(quantities), Program([x.polynomial for x in quantities.values()])
        labels = symbol_labels(lagrangian, self._program.names)
        self._squares = {name for name in labels if symbolic.symbol(name).is_positive}
        self._coefficients = dict.fromkeys(labels, np.zeros(()))
        self._coefficients |= {symbol_name(lagrangian, name): x for name, x in coefficients.items()}
        self._check_signs()
        self.needed = self._program.names.difference(labels)
        self._scale = LAMBDA_3D.without(self.needed)
        self._signature = Signature(tuple(sorted(self.needed)), (), self._scale.names)
        self._parameters = tuple(lagrangian.origin.parameters)
        self.values: dict[str, Value] = {}

    def bound(self, values: Given, named: Mapping[str, object]) -> GivenTheory[Key]:
        other, named = copy(self), dict(named)
        if "coefficients" in named:
            given = _by_name(named.pop("coefficients"))
            other._coefficients = self._coefficients | {
                name: self._read(name, x) for name, x in given.items()
            }
            other._check_signs()
        for key in map(str, (*named, *(values if isinstance(values, Mapping) else ()))):
            if key in self._parameters and key not in (*self.needed, *self._scale.names):
                raise CdematchError(f"give coefficients or the 4d parameters, such as {key}, not both")
        other.values = self._scale.merged(self.values, self._signature.read(values, named))
        return other

    def __call__(self, T: Value) -> dict[Key, Value]:
        require_all(self.needed, self.values)
        values = {**self._coefficients, **self.values, "T": T}
        shape = common_shape(values)
        rows = np.empty((len(self._keys), prod(shape)))
        for part, batch in batches(values, shape):
            for row, value in zip(rows, self._program(batch), strict=True):
                row[part] = value.real
        return dict(zip(self._keys, rows.reshape(len(rows), *shape), strict=True))

    def scale_3d(self, T: Value) -> Value:
        return self._scale.value(self.values | {"T": T})

    def _read(self, name: str, value: object) -> Value:
        if name not in self._coefficients:
            raise CdematchError(f"this potential was made without the coefficient {quoted(name)}")
        return numbers(name, value, np.iscomplexobj(self._coefficients[name]))

    def _check_signs(self) -> None:
        for name in sorted(self._squares):
            if np.any(self._coefficients[name] < 0):
                raise CdematchError(f"{name} is the square of a gauge coupling, and must not be negative")
