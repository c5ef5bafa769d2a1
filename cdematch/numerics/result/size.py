"""How large a model may be for its transitions. This is known before any work is done.

A quartic coupling turns a pair of scalars into any other with the same charges and parities. With P such
pairs there are P² couplings, and their loops have P³ terms.
"""

from collections import Counter
from itertools import combinations_with_replacement

from cdematch.basis.species import Spaces, Species
from cdematch.errors import CdematchError
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.model.couplings import POTENTIAL
from cdematch.model.field_theory import FieldTheory
from cdematch.model.parities import Parities, parities_of
from cdematch.stages.ultrasoft import UltrasoftLagrangian

MOST_MULTIPLETS, MOST_ULTRASOFT_MULTIPLETS = 45, 20  # what the basis takes for four fields, and for six
MOST_PAIRS, MOST_SOFTLY_MIXED_PAIRS = 45, 100  # A soft term adds 3d couplings, but no running ones.


def require_searchable(lagrangian: Lagrangian3d) -> None:
    model, is_ultrasoft = lagrangian.origin, isinstance(lagrangian, UltrasoftLagrangian)
    count = sum(1 + (multiplet.kind == "complex") for multiplet in model.content.scalars)
    if count > (most := MOST_ULTRASOFT_MULTIPLETS if is_ultrasoft else MOST_MULTIPLETS):
        raise CdematchError(
            f"the model has {count} scalar multiplets, with each complex one counted twice, but transitions "
            f"{'in an ultrasoft theory ' * is_ultrasoft}take at most {most}; join alike scalars into one "
            "multiplet of a global symmetry, such as SO(N)"
        )
    for most, ignored in (MOST_PAIRS, POTENTIAL[:3]), (MOST_SOFTLY_MIXED_PAIRS, ()):
        if (count := _alike_pairs(model, parities_of(model, ignored))) > most:
            raise CdematchError(
                f"{count} pairs of the model's scalar multiplets can turn into each other, but transitions "
                f"take at most {most}; leave out terms that mix the scalars, or declare a symmetry"
            )


def _alike_pairs(model: FieldTheory, parities: Parities) -> int:
    """The greatest number of pairs with the same parities, and charges under each U(1) and Z_N."""
    spaces = Spaces(model.content)
    kinds, counts = dict[int, list[tuple[Species, ...]]](), Counter[tuple[Species, ...]]()
    for pair in combinations_with_replacement(spaces.species["s"], 2):
        known = kinds.setdefault(parities[pair[0].owner.name] ^ parities[pair[1].owner.name], [])
        kind = next((x for x in known if spaces.is_neutral([*x, *map(spaces.conjugate, pair)])), pair)
        known += [pair] * (kind is pair)
        counts[kind] += 1
    return max(counts.values(), default=0)
