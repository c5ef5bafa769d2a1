"""The one-loop Lagrangian in the off-shell basis: expand, integrate, find the commutators, reduce."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from operators.arithmetic import Rational
from operators.lorentz import relabel
from operators.monomials import Field, Monomial
from operators.reduction import reduce
from operators.relations import leibniz
from operators.trees import SPACES, Form, Matrix, slot
from supertraces.bosons import bosonic_words
from supertraces.coefficients import Coefficient, accumulate
from supertraces.commutators import Pattern, covariant_form
from supertraces.fermions import fermionic_words
from supertraces.formulas import Formulas, Structure, add_reduced
from supertraces.integrals import Master, StaticWord, integrate
from supertraces.words import DERIVATIVE, TEMPORAL, Letters, Truncation


class Necklace(NamedTuple):
    """A word without its derivatives. Each bead is a letter with fields, and the masses that follow it.

    Where the only fields are A0, the masses commute with everything and are kept apart.
    """

    space: str
    masses: Letters
    beads: tuple[Letters, ...]


def one_loop(truncation: Truncation) -> Formulas:
    """Derive the formulas of all operators within the truncation."""
    static: dict[tuple[Master, StaticWord], Coefficient] = {}
    for statistics, words in (("B", bosonic_words(truncation)), ("F", fermionic_words(truncation))):
        for word, coefficient in words.items():
            for master, static_word, factor in integrate(word, statistics):
                accumulate(static, (master, static_word), coefficient * factor)

    sums: dict[tuple[Master, Necklace, int], dict[Pattern, Coefficient]] = {}
    for (master, static_word), coefficient in static.items():
        for weight, necklace, pattern in _threaded(static_word):
            accumulate(
                sums.setdefault((master, necklace, len(pattern.labels)), {}), pattern, coefficient * weight
            )

    formulas: Formulas = {}
    for (master, necklace, _), patterns in sums.items():
        for trace, coefficient in covariant_form(patterns, len(necklace.beads)).items():
            for monomial, form in in_fields(necklace, trace):
                add_reduced(formulas, Structure(master, form), coefficient, monomial, reduce(monomial))
    return {target: formula for target, formula in formulas.items() if formula}


def _space_after(space: str, letters: Letters) -> str:
    return next((SPACES[x.head][1] for x in reversed(letters) if x.head in SPACES), space)


@cache
def _rotations(space: str, letters: Letters) -> tuple[Necklace, list[tuple[int, tuple[int, ...]]]]:
    """The least rotation of a word's necklace, and for each way to reach it: the number of derivatives that
    go round to the end, and the runs of derivatives."""
    masses: Letters = ()
    # Masses at the start go round to the last matrix, past the derivatives that end the word.
    leading = next((k for k, letter in enumerate(letters) if letter.fields), len(letters))
    matrices = [k for k, letter in enumerate(letters) if letter.fields and letter.head in SPACES]
    if matrices:
        end = max(k for k, letter in enumerate(letters) if letter.head in SPACES) + 1
        space = _space_after(space, letters[:leading])
        letters = letters[leading:end] + letters[:leading] + letters[end:]
    else:
        # Taking one fermion mass round the trace turns ψ into ψ†, which cancels the terms with ε.
        masses, letters = letters[:leading], letters[leading:]
        space, masses = min((space, masses), (_space_after(space, masses[:1]), masses[1:] + masses[:1]))

    starts = [k for k, letter in enumerate(letters) if letter.fields and letter != DERIVATIVE]
    if not starts:
        return Necklace(space, masses, ()), [(0, (len(letters),))]
    found: dict[Necklace, list[tuple[int, tuple[int, ...]]]] = {}
    for n, start in enumerate(starts):
        edges = [*starts[n:], *(k + len(letters) for k in starts[: n + 1])]
        stretches = [(letters * 2)[a:b] for a, b in pairwise(edges)]
        beads = tuple(tuple(x for x in stretch if x != DERIVATIVE) for stretch in stretches)
        found.setdefault(Necklace(_space_after(space, letters[:start]), masses, beads), []).append(
            (letters[:start].count(DERIVATIVE), tuple(stretch.count(DERIVATIVE) for stretch in stretches))
        )
    return min(found.items())


def _threaded(word: StaticWord) -> Iterator[tuple[Rational, Necklace, Pattern]]:
    """A symmetric necklace can be cut open in several places, and each gets an equal share."""
    necklace, cuts = _rotations(word.space, word.letters)
    for moved, runs in cuts:
        sign, labels = relabel(word.labels[moved:] + word.labels[:moved])
        yield Rational(sign, len(cuts)), necklace, Pattern(runs, labels)


def in_fields(necklace: Necklace, trace: Monomial) -> Iterator[tuple[Monomial, Form]]:
    """Put the beads into a covariant trace, and their derivatives onto their fields."""
    space, beads = necklace.space, iter(necklace.beads)
    matrices = [Matrix(mass.head) for mass in necklace.masses]
    choices: list[list[Monomial]] = []
    position = 0
    for factor in trace:
        bead = next(beads) if factor.kind == "X" else (TEMPORAL,)
        if bead[0] == TEMPORAL:  # A0 and F both act through the generators of the space they stand in.
            head, index, kind = "g" + space, "a", "A0" if factor.kind == "X" else "F"
        else:
            head, index, kind = bead[0].head, "s", "R"
        count = bead[0].fields
        matrices.append(Matrix(head, tuple(slot(position + k, index) for k in range(count))))
        matrices += [Matrix(mass.head) for mass in bead[1:]]
        shares = leibniz(factor.derivatives, count)
        choices.append([tuple(Field(kind, share, factor.indices) for share in way) for way in shares])
        space, position = _space_after(space, bead), position + count
    form = Form("trace", tuple(matrices) or (Matrix("one" + space),))
    for choice in product(*choices):
        yield tuple(field for fields in choice for field in fields), form
