"""Invariants as text, in the notation of docs/reference/notation.md."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import TypeAlias

from cdematch.basis.blocks import Hermitian
from cdematch.basis.structures import Generators, Leg, Node, Structure
from cdematch.exact import Number
from cdematch.fields import Content, Factor
from operators.catalogue import Operator

_LETTERS = "abcemnpqrsuvwxyz"

# Generators, contracted with an adjoint vector or left with a named index.
_Matrix: TypeAlias = tuple[Generators, Node | str]


def combination_text(terms: Sequence[tuple[Number, Hermitian]], operator: Operator, content: Content) -> str:
    summands = []
    for coefficient, (structure, form) in terms:
        before, after = form.split("X")
        text = before + _Writer(structure, operator, content).product() + after
        if form.endswith("h.c.") and (len(terms) > 1 or coefficient != 1):
            text = f"({text})"
        summands += [
            ("- " if q < 0 else "+ ") + f"{abs(q)} " * (abs(q) != 1) + f"sqrt({r}) " * (r != 1) + text
            for r, q in sorted(coefficient.parts.items())
        ]
    return " ".join(summands).removeprefix("+ ")


def _unwound(node: Node) -> tuple[Node, list[_Matrix]]:
    """A vector without the matrices that act on it, and those, outermost first."""
    matrices: list[_Matrix] = []
    while node.kind == "act":
        matrices.append((node.detail, node.arguments[0]))
        node = node.arguments[1]
    return node, matrices


def _power(field: str, exponent: int) -> str:
    return f"{field} {field}" if field.endswith("_ij") else f"{field}^{exponent}"


def _bare(field: str) -> str:
    """A field without the brackets round its derivatives, for the end of a chain."""
    return field[1:-1] if field.endswith(")") else field


class _Writer:
    """Writes one structure. A factor that only supplies an index is set aside, and follows its piece."""

    def __init__(self, structure: Structure, operator: Operator, content: Content) -> None:
        self._structure = structure
        self._taken: set[str] = {multiplet.name for multiplet in content.scalars}
        self._letters = iter(_LETTERS)
        self._aside: list[str] = []
        # The factor of the operator that each leg stands in. Equal legs share one.
        self._slots: dict[Leg, int] = {}
        legs = [leg for piece in structure for leg in piece.legs()]
        for variable, slots in operator.symmetric_groups.items():
            own = sorted(
                (leg for leg in legs if leg.variable == variable), key=lambda leg: leg.species.position
            )
            self._slots |= dict(zip(reversed(own), reversed(slots), strict=True))
        self._factors = operator.factors

    def product(self) -> str:
        powers = Counter(sorted(self._structure, key=self._place))
        return (
            " ".join(self._piece(piece, n, len(self._structure) == 1) for piece, n in powers.items()) or "1"
        )

    def _place(self, piece: Node) -> tuple[bool, bool, tuple[int, int]]:
        legs = piece.legs()
        gauge = all(isinstance(leg.species.owner, Factor) for leg in legs)
        return (
            gauge,
            (piece.kind == "singlet") == gauge,
            min((self._slots[g], g.species.position) for g in legs),
        )

    def _piece(self, piece: Node, exponent: int, alone: bool) -> str:
        self._aside = []
        text = self._number(piece)
        is_trace = text.startswith("tr(")
        compact = " " not in text or ")†(" in text or is_trace
        if piece.kind == "pair" and not compact and (self._aside or not (alone or exponent > 1)):
            text = f"({text})"
        text = f"{text}^2" if self._aside == [text] else " ".join([text, *self._aside])
        if exponent == 1:
            return text
        if piece.kind == "singlet":
            return _power(text, exponent)
        is_call = not self._aside and (piece.kind in ("trace", "inv") or (piece.kind == "pair" and is_trace))
        return f"{text}^{exponent}" if is_call else f"({text})^{exponent}"

    def _number(self, node: Node) -> str:
        arguments = node.arguments
        match node.kind:
            case "singlet":
                return self._field(arguments[0].detail)
            case "pair":
                return self._chain(node)
            case "dot":
                index = next(self._letters)
                x, y = (self._component(argument, index) for argument in arguments)
                return f"{x}^2" if x == y and x.startswith("(") else f"{x} {y}"
            case "f" | "d":
                indices = [next(self._letters) for _ in arguments]
                symbol = "eps" if node.detail.factor.group == "SU(2)" and node.kind == "f" else node.kind
                return " ".join(
                    [
                        self._symbol(symbol, node.detail, "".join(indices)),
                        *map(self._component, arguments, indices),
                    ]
                )
            case "trace":
                factor = node.detail.factor
                irrep = node.detail.space.irreps[factor]
                name = {factor.adjoint: "tr_adj", factor.defining: "tr"}.get(irrep)
                name = name or f"tr[{','.join(map(str, irrep.labels))}]"
                matrices = self._matrices([(node.detail, argument) for argument in arguments], in_trace=True)
                return f"{name}({' '.join(matrices)})"
            case "ring":
                indices = [next(self._letters) for _ in arguments]
                return " ".join(map(self._link, arguments, indices, [*indices[1:], indices[0]]))
            case _:
                return f"inv{node.detail.number or ''}({', '.join(map(self._argument, arguments))})"

    def _field(self, leg: Leg, mark: str | None = None, index: str = "") -> str:
        """A field with its derivatives. The mark, such as †, is by default that of a barred field."""
        *derivatives, symbol = self._factors[self._slots[leg]].split()
        head, _, spatial = symbol.partition("_")
        name = leg.species.owner.name + {"A0": "0", "Ft": "~"}.get(head, "") + f"_{spatial}" * bool(spatial)
        mark = "†" * leg.species.barred if mark is None else mark
        index = f"^{index}" * bool(index)
        if not derivatives:
            return name + mark + index
        tilde = "~" * mark.startswith("~")
        return f"({'D^2' if len(derivatives) > 1 else derivatives[0]} {name}{tilde}{index}){mark.lstrip('~')}"

    def _chain(self, node: Node, own: Sequence[_Matrix] = ()) -> str:
        """Row, matrices and column; a current or a link has its own generators among them."""
        row, before = _unwound(node.arguments[0])
        column, after = _unwound(node.arguments[1])
        matrices = [*reversed(before), *own, *after]
        start, end = self._end(row, "†", "^T"), _bare(self._end(column, "^*", ""))
        if column.legs()[0].species.space.is_bidoublet:
            left = self._matrices([m for m in matrices if not m[0].from_the_right])
            right = self._matrices([m for m in reversed(matrices) if m[0].from_the_right])
            return f"tr({' '.join([start, *left, end, *right])})"
        if not matrices and start.endswith("†") and (" " in start) == (" " in end):
            return start + (f"({end})" if end.startswith("D") and " " in end else end)
        return " ".join([start, *self._matrices(matrices), end])

    def _bracketed(self, node: Node, own: Sequence[_Matrix]) -> str:
        text = self._chain(node, own)
        return text if text.startswith("tr(") else f"({text})"

    def _link(self, node: Node, before: str, after: str) -> str:
        first, second, is_reversed = node.detail
        return self._bracketed(node, [(first, before), (second, after)][:: -1 if is_reversed else 1])

    def _end(self, node: Node, if_barred: str, otherwise: str) -> str:
        if node.kind == "tilde":
            return self._field(node.arguments[0].detail, "~†" if if_barred == "†" else "~")
        return self._field(node.detail, if_barred if node.detail.species.barred else otherwise)

    def _argument(self, node: Node) -> str:
        """A field, or what stands in for one, inside inv(…)."""
        vector, matrices = _unwound(node)
        if vector.kind == "field":
            text = _bare(self._field(vector.detail))
        else:
            target = " ".join(
                s.owner.name + ("0" if isinstance(s.owner, Factor) else "†" * s.barred)
                for s in vector.detail.target
            )
            arguments = ", ".join(map(self._argument, vector.arguments))
            text = f"proj{vector.detail.number or ''}[{target}]({arguments})"
        if matrices and matrices[0][0].row:
            return " ".join([text, *self._matrices(matrices[::-1])])
        return " ".join([*self._matrices(matrices), text])

    def _component(self, node: Node, index: str) -> str:
        """One component of an adjoint vector."""
        if node.kind == "field":
            return self._field(node.detail, index=index)
        if node.kind == "current":
            return self._bracketed(node, [(node.detail, index)])
        inner = [next(self._letters) for _ in node.arguments]
        return " ".join(
            [
                self._symbol("d", node.detail, index + "".join(inner)),
                *map(self._component, node.arguments, inner),
            ]
        )

    def _matrices(self, matrices: Sequence[_Matrix], in_trace: bool = False) -> list[str]:
        texts = []
        for generators, source in matrices:
            pauli = generators.are_pauli and not in_trace
            # Beside a field with an adjoint index of its own, a bare adjoint field could be read as a column.
            unclear = not in_trace and generators.space.irreps[generators.factor] is generators.factor.adjoint
            if isinstance(source, str):
                index = source
            elif source.kind == "field" and not (source.detail.species.is_complex or pauli or unclear):
                texts.append(self._field(source.detail))
                continue
            else:
                index = next(self._letters)
                self._aside.append(self._component(source, index))
            texts.append(self._symbol("sigma" if pauli else "T", generators, index))
        runs = [(text, len(list(run))) for text, run in groupby(texts)]
        return [text if n == 1 else _power(text, n) for text, n in runs]

    def _symbol(self, name: str, generators: Generators, indices: str) -> str:
        """A group tensor, with its factor named where that could be in doubt."""
        doubtful = (len(indices) == 1 and name in self._taken) or len(generators.space.irreps) > 1
        return name + f"[{generators.factor.name}]" * doubtful + f"^{indices}"
