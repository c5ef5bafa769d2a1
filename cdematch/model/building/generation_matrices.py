"""The [matrices] table of a model."""

import re
from dataclasses import replace
from typing import TypeAlias

import sympy

from cdematch.model.building.matter import MAX_GENERATIONS
from cdematch.model.building.namespace import Names
from cdematch.text.entry import Entry
from cdematch.text.messages import quoted, suggestion

Matrix: TypeAlias = tuple[tuple[sympy.Expr, ...], ...]

_SHAPES = ("symmetric", "antisymmetric", "diagonal")
_PATTERN = re.compile(
    rf"(hermitian|(?:real|complex)(?: (?:{'|'.join(_SHAPES)}))?) ([0-9]{{1,9}}) ?[x×*] ?([0-9]{{1,9}})"
)


def read_matrices(entries: dict[str, Entry], names: Names) -> dict[str, Matrix]:
    matrices = {}
    for key, entry in entries.items():
        name = names.claim(entry, key, "a matrix", "parameter")
        names.matrices.add(name)
        is_text = isinstance(entry.value, str)
        matrices[name] = _symbolic(entry, name, names) if is_text else _explicit(entry, names)
    return matrices


def _explicit(entry: Entry, names: Names) -> Matrix:
    if hasattr(entry.value, "tolist"):  # a NumPy array or a SymPy matrix
        entry = replace(entry, value=entry.value.tolist())
    rows = entry.items()
    if not all(
        isinstance(e.value, list | tuple) and 0 < len(e.value) <= MAX_GENERATIONS for e in [entry, *rows]
    ):
        entry.fail(f'a matrix is a text such as "complex 3x3", or a list of 1 to {MAX_GENERATIONS} rows')
    matrix = tuple(tuple(names.value(item) for item in row.items()) for row in rows)
    if len(set(map(len, matrix))) > 1:
        entry.fail("the rows differ in length")
    return matrix


def _symbolic(entry: Entry, name: str, names: Names) -> Matrix:
    """A matrix of new parameters: Yu_12 stands in row 1 and column 2, counted from 1."""
    text = " ".join(entry.text().lower().split())
    if not (found := _PATTERN.fullmatch(text)):
        kinds = ["hermitian", *(f"{r} {s}".strip() for r in ("real", "complex") for s in ("", *_SHAPES))]
        hint = suggestion(text, [f"{kind} 3x3" for kind in kinds])
        entry.fail(f'{quoted(text)} does not describe a matrix as "complex symmetric 3x3" does{hint}')
    words, height, width = found[1].split(), int(found[2]), int(found[3])
    if not (0 < height <= MAX_GENERATIONS and 0 < width <= MAX_GENERATIONS):
        entry.fail(f"a matrix has 1 to {MAX_GENERATIONS} rows and columns")
    shape = words[-1] if words[-1] in (*_SHAPES, "hermitian") else None
    if shape and height != width:
        entry.fail(f"a {shape} matrix must be square")
    between = "_" if max(height, width) > 9 else ""
    rows = [[sympy.S.Zero] * width for _ in range(height)]
    for i in range(height):
        for j in range(width):
            if (shape == "diagonal" and i != j) or (shape == "antisymmetric" and i == j):
                continue
            if shape and j < i:
                above = rows[j][i]
                rows[i][j] = {"symmetric": above, "antisymmetric": -above}.get(shape, sympy.conjugate(above))
            else:
                is_complex = words[0] == "complex" or (shape == "hermitian" and i != j)
                kind = "complex" if is_complex else "real"
                rows[i][j] = names.declare(entry, f"{name}_{i + 1}{between}{j + 1}", kind)
    return tuple(map(tuple, rows))
