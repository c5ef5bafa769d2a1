"""The gauge couplings of a field content.

gvvv = g f,   gvff = g T,   gvss = the real form of i g T: [[Re, −Im], [Im, Re]] for a complex multiplet
"""

from collections.abc import Iterator, Sequence
from math import prod

import sympy

from cdematch.exact import ONE, I, Number
from cdematch.exact.matrices import Frame, embedded
from cdematch.fields import Multiplet
from cdematch.groups import SimpleGroup
from cdematch.model.building.matter import Fields
from cdematch.model.building.symmetry import Symmetry
from cdematch.model.couplings import CouplingTensor, Index
from cdematch.tensors.storage import scaled


def gauge_tensors(fields: Fields) -> dict[str, CouplingTensor]:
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
                entries = {(first + a, *ij): value for a, ij, value in _entries(multiplet, position)}
                name = "gvff" if multiplet.kind == "weyl" else "gvss"
                terms[name].append((factor.coupling * charge, entries))
    return {name: scaled(summands) for name, summands in terms.items()}


def cartan_part(gvff: CouplingTensor, symmetry: Symmetry) -> CouplingTensor:
    """gvff on a Cartan subalgebra. That fixes the anomaly, an invariant polynomial, at far less cost."""
    kept = {
        min(factor.embedding[a])
        for factor, group in zip(symmetry.factors, symmetry.groups, strict=True)
        if factor.embedding
        for a in (_commuting(group) if group else [0])
    }
    return scaled((g, {i: n for i, n in entries.items() if i[0] in kept}) for g, entries in gvff.items())


def _commuting(group: SimpleGroup) -> Sequence[int]:
    """As many commuting generators as the rank or, failing that, all of them."""
    clashes = {(a, b) for a, b, _ in group.structure_constants}
    everything = range(group.dimension)
    for order in (everything, everything[::-1]):
        chosen: list[int] = []
        for a in order:
            if not any((a, b) in clashes for b in chosen):
                chosen.append(a)
        if len(chosen) == group.rank:
            return chosen
    return everything


def _entries(multiplet: Multiplet, position: int) -> Iterator[tuple[int, Index, Number]]:
    """The nonzero entries of gvff or gvss for one factor, with g = 1 and unit charge."""
    size, start = len(multiplet.embedding), min(multiplet.embedding[0])
    irrep = multiplet.representations[position]
    stride = prod(r.dimension for r in multiplet.representations[position + 1 :] if r)
    dimension = irrep.dimension if irrep else 1
    if multiplet.kind == "real" and len(multiplet.embedding[0]) > 1:
        yield from _rotated_entries(multiplet, position)
        return
    spectators = [start + k for k in range(size) if k // stride % dimension == 0]
    for a, generator in enumerate(irrep.generators if irrep else [{(0, 0): ONE}]):
        for (row, column), value in generator.items():
            blocks = [(0, 0, value if multiplet.kind == "weyl" else I * value)]
            if multiplet.kind == "complex":
                real, imaginary = -value.imag, value.real
                blocks = [(0, 0, real), (size, size, real), (0, size, -imaginary), (size, 0, imaginary)]
            for down, across, entry in blocks:
                for k in spectators if entry else ():
                    yield a, (k + row * stride + down, k + column * stride + across), entry


def _rotated_entries(multiplet: Multiplet, position: int) -> Iterator[tuple[int, Index, Number]]:
    """i W† T W, for a real scalar whose components φ = W R are complex."""
    to_real = Frame(multiplet.embedding).inverse()
    sizes = [irrep.dimension if irrep else 1 for irrep in multiplet.representations]
    irrep = multiplet.representations[position]
    for a, generator in enumerate(irrep.generators if irrep else ()):
        for index, value in to_real(embedded(generator, sizes, position)).items():
            yield a, index, I * value
