"""Checks that coupling tensors describe a gauge theory. With G = gvss and t = gvff:

    gvvv^abe gvvv^ecd + cyclic = 0        [G^a, G^b] = −gvvv^abc G^c        [t^a, t^b] = i gvvv^abc t^c

and V, M ψψ and Y R ψψ are invariant under δR = −G^a R, δψ = −i t^a ψ.
"""

from collections.abc import Iterator, Sequence

import sympy

from cdematch.errors import ModelError, warn
from cdematch.exact import Number
from cdematch.exact.matrices import collect
from cdematch.model.couplings import INDICES, POTENTIAL, Couplings
from cdematch.symbols import RESERVED, MasterIntegral
from cdematch.tensors.operations import contract, symmetrize
from cdematch.tensors.storage import Index, Storage, orbit_size, scaled
from cdematch.tensors.tensor import Tensor, first_nonzero


def validate(couplings: Couplings) -> None:
    """Raise a ModelError that names the first tensor at fault, and an index."""
    _check_names(couplings)
    for name in INDICES:
        tensor = couplings.tensor(name)
        if name not in POTENTIAL:
            check_symmetry(name, tensor)
        if "f" not in INDICES[name] and (index := first_nonzero(tensor - tensor.conjugate())) is not None:
            raise ModelError(f"{name} must be real, but {name}{list(index)} = {tensor[index]}")
    _check_algebra(couplings)
    _check_invariance(couplings)


def check_symmetry(name: str, tensor: Tensor) -> None:
    """The symmetry of a coupling tensor under the exchange of neighbouring indices."""
    rank = len(tensor.shape)
    letters = "abcdef"[:rank]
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


def _check_algebra(couplings: Couplings) -> None:
    gvvv = couplings.tensor("gvvv")
    rules = [
        ("gvvv", -1, "gvvv breaks the Jacobi identity"),
        ("gvss", -1, "gvss does not close on gvvv: [gvss^a, gvss^b] must be −gvvv^abc gvss^c"),
        ("gvff", sympy.I, "gvff does not close on gvvv: [gvff^a, gvff^b] must be i gvvv^abc gvff^c"),
    ]
    for name, factor, message in rules:
        generators = couplings.tensor(name)
        products = contract("aij,bjk->abik", generators, generators)
        commutators = products - contract("abik->baik", products)
        excess = commutators - factor * contract("abc,cik->abik", gvvv, generators)
        if (index := first_nonzero(excess)) is not None:
            raise ModelError(
                f"{message}; it fails for a = {index[0]}, b = {index[1]} at the entry {list(index[2:])}"
            )


def _check_invariance(couplings: Couplings) -> None:
    for name in (*POTENTIAL, "M", "Y"):
        if (index := first_nonzero(variation(couplings, name))) is None:
            continue
        message = f"{name} is not gauge invariant: generator {index[0]} changes {name}{list(index[1:])}"
        if name == "Y" and first_nonzero(_of_yukawa(couplings.tensor("Y").conjugate(), couplings)) is None:
            message += ". Its complex conjugate would be: Y multiplies ψψ, so it is DRalgo's YsffC, not Ysff"
        raise ModelError(message)


def variation(couplings: Couplings, name: str) -> Tensor:
    """The change of the potential, M or Y under each generator, which is its first index."""
    if name == "M":
        return symmetrize(contract("kj,aki->aij", couplings.tensor("M"), couplings.tensor("gvff")), (1, 2))
    if name == "Y":
        return _of_yukawa(couplings.tensor("Y"), couplings)
    return _of_potential(couplings.storage(name), couplings.storage("gvss"))


def _of_yukawa(yukawa: Tensor, couplings: Couplings) -> Tensor:
    on_fermions = symmetrize(contract("skj,aki->asij", yukawa, couplings.tensor("gvff")), (2, 3))
    change: Tensor = contract("tij,ats->asij", yukawa, couplings.tensor("gvss")) + 2 * sympy.I * on_fermions
    return change


def _of_potential(potential: Storage, gvss: Storage) -> Tensor:
    """G^a_st R_t ∂V/∂R_s, by ascending monomial, without expanding the symmetric tensor."""
    rows: dict[sympy.Expr, dict[int, list[tuple[int, int, Number]]]] = {g: {} for g in gvss.parts}
    for g, generators in gvss.parts.items():
        for (a, s, t), entry in generators.items():
            rows[g].setdefault(s, []).append((a, t, entry))

    def terms(coupling: sympy.Expr, g: sympy.Expr) -> Iterator[tuple[Index, Number]]:
        for index, number in potential.parts[coupling].items():
            weight = number * orbit_size(index, potential.groups)
            for k, s in enumerate(index):
                for a, t, entry in rows[g].get(s, ()):
                    yield (a, *sorted((*index[:k], t, *index[k + 1 :]))), weight * entry

    parts = scaled((coupling * g, collect(terms(coupling, g))) for coupling in potential.parts for g in rows)
    return Tensor(Storage((gvss.shape[0], *potential.shape), parts))


def warn_if_anomalous(couplings: Couplings, factors: Sequence[str] = ()) -> None:
    """Warn unless tr t^(a t^b t^c) vanishes. `factors` names the factor of each generator, if known."""
    gvff = couplings.tensor("gvff")
    size = couplings.sizes["f"]
    copies = Tensor({k: couplings.copies.get(k, 1) for k in range(size)}, (size,))
    anomaly = symmetrize(contract("aij,bjk,cki->abc", contract("i,aij->aij", copies, gvff), gvff, gvff))
    if (index := first_nonzero(anomaly)) is not None:
        which = f"of {', '.join(factors[a] for a in index)}" if factors else list(index)
        warn(
            f"the model has a gauge anomaly: the symmetrised trace of the generators {which} over the "
            f"fermions is {sympy.factor(anomaly[index])}, not 0. The matching is still defined."
        )
