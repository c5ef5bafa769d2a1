"""A table from its JSON file. Unknown keys, which a later cdematch may add, are passed over."""

import json
import os
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import MISSING, fields, replace
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import sympy

from cdematch.errors import CdematchError
from cdematch.lagrangian.labels import DIMENSION, MAX_LOOPS, checked_label, checked_order
from cdematch.lagrangian.settings import Settings
from cdematch.output.formats.as_json import BASES, COLUMNS, FORMAT, KEYS, VERSIONS
from cdematch.output.listing import Coefficient, Listing
from cdematch.output.printer import CONSTANTS, FUNCTIONS, OUR_SYMBOLS
from cdematch.output.reader import read_expression, read_polynomial
from cdematch.text.entry import Entry
from cdematch.text.files import PathLike, read_text
from cdematch.text.messages import quoted
from operators.reduction import RENORMALISABLE

MAX_BYTES = 1_000_000_000

_EXPECTED = {str: "text in quotes", bool: "true or false", list: "a list", NoneType: "null"}


def read(path: PathLike) -> Listing:
    settings = [KEYS[each.name] for each in fields(Settings) if each.default is MISSING]
    entries = _document(path).table(
        required=(*settings, "own_operators", "selection", "fields", "symbols", "coefficients")
    )
    parameters = {word: _symbol(entry) for word, entry in entries["symbols"].table().items()}
    names = parameters | {word: symbol for symbol, word in OUR_SYMBOLS.items()}
    if len({*names.values()}) != len(parameters) + len(OUR_SYMBOLS) or names.keys() & (CONSTANTS | FUNCTIONS):
        entries["symbols"].fail("a symbol is listed twice, or is one of cdematch's own")
    rows = tuple(_row(entry, names) for entry in _items(entries["coefficients"]))
    for name, count in Counter(row.name for row in rows).items():
        if count > 1:
            entries["coefficients"].fail(f"{quoted(name)} is given twice")

    def setting(entry: Entry, kind: object) -> Any:
        if entry.key == "basis":
            return entry.choice(BASES) == "physical"
        if entry.key == "loops":
            return entry.integer(1, MAX_LOOPS)
        if entry.key == "order":
            with entry.blamed():
                loops = entries["loops"].integer(1, MAX_LOOPS) if "loops" in entries else 1
                return checked_order(_typed(entry, int), loops, RENORMALISABLE)
        if kind is not sympy.Expr:
            return _typed(entry, kind)
        text = _typed(entry, str)
        with entry.blamed():
            return read_expression(text, names)

    kinds = get_type_hints(Settings)
    latex = entries["latex"].table() if "latex" in entries else {}
    return Listing(
        Settings(
            **{name: setting(entries[key], kinds[name]) for name, key in KEYS.items() if key in entries}
        ),
        tuple(parameters.values()),
        _typed(entries["fields"], tuple[str, ...]),
        rows,
        _typed(entries["own_operators"], bool),
        _typed(entries["selection"], tuple[str, ...]),
        {name: _typed(entry, str) for name, entry in latex.items()},
        _typed(entries["incomplete"], tuple[str, ...]) if "incomplete" in entries else (),
    )


def _document(path: PathLike) -> Entry:
    document = Entry(None, os.fspath(path))

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            document.fail(f"the key {quoted(key)} is given twice")
        return table

    try:
        value = json.loads(read_text(path, MAX_BYTES), object_pairs_hook=unique)
    except json.JSONDecodeError as problem:
        document.fail(f"line {problem.lineno}, column {problem.colno}: not valid JSON: {problem.msg}")
    except (ValueError, RecursionError):
        document.fail("a number is too long, or lists are nested too deeply")
    if not isinstance(value, dict) or value.get("format") != FORMAT:
        document.fail(f'this is no table from cdematch: it lacks "format": "{FORMAT}"')
    document = replace(document, value=value)
    document.table(required=["version"])["version"].require_version(VERSIONS[-1])
    return document


def _symbol(entry: Entry) -> sympy.Expr:
    parts = entry.table(required=("name", "assumptions"))
    # All that SymPy can state of a symbol. Every symbol of ours is commutative.
    facts = sympy.Symbol("x", zero=True).assumptions0 | sympy.Symbol("x", imaginary=True).assumptions0
    stated = parts["assumptions"].table(sorted(facts.keys() - {"commutative"}))
    try:
        symbol = sympy.Symbol(_typed(parts["name"], str), **{k: _typed(v, bool) for k, v in stated.items()})
    except ValueError:
        parts["assumptions"].fail("these contradict each other")
    if "indices" not in parts:
        return symbol
    indices, shape = (
        [item.integer(-(10**9), 10**9) for item in _items(parts[key])] if key in parts else []
        for key in ("indices", "shape")
    )
    if not indices or len(shape) not in (0, len(indices)):
        parts["indices"].fail("expected one index for each entry of the shape, and at least one")
    return sympy.IndexedBase(symbol, shape or None)[indices]


def _row(entry: Entry, names: Mapping[str, sympy.Expr]) -> Coefficient:
    parts = entry.table(required=(*COLUMNS, "value"))
    columns = {key: _typed(parts[key], kind) for key, kind in COLUMNS.items()}
    if (label := columns["label"]) is not None:
        with parts["label"].blamed():
            checked_label(label)
    parts["dimension"].integer(*(label[0], label[0]) if label else (0, DIMENSION))
    text = _typed(parts["value"], str)
    with parts["value"].blamed():
        return Coefficient(**columns, _polynomial=read_polynomial(text, names))


def _typed(entry: Entry, kind: Any) -> Any:
    """The entry as a value of this Python type."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        for other in arguments[1:]:
            with suppress(CdematchError):
                return _typed(entry, other)
        return _typed(entry, arguments[0])
    if origin is Literal:
        return entry.choice(arguments)
    if origin is tuple:
        return tuple(_typed(item, arguments[0]) for item in _items(entry))
    if kind is int:
        return entry.integer(0, 1000)
    if not isinstance(entry.value, kind):
        entry.fail(f"expected {_EXPECTED[kind]}, not {quoted(entry.value)}")
    return entry.value


def _items(entry: Entry) -> list[Entry]:
    return replace(entry, value=_typed(entry, list)).items()
