"""The numbers that a potential needs, as a function of T alone.

Solvers call thousands of times at one temperature, so the last one is remembered. Others ask for thousands
of temperatures, so with running the numbers are interpolated in log T, to their rounding errors, and each
kind of warning is given once. Errors and warnings come only from temperatures that were asked for: a panel
with an error has no series, and near a node with a warning still to be given they are evaluated as well.
"""

from typing import Any

import numpy as np

from cdematch.errors import CdematchError, kind_of, warn, warnings_collected
from cdematch.numerics.coefficients.direct_input import DirectInput
from cdematch.numerics.coefficients.evaluator import Evaluator
from cdematch.numerics.coefficients.interpolation import Interpolation
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import ParameterPoint

_PANELS = (0.5, 0.125)
_TOLERANCE = 1e-13


class TemperatureTable:
    """It gives the quantities of an evaluator at a point and then Λ3, along the first axis."""

    def __init__(self, evaluator: Evaluator[Any] | DirectInput[Any], point: ParameterPoint) -> None:
        self._evaluator, self.point, self._rows = evaluator, point, len(evaluator.keys) + 1
        is_one_point = point.runs and not point.arrays
        self._interpolation = Interpolation(self._rows, float, _PANELS) if is_one_point else None
        self._told: set[str] = set()
        self._warnings: list[tuple[float, float, str]] = []  # from where to where in log T, and the kind
        self._reduced: dict[int, Interpolation] = {}
        self._last: tuple[float, Value] | None = None

    def __call__(self, T: Value) -> Value:
        if (last := self._last) and not T.shape and last[0] == T:
            return last[1]
        if self._interpolation:
            t = np.log(T).ravel()
            numbers = self._interpolation(self._sample, t).reshape(self._rows, *T.shape)
            if (missing := np.isnan(numbers[0])).any() or self._may_warn(t):
                numbers = np.where(missing, self._with_warnings(T), numbers)
        else:
            numbers = self._with_warnings(T)
        if not T.shape:
            self._last = float(T), numbers
        return numbers

    def over_cube(self, row: int, T: Value) -> Value:
        """One quantity over T³. If that is nearly constant, its differences keep more digits this way."""

        def sample(t: Value) -> tuple[Value, Value]:
            assert self._interpolation
            values = self._interpolation(self._sample, t)[[row]] / np.exp(3 * t)
            return values, _TOLERANCE * np.abs(values).max()

        if self._interpolation:
            if row not in self._reduced:
                self._reduced[row] = Interpolation(1, float, _PANELS)
            if not np.isnan(values := self._reduced[row](sample, np.log(T).ravel())).any():
                return values.reshape(T.shape)
        return self(T)[row] / T**3

    def _may_warn(self, t: Value) -> bool:
        return any(
            ((low <= t) & (t <= high)).any() for low, high, kind in self._warnings if kind not in self._told
        )

    def _with_warnings(self, T: Value) -> Value:
        with warnings_collected() as messages:
            numbers = self._evaluated(T)
        for message in messages:
            warn(message, self._told)
        return numbers

    def _evaluated(self, T: Value) -> Value:
        rows = list(self._evaluator(self.point, T).values())
        return np.array([*rows, self.point.Lambda_3d(T) + np.zeros(rows[0].shape)])

    def _sample(self, t: Value) -> tuple[Value, Value]:
        try:
            with warnings_collected() as messages:
                rows = self._evaluated(np.exp(t))
            if messages:
                self._locate(t)
        except CdematchError:
            rows = np.full((self._rows, len(t)), np.nan)
        return rows, _TOLERANCE * np.abs(rows).max(1, keepdims=True)

    def _locate(self, nodes: Value) -> None:
        """A warning at one node may hold as far as its neighbours."""
        spans: dict[str, list[float]] = {}
        for k, t in enumerate(nodes):
            with warnings_collected() as messages:
                self._evaluated(np.exp(t))
            for message in messages:
                spans.setdefault(kind_of(message), []).extend(nodes[max(k - 1, 0) : k + 2])
        self._warnings += [(min(span), max(span), kind) for kind, span in spans.items()]
