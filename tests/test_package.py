import ast
import doctest
import subprocess
import sys
from pathlib import Path

import pytest

import cdematch as cm

ROOT = Path(__file__).parents[1]
PACKAGES = "operators", "supertraces", "cdematch"


def test_every_public_name_imports():
    assert sorted(cm._HOME) == sorted(cm.__all__)
    assert all(getattr(cm, name) is not None for name in cm.__all__)


def test_the_docstring_example():
    assert doctest.testmod(cm) == (0, 3)


@pytest.mark.parametrize("name", ["operators", "supertraces"])
def test_a_shadowing_file_is_named_and_not_run(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("raise SystemExit('was run')")
    (tmp_path / "script.py").write_text("import cdematch")
    error = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True).stderr
    assert f"{name}.py shadows the package `{name}`" in error


def imports(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
                yield from ((path.relative_to(ROOT).as_posix(), name.partition(".")[0]) for name in names)


def test_the_engine_has_no_sympy_and_flint_is_behind_one_module():
    assert "sympy" not in {name for package in PACKAGES[:2] for _, name in imports(package)}
    assert {path for p in PACKAGES for path, name in imports(p) if name == "flint"} == {
        "operators/arithmetic.py"
    }


def foreign_private_names(source):
    """Those that a module takes from elsewhere: it imports them, or reads them without defining them."""
    used, defined = (
        set(),
        {"_replace", "_asdict", "_fields", "_make", "_exit"},
    )  # public, in NamedTuple and os
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.FunctionDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
                defined.add(name)
            case ast.Attribute(attr=name, ctx=context):
                (defined if isinstance(context, ast.Store) else used).add(name)
            case ast.ImportFrom(names=names):
                used.update(alias.name for alias in names)
    return {name for name in used - defined if name.startswith("_") and not name.endswith("_")}


def test_no_module_uses_the_private_names_of_another():
    assert foreign_private_names("from a import _b\nx._c = y._c + y._d") == {"_b", "_d"}
    paths = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    assert {path: found for path in paths if (found := foreign_private_names(path.read_text("utf-8")))} == {}
