"""From the rates of the couplings to those of the parameters p, by the chain rule:

    Σ_p (∂ value / ∂p) dp / d log Λ = rate,   for every condition.

A complex parameter and its conjugate are two unknowns.
"""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

import sympy

from cdematch.errors import ModelError
from cdematch.exact import Polynomial
from cdematch.exact.linear import LinearSystem
from cdematch.exact.polynomial import conjugate, is_complex
from cdematch.model.field_theory import FieldTheory
from cdematch.stages.running.bosons import BosonicRunning
from cdematch.stages.running.condition import LOOP_FACTOR, Condition
from cdematch.stages.running.extras import VACUUM_ENERGY, extra_symbol, mixings
from cdematch.stages.running.fermions import fermion_conditions

_FAULTS_SHOWN = 12


@lru_cache(maxsize=8)
def beta_functions(model: FieldTheory) -> dict[sympy.Symbol, Polynomial]:
    """d/d log Λ of each parameter, then of each kinetic mixing and of the vacuum energy."""
    if not all(m.is_resolved for m in (*model.content.scalars, *model.content.fermions)):
        raise ModelError(
            "the running needs the charges and representations of the fields, which cannot be found exactly "
            "from these generators; give the tensors in a basis that does not mix the multiplets"
        )
    bosons = BosonicRunning(model)
    copies = [
        Condition("the number of copies of a fermion", Polynomial.from_sympy(number), Polynomial.of(0))
        for number in dict.fromkeys(model.couplings.copies.values())
    ]
    conditions = [*copies, *bosons.gauge(), *fermion_conditions(model), *bosons.potential()]
    vacuum = Condition(
        "the constant", Polynomial.from_sympy(model.couplings.constant), bosons.vacuum_energy()
    )
    solution = _solved(list(model.parameters.values()), conditions, _constants(model), vacuum)
    rates = {parameter: solution[parameter] for parameter in model.parameters.values()}
    rates |= {mixing.symbol: bosons.mixing(mixing) for mixing in mixings(model)}
    # The vacuum energy is what the model's own constant lacks.
    rest = vacuum.rate - Polynomial.sum([slope * solution[p] for p, slope in _gradient(vacuum.value).items()])
    rates[extra_symbol(model, VACUUM_ENERGY)] = Polynomial.of(0) if _vanishes(rest) else rest
    return {symbol: rate * LOOP_FACTOR for symbol, rate in rates.items()}


def _constants(model: FieldTheory) -> set[sympy.Symbol]:
    """The symbols in charges and numbers of copies."""
    charges = (q for m in (*model.content.scalars, *model.content.fermions) for q in m.charges)
    return {symbol for value in (*charges, *model.couplings.copies.values()) for symbol in value.free_symbols}


def _solved(
    parameters: list[sympy.Symbol],
    conditions: Iterable[Condition],
    constants: set[sympy.Symbol],
    vacuum: Condition,
) -> dict[sympy.Expr, Polynomial]:
    ordered = sorted(parameters, key=constants.__contains__)
    system = LinearSystem([unknown for p in ordered for unknown in dict.fromkeys((p, conjugate(p)))])
    faults: dict[str, str] = {}
    for condition in conditions:
        for value, rate in _with_conjugate(condition):
            if not _vanishes(system.add(_gradient(value), rate)):
                faults.setdefault(condition.subject, _fault(condition))
    if faults:
        lines = list(faults.values())
        shown = lines[:_FAULTS_SHOWN] + [f"{len(lines) - _FAULTS_SHOWN} more"] * (len(lines) > _FAULTS_SHOWN)
        raise ModelError(
            "the parameters of the model cannot hold its one-loop running:\n"
            + "".join(f"  - {line}\n" for line in shown)
            + "Give each of these a parameter of its own; its value at the input scale may be 0."
        )
    # Symbols that stand only in a combination that is fixed, as in the charge Yq + Yh, are each fixed.
    for relation in system.relations():
        if (free := list(relation)[-1]) in constants:
            system.add({free: Polynomial.of(1)}, Polynomial.of(0))
    # This settles a parameter that stands only in the constant, and is passed over otherwise.
    system.add(_gradient(vacuum.value), vacuum.rate)
    if relations := system.relations():
        names = sorted({str(symbol) for unknown in relations[0] for symbol in unknown.free_symbols})
        raise ModelError(
            f"the running of {', '.join(names)} is not determined, since the couplings depend only on a "
            "combination. Make that one parameter; or, if one of them is a charge, declare it in build_model"
        )
    return system.solution()


def _with_conjugate(condition: Condition) -> Iterator[tuple[Polynomial, Polynomial]]:
    _, value, rate = condition
    yield value, rate
    if (image := value.conjugate()) != value:
        yield image, rate.conjugate()


def _vanishes(remainder: Polynomial) -> bool:
    """Polynomials take their atoms for independent, which cos θ and sin θ are not."""
    if all(atom.is_Atom or isinstance(atom, sympy.conjugate) for atom in remainder.atoms):
        return not remainder
    return bool(sympy.simplify(remainder.to_sympy()) == 0)


def _fault(condition: Condition) -> str:
    subject, value, _ = condition
    if not value:
        return f"{subject} is absent, but is generated"
    if not any(atom.free_symbols for atom in value.atoms):
        return f"{subject} is the fixed number {value}, but runs"
    return f"{subject} is {value}, which ties it to other couplings in a way that the running does not keep"


def _gradient(value: Polynomial) -> dict[sympy.Expr, Polynomial]:
    gradient: dict[sympy.Expr, Polynomial] = {}
    for monomial, number in value.by_monomial().items():
        for unknown, derivative in _derivatives(monomial).items():
            gradient[unknown] = derivative * number + gradient.get(unknown, 0)
    return gradient


@cache
def _derivatives(monomial: sympy.Expr) -> dict[sympy.Expr, Polynomial]:
    """By each symbol and, for a complex one, by its conjugate."""
    found = {}
    for symbol in monomial.free_symbols:
        x, y, image = sympy.Dummy(real=True), sympy.Dummy(real=True), conjugate(symbol)
        if is_complex(symbol):
            split = monomial.xreplace({symbol: x + sympy.I * y})
            back = {x: (symbol + image) / 2, y: (symbol - image) / (2 * sympy.I)}
            for unknown, i in (symbol, -sympy.I), (image, sympy.I):
                found[unknown] = ((split.diff(x) + i * split.diff(y)) / 2).xreplace(back)
        else:
            found[symbol] = monomial.xreplace({symbol: x}).diff(x).xreplace({x: symbol})
    return {unknown: Polynomial.from_sympy(derivative) for unknown, derivative in found.items()}
