"""A table as JSON, and back. docs/output.md describes the format.

A later cdematch may add keys within a version, so unknown keys are passed over.
"""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy

from cdematch.errors import CdematchError
from cdematch.lagrangian.labels import DIMENSION, checked_label
from cdematch.output.formats.as_python import python_names
from cdematch.output.formats.as_text import TextPrinter
from cdematch.output.notes import notes
from cdematch.output.printer import CONSTANTS, FUNCTIONS, OUR_SYMBOLS, Printer
from cdematch.output.reader import read_expression, read_polynomial
from cdematch.output.table import Coefficient, Table
from cdematch.text.entry import Entry
from cdematch.text.files import PathLike, read_text
from cdematch.text.messages import quoted
from operators.catalogue import Label

FORMAT = "cdematch-table"
VERSION = 1
MAX_BYTES = 1_000_000_000

_SETTINGS = ("model", "d", "xi", "mass_order", "basis", "own_operators", "renormalized", "selection")
_ROW = ("name", "label", "dimension", "operator", "latex", "fields", "remark", "value")
_BASES = ("off-shell", "physical")
# In the order in which to state them: each says more than those after it.
_ASSUMPTIONS = (
    "positive",
    "negative",
    "nonnegative",
    "nonpositive",
    "integer",
    "rational",
    "nonzero",
    "real",
)


def write(table: Table) -> str:
    names = python_names(table)
    printer = Printer(names)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "model": table.model,
        "d": printer.expression(table.d),
        "xi": printer.expression(table.xi),
        "mass_order": table.mass_order,
        "basis": _BASES[table.is_physical],
        "own_operators": table._is_own_basis,
        "renormalized": table.is_renormalized,
        "selection": table._selection,
        "notes": notes(table, TextPrinter(table), str),
        "fields": table._fields,
        "symbols": {names[symbol]: _described(symbol) for symbol in table._symbols},
        "coefficients": [
            {
                "name": row.name,
                "label": row.label,
                "dimension": row.dimension,
                "operator": row.operator,
                "latex": row.latex,
                "fields": row.fields,
                "remark": row.remark,
                "value": printer.expanded(row._polynomial),
            }
            for row in table
        ],
    }
    return (
        "{\n"
        + ",\n".join(f'  "{key}": {_one_item_a_line(value)}' for key, value in document.items())
        + "\n}\n"
    )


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
    for fact in (*_ASSUMPTIONS, "imaginary", "complex", *sorted(wanted)):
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


def load_table(path: PathLike) -> Table:
    """Read a table that was saved as JSON. Nothing in the file is evaluated."""
    if not isinstance(path, str | os.PathLike):
        raise CdematchError(f"expected the path of a JSON file, not {quoted(path)}")
    document = _document(path)
    entries = document.table(required=(*_SETTINGS, "fields", "symbols", "coefficients"))
    parameters = {word: _symbol(entry) for word, entry in entries["symbols"].table().items()}
    names = parameters | {str(symbol): symbol for symbol in OUR_SYMBOLS}
    if len({*names.values()}) != len(parameters) + len(OUR_SYMBOLS) or names.keys() & (CONSTANTS | FUNCTIONS):
        entries["symbols"].fail("a symbol is listed twice, or is one of cdematch's own")
    rows = tuple(_row(entry, names) for entry in _list(entries["coefficients"]))
    for name, count in Counter(row.name for row in rows).items():
        if count > 1:
            entries["coefficients"].fail(f"{quoted(name)} is given twice")

    def expression(key: str) -> sympy.Expr:
        text = _text(entries[key])
        with entries[key].blamed():
            return read_expression(text, names)

    return Table(
        _text(entries["model"]),
        expression("d"),
        expression("xi"),
        entries["mass_order"].integer(0, 1000),
        entries["basis"].choice(_BASES) == "physical",
        _flag(entries["renormalized"]),
        frozenset(parameters.values()),
        tuple(map(_text, _list(entries["fields"]))),
        rows,
        _flag(entries["own_operators"]),
        tuple(map(_text, _list(entries["selection"]))),
    )


def _document(path: PathLike) -> Entry:
    document = Entry(None, os.fspath(path))

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            document.fail(
                f"the key {quoted(Counter(k for k, _ in pairs).most_common(1)[0][0])} is given twice"
            )
        return table

    text = read_text(os.path.expanduser(path), MAX_BYTES)
    try:
        value = json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as problem:
        document.fail(f"line {problem.lineno}, column {problem.colno}: not valid JSON: {problem.msg}")
    except (ValueError, RecursionError):
        document.fail("a number is too long, or lists are nested too deeply")
    if not isinstance(value, dict) or value.get("format") != FORMAT:
        document.fail(f'this is no table from cdematch: it lacks "format": "{FORMAT}"')
    document = replace(document, value=value)
    version = document.table(required=["version"])["version"]
    if version.printed() not in (f"{VERSION}", f"{VERSION}.0"):
        version.fail(f"this cdematch reads version {VERSION}, not {quoted(version.value)}")
    return document


def _symbol(entry: Entry) -> sympy.Expr:
    parts = entry.table(required=("name", "assumptions"))
    known = _known_assumptions()
    assumptions = {fact: _flag(value) for fact, value in parts["assumptions"].table(known).items()}
    try:
        symbol = sympy.Symbol(_text(parts["name"]), **assumptions)
    except ValueError:
        parts["assumptions"].fail("these contradict each other")
    if "indices" not in parts:
        return symbol
    indices, shape = (
        [item.integer(-(10**9), 10**9) for item in _list(parts[key])] if key in parts else []
        for key in ("indices", "shape")
    )
    if not indices or len(shape) not in (0, len(indices)):
        parts["indices"].fail("expected one index for each entry of the shape, and at least one")
    return sympy.IndexedBase(symbol, shape or None)[indices]


def _known_assumptions() -> list[str]:
    """The facts that SymPy can state of a symbol, but for `commutative`: every symbol of ours is."""
    facts = sympy.Symbol("x", zero=True).assumptions0 | sympy.Symbol("x", imaginary=True).assumptions0
    return sorted(facts.keys() - {"commutative"})


def _row(entry: Entry, names: Mapping[str, sympy.Expr]) -> Coefficient:
    parts = entry.table(required=_ROW)
    label, text = _label(parts["label"]), _text(parts["value"])
    with parts["value"].blamed():
        value = read_polynomial(text, names)
    return Coefficient(
        _text(parts["name"]),
        label,
        parts["dimension"].integer(*(label[0], label[0]) if label else (0, DIMENSION)),
        _text(parts["operator"]),
        _text(parts["latex"]),
        tuple(map(_text, _list(parts["fields"]))),
        None if parts["remark"].value is None else _text(parts["remark"]),
        value,
    )


def _label(entry: Entry) -> Label | None:
    if entry.value is None:
        return None
    numbers = tuple(item.integer(0, 1000) for item in _list(entry))
    with entry.blamed():
        return checked_label(numbers)


def _text(entry: Entry) -> str:
    """The text as it stands, with its outer spaces."""
    entry.text()
    return str(entry.value)


def _list(entry: Entry) -> list[Entry]:
    if not isinstance(entry.value, list):
        entry.fail(f"expected a list, not {quoted(entry.value)}")
    return entry.items()


def _flag(entry: Entry) -> bool:
    if not isinstance(entry.value, bool):
        entry.fail(f"expected true or false, not {quoted(entry.value)}")
    return entry.value
