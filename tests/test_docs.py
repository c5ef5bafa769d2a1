"""The code in the README and the manual runs, and what the manual derives from the code is current."""

import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cdematch as cm
from operators.catalogue import OFF_SHELL, PHYSICAL

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if python_blocks(page)], ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "page"}
    for block in python_blocks(page):
        exec(block, names)
    assert "cm" in names


def without_blocks(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", without_blocks(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`|\$[^$]*\$", "", without_blocks(page))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_index_lists_every_page():
    listed = re.findall(r"^\w+/[\w-]+$", (ROOT / "docs/index.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(f"{x.parent.name}/{x.stem}" for x in ROOT.glob("docs/*/*.md"))


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs/reference/python.md").read_text("utf-8")
    entries = [pkgutil.resolve_name(name) for name in re.findall(r"^\.\. auto\w+:: ([\w.]+)", page, re.M)]
    assert [entry for entry in entries if not entry.__doc__] == []
    for name in cm.__all__:
        value = getattr(cm, name)
        assert value in entries or (value.is_Symbol and f"`cm.{name}`" in page), name


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_an_example_runs(example, tmp_path):
    run = subprocess.run([sys.executable, example], capture_output=True, cwd=tmp_path, check=True)
    assert run.stdout


def operator_row(label):
    operator = OFF_SHELL[label]
    letters = {"s": iter("stuvwx"), "a": iter("abcdef")}
    indices = [next(letters[kind]) for kind in operator.indices]
    factors = [
        f"({factor})^{index}" if " " in factor else f"{factor}^{index}"
        for factor, index in zip(operator.factors, indices, strict=True)
    ]
    term = " ".join(["O" + "_" * bool(indices) + "".join(indices), *factors]).replace("Ft", "F̃")
    term += f" / {operator.denominator}" * (operator.denominator > 1)
    groups = [
        "".join(indices[k] for k in group) for group in operator.symmetric_groups.values() if len(group) > 1
    ]
    rules = ["symmetric in " + ", ".join(groups)] * bool(groups)
    rules += [operator.constraint.description] if operator.constraint else []
    physical = "kept" if PHYSICAL.get(label) == operator else "0"
    if label in PHYSICAL and PHYSICAL[label] != operator:
        physical = PHYSICAL[label].constraint.description
    return f"| ({label[0]},{label[1]}) | `{term}` | {'; '.join(rules)} | {physical} |"


def test_the_operator_table_is_the_catalogue():
    rows = re.findall(r"^\| \(\d.*", (ROOT / "docs/reference/operators.md").read_text("utf-8"), re.MULTILINE)
    assert rows == [operator_row(label) for label in OFF_SHELL]
