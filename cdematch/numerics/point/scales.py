"""The temperature and the two MS-bar scales, each given as such or over T.

Λ of the 4d theory:   by default 4π e^−γ T, where Lb = 2 log(Λ e^γ / 4πT) vanishes;   Lf = Lb + 4 log 2
Λ3 of the 3d theory:  by default T
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from cdematch.errors import Caveat, CdematchError, warn
from cdematch.numerics.point.arrays import Value


class Scale(NamedTuple):
    """The two names under which a scale may be given. One that a model has taken for itself is None."""

    absolute: str | None
    over_T: str | None
    default: float

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name in (self.absolute, self.over_T) if name)

    def without(self, taken: Collection[str]) -> "Scale":
        absolute, over_T = (None if name in taken else name for name in (self.absolute, self.over_T))
        return Scale(absolute, over_T, self.default)

    def value(self, values: Mapping[str, Value]) -> Value:
        if self.absolute and self.absolute in values:
            return values[self.absolute]
        return values.get(self.over_T or "", self.default) * values["T"]

    def merged(self, old: Mapping[str, Value], new: Mapping[str, Value]) -> dict[str, Value]:
        """The old values and the new ones. Either name of the scale replaces both."""
        given = [name for name in self.names if name in new]
        if len(given) > 1:
            raise CdematchError(f"give {self.absolute} or {self.over_T}, not both")
        return {name: x for name, x in old.items() if not (given and name in self.names)} | dict(new)


LAMBDA = Scale("Lambda", "Lambda_over_T", 4 * np.pi * np.exp(-np.euler_gamma))
LAMBDA_3D = Scale("Lambda_3d", "Lambda_3d_over_T", 1.0)
SCALES = ("T", *LAMBDA.names, "input_scale")  # names that no parameter may have
VARIED_LAMBDA = (np.pi / 2, np.pi, 2 * np.pi, 4 * np.pi)  # over T, for estimates of the error
_NEAR_T = 0.5, 100  # Λ/T, a factor of 14 to either side of its default
_LARGEST_COUPLING = 4 * np.pi


def check_Lambda(
    values: Mapping[str, Value], names: Collection[str], span: tuple[float, float] | None
) -> None:
    """Among `names` with a coupling lambda, a small Lambda may be a slip. `values` come from one source."""
    if (
        "lambda" not in names
        or np.ndim(scale := values.get("Lambda", np.inf))
        or abs(scale) > _LARGEST_COUPLING
    ):
        return
    both = f"Lambda = {scale:g} is the matching scale, and the coupling is lambda, in lower case"
    if span and abs(scale) < np.sqrt(span[0] * span[1]) / 10:
        raise CdematchError(f"{both}. As a scale it is far below T; if that is meant, give Lambda_over_T")
    if "lambda" not in values:
        warn(Caveat(both, "matching-scale"))


def far_from_T(values: Mapping[str, Value], T: float) -> str | None:
    """A warning, if the logarithms of the matching are large."""
    ratio = float(LAMBDA.value({**values, "T": T})) / T
    if _NEAR_T[0] <= ratio <= _NEAR_T[1]:
        return None
    return f"at T = {T:.4g} the matching scale Λ is {ratio:.3g} T, so its logarithms are large"


def logarithms(scale: Value, T: Value) -> dict[str, Value]:
    logarithm = 2 * np.log(scale / (LAMBDA.default * T))
    return {"Lambda": scale, "Lb": logarithm, "Lf": logarithm + 4 * np.log(2)}
