"""The tree level of a potential, in which the temperature and the fields are apart:

    V = Σ_r coefficient_r(T) × form_r(φ)

Along few directions each form is one monomial, which takes no basis. Along many, the monomials far outnumber
the invariants of the automatic basis, and those are the forms, as sparse polynomials with numerical weights.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement, permutations
from math import comb, perm, prod
from typing import TypeAlias

import numpy as np

from cdematch.exact import Polynomial
from cdematch.lagrangian.invariant_values import invariant_at
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.coefficients.evaluator import Own, Quantity
from cdematch.numerics.coefficients.names import running_labels
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.background_couplings import Exponents, Vector, tree_terms
from cdematch.numerics.potential.loops.polynomials import Monomial, Term, sparse_matrix
from operators.catalogue import OFF_SHELL, Label

TREE_PARTS = ("vacuum", "tree", "dimension 5", "dimension 6")
_PART_OF_DEGREE = (0, 1, 1, 1, 1, 2, 3)
# The basis pays for more monomials than this, and than so many for each combination of multiplets.
_FEW_MONOMIALS, _PER_COMBINATION = 100, 4
_ENTRIES = 30_000  # at a time, so that the arrays stay in the processor's cache

TreeKey: TypeAlias = Exponents | str  # a monomial, or the name of an invariant
Form: TypeAlias = Mapping[Monomial, float]


class TreeLevel:
    """The coefficients come in the order of the `keys`. `invariants` has the form of each that is a name."""

    def __init__(self, count: int, keys: Sequence[TreeKey], invariants: Mapping[str, Form]) -> None:
        self._count, self.keys = count, tuple(keys)
        self._forms = [invariants[key] if isinstance(key, str) else {_monomial(key): 1.0} for key in keys]
        self._orders: dict[int, _Derivatives] = {}

    def __call__(self, fields: Value, coefficients: Value, order: int) -> Value:
        """Both have a column for each point. The axes are the part, the point, and `order` directions."""
        if order not in self._orders:
            self._orders[order] = _Derivatives(self._count, self._forms, order)
        return self._orders[order](fields, coefficients)


def tree_level(
    lagrangian: Lagrangian3d, labels: Sequence[Label], vectors: Sequence[Vector]
) -> tuple[TreeLevel, dict[TreeKey, Quantity]]:
    """With its coefficients. Every monomial of second degree is a key, so that any mass can be shifted."""
    count, quantities, forms = len(vectors), dict[TreeKey, Quantity](), dict[str, Form]()
    by_invariants = [label for label in labels if _basis_pays(lagrangian, label, count)]
    quantities.update(tree_terms(lagrangian, [x for x in labels if x not in by_invariants], vectors).items())
    for pair in combinations_with_replacement(range(count), 2):
        quantities.setdefault(tuple(map(pair.count, range(count))), Polynomial.of(0))
    for invariant, value in (term for label in by_invariants for term in lagrangian.terms(label)):
        if not (runs := invariant.label in running_labels(lagrangian)) and not value:
            continue
        values = invariant_at(lagrangian.basis.content, invariant, {"R": list(vectors)})
        if form := {tuple(k for _, k in grade): complex(x).real for grade, x in values.items()}:
            own = Own(Polynomial.atom(symbolic_theory(lagrangian).symbol(invariant.name)))
            quantities[invariant.name], forms[invariant.name] = own if runs else value, form
    return TreeLevel(count, list(quantities), forms), quantities


def _basis_pays(lagrangian: Lagrangian3d, label: Label, directions: int) -> bool:
    degree = len(OFF_SHELL[label].factors)
    multiplets = sum(1 + (multiplet.kind == "complex") for multiplet in lagrangian.model.content.scalars)
    monomials, contents = (comb(n + degree - 1, degree) for n in (directions, multiplets))
    return (
        degree > 2
        and monomials > max(_FEW_MONOMIALS, _PER_COMBINATION * contents)
        and not lagrangian.basis.may_lack(lagrangian.operators[label])
    )


def _monomial(exponents: Exponents) -> Monomial:
    return tuple(k for k, n in enumerate(exponents) for _ in range(n))


class _Derivatives:
    """Those of one order. Only the derivatives of a form that are not identically zero are computed."""

    def __init__(self, count: int, forms: Sequence[Form], order: int) -> None:
        found: dict[tuple[int, int, Monomial], int] = {}  # by the form, its part and the derivative
        terms = [
            (found.setdefault((row, _PART_OF_DEGREE[len(monomial)], by), len(found)), rest, weight * x)
            for row, form in enumerate(forms)
            for monomial, x in form.items()
            for by, rest, weight in _differentiated(monomial, order)
        ]
        self._polynomials = _ByHalves(len(found), terms)
        self._rows = np.array([row for row, _, _ in found], int)
        self._shape = (len(TREE_PARTS), *[count] * order)
        places = [
            (int(np.ravel_multi_index((part, *each), self._shape)), k, 1.0)
            for (_, part, by), k in found.items()
            for each in set(permutations(by))
        ]
        self._sums = sparse_matrix(places, (prod(self._shape), len(found)))
        self._batch = 16 + _ENTRIES // (1 + sum(self._polynomials.matrix.shape))

    def __call__(self, fields: Value, coefficients: Value) -> Value:
        parts = [slice(k, k + self._batch) for k in range(0, fields.shape[1], self._batch)]
        sums = [
            self._sums @ (self._polynomials(fields[:, part]) * coefficients[self._rows, part])
            for part in parts
        ]
        points = np.concatenate(sums, 1).reshape(len(TREE_PARTS), -1, fields.shape[1]).swapaxes(1, 2)
        return points.reshape(len(TREE_PARTS), -1, *self._shape[1:])


class _ByHalves:
    """Polynomials, in rows. Each monomial is the product of two of half its degree, which are few."""

    def __init__(self, count: int, terms: Sequence[Term]) -> None:
        columns, halves = dict[Monomial, int](), dict[Monomial, int]()
        entries = [(row, columns.setdefault(monomial, len(columns)), x) for row, monomial, x in terms]
        self.matrix = sparse_matrix(entries, (count, len(columns)))
        pairs = [[halves.setdefault(half, len(halves)) for half in (m[::2], m[1::2])] for m in columns]
        self._left, self._right = np.array(pairs, int).reshape(-1, 2).T
        self._factors = np.full((max(map(len, halves), default=0), len(halves)), -1)  # −1 is the number 1
        for column, half in zip(self._factors.T, halves, strict=True):
            column[: len(half)] = half

    def __call__(self, fields: Value) -> Value:
        halves = np.concatenate([fields, np.ones((1, fields.shape[1]))]).take(self._factors, 0).prod(0)
        monomials = halves.take(self._left, 0)
        monomials *= halves.take(self._right, 0)
        return self.matrix @ monomials


def _differentiated(monomial: Monomial, order: int) -> Iterator[tuple[Monomial, Monomial, int]]:
    """Each derivative that leaves something: its variables, the factors that remain, and a number."""
    for by in dict.fromkeys(combinations(monomial, order)):
        rest = list(monomial)
        for variable in by:
            rest.remove(variable)
        yield by, tuple(rest), prod(perm(monomial.count(k), by.count(k)) for k in set(by))
