"""Smooth functions of one variable, as Chebyshev series on fixed panels.

A series is made when it is first needed, and a value does not depend on what was asked before. Where one does
not converge, as near a Landau pole, narrower panels are tried, and at last the point is left to the caller.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from cdematch.numerics.point.arrays import Value

# At an array of points: the functions in rows, and a column with the errors that they may have.
Sample: TypeAlias = Callable[[Value], tuple[Value, Value]]

_DEGREES = np.arange(17)
_NODES = chebyshev.chebpts2(len(_DEGREES))  # with both ends, where neighbours then agree
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREES[-1])).T


class Interpolation:
    def __init__(self, rows: int, dtype: type, widths: tuple[float, ...]) -> None:
        self._rows, self._dtype, self._widths = rows, dtype, widths
        self._panels: dict[tuple[float, float], Value | None] = {}

    def __call__(self, sample: Sample, t: Value, level: int = 0) -> Value:
        """A column for each t, which is NaN where no series converges. `sample` must always be the same."""
        if level == len(self._widths):
            return np.full((self._rows, len(t)), np.nan, self._dtype)
        panels, x = np.divmod(t / self._widths[level], 1)

        def within(panel: float, part: Value) -> Value:
            if (series := self._series(sample, self._widths[level], panel)) is None:
                return self(sample, t[part], level + 1)
            return series @ np.cos(_DEGREES[:, None] * np.arccos(2 * x[part] - 1))

        if len(t) and (panels == panels[0]).all():  # as solvers ask
            return within(panels[0], slice(None))
        rows: Value = np.full((self._rows, len(t)), np.nan, self._dtype)
        for panel in set(panels[np.isfinite(t)].tolist()):
            rows[:, panels == panel] = within(panel, panels == panel)
        return rows

    def _series(self, sample: Sample, width: float, panel: float) -> Value | None:
        if (width, panel) not in self._panels:
            with np.errstate(all="ignore"):
                rows, errors = sample(width * (panel + (_NODES + 1) / 2))
                series = (rows - rows[:, :1]) @ _FIT  # so that a constant stays exact
                series[:, 0] += rows[:, 0]
                self._panels[width, panel] = series if (np.abs(series[:, -2:]) <= errors).all() else None
        return self._panels[width, panel]
