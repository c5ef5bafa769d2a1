"""From cyclic words in D_i to covariant monomials.

A gauge-invariant sum of words is a sum of traces of nested commutators,

    (D_i X) = [D_i, X],        F_ij = [D_i, D_j],

and finding it is linear algebra. Cyclicity of the trace is integration by parts, so it may be used to keep
all derivatives off the first letter. Whatever is left over is not covariant, and raises.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational, row_reduce
from operators.lorentz import Contraction, contractions, relabel, schouten
from operators.monomials import Field, Monomial, labels_of, standard, with_labels
from supertraces.coefficients import Coefficient, accumulate


class NotCovariantError(ArithmeticError):
    """The loop gave a result that is not gauge covariant. This is a fault in cdematch."""


class Pattern(NamedTuple):
    """tr(X_0 D… X_1 D… …): the number of derivatives after each letter, and their contraction.

    Without letters, it has one run of derivatives.
    """

    runs: tuple[int, ...]
    labels: Contraction


# A covariant trace is written as a monomial whose fields are "X", for the letters in their order, and "F".
_Product: TypeAlias = tuple[int | None, ...]  # None for a letter, a label for a derivative


def covariant_form(words: Mapping[Pattern, Coefficient], letters: int) -> dict[Monomial, Coefficient]:
    """Rewrite a sum of words with that many letters and a common number of derivatives."""
    totals: dict[Pattern | Monomial, Coefficient] = {}
    for pattern, coefficient in words.items():
        for column, weight in _solution(letters, len(pattern.labels)).get(pattern, [(pattern, Rational(1))]):
            accumulate(totals, column, coefficient * weight)
    if remainder := {key: value for key, value in totals.items() if isinstance(key, Pattern)}:
        raise NotCovariantError(f"these words with {letters} letters are left over: {remainder}")
    return {key: value for key, value in totals.items() if not isinstance(key, Pattern)}


def _shapes(letters: int, derivatives: int) -> Iterator[Monomial]:
    """Products of the letters and of field strengths that use up the derivatives."""
    if not letters and not derivatives:
        yield ()
    for count in range(derivatives + 1):
        if letters:
            yield from (
                (Field("X", (0,) * count), *rest) for rest in _shapes(letters - 1, derivatives - count)
            )
        if count >= 2:
            yield from (
                (Field("F", (0,) * (count - 2), (0, 0)), *rest)
                for rest in _shapes(letters, derivatives - count)
            )


def _expanded(field: Field) -> list[tuple[int, _Product]]:
    labels = field.derivatives + field.indices[:1]
    terms: list[tuple[int, _Product]] = [(1, field.indices[1:] or (None,))]
    for label in reversed(labels):
        terms = [(s, (label, *p)) for s, p in terms] + [(-s, (*p, label)) for s, p in terms]
    return terms


def _pattern(product: _Product) -> tuple[int, Pattern]:
    starts = [k for k, item in enumerate(product) if item is None]
    runs = tuple(b - a - 1 for a, b in zip(starts, [*starts[1:], len(product)], strict=False)) or (
        len(product),
    )
    sign, labels = relabel(tuple(item for item in product if item is not None))
    return sign, Pattern(runs, labels)


def _words(monomial: Monomial) -> dict[Pattern, int]:
    products: list[tuple[int, _Product]] = [(1, ())]
    for field in monomial:
        products = [(s * t, p + q) for s, p in products for t, q in _expanded(field)]
    words: Counter[Pattern] = Counter()
    for weight, product in products:
        sign, pattern = _pattern(product)
        words[pattern] += sign * weight
    return words


def _vanishing(pattern: Pattern, letters: int) -> Iterator[dict[Pattern, int]]:
    relations = list(schouten(pattern.labels))
    if not letters:
        relations.append([(1, pattern.labels), (-1, pattern.labels[1:] + pattern.labels[:1])])
    for relation in relations:
        words: Counter[Pattern] = Counter()
        for weight, image in relation:
            sign, labels = relabel(image)
            words[Pattern(pattern.runs, labels)] += sign * weight
        yield words


@cache
def _solution(letters: int, derivatives: int) -> dict[Pattern, list[tuple[Pattern | Monomial, Rational]]]:
    """Each word that is not independent, as a sum of covariant traces and of other words."""
    first = (Field("X"),) * bool(letters)
    shapes = [first + shape for shape in _shapes(max(letters - 1, 0), derivatives)]
    images = (
        standard(with_labels(shape, labels)) for shape in shapes for labels in contractions(derivatives)
    )
    # Row reduction prefers the last columns, so put the traces with the fewest derivatives there.
    traces = sorted({m for sign, m in images if sign}, key=lambda m: (len(m), labels_of(m), m))
    expansions = [_words(trace) for trace in traces]
    runs = sorted({pattern.runs for words in expansions for pattern in words})
    patterns = [Pattern(run, labels) for run in runs for labels in contractions(derivatives)]

    position = {pattern: k for k, pattern in enumerate(patterns)}
    sums = expansions + [words for pattern in patterns for words in _vanishing(pattern, letters)]
    rows = [{position[pattern]: Rational(n) for pattern, n in words.items()} for words in sums]
    for k in range(len(traces)):
        rows[k][len(patterns) + k] = Rational(-1)
    columns: list[Pattern | Monomial] = [*patterns, *traces]
    return {
        patterns[pivot]: [(columns[k], -value) for k, value in rest.items()]
        for pivot, rest in row_reduce(rows, len(columns)).items()
        if pivot < len(patterns)
    }
