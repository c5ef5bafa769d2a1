"""The field redefinition behind the physical basis, printed in terms of the off-shell tensors."""

from dataclasses import dataclass

import sympy

from cdematch import symbols
from cdematch.output.formulas.equations import aligned, applied, legend, summands
from operators.catalogue import OFF_SHELL, Label
from operators.reduction import SCALAR_KINETIC
from operators.trees import Tree, is_leaf
from supertraces.shifts import ShiftTerm, shifts

_LEFT_SIDES = {
    "R": ("v . dR", r"v \cdot \delta R"),
    "A0": ("v . dA0", r"v \cdot \delta A_0"),
    "F": ("v_i . dA_i", r"v_i \cdot \delta A_i"),
}
_NOTES = [
    "R -> R + dR, A0 -> A0 + dA0, A_i -> A_i + dA_i, where for any vector v",
    "O[n,k] are the off-shell tensors, with their terms from Zb(4) on in Landau gauge",
    "K[n,k] is O[n,k] minus its value at xi = 0",
]


def _fields(tree: Tree) -> int:
    return is_leaf(tree) + sum(map(_fields, tree.args))


@dataclass(frozen=True, repr=False)
class Redefinition:
    """Print it, or call `latex()`. It has the terms of those tensors that the model's fields allow."""

    _labels: frozenset[Label]

    def _terms(self, kind: str) -> list[ShiftTerm]:
        return [term for term in shifts()[kind] if term.label in self._labels]

    def _equations(self, latex: bool) -> list[tuple[str, list[str]]]:
        def written(kind: str, term: ShiftTerm) -> tuple[sympy.Expr, str]:
            # A 3d coupling is the 4d one times √T for each field that it adds.
            added = sum(map(_fields, term.arguments)) - len(OFF_SHELL[term.label].factors)
            weight = sympy.Rational(str(shifts()[kind][term])) * symbols.T ** sympy.Rational(added, 2)
            name = ("K" if term.label in SCALAR_KINETIC else "O") + (
                "^{(%d,%d)}" if latex else "[%d,%d]"
            ) % term.label
            epsilon = (r"\epsilon_{lmn}\," if latex else "eps_lmn ") * term.has_epsilon
            return weight, epsilon + applied(name, term.arguments, latex)

        return [
            (left[latex], summands((written(kind, term) for term in self._terms(kind)), latex))
            for kind, left in _LEFT_SIDES.items()
        ]

    def latex(self) -> str:
        """An `aligned` environment, for display math with amsmath."""
        return aligned(self._equations(latex=True))

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"

    def __repr__(self) -> str:
        lines = _NOTES[:1]
        for left, terms in self._equations(latex=False):
            lines += ["", f"{left} =", *(f"  {term}" for term in terms)]
        trees = [
            argument for kind in _LEFT_SIDES for term in self._terms(kind) for argument in term.arguments
        ]
        return "\n".join([*lines, "", "where", *(f"  {note}" for note in _NOTES[1:] + legend(trees))])
