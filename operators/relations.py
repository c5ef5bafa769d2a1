"""The identities among covariant monomials.

    integration by parts    D_i C(X, Y, …) = 0
    commutator              D_i D_j X − D_j D_i X = act(F_ij, X)
    Bianchi                 D_i F_jk + D_j F_ki + D_k F_ij = 0
    Schouten                see `operators.lorentz`

and the equations of motion of L = ½ (D R)² + V + ½ (D A0)² + ½ act(A0, R)² + ¼ F²:

    D² R     = V′(R) − act(A0, act(A0, R))
    D² A0    = current(R, act(A0, R))
    D_i F_ij = current(R, D_j R) + current(A0, D_j A0)
"""

from collections.abc import Iterator
from itertools import product
from math import factorial
from typing import NamedTuple

from operators.arithmetic import Rational
from operators.lorentz import schouten, swap
from operators.monomials import Field, Monomial, labels_of, replaced, slots_of, with_labels
from operators.trees import Vector, act, current, force, slot


class Term(NamedTuple):
    """weight × C(arguments), where the arguments are built from the slots of the monomial."""

    weight: Rational
    monomial: Monomial
    arguments: tuple[Vector, ...]


def plain(weight: int, monomial: Monomial) -> Term:
    return Term(Rational(weight), monomial, slots_of(monomial))


def _composite(weight: Rational, monomial: Monomial, position: int, fields: Monomial, vector: Vector) -> Term:
    """One field replaced by a vector, which is built from several fields that go to the end."""
    others = replaced(monomial, position)
    slots = slots_of(others)
    return Term(weight, others + fields, (*slots[:position], vector, *slots[position:]))


def identities(monomial: Monomial) -> Iterator[list[Term]]:
    """The vanishing sums that contain this monomial."""
    labels = labels_of(monomial)
    for relation in schouten(labels):
        yield [plain(sign, with_labels(monomial, image)) for sign, image in relation]
    for position, field in enumerate(monomial):
        if not field.derivatives:
            continue
        outer, stripped = field.derivatives[0], field._replace(derivatives=field.derivatives[1:])
        inside = replaced(monomial, position, stripped)
        yield [
            plain(1, replaced(inside, k, f._replace(derivatives=(outer, *f.derivatives))))
            for k, f in enumerate(inside)
        ]
        for depth in range(len(field.derivatives) - 1):
            yield list(_commutator(monomial, position, depth))
        if field.indices:
            i, j, k = field.derivatives[-1], *field.indices
            cycle = [
                Field("F", (*field.derivatives[:-1], a), (b, c))
                for a, b, c in ((i, j, k), (j, k, i), (k, i, j))
            ]
            yield [plain(1, replaced(monomial, position, image)) for image in cycle]


def leibniz(derivatives: tuple[int, ...], count: int) -> Iterator[tuple[tuple[int, ...], ...]]:
    """Every way to share derivatives among the factors of a product."""
    for owners in product(range(count), repeat=len(derivatives)):
        yield tuple(
            tuple(i for i, owner in zip(derivatives, owners, strict=True) if owner == k) for k in range(count)
        )


def _commutator(monomial: Monomial, position: int, depth: int) -> Iterator[Term]:
    field = monomial[position]
    outer, pair, inner = (
        field.derivatives[:depth],
        field.derivatives[depth:][:2],
        field.derivatives[depth + 2 :],
    )
    yield plain(1, monomial)
    yield plain(
        -1,
        replaced(monomial, position, field._replace(derivatives=swap(field.derivatives, depth, depth + 1))),
    )
    vector = act(slot(len(monomial) - 1, "a"), slot(len(monomial), field.index_kind))
    for on_strength, on_field in leibniz(outer, 2):
        fields = Field("F", on_strength, pair), field._replace(derivatives=on_field + inner)
        yield _composite(Rational(-1), monomial, position, fields, vector)


def has_equation_of_motion(field: Field) -> bool:
    """Whether the field is D² R, D² A0 or D_i F_ij, with its indices in just that order."""
    labels = field.derivatives + field.indices
    return len(field.derivatives) == (1 if field.indices else 2) and labels[0] == labels[1]


def equation_of_motion(monomial: Monomial, position: int, degree: int) -> Iterator[Term]:
    """The monomial with one field replaced by the right side of its equation of motion. V has that degree."""
    field, first = monomial[position], len(monomial) - 1
    scalar, temporal = Field("R"), Field("A0")
    s, a = ([slot(first + k, index) for k in range(degree - 1)] for index in "sa")
    sides: list[tuple[Rational, Monomial, Vector]]
    if field.kind == "R":
        sides = [(Rational(1, factorial(n)), (scalar,) * n, force(*s[:n])) for n in range(degree)]
        sides.append((Rational(-1), (temporal, temporal, scalar), act(a[0], act(a[1], s[2]))))
    elif field.kind == "A0":
        sides = [(Rational(1), (scalar, temporal, scalar), current(s[0], act(a[1], s[2])))]
    else:
        sides = [
            (Rational(1), (Field(kind), Field(kind, field.indices[1:])), current(*slots[:2]))
            for kind, slots in (("R", s), ("A0", a))
        ]
    for weight, fields, vector in sides:
        yield _composite(weight, monomial, position, fields, vector)
