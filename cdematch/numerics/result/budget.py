"""The error budget: each number is found again with one ingredient changed.

The errors add the sources in quadrature. Towards 0 they add the logarithms of the changes, so that a positive
number stays positive.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.coefficients.matching_steps import NO_LOGARITHM
from cdematch.numerics.phases import landau
from cdematch.numerics.phases.approximation import HIGHER, Approximation, Event
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameter_point import ParameterPoint
from cdematch.numerics.point.scales import LAMBDA_3D, VARIED_LAMBDA
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.hard_modes import HIGHER_RANKS, HardModes
from cdematch.numerics.result.settings import METHODS
from cdematch.numerics.vacuum.measured_point import MeasuredPoint

# These are one term of an expansion. That shows the size of what is missing, but not its sign.
_EITHER_SIGN = ("loops", *HIGHER, "gradients")
_WINDOWS = (1.05, 1.5)  # around T_c, in which a transition is sought again


class _Changes(NamedTuple):
    value: float
    changes: dict[str, tuple[float, float]]


class Budget(_Changes):
    """A `value`, and its `changes` as {source: (the least and the greatest change)}.

    Quote it as the value + `upper` − `lower`. The sources in `incomplete` have a variation that failed, which
    the errors leave out. If all of a source's have failed, its changes are NaN. With `by_factors`, both
    errors add the logarithms of the changes.
    """

    incomplete: tuple[str, ...] = ()
    by_factors: bool = False

    @property
    def total(self) -> float:
        """The greatest change from each source, added in quadrature."""
        sizes = np.abs(list(self.changes.values())).max(-1)
        return float(np.nan if np.isnan(self.value) else np.sqrt(np.nansum(sizes**2)))

    @property
    def upper(self) -> float:
        """The error towards greater values."""
        inward, outward = self._errors()
        return inward if self.value < 0 else outward

    @property
    def lower(self) -> float:
        """The error towards smaller values. If no variation changes the sign of the number, nor does this."""
        inward, outward = self._errors()
        return outward if self.value < 0 else inward

    def _errors(self) -> tuple[float, float]:
        """Towards 0, and away from it."""
        if np.isnan(size := abs(self.value)):
            return np.nan, np.nan
        changes = np.nan_to_num(list(self.changes.values())) * (1 if self.value >= 0 else -1)
        is_even = np.array([source in _EITHER_SIGN for source in self.changes])

        def added(steps: Value) -> float:
            sizes = np.where(is_even, np.abs(steps).max(-1), np.maximum(steps.max(-1), 0))
            return float(np.linalg.norm(sizes))

        if not size or changes.min() < -size:
            return added(-changes), added(changes)
        with np.errstate(divide="ignore"):
            logarithms = np.log1p(changes / size)
        outward = float(size * np.expm1(added(logarithms))) if self.by_factors else added(changes)
        return float(-size * np.expm1(-added(-logarithms))), outward


def budget(value: float, varied: Mapping[str, Sequence[float]], by_factors: bool = False) -> Budget:
    """NaN stands for a variation that has failed."""
    changes = {}
    for source, values in varied.items():
        known = [x - value for x in values if np.isfinite(x - value)]
        ends = np.array([0, *known] if known or not (values or np.isnan(value)) else [np.nan])
        changes[source] = float(ends.min()), float(ends.max())
    found = Budget(value, changes)
    found.incomplete = tuple(name for name, values in varied.items() if not np.isfinite(values).all())
    found.by_factors = by_factors
    return found


def step_from(value: float, start: float, end: float, by_factors: bool = False) -> float:
    """The value after the step between two others. It keeps the sign that the step ends with."""
    moved = value * end / start if by_factors and start else value + (end - start)
    return end if moved * end <= 0 else moved


class Variation(NamedTuple):
    """The change is that to `end`, from the central result or another `start`. None cannot be made."""

    end: Approximation | None
    start: Approximation | None = None


def variations(base: Approximation, T: float, fit: MeasuredPoint | None) -> dict[str, list[Variation]]:
    """Those of each source that change anything."""
    point = base.whole.point
    name = next((x for x in point.scale_3d.names if x in point), point.scale_3d.names[-1])
    unit = 1 if name == LAMBDA_3D.over_T else T
    # The second loop cancels the logarithm of Λ3 in the masses, so its step is taken where that vanishes.
    plain = base.at_scales(**{name: NO_LOGARITHM * unit}) if base.loops else base
    other = replace(plain, whole=replace(plain.whole, loops=2), loops=2 if base.loops == 1 else 1)
    scales = [base.at_scales(Lambda_over_T=x) if point.runs else None for x in VARIED_LAMBDA]
    found = {
        "Lambda": list(map(Variation, scales)),
        "Lambda_3d": [
            Variation(base.at_scales(**{name: float(point.get(name, unit)) * x})) for x in (0.5, 2)
        ],
        "loops": [Variation(other, plain if base.loops else None)],
    }
    if joins := base.whole.other_joins():
        found["join"] = [Variation(replace(base, whole=x)) for x in joins]
    else:
        found |= {part: list(map(Variation, _other_dimension(base, part, T))) for part in HIGHER}
        found["beyond"] = [Variation(replace(base, added=base.hard))]
    if fit:
        found["inputs"] = [Variation(None if x is None else base.at_scales(**x)) for x in fit.variations]
    return found


def _other_dimension(base: Approximation, part: str, T: float) -> Iterator[Approximation]:
    tree, rank = base.whole.at_most(0), HIGHER_RANKS[HIGHER.index(part)]
    if tree(base.space.samples(T), np.asarray(T))[tree.parts.index(part)].any():
        # The model's own term is no correction, unless the strict expansion treats it as one.
        if rank in base.hard.ranks and part not in base.dropped and base.wide is None:
            yield replace(base, added=_OwnInstead(replace(base.hard, rank=rank), tree, part))
        else:
            yield replace(base, dropped=base.dropped ^ {part})


class _OwnInstead(NamedTuple):
    """A term that puts the 4d model's own in the place of this part of the tree level."""

    own: HardModes
    tree: EffectivePotential
    part: str

    def __call__(self, phi: Value, T: Value, order: int) -> Value:
        return self.own(phi, T, order) - self.tree(phi, T, order)[self.tree.parts.index(self.part)]

    def moved_to(self, point: ParameterPoint) -> "_OwnInstead":
        return _OwnInstead(self.own.moved_to(point), self.tree.moved_to(point), self.part)


def found_again(approximation: Approximation, method: str, event: Event) -> Event | None:
    """The transition between the same phases, in another approximation."""

    def mismatch(other: Event) -> tuple[int, float]:
        changed = sum(a != b for a, b in zip(event.broken, other.broken, strict=True))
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
