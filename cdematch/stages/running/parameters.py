"""From the rates of the couplings to those of the parameters p, by the chain rule:

    Σ_p (∂ value / ∂p) dp / d log Λ = rate,   for every condition.

A complex parameter and its conjugate are two unknowns.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache

import sympy

from cdematch.errors import ModelError
from cdematch.evaluation.scheme import LOOP_FACTOR
from cdematch.exact import Polynomial
from cdematch.exact.linear import LinearSystem
from cdematch.exact.polynomial import conjugate, is_complex
from cdematch.lagrangian.labels import require_renormalisable
from cdematch.model.field_theory import FieldTheory
from cdematch.stages.running.bosons import BosonicRunning
from cdematch.stages.running.condition import Condition
from cdematch.stages.running.extras import VACUUM_ENERGY, extra_symbol, mixings
from cdematch.stages.running.fermions import fermion_conditions

_FAULTS_SHOWN = 12


class IncompleteError(ModelError):
    """The parameters cannot hold the running as they are."""


@lru_cache(maxsize=8)
def beta_functions(model: FieldTheory, loops: int = 1) -> dict[sympy.Symbol, Polynomial]:
    """d/d log Λ of each parameter, then of each kinetic mixing and of the vacuum energy."""
    if not all(m.is_resolved for m in (*model.content.scalars, *model.content.fermions)):
        raise ModelError(
            "the running needs the charges and representations of the fields, which cannot be found exactly "
            "from these generators; give the tensors in a basis that does not mix the multiplets"
        )
    if loops > 1:
        require_renormalisable(model.couplings.degree, "the running at two loops")
    bosons, equations = BosonicRunning(model, loops), Equations(model)
    conditions = [*bosons.gauge(), *fermion_conditions(model, loops), *bosons.potential()]
    _require_none(equations.impose(conditions), loops)
    vacuum = bosons.vacuum()
    solution = equations.solution(vacuum)
    rates = {parameter: solution[parameter] for parameter in model.parameters.values()}
    rates |= {mixing.symbol: bosons.mixing(mixing) for mixing in mixings(model)}
    # The vacuum energy is what the model's own constant lacks.
    rest = vacuum.rate - Polynomial.sum([slope * solution[p] for p, slope in _gradient(vacuum.value).items()])
    rates[extra_symbol(model, VACUUM_ENERGY)] = Polynomial.of(0) if _vanishes(rest) else rest
    return {symbol: rate * LOOP_FACTOR for symbol, rate in rates.items()}


class Equations:
    """The linear equations for the rates. Numbers of copies and fixed parameters have the rate 0."""

    def __init__(self, model: FieldTheory) -> None:
        parameters = model.parameters.values()
        charges = (q for m in (*model.content.scalars, *model.content.fermions) for q in m.charges)
        copies = dict.fromkeys(model.couplings.copies.values())
        self._constants = {symbol for value in (*charges, *copies) for symbol in value.free_symbols}
        # Where there is a choice, the last ones are left undetermined: in g q, that is q. In c/M² it is
        # M, whose rate would be singular at c = 0.
        nonlinear = _nonlinear(model)
        ordered = sorted(
            parameters, key=lambda p: (p in self._constants, not p.name.startswith("g"), p in nonlinear)
        )
        self._system = LinearSystem(
            [unknown for p in ordered for unknown in dict.fromkeys((p, conjugate(p)))]
        )
        for value in (*copies, *(p for p in parameters if p.name in model.fixed)):
            self._hold(value)

    def impose(self, conditions: Iterable[Condition]) -> list[Condition]:
        """Take in the conditions, and return those that contradict the earlier ones."""
        return [
            condition
            for condition in conditions
            for value, rate in _with_conjugate(condition)
            if not _vanishes(self._system.add(_gradient(value), rate))
        ]

    def undetermined(self, vacuum: Condition) -> list[list[sympy.Expr]]:
        """The unknowns of each combination that no coupling depends on. The last of each is free."""
        # Symbols that stand only in a combination that is fixed, as in the charge Yq + Yh, are each fixed.
        for relation in self._system.relations():
            if (free := list(relation)[-1]) in self._constants:
                self._hold(free)
        if combinations := [list(relation) for relation in self._system.relations() if len(relation) > 1]:
            return combinations
        # This settles a parameter that stands only in the constant, and is passed over otherwise.
        self.impose([vacuum])
        return [list(relation) for relation in self._system.relations()]

    def solution(self, vacuum: Condition) -> dict[sympy.Expr, Polynomial]:
        if relations := self.undetermined(vacuum):
            names = sorted({str(symbol) for unknown in relations[0] for symbol in unknown.free_symbols})
            raise IncompleteError(
                f"the running of {', '.join(names)} is not determined, since the couplings depend only on a "
                "combination. Make that one parameter, or let model.completed() hold one of them fixed"
            )
        return self._system.solution()

    def _hold(self, value: sympy.Expr) -> None:
        self.impose([Condition("a constant", Polynomial.from_sympy(value), Polynomial.of(0))])


def _nonlinear(model: FieldTheory) -> set[sympy.Symbol]:
    couplings = {coupling for tensor in model.couplings.tensors.values() for coupling in tensor}
    factors = {factor for coupling in couplings for factor in sympy.Mul.make_args(coupling)}
    return {s for factor in factors for s in factor.free_symbols if factor not in (s, conjugate(s))}


def _require_none(contradictions: Sequence[Condition], loops: int) -> None:
    faults: dict[str, str] = {}
    for condition in contradictions:
        faults.setdefault(condition.subject, _fault(condition))
    if lines := list(faults.values()):
        shown = lines[:_FAULTS_SHOWN] + [f"{len(lines) - _FAULTS_SHOWN} more"] * (len(lines) > _FAULTS_SHOWN)
        raise IncompleteError(
            f"the parameters of the model cannot hold its {'one' if loops == 1 else 'two'}-loop running:\n"
            + "".join(f"  - {line}\n" for line in shown)
            + f"model.completed({'loops=2' * (loops == 2)}) gives each of these a parameter of its own, "
            "which is 0 at the input scale."
        )


def _with_conjugate(condition: Condition) -> Iterator[tuple[Polynomial, Polynomial]]:
    value, rate = condition.value, condition.rate
    yield value, rate
    if (image := value.conjugate()) != value:
        yield image, rate.conjugate()


def _vanishes(remainder: Polynomial) -> bool:
    """Polynomials take their atoms for independent, which cos θ and sin θ are not."""
    if all(atom.is_Atom or isinstance(atom, sympy.conjugate) for atom in remainder.atoms):
        return not remainder
    return bool(sympy.simplify(remainder.to_sympy()) == 0)


def _fault(condition: Condition) -> str:
    subject, value = condition.subject, condition.value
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
