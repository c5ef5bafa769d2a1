"""The gauge couplings of a field content.

With the components φ = W R of a multiplet:   gvff = g W† T W,   gvss = i g W† T W

A complex scalar adds the complex conjugate to gvss, for φ†. gvvv = g f is gvss of a real adjoint multiplet.
"""

from collections.abc import Sequence

import sympy

from cdematch.exact import ONE, Number
from cdematch.exact.matrices import Frame, SparseMatrix, Vector, collect
from cdematch.fields import Content, Factor
from cdematch.groups import SimpleGroup
from cdematch.groups.representation import generators_on
from cdematch.model.building.symmetry import Symmetry
from cdematch.tensors.storage import Index, Parts, scaled

_WEIGHTS = {"real": -1, "complex": -2}  # i x is −Im x for a real field, and i x + c.c. twice that


def gauge_tensors(content: Content, couplings: Sequence[sympy.Expr | None]) -> dict[str, Parts]:
    """gvvv, gvss and gvff, with this coupling for each factor. One that has None is left out."""
    terms: dict[str, list[tuple[sympy.Expr, dict[Index, Number]]]] = {"gvvv": [], "gvss": [], "gvff": []}
    for position, (factor, coupling) in enumerate(zip(content.factors, couplings, strict=True)):
        if coupling is None:
            continue
        if factor.adjoint:
            terms["gvvv"].append(
                (coupling, _entries(factor, factor.adjoint.generators, factor.embedding, "real"))
            )
        for multiplet in (*content.scalars, *content.fermions):
            charge = sympy.S.One if multiplet.representations[position] else multiplet.charges[position]
            if charge != 0:
                unit = {(k, k): ONE for k in range(len(multiplet.embedding))}
                generators = generators_on(multiplet.representations, position) or [unit]
                entries = _entries(factor, generators, multiplet.embedding, multiplet.kind)
                terms["gvff" if multiplet.kind == "weyl" else "gvss"].append((coupling * charge, entries))
    return {name: scaled(summands) for name, summands in terms.items()}


def _entries(
    factor: Factor, generators: Sequence[SparseMatrix], rows: Sequence[Vector], kind: str
) -> dict[Index, Number]:
    back = Frame(rows).inverse()
    weighted = (
        ((a, *index), c * (x if kind == "weyl" else _WEIGHTS[kind] * x.imag))
        for axis, generator in zip(factor.embedding, generators, strict=True)
        for index, x in back(generator).items()
        for a, c in axis.items()
    )
    return collect(weighted)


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
