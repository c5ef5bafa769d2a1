"""The hard matching: the formulas of `supertraces`, on one model and in one scheme.

A 3d field is the 4d field over √T, and L_3d = L / T. With canonical fields, the squared gauge coupling is

    g_3d² = g² T (1 − K),   with K the correction to its ¼ F².
"""

from dataclasses import replace
from functools import cached_property

from cdematch.evaluation.grading import Grade, Point
from cdematch.evaluation.master_products import product_weight
from cdematch.evaluation.networks import Components, Networks, at_point
from cdematch.evaluation.sampler import Sampler, Term
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.lagrangian.settings import Settings
from cdematch.lagrangian.value import Evaluate, Lagrangian3d
from cdematch.model.discovery.gauge_algebra import abelian_blocks
from cdematch.model.field_theory import FieldTheory
from cdematch.symbols import T
from operators.catalogue import OFF_SHELL, Label
from operators.trees import mass_power
from supertraces.formulas import Formula
from supertraces.lagrangian import Options, lagrangian, off_shell_loop
from supertraces.redefinitions import GAUGE_KINETIC
from supertraces.two_loops.hard import MASSES
from supertraces.two_loops.lagrangian import two_loop_lagrangian


def soft_theory(model: FieldTheory, settings: Settings) -> Lagrangian3d:
    """The 3d Lagrangian without the hard modes. This computes nothing yet."""
    settings = replace(settings, potential_degree=model.couplings.degree)
    return Lagrangian3d(settings, model, _HardModes(model, settings), T)


class _HardModes:
    def __init__(self, model: FieldTheory, settings: Settings) -> None:
        self._model, self._settings = model, settings
        self._scheme = Scheme(settings.d, settings.xi, settings.is_renormalized)
        self._components: dict[Label, Components] = {}

    def evaluator(self, numerical: bool) -> Evaluate:
        weights = [term.weight for terms in self._terms.values() for term in terms]
        sampler = Sampler(self._tables, numerical, weights)

        def evaluate(label: Label, point: Point) -> dict[Grade, Polynomial]:
            values = sampler.values(self._terms.get(label, []), point)
            for grade, value in at_point(self._two_loops(label), OFF_SHELL[label].variables, point).items():
                values[grade] = value + values.get(grade, 0)
            if not OFF_SHELL[label].factors:
                values[()] = Polynomial.from_sympy(self._model.couplings.constant) + values.get((), 0)
            return {grade: value for grade, value in values.items() if value}

        return evaluate

    def gauge_couplings(self) -> dict[str, Polynomial]:
        if not self._settings.is_renormalized:
            return {}
        truncation, operator = self._settings.truncation, OFF_SHELL[GAUGE_KINETIC]
        loop = off_shell_loop(truncation)[GAUGE_KINETIC]
        terms = self._weighted(
            {s: c for s, c in loop.items() if truncation.keeps(operator.dimension, mass_power(s.form))}
        )
        gauged = [
            (f.name, f.coupling, f.embedding[0])
            for f in self._model.content.factors
            if f.coupling is not None
        ]
        values = Sampler(self._tables, numerical=False).values(terms, {"F": [unit for *_, unit in gauged]})
        return {
            name: Polynomial.from_sympy(coupling**2 * T)
            * (1 - operator.denominator * values.get((("F", k), ("F", k)), Polynomial.of(0)))
            for k, (name, coupling, _) in enumerate(gauged)
        }

    @cached_property
    def _tables(self) -> Tables:
        # Each U(1) but one is a block of its own, so kinetic mixing stays.
        abelian = abelian_blocks(self._model.couplings) if self._settings.is_renormalized else []
        return Tables(self._model, abelian)

    @property
    def _blocks(self) -> int:
        return 1 + len(self._tables.abelian) if self._settings.is_renormalized else 0

    @cached_property
    def _networks(self) -> Networks:
        return Networks(self._tables)

    def _two_loops(self, label: Label) -> Components:
        if self._settings.loops < 2 or label[0] > MASSES:
            return {}
        if label not in self._components:
            formula = two_loop_lagrangian(self._settings.is_physical, self._blocks)[label]
            terms = [
                (product_weight(self._scheme, term.masters, c), term.network) for term, c in formula.items()
            ]
            self._components[label] = self._networks.components(terms, OFF_SHELL[label].variables)
        return self._components[label]

    @cached_property
    def _terms(self) -> dict[Label, list[Term]]:
        settings = self._settings
        formulas = lagrangian(Options(settings.truncation, settings.is_physical, self._blocks))
        return {label: self._weighted(formulas[label]) for label in OFF_SHELL if label in formulas}

    def _weighted(self, formula: Formula) -> list[Term]:
        terms = (Term(self._scheme.weight(master, c), form) for (master, form), c in formula.items())
        return [term for term in terms if term.weight]
