"""The decay of a phase in the strict expansion, which does not depend on the gauge.

The bubble is that of the leading order V0 of `phases.strict`, and the next order is integrated over it
(arXiv:2112.05472, 2112.08912):

    S1 = ∫d³x [V1 + the terms of `gradients`]

V1 is the next loop of the heavy fields, and dimensions five and six. The light scalars are massless in it,
since their own loop is the prefactor of the rate.

S0 has a pole at the leading T_c, so S0 + S1 would fail near it. As for T_c, the correction is therefore taken
as a step s along a line of leading theories, that of `phases.leading_line`:

    S(T) = S0(T, s)        s = S1 / (∂S0/∂s) + s̄

At first order that is S0 + S1. The constant s̄ holds the higher orders that T_c has, so that S diverges there.
The difference of the pressures is found in the same way, with the two minima in place of the bubble.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from cdematch.numerics.nucleation.barrier import Barrier, Thermal
from cdematch.numerics.nucleation.decay import Action, Correction, Decay, Reach
from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.phases.leading_line import LeadingLine
from cdematch.numerics.point.arrays import Value

_ITERATIONS, _TOLERANCE, _SECANT = 15, 1e-3, 0.02  # the last two in parts of S
_STEP = 1e-4  # in parts of T


class StrictDecay(Decay):
    """Its `barrier` and its phases are those of the leading order, moved so that they have the strict T_c.

    A theory of the line is named by θ = T + s.
    """

    def __init__(
        self, line: LeadingLine, Tc: float, gradients: Correction | None, near: Action | None, reach: Reach
    ) -> None:
        hot, cold = (partial(self._vacuum, k) for k in range(2))
        super().__init__(Barrier(_one_by_one(self._moved)), hot, cold, Tc, gradients, near, reach)
        self._line, self._ratios = line, {Tc: line.critical / Tc}  # θ/T, wherever a bubble has been found
        self._constant = (line.critical - self._on_phases(Tc, line.critical)[0]) / Tc  # 1 + s̄/T

    def __call__(self, T: float, is_rough: bool = False) -> Action:
        found = self.uncorrected(T)
        other = self.uncorrected(T - min(_SECANT * found.value / abs(found.slope), _SECANT * T))
        ratio = np.sqrt(found.value / other.value)  # 1/√S is nearly linear
        return found._replace(slope=float(2 * found.value * (ratio - 1) / (T - other.T)))

    def gain(self, T: float) -> tuple[float, float]:
        try:
            below, above = (
                -x * self._settled(x, x * self._ratios[self.Tc], partial(self._on_phases, x))[1]
                for x in (T * (1 - _STEP), T * (1 + _STEP))
            )
        except NoBounce:
            return np.nan, np.nan
        return float(below + above) / 2, float(above - below) / (2 * _STEP * T)

    def _solved(self, T: float) -> Action:
        """Its slope is only that along the line."""
        line, tried = self._line, list[Action]()
        hot, cold = (partial(line.vacuum, k, T) for k in range(2))
        leading = Decay(
            Barrier(_one_by_one(partial(line.leading, T))),
            hot,
            cold,
            line.critical,
            near=self.nearest(T),
            reach=self.reach,
        )

        def on_bubble(theta: float) -> tuple[float, float, float]:
            tried.append(found := leading(theta))
            correction = found.bounce.energy(lambda phi: line.next_order(T, phi))
            if self.correction:
                correction += self.correction(found.bounce, T)
            return correction / found.slope, found.value, found.slope

        start = T * self._ratios[min(self._ratios, key=lambda x: abs(x - T))]
        theta, value = self._settled(T, start, on_bubble)
        self._ratios[T] = theta / T
        return tried[-1]._replace(T=T, value=float(value))

    def _settled(
        self, T: float, theta: float, measure: Callable[[float], tuple[float, float, float]]
    ) -> tuple[float, float]:
        """θ and a quantity there. `measure` gives S1 / S0′ or its like, the quantity, and its slope."""
        last, rate = None, 1.0
        for _ in range(_ITERATIONS):
            try:
                shift, value, slope = measure(theta)
            except NoBounce:
                if not last:
                    raise
                theta = (theta + last[0]) / 2  # the step has gone past the critical point, or the spinodal
                continue
            miss = self._constant * T + shift - theta
            if last and not (rate := (last[1] - miss) / (theta - last[0])) > 0:
                break
            if abs(miss) < 1e-9 * T or (last and abs(miss / rate * slope) < _TOLERANCE * abs(value)):
                return theta + miss / rate, value + slope * miss / rate
            last, theta = (theta, miss), theta + miss / rate
        raise NoBounce("the strict expansion fails: its next order is no small correction")

    def _on_phases(self, T: float, theta: float) -> tuple[float, float, float]:
        line, step = self._line, _STEP * T
        if (false := line.vacuum(0, T, theta)) is None or (true := line.vacuum(1, T, theta)) is None:
            raise NoBounce("a phase of the leading order has ended")
        ends = np.array([false, true])
        below, value, above = (np.diff(line.leading(T, ends, theta + x))[0] for x in (-step, 0, step))
        slope = (above - below) / (2 * step)
        return np.diff(line.next_order(T, ends))[0] / slope, value, slope

    def _moved(self, phi: Value, T: float) -> Value:
        return self._line.leading(T, phi, T * self._ratios[self.Tc])

    def _vacuum(self, phase: int, T: float) -> Value | None:
        return self._line.vacuum(phase, T, T * self._ratios[self.Tc])


def _one_by_one(V: Callable[[Value, float], Value]) -> Thermal:
    """Each theory of the line is a potential of its own. An array of T is a column."""
    return lambda phi, T: np.array([V(phi, x) for x in T.ravel()]).reshape(*T.shape[:-1], *phi.shape[:-1])
