"""What the formats that compute numbers share: what a program is given, and what it works out first."""

from collections.abc import Callable
from typing import NamedTuple

import sympy

from cdematch import symbols
from cdematch.output.listing import Listing
from cdematch.output.printer import OUR_SYMBOLS, leaves
from cdematch.text.harmless import distinct_names, identifier

_LOGARITHMS = {
    symbols.Lb: 2 * sympy.log(symbols.Lambda / (4 * sympy.pi * symbols.T)) + 2 * sympy.EulerGamma,
    symbols.Lf: 2 * sympy.log(symbols.Lambda / (sympy.pi * symbols.T)) + 2 * sympy.EulerGamma,
}


class Plan(NamedTuple):
    names: dict[sympy.Expr, str]  # of symbols and master integrals; and constants such as ζ(3), as floats
    needed: list[sympy.Expr]
    idle: list[sympy.Expr]  # accepted too, so that one set of inputs serves every selection
    defined: dict[sympy.Expr, sympy.Expr]  # logarithms, and the master integrals without a pole


def identifiers(listing: Listing, is_keyword: Callable[[str], bool]) -> dict[sympy.Expr, str]:
    """A word for every symbol. One that is not free gets a final underscore."""

    def is_reserved(word: str) -> bool:
        is_master = word.startswith(("Zb_", "Zf_")) and word[-1].isdigit()
        return word in OUR_SYMBOLS.values() or is_master or is_keyword(word)

    return OUR_SYMBOLS | distinct_names(listing.symbols, identifier, is_reserved, "{}_".format)


def plan_of(listing: Listing, names: dict[sympy.Expr, str]) -> Plan:
    listing.require_closed_forms_suffice()
    names = names | {z: "_".join([type(z).__name__, *map(str, z.args)]) for z in listing.masters}
    defined = {symbol: value for symbol, value in _LOGARITHMS.items() if symbol in listing.atoms}
    defined |= listing.closed_forms
    expressions = [*listing.atoms, *defined.values()]
    used = {leaf for expression in expressions for leaf in leaves(expression)}.union(listing.masters)
    needed = [symbol for symbol in names if symbol in used and symbol not in defined]
    # A d or ξ that was fixed is refused, not ignored.
    general = [s for s in (symbols.d, symbols.xi) if s in (listing.settings.d, listing.settings.xi)]
    idle = [s for s in (symbols.T, symbols.Lambda, *general, *listing.symbols) if s not in used]
    special = {f for e in expressions for f in e.atoms(sympy.zeta, sympy.gamma, symbols.Constant)}
    numbers = {f: f"({float(f)!r})" for f in special if f.is_number and f.is_real}
    return Plan(names | numbers, needed, idle, defined)
