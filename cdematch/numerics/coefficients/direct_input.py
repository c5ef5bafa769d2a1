"""A 3d theory by its own numbers: the user gives its coefficients, and those left out are 0."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import prod
from typing import Generic

import numpy as np

from cdematch.errors import CdematchError, warn
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Key, Own
from cdematch.numerics.coefficients.names import (
    coefficient_names,
    is_parity_odd,
    labels_of,
    symbol_labels,
    symbol_name,
)
from cdematch.numerics.coefficients.program import Program
from cdematch.numerics.point.arrays import Value, batches, common_shape, numbers
from cdematch.numerics.point.parameter_point import ParameterPoint, require_all
from cdematch.numerics.point.parameters import LARGE_MIXING
from cdematch.text.messages import quoted, suggestion
from operators.catalogue import Label


def with_coefficients(
    lagrangian: Lagrangian3d, point: ParameterPoint, coefficients: object
) -> ParameterPoint:
    """The point with these, checked, by the names of their symbols."""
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
    by_symbol = {symbol_name(lagrangian, name): x for values in found.values() for name, x in values.items()}
    return replace(point, coefficients=by_symbol)


def _by_name(coefficients: object) -> dict[str, object]:
    if not isinstance(coefficients, Mapping):
        raise CdematchError(f"coefficients must be given as {{name: number}}, not as {quoted(coefficients)}")
    return {str(key): value for key, value in coefficients.items()}


class DirectInput(Generic[Key]):
    """What `Evaluator` is for the 4d parameters. The point has the coefficients, Λ3 and symbolic charges."""

    def __init__(self, lagrangian: Lagrangian3d, quantities: Mapping[Key, Own]) -> None:
        symbolic = symbolic_theory(lagrangian)
        self.keys, self._program = tuple(quantities), Program([x.polynomial for x in quantities.values()])
        labels = symbol_labels(lagrangian, self._program.names)
        self._squares = sorted(name for name in labels if symbolic.symbol(name).is_positive)
        self._zeros = dict.fromkeys(labels, np.zeros(()))
        self.needed = self._program.names.difference(labels)

    def updated(self, point: ParameterPoint, coefficients: object) -> ParameterPoint:
        """The point with other values of some coefficients."""
        found = {**self._zeros, **point.coefficients}
        for name, value in _by_name(coefficients).items():
            if name not in found:
                raise CdematchError(f"this potential was made without the coefficient {quoted(name)}")
            found[name] = numbers(name, value, np.iscomplexobj(found[name]))
        return replace(point, coefficients=found)

    def check(self, point: ParameterPoint) -> None:
        if other := [name for name in point if name not in (*self.needed, *point.scale_3d.names)]:
            raise CdematchError(f"give coefficients or the 4d parameters, such as {other[0]}, not both")
        for name in self._squares:
            if np.any(point.coefficients.get(name, 0) < 0):
                raise CdematchError(f"{name} is the square of a gauge coupling, and must not be negative")
        require_all(self.needed, point)

    def __call__(self, point: ParameterPoint, T: Value) -> dict[Key, Value]:
        values = {**self._zeros, **point.coefficients, **point, "T": T}
        shape = common_shape(values)
        rows = np.empty((len(self.keys), prod(shape)))
        for part, batch in batches(values, shape):
            for row, value in zip(rows, self._program(batch), strict=True):
                row[part] = value.real
        return dict(zip(self.keys, rows.reshape(len(rows), *shape), strict=True))
