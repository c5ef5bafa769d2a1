"""Wilson coefficients in the user's tensor basis: Σ_k α_k X_k + X_0 = O, component by component."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy

from cdematch import symbols
from cdematch.errors import BasisError
from cdematch.exact import Number, Polynomial
from cdematch.exact.linear import LinearSystem
from cdematch.tensors.operations import permuted_sum, symmetrize
from cdematch.tensors.storage import Index, by_index
from cdematch.tensors.tensor import Tensor, first_nonzero, storage_of
from operators.catalogue import Label, Operator


class Ansatz(NamedTuple):
    operator: Operator
    tensor: Tensor  # the user's
    matched: Mapping[Index, Polynomial]  # with ascending symmetric indices


def name_of(label: Label) -> str:
    return f"O({label[0]},{label[1]})"


def with_symmetry(operator: Operator, tensor: Tensor) -> Tensor:
    """The part of a tensor that has all of the operator's symmetries."""
    groups = [group for group in operator.symmetric_groups.values() if len(group) > 1] or [()]
    if operator.constraint:
        tensor = permuted_sum(symmetrize(tensor, *groups), operator.projector)
    return symmetrize(tensor, *groups)


def _symmetric(operator: Operator, tensor: Tensor) -> Tensor:
    """The same tensor, stored with ascending indices; or an error that says which symmetry it lacks."""
    projected = with_symmetry(operator, tensor)
    if (index := first_nonzero(tensor - projected)) is None:
        return projected
    lacking = [
        f"be symmetric in its indices {group}"
        for group in operator.symmetric_groups.values()
        if first_nonzero(tensor - symmetrize(tensor, group)) is not None
    ]
    if not lacking and operator.constraint:
        description = operator.constraint.description
        lacking = [f"obey {description}" if "=" in description else f"be {description}"]
    raise BasisError(
        f"the tensor for {name_of(operator.label)} must {' and '.join(lacking)}, but its component "
        f"{list(index)} breaks that symmetry. "
        f"Project onto it with matching.symmetrize({operator.label}, tensor)."
    )


def _check_unknowns(
    unknowns: Sequence[sympy.Expr], ansatzes: Sequence[Ansatz], parameters: Mapping[str, sympy.Symbol]
) -> None:
    ours = {str(s): s for s in (symbols.T, symbols.Lambda, symbols.d, symbols.xi, symbols.Lb, symbols.Lf)}
    for unknown in unknowns:
        if not isinstance(unknown, sympy.Symbol | sympy.Indexed | sympy.core.function.AppliedUndef):
            raise BasisError(f"the unknown {unknown!r} is not a SymPy symbol")
        if str(unknown) in symbols.RESERVED or str(unknown) in parameters:
            meaning = symbols.RESERVED.get(str(unknown), "a parameter of the model")
            raise BasisError(f"the unknown {unknown} has the name of {meaning}: rename it")
    for ansatz in ansatzes:
        for symbol in {s for monomial in storage_of(ansatz.tensor).parts for s in monomial.free_symbols}:
            name = str(symbol)
            if (ours | dict(parameters)).get(name, symbol) != symbol:
                source = f"cm.{name}" if name in ours else f'model.parameters["{name}"]'
                raise BasisError(
                    f"the tensor for {name_of(ansatz.operator.label)} holds a symbol {name} that is not "
                    f"{source}: use that one, or another name"
                )


def _columns(
    ansatz: Ansatz, unknowns: Sequence[sympy.Expr]
) -> Iterator[tuple[sympy.Expr | None, dict[Index, Polynomial]]]:
    """The tensor that multiplies each unknown, and under None the rest."""
    terms: dict[sympy.Expr | None, list[tuple[sympy.Expr, Mapping[Index, Number]]]] = {}
    known = set(unknowns)
    for monomial, part in storage_of(_symmetric(ansatz.operator, ansatz.tensor)).parts.items():
        unknown = next((factor for factor in sympy.Mul.make_args(monomial) if factor in known), None)
        rest = monomial if unknown is None else monomial / unknown
        if rest.has(*known):
            raise BasisError(
                f"the tensor for {name_of(ansatz.operator.label)} holds {monomial}, "
                "but must be linear in the unknowns"
            )
        terms.setdefault(unknown, []).append((rest, part))
    for unknown, parts in terms.items():
        yield unknown, by_index(dict(parts))


def solve(
    ansatzes: Sequence[Ansatz], unknowns: Sequence[sympy.Expr], parameters: Mapping[str, sympy.Symbol]
) -> dict[sympy.Expr, sympy.Expr]:
    _check_unknowns(unknowns, ansatzes, parameters)
    system = LinearSystem(list(dict.fromkeys(unknowns)))
    zero = Polynomial.of(0)
    for ansatz in ansatzes:
        columns = dict(_columns(ansatz, unknowns))
        given = columns.pop(None, {})
        rows: dict[Index, dict[sympy.Expr, Polynomial]] = {index: {} for index in (*ansatz.matched, *given)}
        for unknown, column in columns.items():
            for index, value in column.items():
                rows.setdefault(index, {})[unknown] = value
        for index in sorted(rows):
            left_over = system.add(rows[index], ansatz.matched.get(index, zero) - given.get(index, zero))
            if left_over and (excess := left_over.to_sympy()) != 0:
                strangers = (
                    {str(s) for s in excess.free_symbols} - parameters.keys() - symbols.RESERVED.keys()
                )
                hint = f" Is {min(strangers)} missing from the unknowns?" if strangers else ""
                raise BasisError(
                    f"the basis for {name_of(ansatz.operator.label)} is incomplete: with the earlier "
                    f"components matched, the component {list(index)} is left over by {excess}.{hint}"
                )
    if relations := system.relations():
        raise BasisError("the basis is linearly dependent: " + "; ".join(map(_described, relations)))
    return {unknown: value.to_sympy() for unknown, value in system.solution().items()}


def _described(relation: Mapping[sympy.Expr, Polynomial]) -> str:
    *others, last = relation
    if not others:
        return f"{last} multiplies no tensor, or one that vanishes"
    combination = sympy.Add(*(-relation[u].to_sympy() * sympy.Symbol(f"X[{u}]") for u in others))
    return f"X[{last}] = {combination}, where X[α] is the tensor that α multiplies"
