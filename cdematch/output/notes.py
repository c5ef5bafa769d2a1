"""What every output says about its results: the settings, and what was neglected."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy

from cdematch import symbols
from cdematch.exact.polynomial import is_complex
from cdematch.lagrangian.labels import DIMENSION
from cdematch.output.printer import Printer
from cdematch.output.selection import shown
from cdematch.text.harmless import one_line
from operators.catalogue import OFF_SHELL

if TYPE_CHECKING:
    from cdematch.output.table import Section, Table

TITLE = "The 3d effective theory at one loop"
NOTHING = "The model has no such operators in this basis."

_BEYOND = DIMENSION // 2 + 1
# The formulas in the sentences below, as text and as LaTeX.
_FORMULAS = {
    "sum": (
        "L = sum of coefficient * operator",
        r"\mathcal{L} = \sum \text{coefficient} \times \text{operator}",
    ),
    "coupling": ("g sqrt(T)", r"g \sqrt{T}"),
    "n": ("n", "n"),
    "D": ("D_i", "D_{i}"),
    "power": ("max(0, 4 - n)", r"\max(0, 4 - n)"),
    "epsilon": ("d = 3 - 2 eps", r"d = 3 - 2 \epsilon"),
    "Lb": ("Lb = 2 log(Lambda e^EulerGamma/(4 pi T))", r"L_{b} = 2 \log(\Lambda e^{\gamma_{E}} / 4 \pi T)"),
    "Lf": ("Lf = Lb + 4 log 2", r"L_{f} = L_{b} + 4 \log 2"),
    "Z": ("Zb(s, a), Zf(s, a)", "Z_{b}(s, a), Z_{f}(s, a)"),
    "integrand": ("p0^(2a)/P^(2s)", "p_{0}^{2a} / P^{2s}"),
    "short": ("Zb(s) = Zb(s, 0)", "Z_{b}(s) = Z_{b}(s, 0)"),
    "beyond": (f"Zb({_BEYOND}) and Zf({_BEYOND})", rf"Z_{{b}}({_BEYOND}) \text{{ and }} Z_{{f}}({_BEYOND})"),
}


def notes(
    table: Table, printer: Printer, text: Callable[[str], str] = one_line, is_latex: bool = False
) -> dict[str, str]:
    """{topic: sentence}. Whatever came from a user passes through `printer` or `text`."""

    def math(*sides: sympy.Expr) -> str:
        formula = " = ".join(map(printer.expression, sides))
        return f"${formula}$" if is_latex else formula

    def setting(symbol: sympy.Expr, value: sympy.Expr) -> str:
        return f"general {math(symbol)}" if value == symbol else math(symbol, value)

    def formula(key: re.Match[str]) -> str:
        plain, latex = _FORMULAS[key[1]]
        return f"${latex}$" if is_latex else plain

    found = {topic: re.sub(r"<(\w+)>", formula, sentence) for topic, sentence in _sentences(table).items()}
    found["Scheme"] = f"{setting(symbols.d, table.d)}, {found['Scheme']}"
    found["Gauge"] += f", {setting(symbols.xi, table.xi)}"
    found["Poles"] = ", ".join(math(master) for master in table._masters if master not in table._closed_forms)
    found["Complex"] = ", ".join(math(symbol) for symbol in table._symbols if is_complex(symbol))
    found["Selection"] = text("; ".join(table._selection)) if table._selection else ""
    return {topic: note for topic, note in ({"Model": text(table.model)} | found).items() if note}


def _sentences(table: Table) -> dict[str, str]:
    """The notes that hold nothing from a user. <key> stands for one of the formulas above."""
    if table.is_renormalized:
        scheme = "renormalised in MS-bar; canonical fields, and the 3d gauge couplings in <D>"
    else:
        scheme = "unrenormalised; gauge couplings <coupling> in <D>"
        scheme += "; the finite remainder of each pole in <epsilon> is kept" * (table.d == 3)
    kind = "physical" if table.is_physical else "off shell"
    return {
        "Scheme": scheme,
        "Gauge": "background field gauge",
        "Basis": f"{kind}, {'your own' if table._is_own_basis else 'automatic'} operators; Euclidean <sum>",
        "Mass order": f"{table.mass_order}: an operator of dimension <n> keeps masses up to the power <power>"
        + f" + {table.mass_order}" * bool(table.mass_order),
        "Neglected": "two loops and more, so also the two-loop thermal masses; "
        f"operators above dimension {DIMENSION}; higher powers of masses",
        "Caveat": table.is_physical
        * "terms from <beyond> on are in Landau gauge, since their gauge dependence cancels only against "
        "neglected operators; all others are gauge independent",
        "Logarithms": "<Lb>, <Lf>" * table.is_renormalized,
        "Integrals": "<Z>: sum-integrals of <integrand> over hard bosonic or fermionic modes; <short>"
        * bool(table._masters),
    }


def heading(section: Section) -> str:
    """The label of an operator, with its fields as the catalogue has them: R for any scalar."""
    if section.holds_couplings:
        return "Squared 3d gauge couplings"
    if section.label is None:
        return f"Dimension {section.dimension}"
    factors = [f"({factor})" if " " in factor else factor for factor in OFF_SHELL[section.label].factors]
    return f"{shown(section.label)}  {' '.join(factors).replace('Ft', 'F~') or 1}"


def zero_count(section: Section) -> str:
    count, more = section.hidden_zeros, " more" * bool(section.rows)
    return f"{count}{more} coefficient{' is' if count == 1 else 's are'} zero"
