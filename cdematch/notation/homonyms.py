"""A name such as d2 that is a parameter and a generation of a fermion: the term decides which it is."""

from collections.abc import Sequence
from itertools import product

from cdematch.exact import Polynomial
from cdematch.notation.context.scope import Scope
from cdematch.notation.meaning.interpretation import terms_of
from cdematch.notation.meaning.term import Monomial, total_components
from cdematch.notation.products.expansion import Expansion
from cdematch.notation.products.words import MeaningError, Word, atoms, limit_terms
from cdematch.notation.syntax import nodes

_MAX_HOMONYMS = 10


def settle(body: nodes.Node, homonyms: Sequence[nodes.Homonym], scope: Scope) -> None:
    """Give the homonyms in a summand the one reading that has a meaning."""
    name, at = homonyms[0].fermion.field.name, homonyms[0].at
    if len(homonyms) > _MAX_HOMONYMS:
        raise MeaningError(f"a term may have {_MAX_HOMONYMS} names like {name}; split this one", at)

    def choose(reading: Sequence[bool]) -> None:
        for homonym, is_fermion in zip(homonyms, reading, strict=True):
            homonym.is_fermion = is_fermion

    meanings: list[tuple[Sequence[bool], dict[Monomial, Polynomial]]] = []
    plausible: list[Sequence[bool]] = []
    steps = 0
    for reading in product((False, True), repeat=len(homonyms)):
        choose(reading)
        limit_terms(steps // 10, at)
        try:
            words = Expansion(scope).words(body)
            steps += len(words)
            if all(_fermions(word) in (0, 2) for word in words):
                plausible.append(reading)
                meanings.append(
                    (reading, total_components(t for w in words for t in terms_of(w, scope, "", at)))
                )
        except MeaningError:
            continue
    if any(meaning != meanings[0][1] for _, meaning in meanings):
        hand = "L" if homonyms[0].fermion.field.parts.left else "R"
        raise MeaningError(
            f"{name} can be the parameter or the fermion here; write {name}_{hand}, or rename the parameter",
            at,
        )
    # Without a meaning, the most plausible reading gives the error.
    choose(meanings[0][0] if meanings else plausible[0] if plausible else [False] * len(homonyms))


def _fermions(word: Word) -> int:
    return sum(atom.field is not None and atom.field.kind == "fermion" for atom in atoms(word.items))
