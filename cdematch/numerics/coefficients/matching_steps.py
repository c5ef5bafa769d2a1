"""From the 4d parameters at Λ to the coefficients of a 3d theory, in stages.

Each stage maps {name: number or array} to the same for the next one, in the symbols of its own theory. All
pass on T and the 3d scale. They are chosen from the last one back, so that only what is needed is matched.

Two-loop terms are evaluated where their 3d logarithm vanishes, at Λ3 = 3 e^c T, and run from there in the
full 3d couplings. The rates of masses and tadpoles are constant, and that of the free energy is linear in the
masses, so one step of the midpoint rule in log Λ3 is exact. With terms of dimension five or six at tree level
the couplings run too, and the step's error is of six loops.
"""

from collections.abc import Collection, Mapping
from typing import Protocol

import numpy as np

from cdematch import symbols
from cdematch.exact import Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.heavy_masses import HeavyMasses
from cdematch.numerics.coefficients.names import (
    SCALE_3D,
    is_parity_odd,
    running_labels,
    symbol_labels,
    symbol_name,
    with_extras,
)
from cdematch.numerics.coefficients.program import Program
from cdematch.numerics.point.arrays import Value
from cdematch.stages.running import (
    beta_functions_3d,
)
from cdematch.stages.ultrasoft import UltrasoftLagrangian

_LAMBDA_3D, NO_LOGARITHM = symbols.Lambda_3d.name, 3 * np.exp(float(symbols.c_3d))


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


class _WithoutLogarithm:
    def __init__(self, names: Collection[str]) -> None:
        self.needed = frozenset(names) - {_LAMBDA_3D}

    def __call__(self, values: Mapping[str, Value]) -> dict[str, Value]:
        return {**values, _LAMBDA_3D: NO_LOGARITHM * values["T"]}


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
            span = np.log(values[SCALE_3D] / (NO_LOGARITHM * values["T"]))
            found = self._step(found, self._step(found, found, span / 2), span)
        return found

    def _step(self, start: dict[str, Value], rates_at: dict[str, Value], span: Value) -> dict[str, Value]:
        rates = zip(self._running, self._rates(rates_at), strict=True)
        return start | {name: start[name] + span * rate.real for name, rate in rates}


def _rates(lagrangian: Lagrangian3d, names: set[str]) -> dict[str, Polynomial]:
    """Those of these coefficients, and of the ones in their rates."""
    rates = {symbol_name(lagrangian, name): rate for name, rate in beta_functions_3d(lagrangian).items()}
    wanted = set(names)
    while new := {x for name in wanted & rates.keys() for x in _names(rates[name])} - wanted:
        wanted |= new
    return {name: rate for name, rate in rates.items() if name in wanted and rate}


def _names(polynomial: Polynomial) -> set[str]:
    return {str(symbol) for atom in polynomial.atoms for symbol in atom.free_symbols}
