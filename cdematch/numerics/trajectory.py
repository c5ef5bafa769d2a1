"""The running of one parameter point, integrated once and interpolated in t = log(Λ / input_scale).

The axis is cut into fixed panels, each with a Chebyshev series that is made when it is first needed, so a
value does not depend on what was asked before. Near a Landau pole the series does not converge. The panel is
then divided, and at last left to the integration itself, which also names the pole.
"""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial import chebyshev

from cdematch.numerics.flow import Flow
from cdematch.numerics.program import Value

_WIDTHS = (2.0, 0.5, 0.125)
_DEGREES = np.arange(17)
_NODES = chebyshev.chebpts2(len(_DEGREES))  # with both ends, where neighbours then agree
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREES[-1])).T
_TOLERANCE = 1e-10


class Trajectory:
    """`values` are single numbers, with `input_scale` among them."""

    def __init__(self, flow: Flow, values: Mapping[str, Value]) -> None:
        self._flow, self._values = flow, values
        self._panels: dict[tuple[float, float], Value | None] = {}

    def __call__(self, scale: Value, nan_at_poles: bool) -> dict[str, Value]:
        """The parameters that run, in the shape of `scale`."""
        t = np.log(scale / self._values["input_scale"])
        rows = self._interpolated(t.ravel(), _WIDTHS)
        if (missing := np.isnan(rows)).any():
            rows = np.where(missing, self._integrated(scale, nan_at_poles), rows)
        return self._flow.named(rows.reshape(len(rows), *t.shape))

    def _interpolated(self, t: Value, widths: tuple[float, ...]) -> Value:
        """NaN where no series converges."""
        rows = np.full((len(self._flow.running), len(t)), np.nan, self._flow.dtype)
        if widths:
            panels, x = np.divmod(t / widths[0], 1)
            for panel in set(panels[np.isfinite(t)].tolist()):
                inside = panels == panel
                if (series := self._series(widths[0], panel)) is None:
                    rows[:, inside] = self._interpolated(t[inside], widths[1:])
                else:
                    rows[:, inside] = series @ np.cos(_DEGREES[:, None] * np.arccos(2 * x[inside] - 1))
        return rows

    def _series(self, width: float, panel: float) -> Value | None:
        if (width, panel) not in self._panels:
            scales = self._values["input_scale"] * np.exp(width * (panel + (_NODES + 1) / 2))
            rows = self._integrated(scales, nan_at_poles=True)
            series = rows @ _FIT
            errors = self._flow.relative(series[:, -2:], rows[:, :1])
            converges = np.isfinite(rows).all() and (errors < _TOLERANCE).all()
            self._panels[width, panel] = series if converges else None
        return self._panels[width, panel]

    def _integrated(self, scale: Value, nan_at_poles: bool) -> Value:
        found = self._flow(self._values, self._values["input_scale"], scale, nan_at_poles)
        return np.array([found[name] for name in self._flow.running]).reshape(-1, scale.size)
