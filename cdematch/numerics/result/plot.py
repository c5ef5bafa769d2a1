"""The phases as a figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cdematch.numerics.point.arrays import Value
from cdematch.text.figures import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_phases(
    directions: Sequence[str],
    curves: Sequence[tuple[Value, Value, bool]],
    marks: Sequence[tuple[float, bool]],
    span: tuple[float, float],
    axes: Axes | None,
) -> Axes:
    """A curve is T, the fields, and whether it is stable. A mark is T, and whether it is of first order."""
    axes = axes or new_axes()
    for k, direction in enumerate(directions):
        width = 3 * 0.65**k
        axes.plot([], [], f"C{k}-", linewidth=width, label=direction)
        for T, fields, is_stable in curves:
            axes.plot(
                T, fields[:, k], f"C{k}-" if is_stable else f"C{k}--", linewidth=width if is_stable else 1
            )
    if not all(is_stable for _, _, is_stable in curves):
        axes.plot([], [], "--", color="0.35", linewidth=1, label="metastable")
    for T, is_first_order in marks:
        label = f"{'first order' if is_first_order else 'continuous'} at {T:.5g}"
        axes.axvline(T, color="0.35", linewidth=0.8, linestyle="-" if is_first_order else ":", label=label)
    axes.set(xlabel="T", ylabel="field, in 4d units", xlim=span)
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return axes
