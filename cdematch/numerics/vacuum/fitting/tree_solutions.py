"""The solutions of a fit at tree level, by Newton's method from many starts at once."""

from collections.abc import Iterator

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.fitting.conditions import Conditions
from cdematch.numerics.vacuum.search.roots import DIFFERENCE, SINGULAR, balanced, pseudo_inverse
from cdematch.numerics.vacuum.theory.symmetry import symmetry_of

_STARTS = (6, 40)  # the second lot is tried if the first finds nothing
_MOST_STEPS, _PATIENCE = 40, 3  # the latter after the first solution
_NEAR, _SOLVED, _EXACT = 1e-4, 1e-9, 1e-13  # the largest residual


def tree_solutions(conditions: Conditions) -> tuple[list[Value], Value | None]:
    """The distinct ones, weak and positive couplings first; and the point that comes closest to one."""
    random, closest, least, unknowns = np.random.default_rng(0), None, np.inf, conditions.unknowns
    for count in _STARTS:
        points, misses = _searched(conditions, unknowns.starts(count, random))
        if found := _distinct(conditions, points[misses < _SOLVED]):
            for start in unknowns.mirrored(found[0]):
                other, miss = _searched(conditions, start[None])
                found = _distinct(conditions, np.vstack([*found, other[miss < _SOLVED]]))
            return sorted(
                found, key=lambda x: (round(unknowns.strength(x), 6), unknowns.negatives(x))
            ), found[0]
        misses[misses < _SOLVED] = np.inf  # their vacuum is turned the wrong way
        if misses.min() < least:
            closest, least = points[misses.argmin()], misses.min()
    return [], closest


def massless_solutions(conditions: Conditions) -> Iterator[tuple[Value, int]]:
    """Points that meet all conditions but one, for a scalar whose mass is about 0: the loop may make it."""
    for row, name in enumerate(conditions.measured):
        if conditions.masses.get(name) == "s":
            points, misses = _searched(
                conditions, conditions.unknowns.starts(_STARTS[0], np.random.default_rng(0)), row
            )
            if len(points := points[misses < _SOLVED]):
                is_massless = np.abs(conditions.at_tree_level(points)[:, row] + 1) < 0.1
                yield from ((x, row) for x in points[is_massless][:1])


def _searched(conditions: Conditions, x: Value, ignored: int | None = None) -> tuple[Value, Value]:
    """The best point on the way from each start, and its largest residual."""
    best, misses, active, last = x.copy(), np.full(len(x), np.inf), np.arange(len(x)), _MOST_STEPS
    for number in range(_MOST_STEPS):
        steps = DIFFERENCE * (1 + np.abs(x))
        near = x[:, None] + np.eye(x.shape[1] + 1, x.shape[1], -1) * steps[:, None]
        residuals = conditions.at_tree_level(near.reshape(-1, x.shape[1])).reshape(*near.shape[:2], -1)
        residuals *= np.arange(residuals.shape[-1]) != ignored
        miss = np.abs(residuals[:, 0]).max(1)
        is_better = miss < misses[active]
        best[active[is_better]], misses[active[is_better]] = x[is_better], miss[is_better]
        goes_on = np.isfinite(residuals).all((1, 2)) & (miss > _EXACT) & (np.abs(x).max(1) < 1e12)
        if len(solved := best[misses < _SOLVED]):
            last = min(last, number + _PATIENCE)
            # No start need follow another to its solution, or to a copy with other signs.
            is_behind = (np.abs(np.abs(x[:, None]) - np.abs(solved)).max(2) < 1e-2).any(1) & (miss > _SOLVED)
            goes_on &= ~is_behind & ((miss > _SOLVED) | is_better)
        if not (goes_on := goes_on & ((number < last) | (is_better & (miss < _NEAR)))).any():
            break
        x, steps, residuals, active = x[goes_on], steps[goes_on], residuals[goes_on], active[goes_on]
        jacobian = (residuals[:, 1:] - residuals[:, :1]).swapaxes(1, 2) / steps[:, None]
        x = x + conditions.unknowns.limited(
            x, -(pseudo_inverse(jacobian, x) @ residuals[:, 0, :, None])[..., 0]
        )
    return best, misses


def _distinct(conditions: Conditions, points: Value) -> list[Value]:
    """With the vacuum oriented, and each parameter positive if its sign does not matter."""
    unknowns, symmetry, found = conditions.unknowns, symmetry_of(conditions.layout), list[Value]()

    def is_solution(x: Value) -> Value:
        return np.abs(conditions.at_tree_level(x)).max(1) < 10 * _SOLVED

    def is_new(x: Value) -> bool:
        return not any(unknowns.are_alike(x, y) for y in found)

    for point in sorted(np.where(np.abs(points) > _SOLVED / 10, points, 0), key=unknowns.negatives):
        x = unknowns.with_fields(point, symmetry.oriented(unknowns.fields(point), symmetry.gauge))
        while is_new(x):
            negative = np.flatnonzero(x[unknowns.parameters] < 0)
            copies = x * (1 - 2 * (np.append(negative, -1)[:, None] == np.arange(len(x))))
            if not (holds := is_solution(copies))[:-1].any():
                found += [x] * bool(holds[-1])
                break
            x = copies[holds.argmax()]
    return found


def central_jacobian(conditions: Conditions, x: Value) -> Value:
    """Good to some ten digits."""
    steps, unknowns = 1 + np.abs(x), conditions.unknowns
    factors = np.flatnonzero(unknowns.is_factor & (x[unknowns.parameters] != 0))
    steps[factors] = np.abs(x[factors])
    above, below = np.split(
        conditions.at_tree_level(x + 3e-6 * np.vstack([np.diag(steps), -np.diag(steps)])), 2
    )
    return (above - below).T / (6e-6 * steps)


def require_fixed(conditions: Conditions, jacobian: Value, x: Value) -> None:
    _, values, axes = np.linalg.svd(balanced(jacobian, x)[0])
    loose = axes[np.count_nonzero(values > SINGULAR * values[0]) :, conditions.unknowns.parameters]
    sizes = np.linalg.norm(loose, axis=0)
    if names := dict.fromkeys(
        n for n, size in zip(conditions.unknowns.names, sizes, strict=True) if size > 1e-3
    ):
        which = "it" if len(names) == 1 else "one of them" if len(loose) == 1 else "some of them"
        raise CdematchError(
            f"too few conditions: the measured values do not fix {', '.join(names)} at tree level; "
            f"give {which}"
        )


def no_solution(conditions: Conditions, closest: Value | None) -> CdematchError:
    if closest is None:
        return CdematchError("no solution was found: the model's couplings or observables are not finite")
    residuals, count = np.abs(conditions.at_tree_level(closest[None])[0]), len(conditions.measured)
    missed = [
        name for name, x in zip(conditions.measured, residuals, strict=False) if x > 0.2 * residuals.max()
    ]
    missed += ["a stationary vacuum"] * bool(residuals[count:].max(initial=0) > 0.2 * residuals.max())
    idle = np.abs(central_jacobian(conditions, closest)).max(0) == 0
    unused = [name for name, is_idle in zip(conditions.unknowns.names, idle, strict=False) if is_idle]
    observables = conditions.layout.model.observables
    strong = [
        name for name, x in conditions.measured.items() if observables[name].kind == "mixing" and x**2 > 0.5
    ]
    return CdematchError(
        f"no solution was found; the closest point misses {', '.join(missed)}"
        + f". No measured value depends on {', '.join(unused)}, which must be given" * bool(unused)
        + f". A particle is named by its largest share, so |{', '.join(strong)}| cannot exceed 1/√2"
        * bool(strong)
    )
