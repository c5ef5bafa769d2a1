"""The formulas of the 3d Lagrangian without the heavy scalars, at tree level and one loop.

    L = L_tree[R] + L_loop[R] + L_5[R],        R = φ + δφ + S(φ + δφ)

S solves its equation of motion, and δφ makes the tree level canonical, or physical. L_5 holds the operators
of dimension five of the theory with the heavy scalars, to first order. Its terms with φ alone are left out,
as are those of dimension six: they stay as they are. The vectors R and DR of the formulas must be light.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain

from operators.catalogue import OFF_SHELL, Label
from operators.reduction import variables_of
from operators.trees import Form, Scalar, Tree, slot
from supertraces.cache import cached
from supertraces.coefficients import ONE
from supertraces.formulas import Formulas, Structure
from supertraces.redefinitions import GAUGE_KINETIC, SCALAR_POTENTIAL, add_formula, tree_level
from supertraces.soft.counting import ORDER, is_heavy, light
from supertraces.soft.loop import one_loop
from supertraces.soft.redefinitions import KINETIC, Redundant, redefined, shift_of
from supertraces.soft.series import (
    LIGHT_FIELD,
    SCALAR,
    Series,
    Term,
    collected,
    gradient,
    heavy_field,
    in_background,
    laplacian,
    merged,
    negated,
    substituted,
    terms_of,
)

# The operators of dimension five without A0. A vector of this name is the tensor, with its first index open.
DIMENSION_FIVE: dict[str, Label] = {f"O(5,{k})": (5, k) for k in (1, 2, 5)}


@dataclass(frozen=True)
class Options:
    """`sources` has the numbers of light legs with which the potential has terms with one heavy leg."""

    sources: tuple[int, ...]
    physical: bool = False


@cache
def lagrangian(options: Options) -> Formulas:
    """The formula of each operator. The correction to F² is among them: it belongs to the gauge couplings."""
    return cached(f"soft {options}", lambda: derivation(options).formulas)


@cache
def derivation(options: Options) -> "Derivation":
    return Derivation(options)


class Derivation:
    def __init__(self, options: Options) -> None:
        self._sources, self._physical = options.sources, options.physical

    @cached_property
    def formulas(self) -> Formulas:
        formulas: Formulas = {label: dict(tree_level()[label]) for label in (KINETIC, GAUGE_KINETIC)}
        for part in self._tree_level[0], self.corrections[0]:
            for label, formula in part.items():
                add_formula(formulas.setdefault(label, {}), formula)
        return formulas

    @cached_property
    def loop(self) -> Formulas:
        return one_loop(mixed=bool(self._sources))

    @cached_property
    def field(self) -> Series:
        """R."""
        shifted = [LIGHT_FIELD, *self._shift]
        return shifted + heavy_field(shifted, self._sources, ORDER)

    @cached_property
    def corrections(self) -> tuple[Formulas, list[Redundant]]:
        """L_loop + L_5, and the redefinition that they need."""
        five = (
            term for term in in_background(_dimension_five(), self.field) if _has_heavy(term.structure.form)
        )
        corrections = collected(chain(in_background(terms_of(self.loop), self.field), five))
        motion = gradient(self.field, light, ORDER - 1) + negated(laplacian(self._shift, ORDER))
        return redefined(corrections, motion, self._physical)

    @cached_property
    def _shift(self) -> Series:
        return merged(map(shift_of, self._tree_level[1]))

    @cached_property
    def _tree_level(self) -> tuple[Formulas, list[Redundant]]:
        # L is stationary, so it needs S to half the order.
        tree, heavy = tree_level(), heavy_field([LIGHT_FIELD], self._sources, ORDER // 2)
        field = [LIGHT_FIELD, *heavy]
        potential: Formulas = {label: tree[label] for label in SCALAR_POTENTIAL if label in tree}
        terms = chain(
            in_background(terms_of(potential), field),
            in_background(terms_of({KINETIC: tree[KINETIC]}), heavy),
            _heavy_mass_term(heavy),
        )
        return redefined(collected(terms), gradient(field, light, ORDER // 2), self._physical)


def _heavy_mass_term(heavy: Series) -> Iterator[Term]:
    """½ S · m² S, where m² undoes the inverse with which each term of S begins."""
    square = Term(ONE / 2, (SCALAR, SCALAR), Structure(None, Form("dot", (slot(0, "s"), slot(1, "s")))))
    for term in substituted(square, {0: heavy, 1: heavy}):
        x, y = term.structure.form.args
        yield term._replace(structure=Structure(None, Form("dot", (x, y.args[0]))))


def _dimension_five() -> Iterator[Term]:
    for head, label in DIMENSION_FIVE.items():
        operator = OFF_SHELL[label]
        first, *others = variables_of(operator).values()
        form = Form("dot", (first, Scalar(head, tuple(others))))
        yield from terms_of({label: {Structure(None, form): ONE / operator.denominator}})


def _has_heavy(tree: Tree) -> bool:
    return is_heavy(tree) or any(map(_has_heavy, tree.args))
