"""The potential of the 3d theory at A0 = 0 along chosen directions, R = Σ_k φ_k n_k, in Landau gauge.

In 3d units φ has mass dimension ½ and V has 3. In 4d units, φ_4d = √T φ and V_4d = T V.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cdematch.errors import CdematchError
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.direct_input import DirectInput, with_coefficients
from cdematch.numerics.nucleation.bounce import Bubble
from cdematch.numerics.nucleation.for_bubbledet import for_bubbledet
from cdematch.numerics.nucleation.isotherm import Isotherm
from cdematch.numerics.nucleation.packages import optional
from cdematch.numerics.point.arrays import Value, common_shape, numbers
from cdematch.numerics.point.parameter_point import Given, ParameterPoint
from cdematch.numerics.potential.background_couplings import Vector
from cdematch.numerics.potential.directions import is_several, unit_vectors
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.formula import ALL, Dimension, PotentialFormula
from cdematch.numerics.potential.spectrum import Particle, spectrum
from cdematch.stages.pruned import pruned
from cdematch.text.messages import quoted

_LARGEST_FIELD = 1e44  # in 3d units; its seventh power is the largest float


def potential_along(
    lagrangian: Lagrangian3d,
    direction: Any,
    point: ParameterPoint,
    *,
    units: str,
    dimension: Dimension,
    loops: int,
    coefficients: object,
) -> Potential:
    if units not in ("3d", "4d"):
        raise CdematchError(f'units is {quoted(units)}, but must be "3d" or "4d"')
    vectors = unit_vectors(lagrangian, direction if is_several(direction) else [direction])
    direct = None
    if coefficients is not None:
        point = with_coefficients(lagrangian, point, coefficients)
        direct = tuple(point.coefficients)
    else:
        lagrangian = pruned(lagrangian)
    formula = PotentialFormula(lagrangian, vectors, loops, dimension, point.runs, direct)
    masses = None if loops or direct is not None else _Masses(lagrangian, vectors, dimension, point.runs)
    return Potential(EffectivePotential.at(formula, point), units, is_several(direction), masses)


class Potential:
    """V(φ, T), with `gradient` and `hessian`. Get one from `Matching.potential`.

    With a list of directions, the last axis of φ runs over them. φ and T broadcast. Where a mass² is
    negative, all three are real parts.
    """

    def __init__(
        self, potential: EffectivePotential, units: str, is_several: bool, masses: _Masses | None = None
    ) -> None:
        self._potential, self._units, self._is_several, self._masses = potential, units, is_several, masses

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

        The second point may also just show the way to lower values, with no minimum near it.
        """
        isotherm, guesses = self._isotherm(T, false, true)
        bubble = isotherm.bounce(guesses).bubble()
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
        from cdematch.numerics.nucleation.for_wallgo import WallGoPotential  # noqa: PLC0415

        return WallGoPotential(replace(self._potential, smoothing="broadened"), float(lowest))

    def replace(self, values: Given = None, /, **named: object) -> Potential:
        """The same potential at other parameters or `coefficients`, without any symbolic work."""
        formula, point = self._potential.formula, self._potential.point
        if isinstance(formula.evaluator, DirectInput) and "coefficients" in named:
            point = formula.evaluator.updated(point, named.pop("coefficients"))
        moved = self._potential.moved_to(point.updated(values, named))
        return Potential(moved, self._units, self._is_several, self._masses)

    def _with_masses(self) -> EffectivePotential:
        return self._masses.at(self._potential.point) if self._masses else self._potential

    def _isotherm(self, T: object, false: object, true: object) -> tuple[Isotherm, Value]:
        (first, temperature), (second, _) = self._point(false, T), self._point(true, T)
        if temperature.shape or first.ndim > 1 or second.ndim > 1 or self(false, T).shape:
            raise CdematchError("a bubble needs one temperature, one point of parameters and two vacua")
        return Isotherm(self._potential, temperature), np.array([first, second])

    def _point(self, phi: object, T: object) -> tuple[Value, Value]:
        fields, temperature, count = (
            numbers("phi", phi),
            numbers("T", T, is_positive=True),
            self._potential.count,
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
        total = self._potential(fields, temperature, order)[::-1].sum(0)  # the small parts first
        if self._units == "4d":
            total = total * temperature[(..., *[None] * order)] ** (1 - order / 2)
        return total if self._is_several else total[(..., *[0] * order)][()]


class _Masses:
    """A tree-level potential matches what its spectrum needs only when that is asked for, or pickled."""

    def __init__(
        self, lagrangian: Lagrangian3d, vectors: Sequence[Vector], dimension: Dimension, runs: bool
    ) -> None:
        degree = min(lagrangian.origin.couplings.degree, 6 if dimension == ALL else dimension)
        self._make: Callable[[], PotentialFormula] | None = partial(
            PotentialFormula, lagrangian, vectors, 1, degree, runs
        )
        self._made: PotentialFormula | CdematchError
        self._last: tuple[ParameterPoint, EffectivePotential] | None = None

    def at(self, point: ParameterPoint) -> EffectivePotential:
        if not (last := self._last) or last[0] is not point:
            self._finish()
            if isinstance(self._made, CdematchError):
                raise self._made
            last = self._last = point, EffectivePotential.at(self._made, point)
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
