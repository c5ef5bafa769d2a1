"""Trees and sums of them, as text and as LaTeX."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import sympy

from cdematch.model.couplings import POTENTIAL
from operators.trees import APPLIED, Matrix, Tree, is_leaf


class Symbol(NamedTuple):
    text: str
    latex: str
    meaning: str


_MATRICES = {
    "gS": Symbol("gS", "g_S", "gS(a)_st = -gvss^b_st a^b"),
    "gV": Symbol("gV", "g_V", "gV(a)_bc = gvvv^bec a^e"),
    "gF": Symbol("gF", "g_F", "gF(a)_IJ = -i gvff^b_IJ a^b"),
    "gC": Symbol("gF*", "g_F^*", "gF*(a)_IJ = i gvff^b_JI a^b"),
    "U": Symbol("U", "U", "U(x)_sb = -gvss^b_st x_t"),
    "Ut": Symbol("Ut", "U^T", "Ut(x)_bs = -gvss^b_st x_t"),
    "oneS": Symbol("1S", "1_S", "tr[1S] counts the real scalars"),
    "oneV": Symbol("1V", "1_V", "tr[1V] counts the gauge fields"),
    "oneF": Symbol("1F", "1_F", "tr[1F] counts the Weyl fermions"),
}


def _symbol(tree: Tree) -> Symbol:
    if tree.head in ("H", "force"):
        name = POTENTIAL[len(tree.args) + (tree.head == "H")]
        meaning = f"{name}(...) has its last indices contracted with the vectors given" if tree.args else ""
        return Symbol(name, sympy.latex(sympy.Symbol(name)), meaning)
    if tree.head in ("m", "mc"):
        name, star = "Y" if tree.args else "M", "*" * (tree.head == "mc")
        return Symbol(name + star, name + "^*" * bool(star), "Y(x)_IJ = Y_sIJ x_s" if tree.args else "")
    return _MATRICES[tree.head]


def _factors(tree: Tree) -> Sequence[Tree]:
    if tree.head in APPLIED:
        return Matrix(APPLIED[tree.head], tree.args[:1]), tree.args[1]
    return tree.args if tree.head in ("trace", "dot") else ()


def field_latex(text: str) -> str:
    """A field or factor as the catalogue writes it, such as "D_j F_ij"."""
    return re.sub(r"_(\w+)", r"_{\1}", text.replace("A0", "A_0")).replace("Ft", r"\tilde F")


def printed(tree: Tree, latex: bool) -> str:
    if is_leaf(tree):
        return field_latex(tree.head) if latex else tree.head
    if factors := [printed(factor, latex) for factor in _factors(tree)]:
        if tree.head == "dot":
            return (r" \cdot " if latex else " . ").join(f"[{f}]" if " " in f else f for f in factors)
        product = (r"\," if latex else " ").join(factors)
        return product if tree.head != "trace" else (r"\mathrm{tr}" if latex else "tr") + f"[{product}]"
    symbol = _symbol(tree)
    return applied(symbol.latex if latex else symbol.text, tree.args, latex)


def applied(name: str, arguments: Sequence[Tree], latex: bool) -> str:
    return name + (f"({', '.join(printed(argument, latex) for argument in arguments)})" if arguments else "")


def legend(trees: Iterable[Tree]) -> list[str]:
    """What the matrices in these trees are, in terms of the coupling tensors."""

    def meanings(tree: Tree) -> Iterator[str]:
        if not is_leaf(tree) and not _factors(tree):
            yield _symbol(tree).meaning
        for child in _factors(tree) or tree.args:
            yield from meanings(child)

    return sorted({meaning for tree in trees for meaning in meanings(tree) if meaning})


def summands(terms: Iterable[tuple[sympy.Expr, str]], latex: bool) -> list[str]:
    """Each (coefficient, printed factor) as a signed term of a sum; a sum without terms is 0."""
    lines = []
    for coefficient, factor in terms:
        sign = "-" if coefficient.could_extract_minus_sign() else "+"
        size = -coefficient if sign == "-" else coefficient
        shown = sympy.latex(size) if latex else str(size)
        shown = "" if size == 1 else (f"({shown})" if size.is_Add else shown) + (r"\;" if latex else " * ")
        lines.append(f"{sign} {shown}{factor}")
    return lines or ["0"]


def aligned(equations: Sequence[tuple[str, Sequence[str]]]) -> str:
    """LaTeX for equations, each a left side and the terms on its right, one term a line."""
    rows = [f"{left} = {{}} & " + " \\\\\n  & ".join(terms) for left, terms in equations]
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
