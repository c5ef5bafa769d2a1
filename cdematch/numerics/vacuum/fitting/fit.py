"""The MS-bar parameters that give measured observables.

The tree-level equations are solved first, from many starts at once. "iterated" goes on from there to the root
of the one-loop equations. "strict" adds the first order, −J⁻¹ δ, where J is the tree-level Jacobian and δ the
one-loop shift of the observables. It is linear in the squares of the gauge and Yukawa couplings, and in the
other parameters themselves.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError, ExcludedError, warn
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.parameters import Parameters
from cdematch.numerics.vacuum.fitting.conditions import Conditions
from cdematch.numerics.vacuum.fitting.tree_solutions import (
    central_jacobian,
    massless_solutions,
    no_solution,
    require_fixed,
    tree_solutions,
)
from cdematch.numerics.vacuum.search.minima import Minima
from cdematch.numerics.vacuum.search.roots import pseudo_inverse, root
from cdematch.numerics.vacuum.spectrum.at_minimum import Spectrum
from cdematch.numerics.vacuum.spectrum.vacuum import Order
from cdematch.numerics.vacuum.theory.symmetry import symmetry_of

_MOST_SOLUTIONS = 4


class _Solution(NamedTuple):
    x: Value
    large: list[str]  # the observables and couplings whose loop is as large as their tree level


def fitted(
    model: FieldTheory, measured: Mapping[str, float], given: Mapping[str, Value], order: Order
) -> dict[str, Value]:
    """The given values and the open parameters, at the scale of the order."""
    conditions = Conditions(model, measured, given, order)
    with np.errstate(all="ignore"):
        starts, closest = _starts(conditions)
        solutions, problems = list[_Solution](), []
        for x, unmet in starts:
            try:
                found = _solution(conditions, x, unmet)
            except CdematchError as problem:
                problems.append(problem)
                continue
            if all(_differences(conditions, found.x, other.x) for other in solutions):
                solutions.append(found)
        if not solutions:
            raise problems[0] if problems else no_solution(conditions, closest)
    best, *others = solutions
    if others:
        warn(
            "the fit has several solutions; this one has the weakest couplings, and another has "
            f"{_differences(conditions, others[0].x, best.x)}"
        )
    if best.large:
        warn(f"the loop correction to {', '.join(best.large)} is as large as the tree level")
    return conditions.unknowns.values(best.x)


def refitted(
    model: FieldTheory,
    measured: Mapping[str, float],
    given: Mapping[str, Value],
    order: Order,
    near: Mapping[str, Value],
) -> dict[str, Value]:
    """The solution that is closest to these values, whether or not its vacuum is the lowest."""
    conditions = Conditions(model, measured, given, order)
    unknowns = conditions.unknowns
    with np.errstate(all="ignore"):
        starts, closest = _starts(conditions)
        if not (nearest := sorted(starts, key=lambda start: unknowns.distance(start[0], near))):
            raise no_solution(conditions, closest)
        return unknowns.values(_corrected(conditions, *nearest[0])[0])


def _starts(conditions: Conditions) -> tuple[Iterable[tuple[Value, int | None]], Value | None]:
    """Points of the tree level, each with the condition that it may miss; and the closest of all."""
    exact, closest = tree_solutions(conditions)
    if exact or not conditions.order.is_iterated:
        return [(x, None) for x in exact[:_MOST_SOLUTIONS]], closest
    return massless_solutions(conditions), closest


def _solution(conditions: Conditions, start: Value, unmet: int | None) -> _Solution:
    x, spectrum = _corrected(conditions, start, unmet)
    values, model = conditions.unknowns.values(x), conditions.layout.model
    if negative := [name for name in Parameters.of(model).positive if values.get(name, 1) <= 0]:
        raise CdematchError(
            f"no solution was found in which {negative[0]} is positive, as the model declares"
        )
    _require_lowest(conditions, spectrum)
    large = [
        *_large_loops(conditions, spectrum),
        *(conditions.unknowns.doubled(start, x) if unmet is None else ()),
    ]
    return _Solution(x, large)


def _corrected(conditions: Conditions, start: Value, unmet: int | None) -> tuple[Value, Spectrum]:
    """The solution that belongs to a start, and the spectrum about which it is expanded."""
    order, unknowns, x = conditions.order, conditions.unknowns, start
    jacobian = central_jacobian(conditions, x) if unmet is None else None
    if unmet is None:
        require_fixed(conditions, jacobian, x)
    generators = symmetry_of(conditions.layout).generators(conditions.couplings(x), unknowns.length)
    if unmet is not None:
        x = _tidied(root(lambda y: np.delete(conditions.iterated(y, generators), unmet), x))
    if order.is_iterated:
        x = _tidied(root(lambda y: conditions.iterated(y, generators), x, jacobian))
    spectrum = conditions.spectrum(x, generators)
    if order.loops and not order.is_iterated:
        x = _tidied(_first_order(conditions, x, jacobian, conditions.strict_shifts(spectrum)))
    return x, spectrum


def _first_order(conditions: Conditions, x: Value, jacobian: Value, shifts: Value) -> Value | None:
    step = -pseudo_inverse(jacobian, x) @ shifts
    if np.abs(jacobian @ step + shifts).max() > 1e-6:
        return None
    found, factors = x + step, np.flatnonzero(conditions.unknowns.is_factor)
    squares = x[factors] * (x + 2 * step)[factors]
    found[factors] = np.where(squares > 0, np.sign(x[factors]) * np.sqrt(np.abs(squares)), found[factors])
    return found


def _tidied(x: Value | None) -> Value:
    if x is None:
        raise CdematchError(
            "no solution was found at one loop; the couplings may be too large for it, or two scalars that "
            "mix too close in mass"
        )
    return np.where(np.abs(x) > 1e-12, x, 0)


def _large_loops(conditions: Conditions, spectrum: Spectrum) -> Iterator[str]:
    for name, index in conditions.masses.items():
        (_, share, tree, _), pole = spectrum.tree_picks(index)[name], conditions.measured[name] ** 2
        if not conditions.order.is_iterated:
            pole = spectrum.square(name)
        elif index == "s" and share < 0.9 and abs(spectrum.square(name) / pole - 1) > 1e-6:
            raise CdematchError(
                f"the scalars mix so strongly at the solution that {name} does not name one of them"
            )
        if abs(pole - tree) >= min(tree, conditions.measured[name] ** 2):
            yield name
    observables = conditions.layout.model.observables
    for name, angle in conditions.measured.items():
        if observables[name].kind == "mixing" and angle and conditions.order.is_iterated:
            of_poles = spectrum.observed.mixing(name, spectrum.picks("s"))
            yield from [name] * bool(abs(of_poles - angle) > max(abs(angle), 0.05))


def _require_lowest(conditions: Conditions, spectrum: Spectrum) -> None:
    background, order = spectrum.background, conditions.order
    fields, minima = background.fields, Minima(background.couplings, order.scale)
    try:
        lowest, (own,) = (
            minima.beside(fields[None]) if order.is_iterated else (minima.tree.lowest(), [fields])
        )
    except CdematchError as problem:
        raise ExcludedError(f"the measured values are met, but {problem}") from None
    met = f"the measured values are met at {minima.tree.described(fields)}, but that is not the lowest vacuum"
    if not np.linalg.norm(own - fields) <= 0.3 * (np.linalg.norm(fields) or conditions.unknowns.length):
        raise ExcludedError(f"{met}: it is no minimum, and the lowest is at {minima.tree.described(lowest)}")
    heights = (minima if order.is_iterated else minima.tree).height(np.array([own, lowest, 0 * fields]))
    if heights[0] - heights[1] > 1e-8 * np.ptp(heights) + 1e-13 * np.abs(heights).max():
        raise ExcludedError(
            f"{met}: the potential is lower by {heights[0] - heights[1]:.4g} "
            f"at {minima.tree.described(lowest)}"
        )


def _differences(conditions: Conditions, x: Value, other: Value) -> str:
    unknowns = conditions.unknowns
    differs = np.abs(x - other)[unknowns.parameters] > 1e-6 * (1 + np.abs(x[unknowns.parameters]))
    names = dict.fromkeys(name for name, is_other in zip(unknowns.names, differs, strict=True) if is_other)
    return ", ".join(f"{name} = {unknowns.values(x)[name]:.6g}" for name in names)
