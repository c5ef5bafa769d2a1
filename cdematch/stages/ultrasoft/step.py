"""The 3d Lagrangian without A0 and the heavy scalars.

The soft theory's free energy, the kinetic mixing of its gauge fields and its operators of dimension five and
six stay as they are, and are added by name. Its other couplings go through the formulas. With canonical
fields,

    g3sq → g3sq (1 − K),   with K the correction to ¼ F².
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import sympy

from cdematch.basis import AutomaticBasis, Invariant, Terms
from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.invariant_values import values_at
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import (
    COUPLING_COUNT,
    Evaluate,
    Lagrangian3d,
    gauge_coupling_name,
)
from cdematch.model.field_theory import FieldTheory
from cdematch.notation import canonical_name
from cdematch.stages.ultrasoft.heavy_fields import HeavyFields
from cdematch.stages.ultrasoft.light_fields import LightFields
from cdematch.stages.ultrasoft.loops import SoftLoops
from cdematch.symbols import Lambda_3d
from cdematch.tensors.storage import Parts, scaled
from cdematch.text.messages import quoted, suggestion, typed
from operators.catalogue import OFF_SHELL, Label, Operator
from operators.reduction import RENORMALISABLE
from supertraces.redefinitions import GAUGE_KINETIC, SCALAR_POTENTIAL
from supertraces.soft.masses import LABELS as TWO_LOOP_LABELS


def heavy_names(model: FieldTheory, heavy: object) -> tuple[str, ...]:
    """The scalar multiplets that a user names, in the model's order. A0 is heavy, named or not."""
    if heavy is not None and not isinstance(heavy, Iterable):
        raise CdematchError(f"heavy is a list of names of scalar multiplets, not {typed(heavy)}")
    names = [] if heavy is None else [heavy] if isinstance(heavy, str) else list(heavy)
    scalars = [multiplet.name for multiplet in model.content.scalars]
    temporal = [f"{factor.name}0" for factor in model.content.factors if factor.embedding]
    for name in (name for name in names if not isinstance(name, str)):
        raise CdematchError(f"heavy is a list of names of scalar multiplets, but holds {typed(name)}")
    names = [name if name in scalars else canonical_name(name[:100]) for name in names]
    for name in names:
        if name not in scalars + temporal:
            known = f"The scalars are {', '.join(scalars)}" if scalars else "The model has no scalars"
            hint = suggestion(name, scalars) or "."
            raise CdematchError(f"heavy names {quoted(name)}, which is not a scalar multiplet{hint} {known}")
    return tuple(name for name in scalars if name in names)


def ultrasoft_theory(soft: Lagrangian3d, heavy: tuple[str, ...]) -> "UltrasoftLagrangian":
    """The soft theory must be renormalised."""
    return _Step(soft, heavy).lagrangian


@dataclass(frozen=True, eq=False)
class UltrasoftLagrangian(Lagrangian3d):
    """Its coefficients are written in the symbols of those of `source.soft`."""

    source: "_Step"

    @cached_property
    def operators(self) -> dict[Label, Operator]:
        whole = self.source.soft.operators
        return {label: op for label, op in whole.items() if not any("A0" in factor for factor in op.factors)}

    @cached_property
    def basis(self) -> AutomaticBasis:
        """The soft one without the heavy fields, so that each operator keeps its name."""
        whole, light = self.source.soft.model.content, {m.name: m for m in self.model.content.scalars}
        content = replace(whole, scalars=tuple(light.get(m.name, m) for m in whole.scalars))
        absent = [m for m in whole.scalars if m.name not in light]
        return AutomaticBasis(content, self.model.couplings.sizes, absent, self.source.soft.parities)

    @property
    def origin(self) -> FieldTheory:
        return self.source.soft.origin

    def terms(self, label: Label) -> Terms:
        return self.source.terms(label)

    def symbol_count(self, symbol: sympy.Symbol) -> int:
        for label in sorted(self.source.soft.operators) if symbol != Lambda_3d else ():
            if symbol in (counts := self.source.soft_counts(label)):
                return counts[symbol]
        return super().symbol_count(symbol)


class _Step:
    def __init__(self, soft: Lagrangian3d, named: tuple[str, ...]) -> None:
        self.soft, self.heavy = soft, HeavyFields(soft, named)
        self._light = LightFields(self.heavy.symbolic.gauge_part, self.heavy.multiplets)
        settings = replace(soft.settings, heavy=named)
        self.lagrangian = UltrasoftLagrangian(settings, self._light.model(self._potential), self, sympy.S.One)
        self.soft_counts = cache(self._soft_counts)
        self._known: dict[Label, Terms] = {}

    @cached_property
    def loops(self) -> SoftLoops:
        return SoftLoops(self.soft, self.heavy, self._light)

    def evaluator(self, numerical: bool) -> Evaluate:
        light = self.lagrangian
        return lambda label, point: (
            values_at(light.basis.content, self.terms(label), point) if label in light.operators else {}
        )

    def _soft_counts(self, label: Label) -> dict[sympy.Symbol, int]:
        counts = {self.heavy.symbol(x): len(OFF_SHELL[label].factors) for x in self.soft.invariants(label)}
        for factor in self.soft.model.content.factors if label == GAUGE_KINETIC else ():
            counts[self.heavy.symbolic.symbol(gauge_coupling_name(factor.name))] = COUPLING_COUNT
        return counts

    def gauge_couplings(self) -> dict[str, Polynomial]:
        return {
            x.fields[0]: self._symbol(gauge_coupling_name(x.fields[0])) * (2 - value)
            for x, value in self._computed(GAUGE_KINETIC)
            if len(x.fields) == 1
        }

    def terms(self, label: Label) -> Terms:
        self.soft.invariants(label)  # Their symbols must hold the whole soft operator.
        return [(x, self._with_soft_term(x, value)) for x, value in self._computed(label)]

    def _with_soft_term(self, invariant: Invariant, value: Polynomial) -> Polynomial:
        label = invariant.label
        if label == GAUGE_KINETIC and len(invariant.fields) == 1:
            return Polynomial.of(1)
        stays = label == GAUGE_KINETIC or not 0 < label[0] <= RENORMALISABLE
        return value + self._symbol(invariant.name) if stays else value

    def _computed(self, label: Label) -> Terms:
        if label not in self._known:
            basis, operator = self.lagrangian.basis, self.lagrangian.operators[label]
            terms = self.loops.through_one_loop(basis, operator)
            if self.soft.settings.loops > 1 and label in TWO_LOOP_LABELS and terms:
                pairs = zip(terms, self.loops.two_loops(basis, operator), strict=True)
                terms = [(x, value + more) for (x, value), (_, more) in pairs]
            self._known[label] = terms
        return self._known[label]

    def _symbol(self, name: str) -> Polynomial:
        return Polynomial.atom(self.heavy.symbolic.symbol(name))

    def _potential(self, fields: int) -> Parts:
        """The light theory's own, which its equations of motion hold."""
        symbolic = symbolic_theory(self.lagrangian)
        values = {
            symbolic.symbol(x.name): value for x, value in self.terms(SCALAR_POTENTIAL[fields - 1]) if value
        }
        return scaled(
            (values[s].to_sympy(), entries)
            for s, entries in symbolic.potential(fields).items()
            if s in values
        )
