"""The text file that DRalgo's SaveModelDRalgo writes: one Wolfram expression a line, as listed in `_LINES`.
For a name that ends in .m they form one list, below a comment.

A tensor is {1-based positions, values, dimensions}. The bosonic tensors and gvff have our conventions. Of the
two Yukawa tensors, YsffC is our Y unless only Ysff is gauge invariant; likewise for the fermion masses.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy

from cdematch.errors import ModelError
from cdematch.exact.polynomial import conjugate
from cdematch.model.couplings import INDICES, MAX_SIZES
from cdematch.model.field_theory import FieldTheory
from cdematch.model.from_arrays import couplings_from_arrays
from cdematch.model.reading.wolfram_layout import Located, last_expressions
from cdematch.model.reading.wolfram_reader import Parsed, WolframReader
from cdematch.tensors.storage import Index
from cdematch.tensors.tensor import Tensor, first_nonzero
from cdematch.text.entry import Entry
from cdematch.text.messages import quoted

MAX_BYTES = 50_000_000

_HEADER = ("the positions of the multiplets", "the gauge couplings", "the group")
# DRalgo's names in the order of the file, with ours.
_TENSORS = {
    "gvvv": "gvvv",
    "gvff": "gvff",
    "gvss": "gvss",
    "λ1": "lambda1",
    "λ3": "lambda3",
    "λ4": "lambda4",
    "μij": "mu",
    "μIJC": "M",
    "μIJ": "M",
    "Ysff": "Y",
    "YsffC": "Y",
}
_LINES = (*_HEADER, *_TENSORS)  # after the free text about the model
# DRalgo saves no higher tensors. Users append them, and the number of their dimensions tells them apart.
_APPENDED = {5: "λ5", 6: "λ6"}
_TENSORS |= {"λ5": "lambda5", "λ6": "lambda6"}
_CHOICES = (("μIJC", "YsffC"), ("μIJ", "Ysff"), ("μIJ", "YsffC"), ("μIJC", "Ysff"))

Values: TypeAlias = dict[Index, sympy.Expr]


@dataclass(frozen=True)
class _Saved:
    entry: Entry
    shape: tuple[int, ...]
    values: Values


def is_dralgo_file(text: str) -> bool:
    """It opens with a Wolfram comment or a list, or has lines that open with two braces, unlike TOML."""
    return not re.search(r"^\s*format\s*=", text[:2000], re.MULTILINE | re.IGNORECASE) and bool(
        re.match(r"\s*(\(\*|\{)", text) or re.search(r"^[ \t]*\{\s*\{", text, re.MULTILINE)
    )


def read_dralgo(text: str, source: str, name: str) -> FieldTheory:
    document = Entry(text, source, error=ModelError)
    lines = _expressions(document, text)
    reader = WolframReader()
    saved = {
        key: _read_tensor(lines[key], INDICES[_TENSORS[key]], reader) for key in _TENSORS if key in lines
    }
    absent = _padded(saved)
    real = _real_symbols(saved)
    tensors = {}
    for key, tensor in saved.items():
        if not absent.intersection(INDICES[_TENSORS[key]]):
            tensors[key] = _tensor(tensor, real)
    _require_conjugates(tensors, saved)
    if not tensors:
        document.fail("the model has no fields")
    common = {_TENSORS[key]: tensor for key, tensor in tensors.items() if _TENSORS[key] not in ("M", "Y")}
    problems = []
    for mass, yukawa in _CHOICES:
        try:
            couplings = couplings_from_arrays(common | {"M": tensors.get(mass), "Y": tensors.get(yukawa)})
        except ModelError as problem:
            problems.append(str(problem))
            if not problems[-1].startswith(("M is not gauge invariant", "Y is not gauge invariant")):
                break
        else:
            return FieldTheory(couplings, name=name)
    raise ModelError(f"{source}: {problems[0]} (indices count from 0 here, and from 1 in the file)")


def _expressions(document: Entry, text: str) -> dict[str, Entry]:
    """They are counted from the end, since the first is free text."""
    found = last_expressions(text, len(_LINES), len(_LINES) + len(_APPENDED) + 1)
    named: dict[str, Located] = {}
    while found and (key := _APPENDED.get(found[-1].text.rpartition("{")[2].count(",") + 1)):
        if key in named:
            document.fail(f"{key} is given twice, in lines {found[-1].line} and {named[key].line}")
        named[key] = found.pop()
    if len(found) < len(_LINES):
        document.fail(
            f"SaveModelDRalgo writes {len(_LINES) + 1} expressions, one a line or in one list, but this file "
            f"has {len(found)} complete ones; it may have been cut short"
        )
    named |= zip(_LINES, found[-len(_LINES) :], strict=True)
    return {
        key: Entry(x.text, f"{document.source}, line {x.line}", key, ModelError) for key, x in named.items()
    }


def _read_tensor(entry: Entry, kinds: str, reader: WolframReader) -> _Saved:
    with entry.blamed():
        parsed = reader.read(entry.text())
    match parsed:
        case [list(positions), list(values), list(dimensions)] if len(positions) == len(values):
            shape = _integers(entry, dimensions, [MAX_SIZES[kind] for kind in kinds], "the dimensions")
        case _:
            entry.fail(
                "expected {positions, values, dimensions}, with a value for each position; is a line missing?"
            )
    entries: Values = {}
    for position, value in zip(positions, values, strict=True):
        index = tuple(k - 1 for k in _integers(entry, position, shape, "a position"))
        if index in entries:
            entry.fail(f"the position {_braced(index)} occurs twice")
        if not isinstance(value, sympy.Expr):
            entry.fail(f"the value at {_braced(index)} is not a number or a formula")
        entries[index] = value
    return _Saved(entry, shape, {index: value for index, value in entries.items() if value != 0})


def _integers(entry: Entry, items: Parsed, limits: list[int] | Index, what: str) -> Index:
    numbers = [int(n) for n in items if isinstance(n, sympy.Integer)] if isinstance(items, list) else []
    if not (isinstance(items, list) and len(items) == len(numbers) == len(limits)):
        entry.fail(f"{what} must be {len(limits)} whole number{'s' * (len(limits) > 1)}; is a line missing?")
    if not all(1 <= n <= limit for n, limit in zip(numbers, limits, strict=True)):
        entry.fail(f"{what} must lie between 1 and {list(limits)}, unlike {numbers}")
    return tuple(numbers)


def _braced(index: Index) -> str:
    return "{" + ", ".join(str(k + 1) for k in index) + "}"


def _padded(saved: Mapping[str, _Saved]) -> set[str]:
    """The kinds of index that have one component, which couples to nothing."""
    absent = set(MAX_SIZES)
    for key, tensor in saved.items():
        axes = zip(INDICES[_TENSORS[key]], tensor.shape, strict=True)
        absent -= {kind for kind, size in axes if size > 1 or tensor.values}
    return absent


def _real_symbols(saved: Mapping[str, _Saved]) -> dict[sympy.Expr, sympy.Symbol]:
    """A symbol is complex where the file conjugates it, unless a bosonic tensor shows that it is real.

    A real one is positive if the file takes its root, as in Sqrt[4 Pi α].
    """
    positive: set[sympy.Expr] = set()
    symbols: dict[bool, set[sympy.Symbol]] = {True: set(), False: set()}
    conjugated: dict[bool, set[sympy.Symbol]] = {True: set(), False: set()}
    for key, tensor in saved.items():
        is_bosonic = _TENSORS[key] not in ("M", "Y")
        for value in set(tensor.values.values()):
            symbols[is_bosonic] |= value.free_symbols
            conjugated[is_bosonic].update(*(z.free_symbols for z in value.atoms(sympy.conjugate)))
            positive.update(power.base for power in value.atoms(sympy.Pow) if not power.exp.is_integer)
    is_complex = conjugated[True] | (conjugated[False] - symbols[True])
    real = {
        symbol: sympy.Symbol(symbol.name, positive=True) if symbol in positive else sympy.Symbol(symbol.name)
        for symbol in (symbols[True] | symbols[False]) - is_complex
    }
    return real | {sympy.conjugate(symbol): plain for symbol, plain in real.items()}


def _tensor(saved: _Saved, real: Mapping[sympy.Expr, sympy.Symbol]) -> Tensor:
    with saved.entry.blamed():
        return Tensor({index: value.xreplace(real) for index, value in saved.values.items()}, saved.shape)


def _require_conjugates(tensors: Mapping[str, Tensor], saved: Mapping[str, _Saved]) -> None:
    for plain, other in (("μIJ", "μIJC"), ("Ysff", "YsffC")):
        if plain not in tensors:
            continue
        if tensors[plain].shape != tensors[other].shape:
            saved[other].entry.fail(f"its dimensions differ from those of {plain}")
        if (index := first_nonzero(tensors[plain].conjugate() - tensors[other])) is not None:
            found, expected = quoted(tensors[other][index]), quoted(conjugate(tensors[plain][index]))
            saved[other].entry.fail(
                f"it must be the conjugate of {plain}, but at {_braced(index)} it is {found} and not "
                f"{expected}; write Conjugate[y] for the conjugate of a complex y"
            )
