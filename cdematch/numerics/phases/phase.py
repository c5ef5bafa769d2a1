"""One minimum as a function of the temperature, in 4d units."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from cdematch.errors import warnings_collected
from cdematch.numerics.phases.cooling import Range, is_faint
from cdematch.numerics.phases.minima import Minimiser, Minimum
from cdematch.numerics.point.arrays import Value, numbers

_LONGEST_STEP, _SHORTEST_STEP = 0.03, 1e-9  # in log T
_END = 1e-4  # an end is found to this part of its distance
_SURPRISE = 0.1  # a minimum that is further from where it was expected is another one


class Phase:
    """Its functions take a number or an array, and are NaN outside its `range`."""

    def __init__(
        self,
        minimiser: Minimiser,
        known: Minimum,
        span: Range,
        free_energy: Callable[[Minimum], float] | None = None,
    ) -> None:
        self._minimiser, self._known, self._span, self._free_energy = minimiser, known, span, free_energy

    @property
    def range(self) -> Range:
        """The lowest and the highest of the temperatures asked for at which it is a local minimum."""
        return self._path[0].T, self._path[-1].T

    def fields(self, T: object) -> Value:
        """√T φ_3d, with a last axis over the directions."""
        return self._mapped(T, lambda minimum: minimum.fields * np.sqrt(minimum.T), self._known.fields.shape)

    def pressure(self, T: object) -> Value:
        """−T V_3d at the minimum, with the free energy of the hard modes."""
        return self._mapped(T, self._pressure, ())

    def __repr__(self) -> str:
        fields = ", ".join(f"{x:.4g}" for x in self._known.fields * np.sqrt(self._known.T))
        return f"<Phase with the fields ({fields}) at T = {self._known.T:.6g}>"

    def _pressure(self, minimum: Minimum) -> float:
        vacuum = self._minimiser.potential.at_most(0)(minimum.fields, np.asarray(minimum.T))[0]
        rest = self._free_energy(minimum) if self._free_energy else self._minimiser(minimum.fields, minimum.T)
        return float(-minimum.T * (vacuum + rest))

    def _mapped(self, T: object, function: Callable[[Minimum], Value], shape: tuple[int, ...]) -> Value:
        temperatures = numbers("T", T, is_positive=True)
        result = np.full((*temperatures.shape, *shape), np.nan)
        with warnings_collected():
            for index, temperature in np.ndenumerate(temperatures):
                if minimum := self._at(float(temperature)):
                    result[index] = function(minimum)
        return result[()]

    def _at(self, T: float) -> Minimum | None:
        if T == self._known.T:
            return self._known
        if not self.range[0] <= T <= self.range[1]:
            return None
        temperatures, fields = [x.T for x in self._path], np.array([x.fields for x in self._path])
        start = np.array([np.interp(T, temperatures, column) for column in fields.T])
        return self._minimiser.minimum(start, T, is_precise=True)

    @cached_property
    def _path(self) -> list[Minimum]:
        with warnings_collected():
            below = list(self._traced(min(self._span[0], self._known.T)))
            return [*reversed(below), self._known, *self._traced(max(self._span[1], self._known.T))]

    def _traced(self, end: float) -> Iterator[Minimum]:
        minimiser, space, last = self._minimiser, self._minimiser.space, self._known
        step, velocity = _LONGEST_STEP, np.zeros_like(last.fields)
        while end != last.T and step > max(_SHORTEST_STEP, _END * abs(np.log(last.T / self._known.T))):
            T = float(np.clip(end, last.T * np.exp(-step), last.T * np.exp(step)))
            expected = last.fields + velocity * (T - last.T)
            found = minimiser.minimum(expected, T)
            if (
                found
                and space.broken(found.fields) == space.broken(last.fields)
                and (
                    space.distance(found.fields, expected, T) < _SURPRISE
                    or is_faint(minimiser, last.fields, found.fields, T)
                )
            ):
                found = found._replace(fields=space.nearest_copy(found.fields, last.fields))
                velocity, last = (found.fields - last.fields) / (T - last.T), found
                step = min(1.3 * step, _LONGEST_STEP)
                yield last
            else:
                step /= 3
