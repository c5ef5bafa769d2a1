import ast
import doctest
import subprocess
import sys
from pathlib import Path

import pytest

import cdematch as cm

ROOT = Path(__file__).parents[1]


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


def test_data_flows_one_way():
    assert not {name for _, name in imports("operators")} & {"supertraces", "cdematch", "sympy"}
    assert not {name for _, name in imports("supertraces")} & {"cdematch", "sympy"}
    packages = "operators", "supertraces", "cdematch"
    assert {path for p in packages for path, name in imports(p) if name == "flint"} == {
        "operators/arithmetic.py"
    }
