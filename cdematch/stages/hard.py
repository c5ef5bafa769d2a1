"""The hard matching: the formulas of `supertraces`, on one model and in one scheme.

A 3d field is the 4d field over √T, and L_3d = L / T. With canonical fields, the squared gauge coupling is

    g_3d² = g² T / (1 + K),   with K the correction to its ¼ F², expanded in loops.
"""

from dataclasses import replace
from functools import cached_property

from cdematch.evaluation.grading import Grade, Point, added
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
from supertraces.three_loops.lagrangian import three_loop_terms
from supertraces.two_loops.lagrangian import two_loop_gauge_couplings, two_loop_lagrangian
from supertraces.two_loops.terms import COUPLINGS, Terms, summed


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
            variables, values = OFF_SHELL[label].variables, sampler.values(self._terms.get(label, []), point)
            if not variables:
                values = added(values, {(): Polynomial.from_sympy(self._model.couplings.constant)})
            return added(values, at_point(self._higher_loops(label), variables, point))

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
        point = {"F": [unit for *_, unit in gauged]}
        first = Sampler(self._tables, numerical=False).values(terms, point)
        has_second = self._settings.two_loop_dimension == COUPLINGS
        formula = two_loop_gauge_couplings(self._blocks) if has_second else {}
        second = at_point(self._contracted(formula, GAUGE_KINETIC), operator.variables, point)
        zero = Polynomial.of(0)
        return {
            name: Polynomial.from_sympy(coupling**2 * T)
            * (1 - operator.denominator * first.get(grade, zero) + second.get(grade, zero))
            for k, (name, coupling, _) in enumerate(gauged)
            for grade in [(("F", k), ("F", k))]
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

    def _higher_loops(self, label: Label) -> Components:
        settings = self._settings
        if settings.loops < 2 or label[0] > settings.two_loop_dimension:
            return {}
        if label not in self._components:
            formulas = two_loop_lagrangian(settings.is_physical, self._blocks, settings.two_loop_dimension)
            third = (
                three_loop_terms(label, settings.is_renormalized) if settings.has_three_loops(label) else {}
            )
            self._components[label] = self._contracted(summed(formulas.get(label, {}), third), label)
        return self._components[label]

    def _contracted(self, formula: Terms, label: Label) -> Components:
        terms = (
            (product_weight(self._scheme, masters, ratio), network)
            for (masters, network), ratio in formula.items()
            if self._networks.has_tensors(network)
        )
        return self._networks.components(terms, OFF_SHELL[label].variables)

    @cached_property
    def _terms(self) -> dict[Label, list[Term]]:
        settings = self._settings
        formulas = lagrangian(Options(settings.truncation, settings.is_physical, self._blocks))
        return {label: self._weighted(formulas[label]) for label in OFF_SHELL if label in formulas}

    def _weighted(self, formula: Formula) -> list[Term]:
        terms = (Term(self._scheme.weight(master, c), form) for (master, form), c in formula.items())
        return [term for term in terms if term.weight]
