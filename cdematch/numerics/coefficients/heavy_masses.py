"""The stage between the soft coefficients and the ultrasoft ones: it finds the heavy masses, and checks them.

Where heavy fields mix, it adds the coefficients in their mass basis.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from cdematch.errors import Caveat, CdematchError, warn
from cdematch.exact import Polynomial
from cdematch.numerics.coefficients.mass_basis import Rotation
from cdematch.numerics.coefficients.program import Program
from cdematch.numerics.point.arrays import Value
from cdematch.stages.ultrasoft import UltrasoftLagrangian

# Tadpoles and mixing are expanded in. Beyond these sizes the first terms left out are no longer small.
LARGEST_TADPOLE = 0.3  # the relative change of a heavy mass², between 0 and the minimum
LARGEST_ANGLE = 0.3


class HeavyMasses:
    """It passes on what it is given. `names` are those that the next stage needs."""

    def __init__(self, lagrangian: UltrasoftLagrangian, names: Collection[str]) -> None:
        heavy, loops = lagrangian.source.heavy, lagrangian.source.loops
        self._heavy = [_listed(mass.fields) for mass in heavy.masses]
        self._light = {name: str(symbol) for name, symbol in heavy.light_masses.items()}
        self._tadpoles, self._mixed = (_listed(heavy.sources.get(legs, ())) for legs in (0, 1))
        angles = loops.mixing_angles() if self._mixed else {}
        self._angles = tuple(angles)
        self._squares = Program([Polynomial.from_sympy(mass.square) for mass in heavy.masses])
        self._sizes = Program([*angles.values(), *(loops.tadpole_terms() if self._tadpoles else ())])
        wanted = self._sizes.names.union(names, self._squares.names, self._light.values(), ["T"])
        self._rotation = Rotation(lagrangian.source.soft, heavy, wanted)
        self.needed = (wanted - self._rotation.found) | self._rotation.needed

    def __call__(self, values: Mapping[str, Value]) -> dict[str, Value]:
        found = {**values, **dict(self._rotation(values))}
        squares = [square.real for square in self._squares(found)]
        for fields, square in zip(self._heavy, squares, strict=True):
            if point := _first(square <= 0, found["T"], square):
                raise CdematchError(
                    f"the mass² of {fields} is {point[1]:.4g} at T = {point[0]:g}, but a field that is "
                    "integrated out needs a positive one"
                )
        for message in self._warnings(found, squares):
            warn(Caveat(message, "heavy-field"))
        return found

    def _warnings(self, values: Mapping[str, Value], squares: Sequence[Value]) -> Iterator[str]:
        T = values["T"]
        for fields, square in zip(self._heavy, squares, strict=True):
            for light, name in self._light.items():
                if point := _first(square <= values[name], T, square, values[name]):
                    yield (
                        f"{fields} is integrated out, but at T = {point[0]:g} its mass², {point[1]:.4g}, "
                        f"is not above that of the light field {light}, {point[2]:.4g}"
                    )
                    break
        sizes = [size.real for size in self._sizes(values)]
        for light, square in zip(self._angles, sizes, strict=False):
            if point := _first(square > LARGEST_ANGLE**2, T, np.sqrt(square)):
                yield (
                    f"at T = {point[0]:g}, {light} mixes with the heavy {self._mixed} by an angle of about "
                    f"{point[1]:.2g}, but the result is expanded in it: rotate the fields in the model"
                )
        if self._tadpoles:
            mass, cubic, quartic = sizes[-3:]
            change = abs(cubic) + abs(quartic)
            if point := _first(change > LARGEST_TADPOLE * mass, T, change / mass):
                yield (
                    f"at T = {point[0]:g}, the tadpole of the heavy {self._tadpoles} changes its mass² by "
                    f"{point[1]:.0%}, but the result is expanded in it: shift the field in the model"
                )


def _listed(fields: Collection[str]) -> str:
    return " or ".join(fields)


def _first(condition: Value, *values: Value) -> list[float]:
    """The values at the first point where a condition holds."""
    if not condition.any():
        return []
    condition, *arrays = np.broadcast_arrays(condition, *values)
    return [float(array[condition][0]) for array in arrays]
