"""Covariant monomials: products of fields with covariant derivatives, all spatial indices contracted.

A monomial stands for C(field 0, field 1, …), with C any gauge-invariant tensor, so the order of its fields
matters. Index labels are those of `operators.lorentz`.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import permutations, product
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from operators.catalogue import Operator, parity
from operators.lorentz import EPSILON, Contraction, relabel
from operators.trees import Vector, slot


class Field(NamedTuple):
    """D_i D_j … of R, A0 or F_kl. Derivatives are listed outermost first."""

    kind: str
    derivatives: tuple[int, ...] = ()
    indices: tuple[int, ...] = ()

    @property
    def index_kind(self) -> str:
        return "s" if self.kind == "R" else "a"


Monomial: TypeAlias = tuple[Field, ...]


def labels_of(monomial: Monomial) -> Contraction:
    return tuple(label for field in monomial for label in field.derivatives + field.indices)


def with_labels(monomial: Monomial, labels: Sequence[int]) -> Monomial:
    rest = iter(labels)
    return tuple(
        Field(f.kind, tuple(next(rest) for _ in f.derivatives), tuple(next(rest) for _ in f.indices))
        for f in monomial
    )


def dimension_of(monomial: Monomial) -> int:
    return sum(len(field.derivatives) + (2 if field.kind == "F" else 1) for field in monomial)


def slots_of(monomial: Monomial) -> tuple[Vector, ...]:
    return tuple(slot(k, field.index_kind) for k, field in enumerate(monomial))


def replaced(monomial: Monomial, position: int, *fields: Field) -> Monomial:
    return (*monomial[:position], *fields, *monomial[position + 1 :])


@cache
def standard(monomial: Monomial) -> tuple[int, Monomial]:
    """A sign, 0 if the monomial vanishes, and its standard form under F_ij = −F_ji and renamed labels."""
    images = set()
    for steps in product(*((1, -1) if field.indices else (1,) for field in monomial)):
        labels = [
            k for f, step in zip(monomial, steps, strict=True) for k in f.derivatives + f.indices[::step]
        ]
        sign, renamed = relabel(tuple(labels))
        images.add((renamed, sign * (-1) ** steps.count(-1)))
    least, sign = min(images)
    return (0 if (least, -sign) in images else sign), with_labels(monomial, least)


def with_epsilons(
    fields: Sequence[Field], epsilons: Sequence[tuple[int, int, int]]
) -> Iterator[tuple[int, Monomial]]:
    """A product of fields and any number of ε_ijk, as a sum of monomials.

    Here every label is ≥ 0 and stands twice in all. Two ε give a determinant of δ, with δ_ii = 3.
    """
    labels = labels_of(tuple(fields))
    if len(epsilons) < 2:
        names = dict(zip(epsilons[0], EPSILON, strict=True)) if epsilons else {}
        if len(names) == 3 * len(epsilons):
            yield 1, with_labels(tuple(fields), [names.get(k, k) for k in labels])
        return
    for order in permutations(range(3)):
        weight, names = parity(order), {k: k for k in (*labels, *(k for e in epsilons for k in e))}
        for a, b in zip(epsilons[0], (epsilons[1][k] for k in order), strict=True):
            weight *= 3 if names[a] == names[b] else 1
            names = {k: names[a] if name == names[b] else name for k, name in names.items()}
        others = [(names[i], names[j], names[k]) for i, j, k in epsilons[2:]]
        for factor, monomial in with_epsilons(with_labels(tuple(fields), [names[k] for k in labels]), others):
            yield weight * factor, monomial


@cache
def monomial_of(operator: Operator) -> tuple[Rational, Monomial]:
    """The product of a labelled operator's factors, as a multiple of a monomial."""
    fields, epsilons = [], []
    for factor in operator.factors:
        *derivatives, last = factor.split()
        kind, _, letters = last.partition("_")
        indices = tuple(map(ord, letters))
        if kind == "Ft":
            epsilons.append((indices[0], 0, 1))
            kind, indices = "F", (0, 1)
        fields.append(Field(kind, tuple(ord(derivative[-1]) for derivative in derivatives), indices))
    ((weight, monomial),) = with_epsilons(fields, epsilons)
    return Rational(weight, 2 ** len(epsilons)), monomial
