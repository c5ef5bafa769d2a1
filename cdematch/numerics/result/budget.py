"""The error budget: each number is found again with one ingredient changed."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.phases import landau
from cdematch.numerics.phases.approximation import HIGHER, Approximation, Event
from cdematch.numerics.point.scales import LAMBDA_3D, VARIED_LAMBDA
from cdematch.numerics.potential.hard_modes import HIGHER_RANKS
from cdematch.numerics.result.settings import METHODS
from cdematch.numerics.vacuum.measured_point import MeasuredPoint

SOURCES = ("Lambda", "Lambda_3d", "loops", *HIGHER, "beyond")
_WINDOWS = (1.05, 1.5)  # around T_c, in which a transition is sought again


class Budget(NamedTuple):
    """`changes` is {source: (the least and the greatest change)}. They are NaN where that is not known."""

    value: float
    changes: dict[str, tuple[float, float]]

    @property
    def total(self) -> float:
        """The greatest change from each source, added in quadrature."""
        return float(np.linalg.norm(np.abs(list(self.changes.values())).max(-1)))


def budget(value: float, varied: Mapping[str, Sequence[float]]) -> Budget:
    changes = {source: np.subtract([value, *values], value) for source, values in varied.items()}
    return Budget(value, {source: (float(x.min()), float(x.max())) for source, x in changes.items()})


def variations(base: Approximation, T: float) -> Iterator[tuple[str, Approximation | None]]:
    """Those that change anything. None stands for one that cannot be made."""
    point = base.whole.point
    if point.runs:
        yield from (("Lambda", base.at_scales(Lambda_over_T=scale)) for scale in VARIED_LAMBDA)
    else:
        yield "Lambda", None
    name = next((x for x in point.scale_3d.names if x in point), point.scale_3d.names[-1])
    central = float(point.get(name, 1 if name == LAMBDA_3D.over_T else T))
    yield from (("Lambda_3d", base.at_scales(**{name: central * factor})) for factor in (0.5, 2))
    yield "loops", replace(base, loops=abs(base.loops - 1))
    parts = base.whole.at_most(0)(base.space.samples(T), np.asarray(T))
    for rank, part in zip(HIGHER_RANKS, HIGHER, strict=True):
        if parts[base.whole.parts.index(part)].any():
            # The model's own term is no correction, unless the strict expansion treats it as one.
            is_kept = rank in base.hard.ranks and part not in base.dropped and base.wide is None
            own = replace(base.hard, rank=rank) if is_kept else None
            yield part, replace(base, dropped=base.dropped ^ {part}, added=own)
    yield "beyond", replace(base, added=base.hard)


def other_inputs(
    base: Approximation, fit: MeasuredPoint | None
) -> Iterator[tuple[str, Approximation | None]]:
    for values in fit.variations if fit else ():
        yield "inputs", None if values is None else base.at_scales(**values)


def found_again(approximation: Approximation, method: str, event: Event) -> Event | None:
    """The transition between the same phases, in another approximation."""
    space = approximation.space

    def mismatch(other: Event) -> tuple[int, float]:
        pairs = zip(event.change[1:], other.change[1:], strict=True)
        changed = sum(space.broken(a.fields) != space.broken(b.fields) for a, b in pairs)
        return changed + (other.change.kind == "break"), abs(other.Tc - event.Tc)

    def attempts() -> Iterator[list[Event]]:
        if method == "landau":
            yield landau.followed(approximation, event.change)
        for window in _WINDOWS:
            yield METHODS[method](approximation, (event.Tc / window, event.Tc * window)).events

    with suppress(CdematchError):  # a Landau pole, or a heavy mass² that is not positive
        for events in attempts():
            if (found := min(events, key=mismatch, default=None)) and not mismatch(found)[0]:
                return found
    return None
