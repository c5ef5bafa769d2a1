"""A parameter point: the users' numbers and scales, by name."""

from __future__ import annotations

import keyword
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from cdematch.errors import CdematchError
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.notation import canonical_name
from cdematch.numerics.point.arrays import Value, numbers
from cdematch.numerics.point.parameters import Parameters
from cdematch.numerics.point.scales import LAMBDA, LAMBDA_3D, SCALES, Scale
from cdematch.text.messages import quoted, suggestion

Given: TypeAlias = Mapping[Any, object] | None  # what users pass; the keys are names or symbols


@dataclass(frozen=True)
class Signature:
    """The names that a function takes."""

    real: tuple[str, ...]
    complex: tuple[str, ...]
    positive: tuple[str, ...]

    def read(self, *groups: Given) -> dict[str, Value]:
        """Checked copies of the values. A Python keyword may end in an underscore: `lambda_`."""
        for group in groups:
            if not isinstance(group, Mapping | None):
                raise CdematchError(f"the values must be given as {{name: number}}, not as {quoted(group)}")
        known, found = dict.fromkeys((*self.positive, *self.real, *self.complex)), {}
        for key, value in (item for group in groups for item in (group or {}).items()):
            name = str(key)
            if name not in known:
                name = canonical_name(name[:100])
            if name not in known and keyword.iskeyword(name.removesuffix("_")):
                name = name.removesuffix("_")
            if name not in known:
                hint = suggestion(name, known) or f"; the names are {', '.join(known)}"
                raise CdematchError(f"there is no parameter {quoted(name)}{hint}")
            if name in found:
                raise CdematchError(f"{name} is given twice")
            found[name] = numbers(name, value, name in self.complex, name in self.positive)
            found[name].flags.writeable = False
        return found


@dataclass(frozen=True, eq=False)
class ParameterPoint(Mapping[str, Value]):
    """{name: checked array} for the parameters of the 4d model, ξ, T and the scales. It may lack some.

    The arrays broadcast, so it may stand for many points. If users give the 3d `coefficients` themselves,
    they are here too.
    """

    signature: Signature
    gauge: tuple[str, ...]  # the symbols in ξ
    scale_3d: Scale  # with the names of Λ3 that the model leaves free
    _values: Mapping[str, Value] = field(default_factory=dict)
    coefficients: Mapping[str, Value] = field(default_factory=dict)

    @staticmethod
    def read(lagrangian: Lagrangian3d, *groups: Given) -> ParameterPoint:
        """No name may stand in two of the groups, which are a dictionary and keywords, say."""
        taken, own = lagrangian.origin.parameters, Parameters.of(lagrangian.origin)
        gauge = tuple(sorted({str(symbol) for symbol in lagrangian.settings.xi.free_symbols} - set(taken)))
        scale_3d = LAMBDA_3D.without(taken)
        scales = (name for name in (*SCALES, *scale_3d.names) if name not in taken)
        signature = Signature((*own.real, *own.zeros, *gauge), own.complex, (*scales, *own.positive))
        return ParameterPoint(signature, gauge, scale_3d).updated(*groups)

    def updated(self, *groups: Given) -> ParameterPoint:
        """The point with more values, or other ones. Either name of a scale replaces both."""
        new = self.signature.read(*groups)
        return replace(self, _values=LAMBDA.merged(self.scale_3d.merged(self._values, new), new))

    def in_landau_gauge(self) -> ParameterPoint:
        """With ξ = 0, unless the point has its own."""
        return self.updated({name: 0 for name in self.gauge if name not in self})

    @property
    def runs(self) -> bool:
        """Whether the parameters are given at a scale of their own, and must be run to Λ."""
        return "input_scale" in self

    @property
    def arrays(self) -> list[str]:
        """The names that have more than one value."""
        return [name for name, value in self.items() if np.shape(value)]

    def Lambda_3d(self, T: Value) -> Value:
        return self.scale_3d.value({**self._values, "T": T})

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


def require_all(names: Collection[str], values: Mapping[str, Value]) -> None:
    if missing := sorted(name for name in names if name not in values):
        hint = "; the physical basis, matching.physical(), needs no xi" * ("xi" in missing)
        hint += "; Lambda is the matching scale" * ("lambda" in missing and "Lambda" in values)
        raise CdematchError(f"no value was given for {', '.join(missing)}{hint}")
