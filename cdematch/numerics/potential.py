"""The potential of the 3d theory at A0 = 0 along chosen directions, R = Σ_k φ_k n_k, in Landau gauge.

In 3d units φ has mass dimension ½ and V has 3. In 4d units, φ_4d = √T φ and V_4d = T V.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from cdematch.errors import CdematchError
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.background_couplings import Vector
from cdematch.numerics.bubbles.bounce import Bubble
from cdematch.numerics.bubbles.for_bubbledet import for_bubbledet
from cdematch.numerics.bubbles.isotherm import Isotherm
from cdematch.numerics.bubbles.packages import optional
from cdematch.numerics.directions import is_several, unit_vectors
from cdematch.numerics.inputs import Given, common_shape, numbers
from cdematch.numerics.landscape import Landscape
from cdematch.numerics.program import Value
from cdematch.numerics.spectrum import Particle, spectrum
from cdematch.text.messages import quoted

_LARGEST_FIELD = 1e44  # in 3d units; its seventh power is the largest float


class Potential:
    """V(φ, T), with `gradient` and `hessian`. Get one from `Matching.potential`.

    With a list of directions, the last axis of φ runs over them. φ and T broadcast. Where a mass² is
    negative, all three are real parts.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        direction: Any,
        values: Given,
        named: Mapping[str, object],
        units: str,
        dimension: int,
        loops: int,
        coefficients: object,
    ) -> None:
        if units not in ("3d", "4d"):
            raise CdematchError(f'units is {quoted(units)}, but must be "3d" or "4d"')
        self._units, self._is_several = units, is_several(direction)
        vectors = unit_vectors(lagrangian, direction if self._is_several else [direction])
        self._landscape = Landscape(lagrangian, vectors, values, named, loops, dimension, coefficients)
        self._landscape.check()
        has_masses = loops or coefficients is not None
        self._masses = None if has_masses else _Masses(lagrangian, vectors, self._landscape.values)

    def __call__(self, phi: object, T: object) -> Value:
        return self._derivative(phi, T, 0).real

    def gradient(self, phi: object, T: object) -> Value:
        """∂V/∂φ, in the shape of V; with a list of directions, there is one more axis."""
        return self._derivative(phi, T, 1).real

    def hessian(self, phi: object, T: object) -> Value:
        """∂²V/∂φ², in the shape of V; with a list of directions, there are two more axes."""
        return self._derivative(phi, T, 2).real

    def imaginary(self, phi: object, T: object) -> Value:
        """The imaginary part of V, for m² − i0. It is 0 unless a mass² is negative."""
        return np.imag(self._derivative(phi, T, 0))[()]

    def spectrum(self, phi: object, T: object) -> list[Particle]:
        """The particles in the loops, each with `fields`, `spin`, `degeneracy` and `mass_squared`."""
        return spectrum(self._with_masses(), *self._point(phi, T))

    def bubble(self, T: float, false: object, true: object) -> Bubble:
        """The critical bubble between the minima near two points, with its `action`, `radii` and `fields`.

        This needs cosmoTransitions.
        """
        isotherm, guesses = self._isotherm(T, false, true)
        bubble = isotherm.bubble(guesses)
        bubble = bubble.in_4d_units(isotherm.T) if self._units == "4d" else bubble
        return bubble if self._is_several else bubble._replace(fields=bubble.fields[:, 0])

    def for_bubbledet(self, T: float, false: object, true: object) -> tuple[Any, list[Any]]:
        """That bubble and its particles, the arguments of `BubbleDet.BubbleDeterminant`, in 3d units.

        The potential must have one direction and no loops. The volume of a broken group is not included.
        """
        isotherm, guesses = self._isotherm(T, false, true)
        return for_bubbledet(isotherm, self._with_masses(), guesses)

    def for_wallgo(self, T_min: float) -> Any:
        """This potential as a `WallGo.EffectivePotential`. It must have `units="4d"`.

        WallGo tries temperatures down to 0, so below `T_min` the potential goes on as that of radiation.
        """
        if self._units != "4d":
            raise CdematchError('WallGo works in 4d units: make the potential with units="4d"')
        if (lowest := numbers("T_min", T_min, is_positive=True)).shape:
            raise CdematchError("T_min must be one number")
        optional("WallGo")
        from cdematch.numerics.bubbles.for_wallgo import EffectivePotential  # noqa: PLC0415

        return EffectivePotential(self._landscape, float(lowest))

    def replace(self, values: Given = None, /, **named: object) -> Potential:
        """The same potential at other parameters or `coefficients`, without any symbolic work."""
        other = copy(self)
        other._landscape = self._landscape.bound(values, named)
        other._landscape.check()
        return other

    def _with_masses(self) -> Landscape:
        return self._masses.at(self._landscape.values) if self._masses else self._landscape

    def _isotherm(self, T: object, false: object, true: object) -> tuple[Isotherm, Value]:
        (first, temperature), (second, _) = self._point(false, T), self._point(true, T)
        if temperature.shape or first.ndim > 1 or second.ndim > 1 or self(false, T).shape:
            raise CdematchError("a bubble needs one temperature, one point of parameters and two vacua")
        return Isotherm(self._landscape, temperature), np.array([first, second])

    def _point(self, phi: object, T: object) -> tuple[Value, Value]:
        fields, temperature, count = (
            numbers("phi", phi),
            numbers("T", T, is_positive=True),
            self._landscape.count,
        )
        if not self._is_several:
            fields = fields[..., None]
        elif fields.shape[-1:] != (count,):
            raise CdematchError(f"phi has the shape {fields.shape}, but its last axis needs {count} fields")
        if self._units == "4d":
            if temperature.shape:
                common_shape({"phi": fields[..., 0], "T": temperature})
            fields = fields / np.sqrt(temperature)[..., None]
        if np.abs(fields).max(initial=0) > _LARGEST_FIELD:
            raise CdematchError("phi is too large: its powers overflow")
        return fields, temperature

    def _derivative(self, phi: object, T: object, order: int) -> Value:
        fields, temperature = self._point(phi, T)
        total = self._landscape(fields, temperature, order)[::-1].sum(0)  # the small parts first
        if self._units == "4d":
            total = total * temperature[(..., *[None] * order)] ** (1 - order / 2)
        return total if self._is_several else total[(..., *[0] * order)][()]


class LandscapePotential(Potential):
    """The potential of a landscape that knows its masses: in 4d units, with an axis over the directions."""

    def __init__(self, landscape: Landscape) -> None:
        self._units, self._is_several, self._landscape, self._masses = "4d", True, landscape, None


class _Masses:
    """A tree-level potential matches what its spectrum needs only when that is asked for, or pickled."""

    def __init__(
        self, lagrangian: Lagrangian3d, vectors: Sequence[Vector], values: Mapping[str, Value]
    ) -> None:
        self._make: Callable[[], Landscape] | None = partial(Landscape, lagrangian, vectors, values, {}, 1, 4)
        self._made: Landscape | CdematchError
        self._last: tuple[Mapping[str, Value], Landscape] | None = None

    def at(self, values: Mapping[str, Value]) -> Landscape:
        if not (last := self._last) or last[0] is not values:
            self._finish()
            if isinstance(self._made, CdematchError):
                raise self._made
            last = self._last = values, self._made.bound(values, {})
        return last[1]

    def __getstate__(self) -> dict[str, object]:
        self._finish()
        return vars(self)

    def _finish(self) -> None:
        if make := self._make:
            try:
                self._made = make()
            except CdematchError as error:
                self._made = error
            self._make = None
