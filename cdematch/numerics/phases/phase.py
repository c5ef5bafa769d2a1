"""One minimum as a function of the temperature, in 4d units."""

from collections.abc import Callable
from copy import copy

import numpy as np

from cdematch.errors import warnings_collected
from cdematch.numerics.phases.chart import Chart
from cdematch.numerics.phases.cooling import Range
from cdematch.numerics.phases.minima import Minimiser, Minimum
from cdematch.numerics.point.arrays import Value, numbers

_LONGEST_STEP, _SHORTEST_STEP = 0.07, 1e-9  # in log T
_BEYOND = (
    0.04  # Nucleation will ask for nearby temperatures too, so its phases are followed this much further.
)
_END = 1e-4  # an end is found to this part of its distance


class Phase:
    """Its functions take a number or an array, and are NaN outside its `range`."""

    def __init__(
        self,
        minimiser: Minimiser,
        chart: Chart,
        known: Minimum,
        span: Range,
        *,
        near: Value = 0.0,
        end: Minimum | None = None,
        free_energy: Callable[[Minimum], float] | None = None,
    ) -> None:
        self._minimiser, self._chart, self._known, self._span = minimiser, chart, known, span
        self._shown, self._free_energy = chart.shown(known.fields, known.T, near), free_energy
        self._path = sorted(filter(None, [known, end]), key=lambda x: x.T)  # as far as it has been followed
        self._has_ended = {end.T > known.T} if end else set()  # True for the hot side
        self._branches, self._asked = False, {known.T: known}

    @property
    def range(self) -> Range:
        """The lowest and the highest of the temperatures asked for at which it is a local minimum."""
        low, high = min(self._span[0], self._known.T), max(self._span[1], self._known.T)
        with warnings_collected():
            self._follow(low)
            self._follow(high)
        return max(low, self._path[0].T), min(high, self._path[-1].T)

    def fields(self, T: object) -> Value:
        """√T φ_3d, with a last axis over the directions."""
        return self._mapped(T, lambda x: np.sqrt(x.T) * self._along_directions(x), self._shown.shape)

    def pressure(self, T: object) -> Value:
        """−T V_3d at the minimum, with the free energy of the hard modes."""
        return self._mapped(T, self._pressure, ())

    def __repr__(self) -> str:
        fields = ", ".join(f"{x:.4g}" for x in self._shown * np.sqrt(self._known.T))
        return f"<Phase with the fields ({fields}) at T = {self._known.T:.6g}>"

    def _along_directions(self, minimum: Minimum) -> Value:
        return self._chart.shown(minimum.fields, minimum.T, self._shown)

    def _pressure(self, minimum: Minimum) -> float:
        vacuum = self._minimiser.potential.expanded.at_most(0)(minimum.fields, np.asarray(minimum.T))[0]
        rest = self._free_energy(minimum) if self._free_energy else minimum.value
        return float(-minimum.T * (vacuum + rest))

    def _mapped(self, T: object, function: Callable[[Minimum], Value], shape: tuple[int, ...]) -> Value:
        temperatures = numbers("T", T, is_positive=True)
        result = np.full((*temperatures.shape, *shape), np.nan)
        low, high = min(self._span[0], self._known.T), max(self._span[1], self._known.T)
        is_asked = (low <= temperatures) & (temperatures <= high)
        with warnings_collected():
            found = self._minima(temperatures[is_asked])
            if found:
                result[is_asked] = [function(x) if x else np.full(shape, np.nan) for x in found]
        return result[()]

    def _minima(self, temperatures: Value, polishes: bool = True) -> list[Minimum | None]:
        """Polishing moves the fields by a millionth, and the values not at all."""
        if len(temperatures) == 1 and (known := self._asked.get(temperatures[0])):
            return [known]
        for T in {temperatures.min(), temperatures.max()} if len(temperatures) else ():
            self._follow(float(T))
        nodes = dict(sorted(({x.T: x for x in self._path} | self._asked).items()))
        low, high = self._path[0].T, self._path[-1].T
        new = [T for T in temperatures.tolist() if low <= T <= high and T not in self._asked]
        columns = np.array([x.fields for x in nodes.values()]).T
        starts = np.transpose([np.interp(new, list(nodes), column) for column in columns])
        minima = self._minimiser.stationary(starts, new)
        minima = self._minimiser.polished(minima) if polishes else minima
        found = self._asked | dict(zip(new, minima, strict=True))
        if len(temperatures) == 1:  # A solver asks again and again.
            self._asked = found
        return [found.get(T) for T in temperatures.tolist()]

    def _follow(self, goal: float) -> None:
        is_hotter, step = bool(goal > self._known.T), _LONGEST_STEP
        beyond = _BEYOND * self._branches * (1 if is_hotter else -1)
        while is_hotter not in self._has_ended and not self._path[0].T <= goal <= self._path[-1].T:
            last = self._path[-is_hotter]
            T = float(np.clip(goal * np.exp(beyond), last.T * np.exp(-step), last.T * np.exp(step)))
            (found,) = self._minimiser.stationary([last.fields], [T])
            if branch := self._branches and not is_hotter and found.is_saddle and self._branch(last, found):
                self._path.insert(0, branch)
            elif found.is_stable and self._minimiser.links([(last, found)])[0].is_smooth:
                self._path.insert(len(self._path) * is_hotter, found)
                step = min(1.3 * step, _LONGEST_STEP)
            elif beyond:
                beyond = 0
            elif (step := abs(np.log(T / last.T)) / 3) < max(
                _SHORTEST_STEP, _END * abs(np.log(T / self._known.T))
            ):
                self._has_ended.add(is_hotter)

    def _branch(self, last: Minimum, saddle: Minimum) -> Minimum | None:
        """The minimum beside the saddle, if heating leads back from it."""
        if not (found := self._minimiser.minimum(saddle.fields, saddle.T)):
            return None
        back = self._minimiser.minimum(found.fields, last.T)
        return found if back and self._minimiser.are_same(back, last) else None


def onward(phase: Phase) -> Phase:
    """The same with the phases that it turns into by continuous transitions, as it cools."""
    other = copy(phase)
    other._path, other._has_ended, other._branches = [phase._known], set(), True
    other._asked = {phase._known.T: phase._known}
    return other


def pressures(phase: Phase, temperatures: Value) -> Value:
    """Also outside the range of the search. They are NaN where it has ended."""
    minima = phase._minima(temperatures, polishes=False)
    return np.array([phase._pressure(x) if x else np.nan for x in minima])


def fields_3d(phase: Phase, T: float, polishes: bool = True) -> Value | None:
    """φ_3d along the directions, also outside the range of the search, or None where it has ended."""
    (found,) = phase._minima(np.array([T]), polishes)
    return phase._along_directions(found) if found else None
