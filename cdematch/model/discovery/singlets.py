"""The O(n) and SU(n) symmetries among scalars that no simple factor acts on, found from the couplings."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import sympy

from cdematch.exact import ONE, I, Number
from cdematch.exact.matrices import collect
from cdematch.fields import Content, Factor, Multiplet
from cdematch.groups.simple import simple_group
from cdematch.model.couplings import POTENTIAL, Couplings
from cdematch.model.validation import variation
from cdematch.tensors.storage import Index, Parts
from cdematch.tensors.tensor import storage_of

_SMALLEST_VECTOR = 4


def with_global_symmetry(content: Content, couplings: Couplings) -> Content:
    """Join the fields that can be rotated into each other into vectors of global SO(n) and SU(n) factors."""
    singlets = [m for m in content.scalars if len(m.embedding) == 1 and m.is_resolved]
    vectors = []
    while len(singlets) >= _SMALLEST_VECTOR:
        # Rotations of one member into all the others generate the whole group.
        members = [singlets[0], *_partners(singlets[0], singlets[1:], couplings)]
        singlets = [singlet for singlet in singlets if singlet not in members]
        if len(members) >= _SMALLEST_VECTOR:
            vectors.append(members)
    groups = [simple_group("SO" if members[0].kind == "real" else "SU", len(members)) for members in vectors]

    def extended(multiplet: Multiplet) -> Multiplet:
        own = [
            group.defining if multiplet is members[0] else None
            for group, members in zip(groups, vectors, strict=True)
        ]
        members = next((members for members in vectors if multiplet is members[0]), [multiplet])
        return replace(
            multiplet,
            representations=(*multiplet.representations, *own),
            charges=multiplet.charges + (sympy.S.Zero,) * len(groups),
            embedding=tuple(row for member in members for row in member.embedding),
        )

    scalars = [extended(m) for m in content.scalars if not any(m in members[1:] for members in vectors)]
    factors = [Factor(f"O{k}", g.name, None, (), g.adjoint, g.defining) for k, g in enumerate(groups, 1)]
    return Content((*content.factors, *factors), tuple(scalars), tuple(map(extended, content.fermions)))


def _partners(first: Multiplet, others: Sequence[Multiplet], couplings: Couplings) -> list[Multiplet]:
    """The χ for which δφ = c χ, δχ = −c* φ leaves L unchanged, with c = 1 and, if they are complex, c = i."""
    alike = [other for other in others if (other.kind, other.charges) == (first.kind, first.charges)]
    trials = list(product(alike, [ONE] if first.kind == "real" else [ONE, I]))
    gvss: dict[Index, Number] = collect(
        (index, sign * (x.conjugate() * c * y).real)
        for a, (other, c) in enumerate(trials)
        for (s, x), (t, y) in product(first.embedding[0].items(), other.embedding[0].items())
        for index, sign in (((a, s, t), 1), ((a, t, s), -1))
    )
    tensors: dict[str, Parts] = {**couplings.tensors, "gvss": {sympy.S.One: gvss}, "gvff": {}}
    rotated = Couplings({**couplings.sizes, "a": len(trials)}, tensors)
    changes = (storage_of(variation(rotated, name)) for name in (*POTENTIAL, "Y"))
    broken = {trials[index[0]][0] for change in changes for index in change.support()}
    return [other for other in alike if other not in broken]
