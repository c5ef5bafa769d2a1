"""Whether a phase that was found along incomplete directions is a minimum in all scalars, and the lowest."""

from collections.abc import Iterator, Sequence

import numpy as np

from cdematch.errors import Caveat
from cdematch.numerics.phases.approximation import Approximation
from cdematch.numerics.phases.field_space import NEGLIGIBLE, FieldSpace
from cdematch.numerics.phases.minima import MASSLESS, RESOLUTION, Minimiser, Minimum, lowest
from cdematch.numerics.phases.search_space import SearchSpace
from cdematch.numerics.phases.survey import seeds
from cdematch.numerics.potential.symmetry import upright
from cdematch.numerics.result.warnings import at_temperatures

_ADVICE = "follow it as well, or give no directions"


def missing_directions(
    own: Approximation, minimiser: Minimiser, stable: Sequence[Minimum], others: Sequence[Minimum]
) -> Iterator[Caveat]:
    """The `minimiser` is that of all scalars. The `others` need only be local minima."""
    directions, given = own.layout.directions, [*stable, *others]
    rows, axes = directions.embedding, np.array(list(directions.components.values()))
    T = [x.T for x in given]
    phases = own.minimiser.minima([x.fields for x in given], T)  # Those of the strict expansion move.
    stationary = minimiser.stationary([x.fields @ rows for x in phases], T)
    found = minimiser.minima([x.fields for x in stationary], T)
    places = sorted({0, len(stable) // 2, len(stable) - 1}) if stable else []
    for k, starts in zip(places, seeds(minimiser, axes, [T[k] for k in places]), strict=True):
        found[k] = lowest([found[k], *minimiser.minima(starts, [T[k]] * len(starts))]) or found[k]
    temperatures: dict[str, list[float]] = {}
    for phase, near, best in zip(phases, stationary, found, strict=True):
        if best.value < phase.value - MASSLESS**2 * 100 * phase.depth and (
            names := _outside(directions, minimiser.space, best)
        ):
            if _outside(directions, minimiser.space, near):
                text = f"the potential pulls on a scalar that is not among the directions, {names}"
            elif near.is_saddle:
                text = f"the mass² of {names} is negative"
            else:
                text = f"a lower minimum has a value of {names}"
            temperatures.setdefault(text, []).append(phase.T)
    for text, own_T in temperatures.items():
        yield at_temperatures(own_T, f"{text}; {_ADVICE}", "missing-direction")


def unstable_at_tree_level(approximation: Approximation, minima: Sequence[Minimum]) -> Iterator[Caveat]:
    """For models with too many scalars to search them all."""
    tree, space, T = (
        approximation.whole.at_most(0),
        approximation.space,
        float(np.sqrt(np.prod(approximation.span))),
    )
    is_complete = approximation.layout.directions.is_complete
    if not is_complete and approximation.hard.pulls_aside(space.samples(T), T):
        text = "the potential pulls on a scalar that is not among the directions, so its minima lie elsewhere"
        yield Caveat(text, "missing-direction")
    temperatures: dict[str, list[float]] = {}
    for minimum in minima:
        phi, at = minimum.fields, np.asarray(minimum.T)
        # A mass² may be negative along the directions too, or for Goldstone bosons, where it is V′/φ.
        charged = np.linalg.norm(phi[space.is_charged]) or np.inf
        least = min(
            np.linalg.eigvalsh(tree(phi, at, 2)[1])[0], -np.linalg.norm(tree(phi, at, 1)[1]) / charged
        )
        for (names, _), square in zip(tree.modes, tree.squares(phi, at), strict=True):
            if square < (1.01 * least - 1e-12 * at**2 if set(names) & set(approximation.layout.light) else 0):
                temperatures.setdefault(" or ".join(names), []).append(minimum.T)
    for name, own_T in temperatures.items():
        text = f"the mass² of a component of {name} is negative; follow it as well"
        yield at_temperatures(own_T, text, "missing-direction")


def _outside(directions: SearchSpace, space: FieldSpace, minimum: Minimum) -> str:
    """The components that it needs beside the directions."""
    rows, named, widths = directions.embedding, directions.components, space.widths(minimum.fields, minimum.T)
    axes = [*rows[directions.order], *named.values()]
    fields = upright(minimum.fields, axes, space.generators, NEGLIGIBLE * widths.min())
    rest = (fields - fields @ rows.T @ rows) / space.widths(fields, minimum.T)
    return " and ".join(name for name, row in named.items() if abs(row @ rest) > RESOLUTION)
