"""From the 4d parameters at Λ to the coefficients of a 3d theory, in stages.

Each stage maps {name: number or array} to the same for the next one, in the symbols of its own theory. All
pass on T and the 3d scale. A chain is built from its end, so that only what is needed is ever matched.

Two-loop terms are evaluated where their 3d logarithm vanishes, at Λ3 = 3 e^c T, and run from there in the
full 3d couplings. The rates of masses and tadpoles are constant, and that of the free energy is linear in the
masses, so one step of the midpoint rule in log Λ3 is exact.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from typing import Protocol

import numpy as np

from cdematch import symbols
from cdematch.basis import Terms
from cdematch.exact import Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d, gauge_coupling_name
from cdematch.numerics.heavy_masses import HeavyMasses
from cdematch.numerics.program import Program, Value
from cdematch.stages.running import (
    SCALAR_MASSES,
    VACUUM_ENERGY,
    beta_functions_3d,
    extra_symbol,
    masses_from_mixing,
    mixings,
)
from cdematch.stages.ultrasoft import UltrasoftLagrangian
from operators.catalogue import Label, Operator
from supertraces.redefinitions import GAUGE_KINETIC
from supertraces.two_loops.hard import MASSES

SCALE_3D = "the 3d scale"  # Λ3 as the user chose it; no symbol has this name
MIXING_LABELS = ((4, 2), (4, 3))
_LAMBDA_3D, _NO_LOGARITHM = symbols.Lambda_3d.name, 3 * np.exp(float(symbols.c_3d))


class Stage(Protocol):
    needed: frozenset[str]

    def __call__(self, values: Mapping[str, Value]) -> dict[str, Value]: ...


def stages_to(lagrangian: Lagrangian3d, names: Collection[str]) -> list[Stage]:
    """The stages that give these of the symbols in which the Lagrangian's coefficients are written."""
    if isinstance(lagrangian, UltrasoftLagrangian):
        masses, soft = HeavyMasses(lagrangian, names), lagrangian.source.soft
        coefficients = Coefficients(soft, masses.needed)
        return [*stages_to(soft, coefficients.needed), coefficients, masses]
    return [_WithoutLogarithm(names)] if running_labels(lagrangian) else []


def running_labels(lagrangian: Lagrangian3d) -> list[Label]:
    """The operators whose numbers are not those of their polynomials: take them from `Coefficients`."""
    runs = lagrangian.unit == symbols.T and lagrangian.settings.loops > 1
    return [label for label in lagrangian.operators if runs and label[0] <= MASSES]


class _WithoutLogarithm:
    def __init__(self, names: Collection[str]) -> None:
        self.needed = frozenset(names) - {_LAMBDA_3D}

    def __call__(self, values: Mapping[str, Value]) -> dict[str, Value]:
        return {**values, _LAMBDA_3D: _NO_LOGARITHM * values["T"]}


class Coefficients:
    """The stage that gives the coefficients of a Lagrangian at Λ3, by the names of their symbols.

    It gives Lambda_3d too. Other names, such as those of charges, are passed on.
    """

    def __init__(self, lagrangian: Lagrangian3d, names: Collection[str]) -> None:
        self._scale = [] if _LAMBDA_3D in lagrangian.origin.parameters else [_LAMBDA_3D]
        names = set(names).difference(self._scale)
        labels, rates = symbol_labels(lagrangian, names), dict[str, Polynomial]()
        if set(labels.values()).intersection(running_labels(lagrangian)):
            rates = _rates(lagrangian, names)
            names |= {name for rate in rates.values() for name in _names(rate)}
            labels = symbol_labels(lagrangian, names)
        polynomials, orientations, self._complex = {}, {}, set()
        for label in dict.fromkeys(labels.values()):
            for invariant, value in with_extras(lagrangian, label):
                if (name := symbol_name(lagrangian, invariant.name)) in labels:
                    polynomials[name] = value
                    self._complex |= {name} if is_parity_odd(lagrangian.operators[label]) else set()
                    if invariant.text and (sign := symbolic_theory(lagrangian).orientation(invariant)) != 1:
                        orientations[name] = Polynomial.from_sympy(sign)
        self._names, self._program = tuple(polynomials), Program(list(polynomials.values()))
        self._running, self._rates = tuple(rates), Program(list(rates.values()))
        self._oriented, self._orientations = tuple(orientations), Program(list(orientations.values()))
        self._passed = {"T", SCALE_3D, *names}.difference(labels)
        self.needed = self._program.names | self._orientations.names | self._passed

    def __call__(self, values: Mapping[str, Value]) -> dict[str, Value]:
        rows = zip(self._names, self._program(values), strict=True)
        found = {name: row if name in self._complex else row.real for name, row in rows}
        for name, sign in zip(self._oriented, self._orientations(values), strict=True):
            found[name] = np.where(sign.real < 0, -found[name], found[name])
        found |= {name: values[name] for name in self._passed} | dict.fromkeys(self._scale, values[SCALE_3D])
        if self._running:
            span = np.log(values[SCALE_3D] / (_NO_LOGARITHM * values["T"]))
            found = self._step(found, self._step(found, found, span / 2), span)
        return found

    def _step(self, start: dict[str, Value], rates_at: dict[str, Value], span: Value) -> dict[str, Value]:
        rates = zip(self._running, self._rates(rates_at), strict=True)
        return start | {name: start[name] + span * rate.real for name, rate in rates}


def _rates(lagrangian: Lagrangian3d, names: set[str]) -> dict[str, Polynomial]:
    """Those of these coefficients, and of the masses in them."""
    rates = {symbol_name(lagrangian, name): rate for name, rate in beta_functions_3d(lagrangian).items()}
    wanted = names.union(*(_names(rates[name]) for name in names & rates.keys()))
    return {name: rate for name, rate in rates.items() if name in wanted and rate}


def _names(polynomial: Polynomial) -> set[str]:
    return {str(symbol) for atom in polynomial.atoms for symbol in atom.free_symbols}


def symbol_name(lagrangian: Lagrangian3d, coefficient: str) -> str:
    return str(symbolic_theory(lagrangian).symbol(coefficient))


def with_extras(lagrangian: Lagrangian3d, label: Label, remainders: bool = False) -> Terms:
    """The coefficients of one operator, with the 4d terms that only the running generates."""
    model, terms = lagrangian.model, lagrangian.coefficients(label, remainders)
    if lagrangian.unit != symbols.T:
        return terms
    if label == SCALAR_MASSES and lagrangian.settings.loops > 1:
        for mixing in mixings(model):
            added = zip(terms, masses_from_mixing(lagrangian, mixing), strict=True)
            terms = [(invariant, value + extra) for (invariant, value), (_, extra) in added]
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
