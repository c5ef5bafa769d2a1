"""The stage between the soft coefficients and the ultrasoft ones: it finds the heavy masses, and checks them.

Where heavy fields mix, it diagonalises their mass matrix, and adds the masses and projectors under the names
that `stages.ultrasoft` gives them.
"""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from cdematch.errors import CdematchError, warn
from cdematch.numerics.program import Program, Value
from cdematch.stages.ultrasoft import Mixing, UltrasoftLagrangian

# Tadpoles and mixing are expanded in. Beyond these sizes the first terms left out are no longer small.
LARGEST_TADPOLE = 0.3  # the relative change of a heavy mass², between 0 and the minimum
LARGEST_ANGLE = 0.3


class HeavyMasses:
    """It passes on what it is given. `names` are those that the next stage needs."""

    def __init__(self, lagrangian: UltrasoftLagrangian, names: Collection[str]) -> None:
        step = lagrangian.source
        self._mixings = step.heavy.mixings
        self._heavy = {str(mass.square): _listed(mass.fields) for mass in step.heavy.masses}
        self._light = {str(symbol): name for symbol, name in step.heavy.light_masses.items()}
        self._tadpoles, self._mixed = (_listed(step.heavy.with_source(legs)) for legs in (0, 1))
        angles = step.loops.mixing_angles() if self._mixed else {}
        self._angles = tuple(angles)
        self._sizes = Program([*angles.values(), *(step.loops.tadpole_terms() if self._tadpoles else ())])
        given = {name for mixing in self._mixings for name in mixing.given}
        found = {name for mixing in self._mixings for name in mixing.names}
        self.needed = self._sizes.names.union(names, self._heavy, self._light, given, ["T"]) - found

    def __call__(self, values: Mapping[str, Value]) -> dict[str, Value]:
        found = dict(values)
        for mixing in self._mixings:
            found.update(_diagonalised(mixing, values))
        for name, fields in self._heavy.items():
            if point := _first(found[name] <= 0, found["T"], found[name]):
                raise CdematchError(
                    f"the mass² of {fields} is {point[1]:.4g} at T = {point[0]:g}, but a field that is "
                    "integrated out needs a positive one"
                )
        for message in self._doubts(found):
            warn(message)
        return found

    def _doubts(self, values: Mapping[str, Value]) -> Iterator[str]:
        T = values["T"]
        for heavy, fields in self._heavy.items():
            for light, other in self._light.items():
                if point := _first(values[heavy] <= values[light], T, values[heavy], values[light]):
                    yield (
                        f"{fields} is integrated out, but at T = {point[0]:g} its mass², {point[1]:.4g}, "
                        f"is not above that of the light field {other}, {point[2]:.4g}"
                    )
                    break
        sizes = [size.real for size in self._sizes(values)] if self._mixed or self._tadpoles else []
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
    return " and ".join(fields)


def _first(condition: Value, *values: Value) -> list[float]:
    """The values at the first point where a condition holds."""
    if not condition.any():
        return []
    condition, *arrays = np.broadcast_arrays(condition, *values)
    return [float(array[condition][0]) for array in arrays]


def _diagonalised(mixing: Mixing, values: Mapping[str, Value]) -> Iterator[tuple[str, Value]]:
    matrix = sum(np.multiply.outer(values[name], mixing.matrices[name]) for name in mixing.given)
    lost = 0 * np.sum(matrix, (-2, -1))  # NaN where the running met a pole
    squares, vectors = np.linalg.eigh(np.nan_to_num(matrix))
    # The least-squares coordinates of a matrix in the B_c.
    coordinates = np.linalg.pinv(np.array([matrix.ravel() for matrix in mixing.matrices.values()]))
    levels = (np.split(array, len(mixing.squares), -1) for array in (squares, vectors))
    for k, (square, states) in enumerate(zip(*levels, strict=True)):
        yield mixing.squares[k], square.mean(-1) + lost
        shares = (states @ states.swapaxes(-1, -2)).reshape(*states.shape[:-2], -1) @ coordinates
        for name, share in zip(mixing.matrices, np.moveaxis(shares, -1, 0), strict=True):
            yield mixing.share(k, name), share
