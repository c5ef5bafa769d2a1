"""Invariants as text, in the notation of docs/notation.md."""

from collections import Counter
from collections.abc import Sequence

from cdematch.basis.blocks import Hermitian
from cdematch.basis.structures import Generators, Leg, Node, Structure
from cdematch.exact import Number
from cdematch.model.content import Content, Factor
from operators.catalogue import Operator

_LETTERS = "abcemnpqrsuvwxyz"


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


def _bare(field: str) -> str:
    """A field without the brackets round its derivatives, for the end of a chain."""
    return field[1:-1] if field.endswith(")") else field


class _Writer:
    """Writes one structure. A factor that only supplies an index is set aside, and follows its piece."""

    def __init__(self, structure: Structure, operator: Operator, content: Content) -> None:
        self._structure = structure
        self._taken = {owner.name for owner in (*content.factors, *content.scalars)}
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
            " ".join(self._power(piece, n, len(self._structure) == 1) for piece, n in powers.items()) or "1"
        )

    def _place(self, piece: Node) -> tuple[bool, bool, tuple[int, int]]:
        legs = piece.legs()
        gauge = all(isinstance(leg.species.owner, Factor) for leg in legs)
        return (
            gauge,
            (piece.kind == "singlet") == gauge,
            min((self._slots[g], g.species.position) for g in legs),
        )

    def _power(self, piece: Node, exponent: int, alone: bool) -> str:
        self._aside = []
        text = self._number(piece)
        compact = " " not in text or ")†(" in text
        if piece.kind == "pair" and not compact and (self._aside or not (alone or exponent > 1)):
            text = f"({text})"
        text = " ".join([text, *self._aside])
        if exponent == 1:
            return text
        if piece.kind == "singlet":
            return f"{text} {text}" if text.endswith("_ij") else f"{text}^{exponent}"
        return (
            f"{text}^{exponent}"
            if piece.kind in ("trace", "inv") and not self._aside
            else f"({text})^{exponent}"
        )

    def _number(self, node: Node) -> str:
        arguments = node.arguments
        match node.kind:
            case "singlet":
                return self._field(arguments[0].detail)
            case "pair":
                row, column = self._row(arguments[0]), self._column(arguments[1])
                if arguments[1].kind == "field" and row.endswith("†") and " " not in row + column:
                    return row + column
                if arguments[1].kind == "field" and row.endswith(")†") and column.startswith("D"):
                    return f"{row}({column})" if " " in column else f"{row} {column}"
                return f"{row} {column}"
            case "dot":
                index = next(self._letters)
                x, y = (self._component(argument, index) for argument in arguments)
                return (
                    f"{x}^2" if x == y and x.startswith("(") and arguments[0].kind != "square" else f"{x} {y}"
                )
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
                return f"{name}({self._matrices(arguments, node.detail, in_trace=True)})"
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

    def _row(self, node: Node) -> str:
        if node.kind == "field":
            return self._field(node.detail, "†" if node.detail.species.barred else "^T")
        if node.kind == "tilde":
            return self._field(node.arguments[0].detail, "~†")
        if node.kind == "act" and node.detail.row:
            return f"{self._row(node.arguments[1])} {self._matrices(node.arguments[:1], node.detail)}"
        if node.kind == "project":
            return self._argument(node) + "^T" * (not node.detail.target.barred)
        return f"({self._column(node)})^T"

    def _column(self, node: Node) -> str:
        if node.kind == "field":
            return _bare(self._field(node.detail, "^*" * node.detail.species.barred))
        if node.kind == "tilde":
            return self._field(node.arguments[0].detail, "~")
        if node.kind == "act" and not node.detail.row:
            adjoints, generators = [], node.detail
            while node.kind == "act" and node.detail == generators:
                adjoint, node = node.arguments
                adjoints.append(adjoint)
            return f"{self._matrices(adjoints, generators)} {self._column(node)}"
        if node.kind == "project":
            return self._argument(node) + "^T" * node.detail.target.barred
        return f"({self._row(node)})^T"

    def _argument(self, node: Node) -> str:
        """A field, or what stands in for one, inside inv(…)."""
        if node.kind == "field":
            return _bare(self._field(node.detail))
        if node.kind == "act":
            return self._row(node) if node.detail.row else self._column(node)
        if node.kind == "project":
            target = node.detail.target
            arguments = ", ".join(map(self._argument, node.arguments))
            return f"proj{node.detail.number or ''}[{target.owner.name}{'†' * target.barred}]({arguments})"
        index = next(self._letters)
        return f"{self._component(node, index)} T[{node.detail.factor.name}]^{index}"

    def _component(self, node: Node, index: str) -> str:
        """One component of an adjoint vector."""
        if node.kind == "field":
            return self._field(node.detail, index=index)
        if node.kind == "current":
            row, column = self._row(node.arguments[0]), self._column(node.arguments[1])
            return f"({row} {self._generator(node.detail, index)} {column})"
        inner = [next(self._letters) for _ in node.arguments]
        return " ".join(
            [
                self._symbol("d", node.detail, index + "".join(inner)),
                *map(self._component, node.arguments, inner),
            ]
        )

    def _matrices(self, adjoints: Sequence[Node], generators: Generators, in_trace: bool = False) -> str:
        runs: list[tuple[str, int]] = []
        pauli = generators.are_pauli and not in_trace
        for node in adjoints:
            if node.kind == "field" and not node.detail.species.is_complex and not pauli:
                text = self._field(node.detail)
            else:
                index = next(self._letters)
                text = self._generator(generators, index) if pauli else self._symbol("T", generators, index)
                self._aside.append(self._component(node, index))
            count = runs.pop()[1] if runs and runs[-1][0] == text and not text.endswith("_ij") else 0
            runs.append((text, count + 1))
        return " ".join(text if n == 1 else f"{text}^{n}" for text, n in runs)

    def _generator(self, generators: Generators, index: str) -> str:
        return self._symbol("sigma" if generators.are_pauli else "T", generators, index)

    def _symbol(self, name: str, generators: Generators, indices: str) -> str:
        """A group tensor, with its factor named where that could be in doubt."""
        doubtful = name in self._taken or len(generators.space.irreps) > 1
        return name + f"[{generators.factor.name}]" * doubtful + f"^{indices}"
