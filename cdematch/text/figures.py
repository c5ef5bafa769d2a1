"""Empty figures, and figures as files. This is the only module that imports matplotlib."""

from __future__ import annotations

from io import BytesIO
from typing import TYPE_CHECKING, Any

from cdematch.errors import CdematchError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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


def axes_below(axes: Axes) -> Axes:
    """The figure grows by a second row."""
    figure: Any = axes.figure
    grid = figure.add_gridspec(2, 1)
    figure.set_figheight(2 * figure.get_figheight())
    axes.set_subplotspec(grid[0])
    below: Axes = figure.add_subplot(grid[1])
    return below


def picture(axes: Axes, file_type: str) -> bytes:
    figure: Any = axes.figure
    figure.savefig(file := BytesIO(), format=file_type, dpi=150)
    return file.getvalue()
