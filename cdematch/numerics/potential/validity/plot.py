"""The validity report as a figure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.text.figures import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MASS_STYLES = {"scalar": (0, (1, 2)), "vector": (0, (6, 2, 1, 2)), "fermion": (0, (4, 4))}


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
