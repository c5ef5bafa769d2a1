"""The running of the bosonic couplings, from the poles of the matching's formulas.

A renormalised 3d coupling is  tree + c Z(2) + …,  where Z(2) = L / 16π², and L is Lb or Lf with
dL / d log Λ = 2. It does not depend on Λ, so

    16π² d tree / d log Λ = −2 Σ c,   at d = 3.

The second loop is `supertraces.two_loops.hard.running_4d`.

For ¼ Z_ab F^a F^b this is the rate of Z at fixed fields. Keeping Z_aa = 1 moves it into the couplings:

    d g_a = γ_a g_a,   γ_a = −½ dZ_aa,   d mixing_ab = dZ_ab + (γ_a + γ_b) mixing_ab
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import sympy

from cdematch.basis import AutomaticBasis, pointwise
from cdematch.evaluation.grading import Grade, Point, added
from cdematch.evaluation.networks import Networks, at_point
from cdematch.evaluation.sampler import Sampler, Term
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.model.building.products import STEMS
from cdematch.model.field_theory import FieldTheory
from cdematch.model.parities import parities_of
from cdematch.stages.running.condition import Condition, Place
from cdematch.stages.running.extras import Mixing
from cdematch.stages.running.rates import networks_with_mixing, rate_of
from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, Label
from supertraces.formulas import Formula
from supertraces.lagrangian import Options, lagrangian, off_shell_loop
from supertraces.redefinitions import GAUGE_KINETIC, SCALAR_POTENTIAL
from supertraces.two_loops.lagrangian import running_4d
from supertraces.words import Truncation

_VACUUM = (0, 1)
_RENORMALISABLE = Truncation(4, 0)
_SEXTIC = Truncation(6, 0, degree=6)  # also for λ5 alone, whose square makes λ6 run
_LANDAU_GAUGE = Scheme(sympy.Integer(3), sympy.S.Zero)
_ZERO = Polynomial.of(0)


def _tree(formula: Formula) -> list[Term]:
    return [Term(_LANDAU_GAUGE.weight(None, c), form) for (master, form), c in formula.items() if not master]


def _rate(formula: Formula) -> list[Term]:
    poles = ((form, c) for (master, form), c in formula.items() if master and master.s == 2)
    return [Term(-2 * _LANDAU_GAUGE.weight(None, c), form) for form, c in poles]


class BosonicRunning:
    """Its rates lack the factor 1/16π²."""

    def __init__(self, model: FieldTheory, loops: int) -> None:
        self._model, self._loops = model, loops
        self._truncation = _RENORMALISABLE if model.couplings.degree == 4 else _SEXTIC
        self._formulas = lagrangian(Options(self._truncation, physical=True, canonical_blocks=1))
        self._sampler = Sampler(Tables(model), numerical=True)
        self._gauged = [factor for factor in model.content.factors if factor.embedding]

    def vacuum(self) -> Condition:
        rate = self._rates(_VACUUM, self._formulas[_VACUUM])({}).get((), _ZERO)
        return Condition("the constant", Polynomial.from_sympy(self._model.couplings.constant), rate)

    def mixing(self, mixing: Mixing) -> Polynomial:
        _, a, b = mixing
        return self._kinetic(a, b) + (self._gamma(a) + self._gamma(b)) * Polynomial.atom(mixing.symbol)

    def gauge(self) -> list[Condition]:
        """The charges come first: a symbol that is one of them never runs."""
        content = self._model.content
        constants, couplings = [], []
        for position, factor in enumerate(content.factors):
            if factor.coupling is None:
                continue
            name, coupling = factor.name, Polynomial.from_sympy(factor.coupling)
            multiplets = (*content.scalars, *content.fermions)
            charges = {m.name: Polynomial.from_sympy(m.charges[position]) for m in multiplets}
            is_bare = factor.coupling == 1 if self._model.written else not factor.coupling.free_symbols
            if is_bare and any(charge.atoms for charge in charges.values()):
                # Without a common symbol, as in g1 Q1 + g2 Q2, there are no charges to hold fixed.
                values = {f"the coupling of {field} to {name}": coupling * q for field, q in charges.items()}
            else:
                values = {f"the gauge coupling of {name}": coupling}
                constants += [
                    Condition(f"the charge of {f} under {name}", q, _ZERO) for f, q in charges.items()
                ]
            couplings += [Condition(s, x, self._gamma(name) * x, Place("g", name)) for s, x in values.items()]
        return constants + couplings

    def potential(self) -> Iterator[Condition]:
        model = self._model
        basis = AutomaticBasis(model.content, model.couplings.sizes, parities=parities_of(model))
        for label in reversed(SCALAR_POTENTIAL[: self._truncation.degree]):
            operator, formula = OFF_SHELL[label], self._formulas[label]
            values = basis.project(operator, pointwise(partial(self._sampler.values, _tree(formula))))
            rates = basis.project(operator, pointwise(self._rates(label, formula)))
            for (invariant, value), (_, rate) in zip(values, rates, strict=True):
                place = Place(STEMS[len(OFF_SHELL[label].factors), 0], invariant.text)
                yield Condition(f"the coefficient of {invariant.text}", value, rate, place)

    def _gamma(self, factor: str) -> Polynomial:
        return self._kinetic(factor, factor) * Rational(-1, 2)

    def _kinetic(self, first: str, second: str) -> Polynomial:
        """dZ_ab."""
        names = [factor.name for factor in self._gauged]
        grade = (("F", names.index(first)), ("F", names.index(second)))
        return self._gauge_kinetic_term.get(grade, _ZERO) * (4 if first == second else 2)

    @cached_property
    def _gauge_kinetic_term(self) -> dict[Grade, Polynomial]:
        rates = self._rates(GAUGE_KINETIC, off_shell_loop(self._truncation)[GAUGE_KINETIC])
        return rates({"F": [factor.embedding[0] for factor in self._gauged]})

    def _rates(self, label: Label, loop: Formula) -> Callable[[Point], dict[Grade, Polynomial]]:
        """The rate of an operator with this one-loop formula, as a function of the point."""
        first, variables = _rate(loop), OFF_SHELL[label].variables
        second = rate_of(running_4d()[label], self._networks, variables) if self._loops > 1 else {}
        return lambda point: added(self._sampler.values(first, point), at_point(second, variables, point))

    @cached_property
    def _networks(self) -> Networks:
        return networks_with_mixing(Tables(self._model))
