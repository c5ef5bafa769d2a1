"""The phases and the spectra as figures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from cdematch.numerics.cosmology import lisa
from cdematch.numerics.cosmology.spectrum import Waves
from cdematch.numerics.point.arrays import Value
from cdematch.text.figures import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DETECTED = 10  # the signal-to-noise ratio of the curve of sensitivity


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


def plot_spectra(
    spectra: Sequence[tuple[float, Waves, Callable[[Value], tuple[Value, Value]] | None]],
    years: float,
    axes: Axes | None,
) -> Axes:
    """Each is T_c, the waves, and the function that gives their band."""
    axes, f = axes or new_axes(), np.geomspace(*lisa.BAND, 200)
    sensitivity = lisa.sensitivity(f, years, _DETECTED)
    peaks = np.array([(waves.f_peak, waves.Omega_peak) for _, waves, _ in spectra]).reshape(-1, 2).T
    span = min([f[0], *peaks[0] / 30]), max([f[-1], *peaks[0] * 30])
    heights = min([sensitivity.min() / 100, *peaks[1] / 1e4]), max([1e-7, *peaks[1] * 100])
    axes.fill_between(f, sensitivity, heights[1], color="0.92", linewidth=0)
    axes.plot(f, lisa.noise(f), ":", color="0.35", label="LISA's noise")
    label = f"power laws with SNR {_DETECTED} in {years:g} years"
    axes.plot(f, sensitivity, color="0.35", linewidth=1, label=label)
    f = np.geomspace(*span, 200)
    for k, (Tc, waves, band) in enumerate(spectra):
        axes.plot(f, waves.spectrum(f), f"C{k}", label=f"$T_c$ = {Tc:.4g}: SNR {waves.snr:.2g}")
        if band:
            axes.fill_between(f, *band(f), color=f"C{k}", alpha=0.25, linewidth=0, label="its error")
    if not spectra:
        axes.plot([], [], " ", label="no transition gives waves")
    axes.set(xscale="log", yscale="log", xlabel="f / Hz", ylabel="$h^2\\Omega$", xlim=span, ylim=heights)
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return axes
