"""From the 4d parameters at Λ to the coefficients of a 3d theory, in stages.

Each stage maps {name: number or array} to the same for the next one, in the symbols of its own theory. All
pass on T and the 3d scale. A chain is built from its end, so that only what is needed is ever matched.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import lru_cache
from typing import Protocol

from cdematch import symbols
from cdematch.exact import Polynomial
from cdematch.lagrangian.symbolic import SymbolicTheory
from cdematch.lagrangian.value import Lagrangian3d, Terms, gauge_coupling_name
from cdematch.numerics.program import Program, Value
from cdematch.stages.running import VACUUM_ENERGY, extra_symbol, mixings
from operators.catalogue import Label, Operator
from supertraces.redefinitions import GAUGE_KINETIC

SCALE_3D = "the 3d scale"  # Λ3 as the user chose it; no symbol has this name
MIXING_LABELS = ((4, 2), (4, 3))

symbolic_theory = lru_cache(maxsize=8)(SymbolicTheory)


class Stage(Protocol):
    needed: frozenset[str]

    def __call__(self, values: Mapping[str, Value]) -> dict[str, Value]: ...


def stages_to(lagrangian: Lagrangian3d, names: Collection[str]) -> list[Stage]:
    """The stages that give these of the symbols in which the Lagrangian's coefficients are written."""
    return []


class Coefficients:
    """The stage that gives the coefficients of a Lagrangian, by the names of their symbols.

    Other names, such as those of charges, are passed on.
    """

    def __init__(self, lagrangian: Lagrangian3d, names: Collection[str]) -> None:
        symbolic = symbolic_theory(lagrangian)
        labels = symbol_labels(lagrangian, names)
        self._passed = {"T", SCALE_3D, *names}.difference(labels)
        polynomials, self._complex = {}, set()
        for label in dict.fromkeys(labels.values()):
            for invariant, value in with_extras(lagrangian, label):
                if (name := str(symbolic.symbol(invariant.name))) in labels:
                    polynomials[name] = value
                    self._complex |= {name} if is_parity_odd(lagrangian.operators[label]) else set()
        self._names, self._program = tuple(polynomials), Program(list(polynomials.values()))
        self.needed = self._program.names | self._passed

    def __call__(self, values: Mapping[str, Value]) -> dict[str, Value]:
        rows = zip(self._names, self._program(values), strict=True)
        found = {name: row if name in self._complex else row.real for name, row in rows}
        return found | {name: values[name] for name in self._passed}


def with_extras(lagrangian: Lagrangian3d, label: Label) -> Terms:
    """The coefficients of one operator, with the 4d terms that only the running generates."""
    model, terms = lagrangian.model, lagrangian.coefficients(label)
    if lagrangian.unit != symbols.T:
        return terms
    by_fields = {frozenset(pair): symbol for symbol, *pair in mixings(model) if label in MIXING_LABELS}
    by_fields[frozenset()] = extra_symbol(model, VACUUM_ENERGY) / symbols.T
    extras = {fields: Polynomial.from_sympy(extra) for fields, extra in by_fields.items()}
    return [(invariant, value + extras.get(frozenset(invariant.fields), 0)) for invariant, value in terms]


def is_parity_odd(operator: Operator) -> bool:
    """Its coefficients are imaginary in Euclidean signature."""
    return any(factor.startswith("Ft") for factor in operator.factors)


def symbol_labels(lagrangian: Lagrangian3d, names: Collection[str]) -> dict[str, Label]:
    """The operators of those symbols that stand for coefficients."""

    def spelling(name: str) -> str:
        return str(symbolic_theory(lagrangian).symbol(name))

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
