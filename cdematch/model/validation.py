"""Checks that coupling tensors describe a gauge theory. With G = gvss and t = gvff:

    gvvv^abe gvvv^ecd + cyclic = 0        [G^a, G^b] = −gvvv^abc G^c        [t^a, t^b] = i gvvv^abc t^c

and V, M ψψ and Y R ψψ are invariant under δR = −G^a R, δψ = −i t^a ψ.
"""

from collections.abc import Iterator, Mapping, Sequence

import sympy

from cdematch.errors import ModelError, warn
from cdematch.exact import Number
from cdematch.model.couplings import INDICES, POTENTIAL, Couplings, Index
from cdematch.symbols import RESERVED, MasterIntegral
from cdematch.tensors.operations import contract, symmetrize
from cdematch.tensors.storage import Storage, collect, monomials_of, orbit_size, scaled
from cdematch.tensors.tensor import Tensor, first_nonzero, storage_of


def coupling_tensor(couplings: Couplings, name: str) -> Tensor:
    shape = tuple(couplings.sizes[kind] for kind in INDICES[name])
    groups = (tuple(range(len(shape))),) if name in POTENTIAL[1:] else ()
    return Tensor(Storage(shape, scaled(couplings.tensors.get(name, {}).items()), groups))


def validate(couplings: Couplings) -> None:
    """Raise a ModelError that names the first tensor at fault, and an index."""
    _check_names(couplings)
    tensors = {name: coupling_tensor(couplings, name) for name in INDICES}
    for name, tensor in tensors.items():
        if name not in POTENTIAL:
            check_symmetry(name, tensor)
        if (
            name not in ("gvff", "M", "Y")
            and (index := first_nonzero(tensor - tensor.conjugate())) is not None
        ):
            raise ModelError(f"{name} must be real, but {name}{list(index)} = {tensor[index]}")
    _check_algebra(tensors)
    _check_invariance(tensors)


def check_symmetry(name: str, tensor: Tensor) -> None:
    """The symmetry of a coupling tensor under the exchange of neighbouring indices."""
    rank = len(tensor.shape)
    letters = "abcd"[:rank]
    kind = {"gvvv": "antisymmetric", "gvss": "antisymmetric", "gvff": "Hermitian"}.get(name, "symmetric")
    for k in range(rank - 1):
        if INDICES[name][k] != INDICES[name][k + 1]:
            continue
        order = [*range(k), k + 1, k, *range(k + 2, rank)]
        image = contract(f"{letters}->{''.join(letters[n] for n in order)}", tensor)
        image = -image if kind == "antisymmetric" else image.conjugate() if kind == "Hermitian" else image
        if (index := first_nonzero(tensor - image)) is not None:
            other = tuple(index[n] for n in order)
            raise ModelError(
                f"{name} must be {kind} in its indices {k} and {k + 1}, but "
                f"{name}{list(index)} = {tensor[index]} and {name}{list(other)} = {tensor[other]}"
            )


def _check_names(couplings: Couplings) -> None:
    seen: dict[str, sympy.Symbol] = {}
    for name, tensor in couplings.tensors.items():
        for coupling, entries in tensor.items():
            where = f"{name}{list(min(entries, default=()))}"
            if coupling.has(MasterIntegral):
                raise ModelError(f"{where} holds a master integral, which only results may hold")
            functions = [f.func.__name__ for f in coupling.atoms(sympy.core.function.AppliedUndef)]
            for word in sorted([*functions, *(symbol.name for symbol in coupling.atoms(sympy.Symbol))]):
                if word in RESERVED:
                    raise ModelError(f"{where} holds the symbol {word}, which is {RESERVED[word]}: rename it")
            for symbol in coupling.atoms(sympy.Symbol):
                if seen.setdefault(symbol.name, symbol) != symbol:
                    raise ModelError(
                        f"{where} holds a second symbol named {symbol.name}, with other assumptions"
                    )


def _commutators(generators: Tensor) -> Tensor:
    products = contract("aij,bjk->abik", generators, generators)
    return products - contract("abik->baik", products)


