"""The validity report and the phases as figures. This is the only module that imports matplotlib."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.program import Value

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MASS_STYLES = {"scalar": (0, (1, 2)), "vector": (0, (6, 2, 1, 2)), "fermion": (0, (4, 4))}


def new_axes(is_for_file: bool = False) -> Axes:
    """A figure that is only saved needs no window, and so not pyplot."""
    try:
        from matplotlib.figure import Figure  # noqa: PLC0415

        if is_for_file:
            return Figure((8, 4), layout="constrained").subplots()
        from matplotlib import pyplot  # noqa: PLC0415
    except ImportError:
        raise CdematchError("plots need matplotlib: install it, or cdematch with the extra 'plot'") from None
    return pyplot.subplots(figsize=(8, 4), layout="constrained")[1]


def picture(axes: Axes, file_type: str) -> bytes:
    figure: Any = axes.figure
    figure.savefig(file := BytesIO(), format=file_type, dpi=150)
    return file.getvalue()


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


def plot_validity(
    phi_over_T: Value,
    ratios: Mapping[tuple[str, int], Value],
    scale: Value,
    masses: Mapping[str, Value],
    is_ultrasoft: bool,
    axes: Axes | None,
) -> Axes:
    axes = axes or new_axes()
    quantities = list(dict.fromkeys(quantity for quantity, _ in ratios))
    for (quantity, dimension), ratio in ratios.items():
        k, label = quantities.index(quantity), f"{quantity}, dimension {dimension}"
        style = f"C{k}-" if dimension == 6 else f"C{k}--"
        width = 3 * 0.65**k  # so that equal curves do not hide each other
        axes.plot(phi_over_T, ratio, style, linewidth=width, label=label)
    axes.plot(phi_over_T, scale, "black", label="potential, change with Λ")
    for kind, mass in masses.items():
        cutoff = "least heavy mass" if is_ultrasoft else "πT" if kind == "fermion" else "2πT"
        label = f"{kind} mass / {cutoff}"
        axes.plot(phi_over_T, mass, color="0.35", linestyle=_MASS_STYLES[kind], label=label)
    axes.axhline(1, color="black", linewidth=0.6)
    axes.set(xlabel="φ / T", ylabel="relative size", yscale="log", xlim=phi_over_T[[0, -1]])
    largest = max((float(np.max(x)) for x in (*ratios.values(), *masses.values())), default=0)
    axes.set_ylim(1e-5, 2 * min(max(largest, 1), 1e3))
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return axes
