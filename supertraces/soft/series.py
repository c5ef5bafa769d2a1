"""Scalar vectors as series in the light fields, and their substitution into a Lagrangian.

With m² the heavy mass matrix and V the rest of the potential, the heavy part S of R = φ + S solves

    m² S = D² S − V′(φ + S),

order by order. A term of a series is a product of light fields with derivatives, and a vector in their slots.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import factorial, prod
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL
from operators.lorentz import relabel
from operators.monomials import Field, Monomial, dimension_of, labels_of, monomial_of, slots_of, with_labels
from operators.reduction import Unlabelled, reduce
from operators.relations import leibniz
from operators.trees import Tree, Vector, force, leaf, ordered, slot, substitute
from supertraces.coefficients import Coefficient
from supertraces.formulas import Formulas, Structure, add_reduced
from supertraces.redefinitions import in_slots
from supertraces.soft.counting import ORDER, inverse, is_heavy, order_of


@dataclass(frozen=True, eq=False)
class Composite:
    weight: Rational
    fields: Monomial
    vector: Vector

    @cached_property
    def order(self) -> int:
        return order_of(self.fields, self.vector)


class Term(NamedTuple):
    """A term of a Lagrangian, whose form holds the slots of the monomial."""

    coefficient: Coefficient
    monomial: Monomial
    structure: Structure

    @property
    def order(self) -> int:
        return order_of(self.monomial, self.structure.form)


Series: TypeAlias = list[Composite]
SCALAR = Field("R")
LIGHT_FIELD = Composite(Rational(1), (SCALAR,), slot(0, "s"))


def heavy_field(light_field: Series, sources: Collection[int], up_to: int) -> Series:
    """S. `sources` has the numbers of light legs with which couplings have one heavy leg."""
    series: Series = []
    for order in range(2, up_to + 1):
        forces = gradient(light_field + series, inverse, order)
        series = [replace(term, vector=inverse(term.vector)) for term in laplacian(series, order)]
        series += negated([term for term in forces if _has_source(term.vector.args[0].args, sources)])
    return series


def _has_source(legs: Sequence[Tree], sources: Collection[int]) -> bool:
    return len(legs) in sources or any(map(is_heavy, legs))


def gradient(field: Series, part: Callable[[Vector], Vector], order: int) -> Series:
    """The light part of V′, or the inverse mass matrix times its heavy part, up to an order."""
    series = []
    for legs in range(4):
        for choice in _multisets(field, legs, order):
            ((fields, vectors),) = _placed((SCALAR,) * legs, dict(enumerate(choice)))
            if part is inverse and legs == 1 and is_heavy(vectors[0]):
                continue  # that is m²
            weight = prod(term.weight for term in choice) * Rational(1, _symmetry(choice))
            series.append(Composite(weight, fields, part(force(*vectors))))
    return [term for term in series if term.order <= order]


def _symmetry(choice: Sequence[Composite]) -> int:
    return prod(map(factorial, Counter(choice).values()))


def _multisets(series: Series, count: int, order: int) -> Iterator[tuple[Composite, ...]]:
    if not count:
        yield ()
        return
    for k, first in enumerate(series):
        if first.order + count - 1 <= order:
            yield from ((first, *rest) for rest in _multisets(series[k:], count - 1, order - first.order))


def laplacian(series: Series, order: int) -> Series:
    return merged(
        Composite(term.weight, fields, vector)
        for term in series
        if term.order + 2 <= order
        for fields, (vector,) in _placed((Field("R", (0, 0)),), {0: term})
    )


def merged(terms: Iterable[Composite]) -> Series:
    """With the terms added up that differ only in the order of their fields."""
    totals: dict[Tree, Composite] = {}
    for term in terms:
        fields = with_labels(term.fields, relabel(labels_of(term.fields))[1])
        names = {s: leaf(str(f.derivatives), "s") for s, f in zip(slots_of(fields), fields, strict=True)}
        _, key = ordered(substitute(term.vector, names))
        totals[key] = replace(term, weight=term.weight + totals[key].weight) if key in totals else term
    return [term for term in totals.values() if term.weight]


def negated(series: Series) -> Series:
    return [replace(term, weight=-term.weight) for term in series]


def _placed(
    monomial: Monomial, composites: Mapping[int, Composite]
) -> Iterator[tuple[Monomial, tuple[Vector, ...]]]:
    """Composites in the place of some fields: the new monomials, and the vectors in the old slots."""
    unused, position = max(labels_of(monomial), default=0) + 1, 0
    choices: list[list[Monomial]] = []
    vectors = []
    for k, field in enumerate(monomial):
        if k not in composites:
            choices.append([(field,)])
            vectors.append(slot(position, field.index_kind))
            position += 1
            continue
        fields, vector = composites[k].fields, composites[k].vector
        fields = with_labels(fields, [label + unused for label in labels_of(fields)])
        ways = leibniz(field.derivatives, len(fields))
        choices.append(
            [
                tuple(Field("R", new + f.derivatives) for new, f in zip(way, fields, strict=True))
                for way in ways
            ]
        )
        moved = {old: slot(position + n, "s") for n, old in enumerate(slots_of(fields))}
        vectors.append(substitute(vector, moved))
        unused, position = max(labels_of(fields), default=unused) + 1, position + len(fields)
    for choice in product(*choices):
        yield tuple(field for fields in choice for field in fields), tuple(vectors)


def substituted(term: Term, series: Mapping[int, Series]) -> Iterator[Term]:
    """The term with a series in the place of some of its scalars, which are given by position."""
    master, form = term.structure
    # At tree level a coupling's order falls where a leg turns heavy, so only the fields limit the choices.
    room = ORDER - (term.order if master else dimension_of(term.monomial))
    for choice in _choices(list(series.values()), room):
        coefficient = term.coefficient * prod(composite.weight for composite in choice)
        for monomial, vectors in _placed(term.monomial, dict(zip(series, choice, strict=True))):
            new = substitute(form, dict(zip(slots_of(term.monomial), vectors, strict=True)))
            if order_of(monomial, new) <= ORDER:
                yield Term(coefficient, monomial, Structure(master, new))


def _choices(series: Sequence[Series], room: int) -> Iterator[tuple[Composite, ...]]:
    """One term of each series. What they add to the order of as many light fields is at most `room`."""
    if not series:
        yield ()
        return
    for first in series[0]:
        if first.order <= room + 1:
            yield from ((first, *rest) for rest in _choices(series[1:], room + 1 - first.order))


def in_background(terms: Iterator[Term], field: Series) -> Iterator[Term]:
    """The terms with a series for each of their scalars."""
    for term in terms:
        scalars = [k for k, factor in enumerate(term.monomial) if factor.kind == "R"]
        yield from substituted(term, dict.fromkeys(scalars, field))


def terms_of(formulas: Formulas) -> Iterator[Term]:
    for label, formula in formulas.items():
        assert not isinstance(label, Unlabelled)
        monomial = monomial_of(OFF_SHELL[label])[1]
        for structure, coefficient in in_slots(OFF_SHELL[label], formula):
            yield Term(coefficient, monomial, structure)


def collected(terms: Iterator[Term]) -> Formulas:
    """The terms in the off-shell basis."""
    formulas: Formulas = {}
    for coefficient, monomial, structure in terms:
        add_reduced(formulas, structure, coefficient, monomial, reduce(monomial))
    return formulas
