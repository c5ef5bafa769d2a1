"""A table as a LaTeX document that needs only amsmath.

Values are inline formulas in ragged paragraphs, so TeX itself breaks their lines and pages, at any width.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import ClassVar

import sympy

from cdematch import symbols
from cdematch.notation import latex_name
from cdematch.output.listing import Coefficient, Listing, Section, polynomial_of
from cdematch.output.notes import NOTHING, notes, title
from cdematch.output.printer import OUR_SYMBOLS, Printer, wrapped
from cdematch.symbols import Lambda_3d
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
TERMS_IN_A_LINE = 5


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
        **{str(x): sympy.latex(x) for x in (symbols.c_3d, *symbols.THREE_LOOP_CONSTANTS)},
        "Zb": "Z_{b}",
        "Zf": "Z_{f}",
        "gamma": r"\Gamma",
        "zeta": r"\zeta",
    }

    def __init__(
        self, parameters: Mapping[sympy.Expr, str], given: Mapping[str, str], are_coefficients: bool = False
    ) -> None:
        """`given` is the LaTeX that the model gives some of its parameters, by name.

        Symbols that `are_coefficients` of another theory are set as their names are, in typewriter type.
        """
        names: dict[sympy.Expr, str] = {}
        self._taken = {_look(self.spellings[name]) for name in ("I", "pi", "EulerGamma", "Zb", "Zf")}
        usual = {
            symbol: latex_name(name.replace("[", "_").replace(", ", "_").rstrip("]"))
            for symbol, name in {**OUR_SYMBOLS, **parameters}.items()
        }
        if are_coefficients:
            usual |= {s: self.verbatim(name) for s, name in parameters.items() if s != Lambda_3d}
        wanted = {symbol: _as_factor(given[name]) for symbol, name in parameters.items() if name in given}
        looks = {_look(word) for word in (usual | wanted).values()}
        # Beside a parameter m, no other may look like m^2.
        wanted = {
            s: word
            for s, word in wanted.items()
            if _look(word).partition("^")[0] not in looks - {_look(word)}
        }
        for symbol in dict.fromkeys([*OUR_SYMBOLS, *wanted, *parameters]):
            choices = wanted.get(symbol, ""), usual[symbol]
            word = next(filter(self._is_free, choices), self.verbatim(str(symbol)))
            while _look(word) in self._taken:
                word = f"{{{word}'}}"
            self._taken.add(_look(word))
            names[symbol] = word
        self._compound = {word for word in wanted.values() if not _is_simple(word)}
        super().__init__(names)

    def _is_free(self, word: str) -> bool:
        """gY and g_Y must not look alike."""
        return bool(word) and is_formula(word) and _look(word) not in self._taken

    def coefficient(self, row: Coefficient) -> str:
        """The left side of a row's equation. A name of your own is set as a parameter's would be."""
        if not row.operator and len(row.fields) == 1:
            word = rf"g_{{3,{latex_name(row.fields[0])}}}^{{2}}"
        else:
            word = latex_name(row.name) * (row.label is None)
        return word if self._is_free(word) else rf"c_{{{self.verbatim(row.name.replace('_', ','))}}}"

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
            [inner] = arguments
            return self.power(inner if inner in self.names.values() else f"({inner})", "*")
        listed = ", ".join(arguments)
        bracketed = rf"\left({listed}\right)" if r"\frac" in listed else f"({listed})"
        return self.spellings.get(name, rf"\mathrm{{{name}}}") + bracketed

    def power(self, base: str, exponent: str) -> str:
        needs_brackets = base in self._compound or base.endswith("^{*}")
        return f"{f'({base})' if needs_brackets else base}^{{{exponent}}}"

    def quotient(self, above: Sequence[str], below: Sequence[str]) -> str:
        top = _product(above) or "1"
        return rf"\frac{{{top}}}{{{_product(below)}}}" if below else top

    def around(self, above: Sequence[str], below: Sequence[str]) -> tuple[str, str]:
        left, right = self.brackets
        return f"{self.quotient(above, below)} {left}" if above or below else left, right


def _look(latex: str) -> str:
    return re.sub(r"[{} ]", "", latex)


def _outline(latex: str) -> str:
    """The formula with an x for each group in braces or brackets."""
    while (shorter := re.sub(r"\{[^{}]*\}|\([^(){}]*\)", " x", latex)) != latex:
        latex = shorter
    return latex


def _as_factor(latex: str) -> str:
    """A parameter's LaTeX, made fit to stand in a product."""
    if re.search(
        r"[-+/]|^ *[0-9]|\\(pm|mp|sin|cos|tan|cot|log|ln|exp)", re.sub(r"[_^] *[-+]", "", _outline(latex))
    ):
        return f"({latex})"
    return f"{{{latex}}}" if re.search(r"'|\\rm", _outline(latex)) else latex


def _is_simple(latex: str) -> bool:
    """Whether it is one letter, with at most an accent and a subscript, and so can take an exponent."""
    accent, letter = (
        r"\\(?:math\w+|wide\w+|bar|hat|tilde|vec|overline|text|boldsymbol)\b",
        r"(?:\\[A-Za-z]+|[\w+-])",
    )
    pattern = rf" *(?:{accent} *)?{letter} *(?:_ *(?:{accent} *)?{letter} *)?"
    return bool(re.fullmatch(pattern, _outline(latex))) and "^" not in re.sub(r"\(.*\)", "", latex)


def _product(factors: Sequence[str]) -> str:
    """Side by side; but 3 × 2^d needs a dot."""
    return " ".join(rf"\cdot {f}" if k and f[0].isdigit() else f for k, f in enumerate(factors))


def document(body: Iterable[str], macros: str = "") -> str:
    return "\n".join([_PREAMBLE + macros + r"\begin{document}", *body, r"\end{document}", ""])


def write(listing: Listing, zeros: bool = False) -> str:
    printer = LatexPrinter(listing.symbols, listing.latex, listing.settings.heavy is not None)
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
    if sum(map(len, groups)) <= TERMS_IN_A_LINE:
        groups = [list(chain(*groups))]
    for k, group in enumerate(groups):
        yield (
            rf"\WilsonTerms{{{'{}' if k else printer.coefficient(row) + ' = '}"
            + "\n".join(wrapped(group, 90, "  "))
            + "}"
        )
