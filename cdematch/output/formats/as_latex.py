"""A table as a LaTeX document that needs only amsmath.

Values are inline formulas in ragged paragraphs, so TeX itself breaks their lines and pages, at any width.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import ClassVar

import sympy

from cdematch.notation import latex_name
from cdematch.output.listing import Coefficient, Listing, Section, polynomial_of
from cdematch.output.notes import NOTHING, notes, title
from cdematch.output.printer import OUR_SYMBOLS, Printer, wrapped
from cdematch.text.harmless import is_formula, one_line, to_ascii

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\addtolength{\textwidth}{4cm}\addtolength{\hoffset}{-2cm}
\addtolength{\textheight}{4cm}\addtolength{\voffset}{-2cm}
\allowdisplaybreaks
"""
_MACROS = r"""% \WilsonOperator{name}{operator}{remark}, then \WilsonTerms{...} for each part of its value.
\newcommand{\WilsonOperator}[3]{\par\medskip{\raggedright\noindent\hangindent=4em
  \texttt{#1}\quad$#2$\quad\textit{#3}\par}\nopagebreak}
\newcommand{\WilsonTerms}[1]{{\raggedright\lineskip=3pt\lineskiplimit=3pt\binoppenalty=0
  \noindent\hangindent=4em\hspace*{2em}$\displaystyle #1$\par}}
"""
_TERMS_IN_A_LINE = 5


def escaped(text: str) -> str:
    """Any text in typewriter type, which has every ASCII character at its own code."""
    return "".join(
        c if c.isalnum() or c in " ()+,./:;=-" else rf"\symbol{{{ord(c)}}}" for c in one_line(to_ascii(text))
    )


def typewriter(text: str) -> str:
    return rf"\texttt{{{escaped(text)}}}"


class LatexPrinter(Printer):
    times = " "
    brackets = r"\bigl(", r"\bigr)"
    spellings: ClassVar[Mapping[str, str]] = {
        "I": "i",
        "E": r"\mathrm{e}",
        "pi": r"\pi",
        "EulerGamma": r"\gamma_{E}",
        "c_3d": "c_{3d}",
        "Zb": "Z_{b}",
        "Zf": "Z_{f}",
        "gamma": r"\Gamma",
        "zeta": r"\zeta",
    }

    def __init__(self, parameters: Mapping[sympy.Expr, str]) -> None:
        names = {}
        taken = {self.spellings[name] for name in ("I", "pi", "EulerGamma", "Zb", "Zf")}
        for symbol, name in {**OUR_SYMBOLS, **parameters}.items():
            word = latex_name(name.replace("[", "_").replace(", ", "_").rstrip("]"))
            if word in taken or not is_formula(word):  # gY and g_Y must not look alike
                word = self.verbatim(name)
            while word in taken:
                word = f"{{{word}'}}"
            taken.add(word)
            names[symbol] = word
        super().__init__(names)

    def verbatim(self, text: str) -> str:
        """A user's text within a formula."""
        return typewriter(text)

    def operator(self, row: Coefficient) -> str:
        return row.latex if is_formula(row.latex) else self.verbatim(row.operator)

    def unknown(self, atom: sympy.Expr) -> str:
        return f"({self.verbatim(str(atom))})"

    def call(self, name: str, arguments: Sequence[str]) -> str:
        if name == "sqrt":
            return rf"\sqrt{{{arguments[0]}}}"
        if name == "conjugate":
            return f"{arguments[0] if arguments[0] in self.names.values() else f'({arguments[0]})'}^{{*}}"
        return self.spellings.get(name, rf"\mathrm{{{name}}}") + f"({', '.join(arguments)})"

    def power(self, base: str, exponent: str) -> str:
        return f"{f'({base})' if base.endswith('^{*}') else base}^{{{exponent}}}"

    def quotient(self, above: Sequence[str], below: Sequence[str]) -> str:
        top = _product(above) or "1"
        return rf"\frac{{{top}}}{{{_product(below)}}}" if below else top

    def around(self, above: Sequence[str], below: Sequence[str]) -> tuple[str, str]:
        left, right = self.brackets
        return f"{self.quotient(above, below)} {left}" if above or below else left, right


def _product(factors: Sequence[str]) -> str:
    """Side by side; but 3 × 2^d needs a dot."""
    return " ".join(rf"\cdot {f}" if k and f[0].isdigit() else f for k, f in enumerate(factors))


def document(body: Iterable[str], macros: str = "") -> str:
    return "\n".join([_PREAMBLE + macros + r"\begin{document}", *body, r"\end{document}", ""])


def write(listing: Listing, zeros: bool = False) -> str:
    printer = LatexPrinter(listing.symbols)
    body = [
        rf"\section*{{{title(listing.settings)}}}",
        r"\begin{description}\raggedright\setlength{\itemsep}{0pt}",
    ]
    body += [
        rf"\item[{key}] {note}" for key, note in notes(listing, printer, typewriter, is_latex=True).items()
    ]
    body.append(r"\end{description}")
    for section in listing.sections(zeros):
        body += ["", rf"\subsection*{{{section_title(section)}}}"]
        for row in section.rows:
            body += _row(row, printer)
        if section.zeros:
            body.append(rf"\par\medskip\noindent\textit{{{section.zeros}.}}")
    return document([*body, *[NOTHING] * (not listing.rows)], _MACROS)


def field_latex(text: str) -> str:
    """Fields as the catalogue writes them, such as "D_j F_ij"."""
    return re.sub(r"F[t~]", r"\\tilde{F}", re.sub(r"_(\w+)", r"_{\1}", text.replace("A0", "A_0")))


def section_title(section: Section) -> str:
    return section.title + f" ${field_latex(section.factors)}$" * bool(section.factors)


def _row(row: Coefficient, printer: LatexPrinter) -> Iterator[str]:
    remark = (row.remark or "") * bool(row.operator)
    remark = "$^2$".join(map(escaped, remark.split("²")))
    yield rf"\WilsonOperator{{{escaped(row.name)}}}{{{printer.operator(row) or '{}'}}}{{{remark}}}"
    groups = printer.groups(polynomial_of(row))
    if sum(map(len, groups)) <= _TERMS_IN_A_LINE:
        groups = [list(chain(*groups))]
    for k, group in enumerate(groups):
        yield rf"\WilsonTerms{{{'{}' if k else '= '}" + "\n".join(wrapped(group, 90, "  ")) + "}"
