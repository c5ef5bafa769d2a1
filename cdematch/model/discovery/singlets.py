"""The O(n) and SU(n) symmetries among scalars that no simple factor acts on, found from the couplings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from math import factorial, prod

import sympy

from cdematch.exact import I, Number
from cdematch.exact.matrices import Vector, collect, combine, conjugated, scaled
from cdematch.fields import Content, Factor, Multiplet
from cdematch.groups.simple import simple_group
from cdematch.model.couplings import POTENTIAL, Couplings, Index

_SMALLEST_VECTOR = 4

_Derivatives = Mapping[int, Mapping[tuple[int, Index, Index], Number]]


def with_global_symmetry(content: Content, couplings: Couplings) -> Content:
    """Join the fields that can be rotated into each other into vectors of global SO(n) and SU(n) factors."""
    singlets = [m for m in content.scalars if len(m.embedding) == 1 and m.is_resolved]
    if len(singlets) < _SMALLEST_VECTOR:
        return content
    derivatives = _derivatives(couplings)
    classes: list[list[Multiplet]] = []
    for singlet in singlets:
        # Rotations of one member into all the others generate the whole group.
        if home := next((c for c in classes if _can_mix(c[0], singlet, derivatives)), None):
            home.append(singlet)
        else:
            classes.append([singlet])
    vectors = [members for members in classes if len(members) >= _SMALLEST_VECTOR]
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


def _derivatives(couplings: Couplings) -> _Derivatives:
    """∂L/∂R_s for each s, as {(number of the coupling, scalars, fermions): coefficient of that monomial}."""
    derivatives: dict[int, dict[tuple[int, Index, Index], Number]] = {}
    parts = [(name, part) for name in (*POTENTIAL, "Y") for part in couplings.tensors.get(name, {}).values()]
    for n, (name, part) in enumerate(parts):
        for index, x in part.items():
            scalars, fermions = (index[:1], index[1:]) if name == "Y" else (index, ())
            for k, s in enumerate(scalars):
                rest = scalars[:k] + scalars[k + 1 :]
                derivatives.setdefault(s, {})[n, rest, fermions] = x / prod(
                    map(factorial, Counter(rest).values())
                )
    return derivatives


def _can_mix(first: Multiplet, second: Multiplet, derivatives: _Derivatives) -> bool:
    """Whether δφ = c χ, δχ = −c* φ leaves L unchanged, for c = 1 and, with complex fields, for c = i."""
    if (first.kind, first.charges) != (second.kind, second.charges):
        return False

    def variation(x: Vector, y: Vector) -> Mapping[tuple[int, Index, Index], Number]:
        """(x·R) y·∂L, and the same for the conjugate vectors."""
        return collect(
            ((n, tuple(sorted((*scalars, s))), fermions), c * value)
            for source, target in ((x, conjugated(y)), (conjugated(x), y))
            for (n, scalars, fermions), value in combine(
                (c, derivatives.get(s, {})) for s, c in target.items()
            ).items()
            for s, c in source.items()
        )

    (u,), (v,) = first.embedding, second.embedding
    partners = [v] if first.kind == "real" else [v, scaled(I, v)]
    return all(variation(u, w) == variation(w, u) for w in partners)
