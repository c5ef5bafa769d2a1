"""One loop in three dimensions, for any background of light and heavy scalars and of gauge fields.

It is the expansion of `supertraces.bosons`, about the scalar propagator G/p² with the matrix G = p²/(p² +
m²). G is 1 on the light scalars and commutes with D. A word of mass dimension 2s stands for

    ∫_p p^(−2s) tr(G^n1 X_1 G^n2 X_2 …),

which has no scale unless the loop holds a heavy scalar: what is left is the region p ~ m. Nothing has a pole
at d = 3. The words are covariant only up to total derivatives by p. With p ∂G/∂p = 2 G (1 − G), those say

    (3 − 2s + 2 Σ n_i) I(n) = 2 Σ n_i I(n, with n_i + 1),

which brings the first power of G down to 1.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

from operators.arithmetic import Rational
from operators.lorentz import Contraction, pairings, relabel
from operators.reduction import RENORMALISABLE, reduce
from operators.trees import SPACES, Form, Matrix
from supertraces.bosons import hessian_letters, words_without_ghosts
from supertraces.coefficients import ONE, Coefficient, accumulate
from supertraces.commutators import Pattern, covariant_form
from supertraces.formulas import Formulas, Structure, add_reduced
from supertraces.integrals import Master, mass_dimension
from supertraces.loop import Necklace, in_fields
from supertraces.soft.counting import ORDER, order_of
from supertraces.words import DERIVATIVE, Letter, Letters, Q, Truncation, Word

_G = Letter("G", 0)
_X = Letter("H", 1)  # all of V″ − m²
_HESSIAN = hessian_letters(RENORMALISABLE)


class _Loop(NamedTuple):
    """Letters, each with the power of G that follows it, which is 0 for a gauge field; or one power alone."""

    s: int
    letters: Letters
    powers: tuple[int, ...]


def master(s: int) -> Master:
    """∫_p p^(−2s) of the form beside it."""
    return Master("3d", s)


def one_loop(mixed: bool) -> Formulas:
    """The off-shell formulas. Unless `mixed`, they lack the loops that hold light fields too."""
    sums: dict[tuple[_Loop, int], dict[Pattern, Coefficient]] = {}
    for word, coefficient in _words(mixed).items():
        for share, loop, pattern in _threaded(word):
            for powers, weight in _by_parts(loop.s, loop.powers).items():
                patterns = sums.setdefault((loop._replace(powers=powers), len(pattern.labels)), {})
                accumulate(patterns, pattern, coefficient * share * weight)

    # By parts, ½ ∫ log(p² + m²) = −⅓ ∫ G.
    formulas: Formulas = {(0, 1): {Structure(master(0), Form("trace", (Matrix("G1"),))): -ONE / 3}}
    for (loop, _), patterns in sums.items():
        traces = covariant_form(patterns, len(loop.letters))
        for (trace, coefficient), (factor, necklace) in product(traces.items(), _necklaces(loop, mixed)):
            for monomial, form in in_fields(necklace, trace):
                if order_of(monomial, form) <= ORDER:
                    structure = Structure(master(loop.s), form)
                    add_reduced(formulas, structure, coefficient * factor, monomial, reduce(monomial))
    return formulas


def _words(mixed: bool) -> dict[Word, Coefficient]:
    """Those with a scalar line, averaged over the direction of p."""
    words: dict[Word, Coefficient] = {}
    for word, coefficient in words_without_ghosts({_X: ONE}, (_G,), Truncation(ORDER, 0)):
        if _G in word.letters and (mixed or all(x.head != "U" for x in word.letters)):
            in_three_dimensions = coefficient.subs({"d": 2})  # vectors have d + 1 components there
            for labels, weight in _average(word.labels).items():
                accumulate(words, word._replace(labels=labels), in_three_dimensions * weight)
    return words


@cache
def _average(labels: Contraction) -> dict[Contraction, Rational]:
    """⟨q_i1 … q_i2k⟩ = (−1)^k (Σ over pairings of δ ⋯ δ) / [3 · 5 ⋯ (2k + 1)]."""
    momenta = [place for place, label in enumerate(labels) if label == Q]
    weight = prod((Rational(-1, 2 * k + 3) for k in range(len(momenta) // 2)), start=Rational(1))
    paired = (
        {place: len(labels) + k for k, pair in enumerate(pairs) for place in pair}
        for pairs in pairings(momenta)
    )
    return {relabel(tuple(names.get(*item) for item in enumerate(labels)))[1]: weight for names in paired}


def _threaded(word: Word) -> Iterator[tuple[Rational, _Loop, Pattern]]:
    """The word cut open before each letter from which its letters are least, with equal shares."""
    letters = word.letters
    s = mass_dimension(tuple(x for x in letters if x != _G)) // 2
    starts = [k for k, letter in enumerate(letters) if letter not in (_G, DERIVATIVE)]
    if not starts:
        yield Rational(1), _Loop(s, (), (letters.count(_G),)), Pattern((len(word.labels),), word.labels)
        return
    beads = tuple(letters[k] for k in starts)
    rotations = [beads[n:] + beads[:n] for n in range(len(beads))]
    cuts = [n for n, rotation in enumerate(rotations) if rotation == min(rotations)]
    for n in cuts:
        edges = [*starts[n:], *(k + len(letters) for k in starts[: n + 1])]
        stretches = [(letters * 2)[a:b] for a, b in pairwise(edges)]
        moved = letters[: starts[n]].count(DERIVATIVE)
        _, labels = relabel(word.labels[moved:] + word.labels[:moved])
        powers, runs = (tuple(stretch.count(x) for stretch in stretches) for x in (_G, DERIVATIVE))
        yield Rational(1, len(cuts)), _Loop(s, rotations[n], powers), Pattern(runs, labels)


@cache
def _by_parts(s: int, powers: tuple[int, ...]) -> dict[tuple[int, ...], Rational]:
    """An integral as a sum of those whose first power of G is 1."""
    first, *others = (k for k, n in enumerate(powers) if n)
    if powers[first] == 1:
        return {powers: Rational(1)}
    lower = tuple(n - (k == first) for k, n in enumerate(powers))
    relation = {lower: 3 - 2 * s + 2 * sum(lower)}
    relation |= {tuple(n + (k == other) for k, n in enumerate(lower)): -2 * lower[other] for other in others}
    totals: dict[tuple[int, ...], Rational] = {}
    for term, factor in relation.items():
        for final, weight in _by_parts(s, term).items():
            totals[final] = totals.get(final, Rational(0)) + weight * Rational(factor, 2 * lower[first])
    return totals


def _necklaces(loop: _Loop, mixed: bool) -> Iterator[tuple[Coefficient, Necklace]]:
    """With each term of V″ − m² in the place of X."""
    propagators = [(Letter(f"G{n}", 0),) * bool(n) for n in loop.powers]
    if not loop.letters:
        yield ONE, Necklace("S", propagators[0], ())
        return
    hessian = [letter for letter in _HESSIAN if mixed or letter.fields]
    for letters in product(*(hessian if letter == _X else [letter] for letter in loop.letters)):
        beads = tuple((letter, *after) for letter, after in zip(letters, propagators, strict=True))
        weight = prod((_HESSIAN.get(letter, ONE) for letter in letters), start=ONE)
        yield weight, Necklace(SPACES[letters[0].head][0], (), beads)
