"""The gauge couplings of a field content.

With the components φ = W R of a multiplet:   gvvv = g f,   gvff = g W† T W,   gvss = i g W† T W

A complex scalar adds the complex conjugate to gvss, for φ†.
"""

from collections.abc import Iterator

import sympy

from cdematch.exact import ONE, Number
from cdematch.exact.matrices import Frame
from cdematch.fields import Multiplet
from cdematch.groups import SimpleGroup
from cdematch.groups.representation import generators_on
from cdematch.model.building.matter import Fields
from cdematch.model.building.symmetry import Symmetry
from cdematch.tensors.storage import Index, Parts, scaled

_WEIGHTS = {"real": -1, "complex": -2}  # i x is −Im x for a real field, and i x + c.c. twice that


def gauge_tensors(fields: Fields) -> dict[str, Parts]:
    terms: dict[str, list[tuple[sympy.Expr, dict[Index, Number]]]] = {"gvvv": [], "gvss": [], "gvff": []}
    symmetry = fields.symmetry
    for position, (factor, group) in enumerate(zip(symmetry.factors, symmetry.groups, strict=True)):
        if factor.coupling is None:
            continue
        first = min(factor.embedding[0])
        if group:
            constants = group.structure_constants.items()
            terms["gvvv"].append((factor.coupling, {tuple(first + a for a in i): f for i, f in constants}))
        for multiplet in (*fields.scalars, *fields.weyl):
            charge = sympy.S.One if multiplet.representations[position] else multiplet.charges[position]
            if charge != 0:
                name = "gvff" if multiplet.kind == "weyl" else "gvss"
                terms[name].append((factor.coupling * charge, dict(_entries(multiplet, position, first))))
    return {name: scaled(summands) for name, summands in terms.items()}


def _entries(multiplet: Multiplet, position: int, first: int) -> Iterator[tuple[Index, Number]]:
    """Those of gvff or gvss for one factor, with g = 1 and unit charge."""
    back = Frame(multiplet.embedding).inverse()
    unit = {(k, k): ONE for k in range(len(multiplet.embedding))}
    for a, generator in enumerate(generators_on(multiplet.representations, position) or [unit], first):
        for index, x in back(generator).items():
            yield (a, *index), x if multiplet.kind == "weyl" else _WEIGHTS[multiplet.kind] * x.imag


def cartan_part(gvff: Parts, symmetry: Symmetry) -> Parts:
    """gvff on a Cartan subalgebra. That fixes the anomaly, an invariant polynomial, at far less cost."""
    kept = {
        min(factor.embedding[a])
        for factor, group in zip(symmetry.factors, symmetry.groups, strict=True)
        if factor.embedding
        for a in (commuting_generators(group) if group else [0])
    }
    return scaled((g, {i: n for i, n in entries.items() if i[0] in kept}) for g, entries in gvff.items())


def commuting_generators(group: SimpleGroup) -> list[int]:
    """In the standard bases, a search from the end finds as many commuting generators as the rank."""
    clashes = {(a, b) for a, b, _ in group.structure_constants}
    chosen: list[int] = []
    for a in reversed(range(group.dimension)):
        if not any((a, b) in clashes for b in chosen):
            chosen.append(a)
    return chosen