def _check_algebra(tensors: Mapping[str, Tensor]) -> None:
    gvvv = tensors["gvvv"]
    rules = [
        ("gvvv", -1, "gvvv breaks the Jacobi identity"),
        ("gvss", -1, "gvss does not close on gvvv: [gvss^a, gvss^b] must be −gvvv^abc gvss^c"),
        ("gvff", sympy.I, "gvff does not close on gvvv: [gvff^a, gvff^b] must be i gvvv^abc gvff^c"),
    ]
    for name, factor, message in rules:
        excess = _commutators(tensors[name]) - factor * contract("abc,cik->abik", gvvv, tensors[name])
        if (index := first_nonzero(excess)) is not None:
            raise ModelError(
                f"{message}; it fails for a = {index[0]}, b = {index[1]} at the entry {list(index[2:])}"
            )


def _variation(potential: Tensor, gvss: Tensor) -> Tensor:
    """G^a_st R_t ∂V/∂R_s, by generator and ascending monomial, without expanding the symmetric tensor."""

    def terms(
        part: Mapping[Index, Number], generators: Mapping[Index, Number], factor: Number
    ) -> Iterator[tuple[Index, Number]]:
        rows: dict[int, list[tuple[int, int, Number]]] = {}
        for (a, s, t), entry in generators.items():
            rows.setdefault(s, []).append((a, t, entry * factor))
        for index, number in part.items():
            weight = number * orbit_size(index, storage_of(potential).groups)
            for k, s in enumerate(index):
                for a, t, entry in rows.get(s, ()):
                    yield (a, *sorted((*index[:k], t, *index[k + 1 :]))), weight * entry

    parts = collect(
        (monomial, terms(part, generators, factor))
        for coupling, part in storage_of(potential).parts.items()
        for gauge_coupling, generators in storage_of(gvss).parts.items()
        for monomial, factor in monomials_of(coupling * gauge_coupling).items()
    )
    return Tensor(Storage((gvss.shape[0], *potential.shape), parts))


def _yukawa_variation(yukawa: Tensor, tensors: Mapping[str, Tensor]) -> Tensor:
    on_fermions = symmetrize(contract("skj,aki->asij", yukawa, tensors["gvff"]), (2, 3))
    variation: Tensor = contract("tij,ats->asij", yukawa, tensors["gvss"]) + 2 * sympy.I * on_fermions
    return variation


def _check_invariance(tensors: Mapping[str, Tensor]) -> None:
    variations = {name: _variation(tensors[name], tensors["gvss"]) for name in POTENTIAL}
    variations["M"] = symmetrize(contract("kj,aki->aij", tensors["M"], tensors["gvff"]), (1, 2))
    variations["Y"] = _yukawa_variation(tensors["Y"], tensors)
    for name, variation in variations.items():
        if (index := first_nonzero(variation)) is None:
            continue
        message = f"{name} is not gauge invariant: generator {index[0]} changes {name}{list(index[1:])}"
        if name == "Y" and first_nonzero(_yukawa_variation(tensors["Y"].conjugate(), tensors)) is None:
            message += ". Its complex conjugate would be: Y multiplies ψψ, so it is DRalgo's YsffC, not Ysff"
        raise ModelError(message)


def warn_if_anomalous(couplings: Couplings, factors: Sequence[str] = ()) -> None:
    """Warn unless tr t^(a t^b t^c) vanishes. `factors` names the factor of each generator, if known."""
    gvff = coupling_tensor(couplings, "gvff")
    size = couplings.sizes["f"]
    copies = Tensor({k: couplings.copies.get(k, 1) for k in range(size)}, (size,))
    anomaly = symmetrize(contract("aij,bjk,cki->abc", contract("i,aij->aij", copies, gvff), gvff, gvff))
    if (index := first_nonzero(anomaly)) is not None:
        which = f"of {', '.join(factors[a] for a in index)}" if factors else list(index)
        warn(
            f"the model has a gauge anomaly: the symmetrised trace of the generators {which} over the "
            f"fermions is {sympy.factor(anomaly[index])}, not 0. The matching is still defined."
        )
