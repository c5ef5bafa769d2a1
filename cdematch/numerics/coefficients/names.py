"""Which coefficient of a 3d Lagrangian a name stands for, and what the numerical functions add to it."""

from collections.abc import Callable, Collection, Iterator
from functools import partial

from cdematch import symbols
from cdematch.basis import Terms
from cdematch.exact import Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d, gauge_coupling_name
from cdematch.stages.running import (
    VACUUM_ENERGY,
    extra_symbol,
    mixings,
    running_operators,
    terms_from_mixing,
)
from operators.catalogue import Label, Operator
from operators.reduction import RENORMALISABLE
from supertraces.redefinitions import GAUGE_KINETIC, SCALAR_POTENTIAL

SCALE_3D = "the 3d scale"  # Λ3 as the user chose it; no symbol has this name
MIXING_LABELS = ((4, 2), (4, 3))


def running_labels(lagrangian: Lagrangian3d) -> list[Label]:
    """The operators whose numbers are not those of their polynomials: take them from `Coefficients`."""
    runs = lagrangian.unit == symbols.T and lagrangian.settings.loops > 1
    labels = [operator.label for operator in running_operators(lagrangian) if runs]
    if runs and lagrangian.settings.order == 6 and mixings(lagrangian.model):  # It enters the couplings too.
        labels += [label for label in SCALAR_POTENTIAL[:RENORMALISABLE] if label not in labels]
    return labels


def symbol_name(lagrangian: Lagrangian3d, coefficient: str) -> str:
    return str(symbolic_theory(lagrangian).symbol(coefficient))


def with_extras(lagrangian: Lagrangian3d, label: Label, remainders: bool = False) -> Terms:
    """The coefficients of one operator, with the 4d terms that only the running generates."""
    model, terms = lagrangian.model, lagrangian.coefficients(label, remainders)
    if lagrangian.unit != symbols.T:
        return terms
    if added := terms_from_mixing(lagrangian, label):
        terms = [(invariant, value + added.get(invariant, 0)) for invariant, value in terms]
    by_fields = {frozenset(pair): symbol for symbol, *pair in mixings(model) if label in MIXING_LABELS}
    by_fields[frozenset()] = extra_symbol(model, VACUUM_ENERGY) / symbols.T
    extras = {fields: Polynomial.from_sympy(extra) for fields, extra in by_fields.items()}
    return [(invariant, value + extras.get(frozenset(invariant.fields), 0)) for invariant, value in terms]


def is_parity_odd(operator: Operator) -> bool:
    """Its coefficients are imaginary in Euclidean signature."""
    return any(factor.startswith("Ft") for factor in operator.factors)


def symbol_labels(lagrangian: Lagrangian3d, names: Collection[str]) -> dict[str, Label]:
    """The operators of those symbols that stand for coefficients."""
    spelling = partial(symbol_name, lagrangian)
    possible = {name for name in names if spelling(name) == name and name != SCALE_3D}
    return labels_of(lagrangian, possible, spelling)


def labels_of(
    lagrangian: Lagrangian3d, names: Collection[str], spelling: Callable[[str], str] = str
) -> dict[str, Label]:
    """The operators of those of the names that are coefficients. The search ends once all are found."""
    found: dict[str, Label] = {}
    known = coefficient_names(lagrangian)
    while len(found) < len(names) and (entry := next(known, None)):
        if (name := spelling(entry[0])) in names:
            found[name] = entry[1]
    return found


def coefficient_names(lagrangian: Lagrangian3d) -> Iterator[tuple[str, Label]]:
    """Those that are quickly found and most often wanted come first."""

    def rank(operator: Operator) -> tuple[bool, bool, int]:
        return operator.dimension > 4, set(operator.factors) != {"R"}, operator.dimension

    for factor in lagrangian.model.content.factors:
        if factor.coupling is not None:
            yield gauge_coupling_name(factor.name), GAUGE_KINETIC
    for operator in sorted(lagrangian.operators.values(), key=rank):
        yield from ((invariant.name, operator.label) for invariant in lagrangian.invariants(operator.label))
