"""Equations between covariant trees, as text and as LaTeX."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import sympy

from cdematch import symbols
from cdematch.model.couplings import POTENTIAL
from cdematch.output.formats.as_latex import document, field_latex, typewriter
from operators.catalogue import Label
from operators.trees import APPLIED, Matrix, Tree, is_leaf


class Symbol(NamedTuple):
    text: str
    latex: str
    meaning: str = ""
    args: Sequence[Tree] = ()


class Equation(NamedTuple):
    left: Symbol
    terms: tuple[tuple[sympy.Expr, Tree | Symbol], ...]


@dataclass(frozen=True, repr=False)
class Equations:
    """Print them, or call `latex()`."""

    _opening: str
    _equations: tuple[Equation, ...]
    _remarks: tuple[str, ...]

    def latex(self) -> str:
        """An `aligned` environment, for display math with amsmath."""
        rows = (
            f"{_printed(left, True)} = {{}} & " + " \\\\\n  & ".join(_summands(terms, True))
            for left, terms in self._equations
        )
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"

    def __repr__(self) -> str:
        blocks = [(f"{_printed(left, False)} =", _summands(terms, False)) for left, terms in self._equations]
        blocks += [("where", self._legend)] * bool(self._legend)
        return "\n\n".join([self._opening, *("\n  ".join([first, *rest]) for first, rest in blocks)])

    @property
    def _legend(self) -> list[str]:
        found = {text for _, terms in self._equations for _, tree in terms for text in _meanings(tree)}
        return [*self._remarks, *sorted(found - {""})]


@dataclass(frozen=True, repr=False)
class Formula(Equations):
    """A tensor, contracted with one vector per index. Indices that get the same vector are symmetric."""

    label: Label

    @property
    def bosonic(self) -> Self:
        """The share of the diagrams with scalars, gauge fields and ghosts alone."""
        return self._share(lambda value: value.has(symbols.Zb) and not value.has(symbols.Zf))

    @property
    def fermionic(self) -> Self:
        """The share of the diagrams with a fermion loop."""
        return self._share(lambda value: value.has(symbols.Zf))

    def _share(self, belongs: Callable[[sympy.Expr], bool]) -> Self:
        [(left, terms)] = self._equations
        return replace(self, _equations=(Equation(left, tuple(t for t in terms if belongs(t[0]))),))


def latex_document(equations: Equations) -> str:
    """The equations, which may run over several pages, and their legend."""
    legend = (
        rf"\par\noindent{{\small{typewriter(line)}}}"
        for line in [*equations._opening.splitlines(), *equations._legend]
    )
    return document([equations.latex().replace("{aligned}", "{align*}"), *legend])


def tensor(letter: str, label: Label, arguments: Sequence[Tree]) -> Symbol:
    n, k = label
    return Symbol(f"{letter}[{n},{k}]", f"{letter}^{{({n},{k})}}", args=tuple(arguments))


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


def _symbol(tree: Tree | Symbol) -> Symbol:
    if isinstance(tree, Symbol):
        return tree
    if is_leaf(tree):
        return Symbol(tree.head, field_latex(tree.head))
    if tree.head in ("H", "force"):
        name = POTENTIAL[len(tree.args) + (tree.head == "H")]
        meaning = f"{name}(...) has its last indices contracted with the vectors given" if tree.args else ""
        return Symbol(name, sympy.latex(sympy.Symbol(name)), meaning)
    if tree.head in ("m", "mc"):
        name, star = "Y" if tree.args else "M", "*" * (tree.head == "mc")
        return Symbol(name + star, name + "^*" * bool(star), "Y(x)_IJ = Y_sIJ x_s" if tree.args else "")
    return _MATRICES[tree.head]


def _factors(tree: Tree | Symbol) -> Sequence[Tree]:
    if isinstance(tree, Symbol):
        return ()
    if tree.head in APPLIED:
        return Matrix(APPLIED[tree.head], tree.args[:1]), tree.args[1]
    return tree.args if tree.head in ("trace", "dot") else ()


def _printed(tree: Tree | Symbol, latex: bool) -> str:
    if isinstance(tree, Symbol) or not (factors := [_printed(factor, latex) for factor in _factors(tree)]):
        symbol, arguments = _symbol(tree), ", ".join(_printed(argument, latex) for argument in tree.args)
        return (symbol.latex if latex else symbol.text) + f"({arguments})" * bool(arguments)
    if tree.head == "dot":
        return (r" \cdot " if latex else " . ").join(f"[{f}]" if " " in f else f for f in factors)
    product = (r"\," if latex else " ").join(factors)
    return product if tree.head != "trace" else (r"\mathrm{tr}" if latex else "tr") + f"[{product}]"


def _meanings(tree: Tree | Symbol) -> Iterator[str]:
    """What the matrices in a tree are, in terms of the coupling tensors."""
    if not _factors(tree):
        yield _symbol(tree).meaning
    for child in _factors(tree) or tree.args:
        yield from _meanings(child)


def _summands(terms: Sequence[tuple[sympy.Expr, Tree | Symbol]], latex: bool) -> list[str]:
    """Each term with its sign; a sum without terms is 0."""
    lines = []
    for coefficient, factor in terms:
        sign = "-" if coefficient.could_extract_minus_sign() else "+"
        size = -coefficient if sign == "-" else coefficient
        shown = sympy.latex(size) if latex else str(size)
        shown = "" if size == 1 else (f"({shown})" if size.is_Add else shown) + (r"\;" if latex else " * ")
        lines.append(f"{sign} {shown}{_printed(factor, latex)}")
    return lines or ["0"]
