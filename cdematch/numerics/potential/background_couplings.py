"""The couplings of a 3d theory: on a background, and as the loops take them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import factorial, prod
from typing import NamedTuple, TypeAlias

import sympy

from cdematch.evaluation.grading import Grade, Point
from cdematch.exact import Number, Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Evaluate, Lagrangian3d
from cdematch.model.couplings import POTENTIAL
from cdematch.numerics.coefficients.evaluator import Carried, Own, Quantity
from cdematch.numerics.coefficients.names import MIXING_LABELS, running_labels, with_extras
from cdematch.numerics.potential.loops.background import Entries, Tensors
from cdematch.stages.ultrasoft import UltrasoftLagrangian
from cdematch.tensors.storage import Parts, Storage
from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, Label
from operators.reduction import RENORMALISABLE
from supertraces.redefinitions import GAUGE_KINETIC

Exponents: TypeAlias = tuple[int, ...]
Vector: TypeAlias = Mapping[int, Number]


def tree_terms(
    lagrangian: Lagrangian3d, labels: Sequence[Label], vectors: Sequence[Vector]
) -> dict[Exponents, Quantity]:
    """Operators of the potential at R = Σ φ_k n_k, by the powers of the φ_k. Most need no basis."""
    evaluate, found = lagrangian.source.evaluator(numerical=False), dict[Exponents, Quantity]()
    for label in labels:
        if label in running_labels(lagrangian):
            found |= own_terms(lagrangian, label, vectors)
        elif not OFF_SHELL[label].factors:
            ((_, found[(0,) * len(vectors)]),) = with_extras(lagrangian, label)
        else:
            terms = graded_terms(lagrangian, label, {"R": list(vectors)}, evaluate)
            found |= {_exponents(grade, vectors): x for grade, x in terms.items()}
    return found


def graded_terms(
    lagrangian: Lagrangian3d, label: Label, point: Point, evaluate: Evaluate
) -> Mapping[Grade, Quantity]:
    """An operator that does not run, at a point, with an `evaluator` of the Lagrangian's source."""
    if (
        isinstance(lagrangian, UltrasoftLagrangian)
        and label[0] > RENORMALISABLE
        and label not in running_labels(lagrangian.source.soft)
    ):
        return _carried(lagrangian, label, point)
    scale = lagrangian.scale(len(OFF_SHELL[label].factors))
    return {grade: x * scale for grade, x in evaluate(label, point).items()}


def _exponents(grade: Grade, vectors: Sequence[Vector]) -> Exponents:
    return tuple(grade.count(("R", k)) for k in range(len(vectors)))


def _carried(lagrangian: UltrasoftLagrangian, label: Label, point: Point) -> dict[Grade, Carried]:
    """By their names, all coefficients of the operator would have to be matched, in both theories."""
    soft, loops, operator = lagrangian.source.soft, lagrangian.source.loops, OFF_SHELL[label]
    added = loops.at_point(operator, point)
    hard = soft.source.evaluator(numerical=False)(label, loops.lifted(point))
    zero, scale = Polynomial.of(0), soft.scale(len(operator.factors))
    return {grade: Carried(added.get(grade, zero), hard.get(grade, zero) * scale) for grade in added | hard}


def own_terms(lagrangian: Lagrangian3d, label: Label, vectors: Sequence[Vector]) -> dict[Exponents, Own]:
    """The same for one operator, in the symbols of its coefficients."""
    fields, symbolic = len(OFF_SHELL[label].factors), symbolic_theory(lagrangian)
    if not fields:
        (invariant,) = lagrangian.invariants(label)
        return {(0,) * len(vectors): Own(Polynomial.atom(symbolic.symbol(invariant.name)))}
    support = {s for vector in vectors for s in vector}
    parts = {
        coupling: {index: x for index, x in entries.items() if support.issuperset(index)}
        for coupling, entries in symbolic.potential(fields, ("R",)).items()
    }
    summands: dict[Exponents, list[Polynomial]] = {}
    for coupling, entries in _in_every_order(parts, fields).items():
        factor = Polynomial.from_sympy(coupling) * Rational(1, factorial(fields))
        for index, x in entries.items():
            for choice in product(*([k for k, n in enumerate(vectors) if s in n] for s in index)):
                weight = prod((vectors[k][s] for k, s in zip(choice, index, strict=True)), start=x)
                summands.setdefault(tuple(map(choice.count, range(len(vectors)))), []).append(factor * weight)
    return {exponents: Own(Polynomial.sum(terms)) for exponents, terms in summands.items()}


class LoopCouplings(NamedTuple):
    """The variable `first` + k of the tensors is `couplings[k]`. `names` has the multiplet of each field."""

    tensors: Tensors
    couplings: list[sympy.Expr]
    names: list[str]


def loop_couplings(lagrangian: Lagrangian3d, first: int, dimension: int) -> LoopCouplings:
    model, variables = symbolic_theory(lagrangian).in_loops, dict[sympy.Expr, int]()
    scalars, vectors = model.couplings.sizes["s"], model.couplings.sizes["a"]

    def entries(parts: Parts) -> Entries:
        return [
            (index, (first + variables.setdefault(coupling, len(variables)),), complex(x).real)
            for coupling, part in parts.items()
            for index, x in part.items()
        ]

    given = model.couplings.tensors
    potential = [_in_every_order(given.get(POTENTIAL[n - 1], {}), n) for n in range(2, dimension + 1)]
    gauge = [given.get(name, {}) for name in ("gvss", "gvvv")]
    mixing = dict(_kinetic_mixing(lagrangian, scalars))
    mu, cubic, quartic, gvss, gvvv, mixed = map(entries, [*potential[:3], *gauge, mixing])
    higher = [entry for parts in potential[3:] for entry in entries(parts)]
    tensors = Tensors(scalars, vectors, mu, cubic, quartic, gvss, gvvv, mixed, higher)
    names = {s: field.name for field in model.content.scalars for row in field.embedding for s in row}
    names |= {scalars + a: f.name for f in model.content.factors for row in f.embedding for a in row}
    return LoopCouplings(tensors, list(variables), [names[k] for k in range(scalars + vectors)])


def _in_every_order(parts: Parts, rank: int) -> Parts:
    return Storage((), parts, (tuple(range(rank)),)).all_parts


def _kinetic_mixing(
    lagrangian: Lagrangian3d, scalars: int
) -> Iterator[tuple[sympy.Expr, dict[tuple[int, ...], Number]]]:
    """Each coefficient that mixes two U(1) fields, or their A0, is an entry of the kinetic matrix."""
    factors = {factor.name: factor for factor in lagrangian.model.content.factors}
    for label in (label for label in MIXING_LABELS if label in lagrangian.operators):
        offset = scalars if label == GAUGE_KINETIC else lagrangian.model.couplings.sizes["s"]
        for invariant in lagrangian.invariants(label):
            if len(set(invariant.fields)) == 2:
                left, right = (factors[name].embedding[0].items() for name in invariant.fields)
                entries: dict[tuple[int, ...], Number] = {}
                for (a, x), (b, y) in product(left, right):
                    for index in (offset + a, offset + b), (offset + b, offset + a):
                        entries[index] = x * y + entries.get(index, 0)
                yield symbolic_theory(lagrangian).symbol(invariant.name), entries
