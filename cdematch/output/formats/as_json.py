"""A table as JSON. docs/reference/output.md describes the format."""

import json
from dataclasses import fields

import sympy

from cdematch.errors import CdematchError
from cdematch.lagrangian.settings import Settings
from cdematch.output.formats.as_python import python_names
from cdematch.output.formats.as_text import plain_notes
from cdematch.output.listing import Coefficient, Listing, polynomial_of
from cdematch.output.notes import later_settings
from cdematch.output.printer import Printer
from cdematch.text.messages import quoted

FORMAT = "cdematch-table"
# A later setting or value makes a table version 2, since a reader of version 1 would pass over it or fail.
VERSIONS = (1, 2, 3)
KEYS = {each.name: each.name.removeprefix("is_") for each in fields(Settings)} | {"is_physical": "basis"}
BASES = ("off-shell", "physical")
COLUMNS = {each.name: each.type for each in fields(Coefficient) if not each.name.startswith("_")}

# In the order in which to state them: each says more than those after it.
_ASSUMPTIONS = (
    "positive negative nonnegative nonpositive integer rational nonzero real imaginary complex".split()
)


def write(listing: Listing) -> str:
    names = python_names(listing)
    printer = Printer(names)
    settings = {key: getattr(listing.settings, name) for name, key in KEYS.items()}
    document = {
        "format": FORMAT,
        "version": _version(listing.settings),
        **{key: printer.expression(x) if isinstance(x, sympy.Expr) else x for key, x in settings.items()},
        "basis": BASES[listing.settings.is_physical],
        "own_operators": listing.is_own_basis,
        "selection": listing.selection,
        "notes": plain_notes(listing),
        "fields": listing.fields,
        "symbols": {names[symbol]: _described(symbol) for symbol in listing.symbols},
        **({"latex": dict(listing.latex)} if listing.latex else {}),
        **({"incomplete": listing.incomplete} if listing.incomplete else {}),
        "coefficients": [
            {key: getattr(row, key) for key in COLUMNS} | {"value": printer.expanded(polynomial_of(row))}
            for row in listing.rows
        ],
    }
    items = ",\n".join(f'  "{key}": {_one_item_a_line(value)}' for key, value in document.items())
    return f"{{\n{items}\n}}\n"


def _version(settings: Settings) -> int:
    """The first one whose readers pass over none of these settings."""
    later = later_settings(settings)
    if "order" in later or settings.loops == 3:
        return VERSIONS[2]
    return VERSIONS[bool(later) or settings.mass_order == "complete"]


def _one_item_a_line(value: object) -> str:
    if isinstance(value, dict) and value:
        return "{\n" + ",\n".join(f"    {json.dumps(k)}: {json.dumps(v)}" for k, v in value.items()) + "\n  }"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
    return json.dumps(value)


def _described(symbol: sympy.Expr) -> dict[str, object]:
    """The name, and just enough of SymPy's assumptions to imply the rest."""
    label = symbol.base.label if isinstance(symbol, sympy.Indexed) else symbol
    wanted, stated = label.assumptions0, dict[str, bool]()
    for fact in (*_ASSUMPTIONS, *sorted(wanted)):
        if fact in wanted and fact not in sympy.Symbol("x", **stated).assumptions0:
            stated[fact] = wanted[fact]
    described: dict[str, object] = {"name": label.name, "assumptions": stated}
    if label is not symbol:
        if not all(index.is_Integer for index in symbol.indices):
            raise CdematchError(f"JSON cannot express {quoted(symbol)}: its indices must be numbers")
        described["indices"] = [int(index) for index in symbol.indices]
        if symbol.base.shape:
            described["shape"] = [int(size) for size in symbol.base.shape]
    return described
