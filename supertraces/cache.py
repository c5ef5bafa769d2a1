"""Derived formulas, kept as JSON in the user's cache folder.

A file is named by a digest of the engine's source and of the options, and opens with a digest of that name
and its content. Whatever does not check out is derived again, so the cache changes nothing but the time.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs

import operators
from operators.arithmetic import Rational
from operators.reduction import Unlabelled
from operators.trees import Adjoint, Form, Matrix, Scalar, Tree
from supertraces.coefficients import RING, Coefficient
from supertraces.formulas import Formulas, Structure
from supertraces.integrals import Master

_Target = TypeVar("_Target")
_Key = TypeVar("_Key")
_TREES = {kind.__name__: kind for kind in (Adjoint, Form, Matrix, Scalar)}


def cached(options: str, derive: Callable[[], Formulas]) -> Formulas:
    """The formulas stored for these options, or else `derive()`, which is then stored."""
    return cached_with(options, derive, _encoded, _decoded)


def cached_with(
    options: str,
    derive: Callable[[], dict[_Target, dict[_Key, Coefficient]]],
    encode: Callable[[_Key], Any],
    decode: Callable[[Any], _Key],
) -> dict[_Target, dict[_Key, Coefficient]]:
    """The same for formulas with other keys, given their way to and from JSON."""
    try:
        path = _folder() / f"{_digest(_source_digest() + options)}.json"
    except (OSError, RuntimeError):  # no home folder, or no source to read
        return derive()
    with suppress(OSError, ValueError):
        checksum, _, payload = path.read_text("ascii").partition("\n")
        if checksum == _digest(path.name + payload):
            return {
                cast(_Target, tuple(label)): {decode(key): _coefficient(value) for key, value in terms}
                for label, terms in json.loads(payload)
            }
    formulas = derive()
    if not any(isinstance(target, Unlabelled) for target in formulas):
        payload = json.dumps(
            [
                [label, [[encode(key), _monomials(value)] for key, value in formula.items()]]
                for label, formula in formulas.items()
            ]
        )
        with suppress(OSError):
            _replace(path, f"{_digest(path.name + payload)}\n{payload}")
    return formulas


def _folder() -> Path:
    if chosen := os.environ.get("CDEMATCH_CACHE"):
        return Path(chosen).expanduser()
    return platformdirs.user_cache_path("cdematch", appauthor=False, opinion=False)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


@cache
def _source_digest() -> str:
    folders = Path(operators.__file__).parent, Path(__file__).parent
    sources = [path.read_text("utf-8") for folder in folders for path in sorted(folder.rglob("*.py"))]
    if not sources:
        raise FileNotFoundError("the engine's source is not on disk")
    return _digest("".join(sources))


def _replace(path: Path, text: str) -> None:
    """Readers see the old file or the new one, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch, path.name)
        draft.write_text(text, "ascii")
        draft.replace(path)


def _monomials(coefficient: Coefficient) -> list[Any]:
    return [[list(map(int, powers)), str(value)] for powers, value in coefficient.terms()]


def _coefficient(monomials: list[Any]) -> Coefficient:
    return RING.from_dict({tuple(powers): Rational(value) for powers, value in monomials})


def _encoded(structure: Structure) -> list[Any]:
    def tree(node: Tree) -> list[Any]:
        return [type(node).__name__, node.head, *map(tree, node.args)]

    return [structure.master, tree(structure.form)]


def _decoded(structure: list[Any]) -> Structure:
    def tree(node: list[Any]) -> Any:
        return _TREES[node[0]](node[1], tuple(map(tree, node[2:])))

    master, form = structure
    return Structure(master and Master(*master), tree(form))
