"""The spatial indices of a word: Leibniz's rule, the sum over time, and dual field strengths.

F_i0 = D_i A0 = −F_0i        F̃_i = ½ ε_ijk F_jk
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, product
from math import prod

from cdematch.notation.characters.unicode import GREEK
from cdematch.notation.meaning.term import TIME, Slot
from cdematch.notation.products.words import Atom, Index, MeaningError, Word, limit_terms

Epsilons = tuple[tuple[int, ...], ...]


def spatial_structures(
    word: Word, fields: Sequence[Atom], slots: Sequence[Slot], marks: Sequence[Atom]
) -> Iterator[tuple[Fraction, tuple[Slot, ...], Epsilons]]:
    """The weight, the slots with their labels, and the ε's of each term."""
    pairs = [pair for pair in word.pairs if pair[0].is_spatial]
    for atom in [*fields, *marks]:
        if len(atom.spatial) in (1, 3) or atom.kind == "delta":
            for index in (i for i in atom.spatial if i.name == "0" or i.name in GREEK.values()):
                raise MeaningError(
                    "ε, δ and dual field strengths take spatial indices, such as i and j", index.at
                )
    label = {index: k for k, pair in enumerate(pairs, 1) for index in pair}
    for delta in (mark for mark in marks if mark.kind == "delta" and mark.spatial):
        a, b = (label[index] for index in delta.spatial)
        if a == b:
            raise MeaningError("δ_ii depends on the number of dimensions; write the number", delta.at)
        label = {index: a if k == b else k for index, k in label.items()}
    four_dimensional = [k for k, pair in enumerate(pairs, 1) if pair[0].name in GREEK.values()]
    reach: dict[Index, list[int]] = {}
    for position, atom in enumerate(fields):
        for index in atom.derivatives:
            reach.setdefault(index, []).append(position)
    if fields:
        limit_terms(prod(map(len, reach.values())) << len(four_dimensional), fields[0].at)

    fresh = count(len(pairs) + 1)
    epsilons = [tuple(label[i] for i in mark.spatial) for mark in marks if len(mark.spatial) == 3]
    duals = {k: (next(fresh), next(fresh)) for k, atom in enumerate(fields) if len(atom.spatial) == 1}
    epsilons += [(label[fields[k].spatial[0]], *pair) for k, pair in duals.items()]

    for times in product((False, True), repeat=len(four_dimensional)):
        temporal = {k for k, is_time in zip(four_dimensional, times, strict=True) if is_time}
        value = {index: k for index, k in label.items() if k not in temporal}
        for places in product(*reach.values()):
            place = dict(zip(reach, places, strict=True))
            weight, labelled = Fraction(1, 2 ** len(duals)), []
            for k, (atom, slot) in enumerate(zip(fields, slots, strict=True)):
                derivatives = tuple(value.get(i, TIME) for i in atom.derivatives if place[i] == k)
                spatial = duals.get(k) or tuple(value.get(i, TIME) for i in atom.spatial)
                if spatial and spatial[0] == spatial[1]:
                    weight *= 0
                elif TIME in spatial:
                    weight *= -1 if spatial[0] == TIME else 1
                    slot, derivatives, spatial = slot._replace(kind="A0"), (*derivatives, max(spatial)), ()
                labelled.append(slot._replace(derivatives=derivatives, spatial=spatial))
            if weight:
                yield weight, tuple(labelled), tuple(epsilons)
