import json
from pathlib import Path

import pytest
from pytest import approx
from transitions.cases import matching, singlet

from cdematch import builtin
from cdematch.cli import main
from cdematch.cli.point_file import Point, point_in
from cdematch.errors import CdematchError
from cdematch.text import reporting
from cdematch.text.toml import parse_toml

ABELIAN = "transitions abelian-higgs"
OPTIONS = "--set g=0.8,m2=-1500 --set λ=1/50 --directions phi --T 70-140"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(reporting, "PROGRESS_DELAY", 1000)

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_the_line_of_the_readme(run):
    out, err = run("transitions xsm --at example --plot")
    (found,) = singlet()
    row = next(line.split() for line in out.splitlines()[::-1] if line.startswith("  Tc"))
    assert row[:4] == [
        "Tc",
        f"{found.Tc:.6g}",
        f"+{found.errors['Tc'].upper:.2g}",
        f"-{found.errors['Tc'].lower:.2g}",
    ]
    assert "Landau gauge" in out and "hold at the scale 91.19" in out and not err
    assert Path("phases.png").read_bytes().startswith(b"\x89PNG")


def test_options_a_file_and_python_agree(run):
    run("models abelian-higgs --point -o mine.toml")
    run(f"{ABELIAN} --at mine.toml -o found.json")
    data = json.loads(Path("found.json").read_text())
    assert data == json.loads(run(f"{ABELIAN} {OPTIONS} --input-scale 100 --format json").out)
    values = {"g": 0.8, "m2": -1500, "lambda": 0.02, "input_scale": 100}
    assert data == matching("abelian-higgs").transitions("phi", values, T=(70, 140)).to_dict()
    assert (data["method"], data["loops"], data["matching_loops"], data["T"]) == ("landau", 2, 2, [70, 140])
    assert set(data["transitions"][0]["numbers"]["Tc"]) == {
        "value",
        "error",
        "upper",
        "lower",
        "incomplete",
        "changes",
    }


def test_options_replace_the_file_and_warnings_reach_both_streams(run):
    options = "--set lambda=0.3 --T 50,150 --method strict --ultrasoft --dimension 4 --no-errors"
    out, err = run(f"{ABELIAN} --at example {options}")
    assert "ultrasoft theory" in out and "strict expansion" in out and "upper" not in out
    assert "perturbation theory fails" in out and "warning: perturbation theory fails" in err


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (OPTIONS, 2, "the scale at which the values hold is missing"),
        (f"{OPTIONS} --set Lambda=100", 2, "the scale at which the values hold is missing"),
        ("--directions phi", 2, "or try --at example"),
        ("--input-scale 100 --directions phi --T 1,2 --set g=1", 1, "no value was given for lambda, m2"),
        ("--at example --set g=0,8", 2, "write decimals with a point"),
        ("--at example --set g=1,g=2", 2, "'g' is given twice"),
        ("--at example --set g", 2, "is not NAME=NUMBER"),
        ("--at example --set lamda=1", 1, "did you mean"),
        ("--at example --set T=100", 1, "T is the range"),
        ("--at example --T 100", 2, "two different positive numbers"),
        ("--at example --input-scale 0", 1, "input_scale is 0.0, but must be positive"),
        ("--at example --directions H", 1, "there is no scalar 'H'"),
        ("--at example --heavy phi", 2, "--ultrasoft"),
        ("--at example --plot a.txt", 2, "must end in one of .png"),
        ("--at example --plot nowhere/a.png", 1, "there is no folder"),
        ("--at example -o a.tex", 2, "text or JSON"),
        ("--at missing.toml", 1, "cannot read the file"),
    ],
)
def test_a_wrong_command_names_the_cause(run, options, status, message):
    assert message in run(f"{ABELIAN} {options}", status).err


def test_only_some_models_have_a_point(run):
    assert "xsm and abelian-higgs have one" in run("transitions sm --at example", 1).err


def read(text):
    return point_in(parse_toml(text, "point.toml"))


def test_a_point_as_people_type_it():
    text = """
        Input-Scale = "91.2"
        t = 5
        [Parameters]
        λ = 1/8
        Lambda = 1e3
        y = "0.5 − 2i"
        directions = ["H[1], S", {"A" = .6, "B" = "0.8i"}]
        T = [170, 80.5]
    """
    values = {"input_scale": 91.2, "t": 5, "lambda": 0.125, "Lambda": 1000, "y": 0.5 - 2j}
    assert read(text) == Point(values, ["H[1]", "S", {"A": 0.6, "B": 0.8j}], (170, 80.5))
    assert read(builtin.point("xsm")).values["b2"] == approx(120**2 - 0.45 * 246.22**2, abs=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "reads format 1"),
        ("g = 0,8", "line 1.*write decimals with a point"),
        ('g = "1,234"', "g: '1,234' is not a number"),
        ('g = "__import__(1)"', "is not a number"),
        ("g = true", "is not a number"),
        ("g = nan", "is not a number"),
        ("g = 1e999", "is not finite"),
        ("g = 1/0", "is not finite"),
        ("g = [1, 2]", "is not a number"),
        ("lambda = 1\n[values]\nλ = 1", "values.λ: it is given twice"),
        ("[couplings]\ng = 1", r"go under \[values\]"),
        ("T = 100", "T: the range of T needs two"),
        ("T = [80,5, 170]", "T: the range of T needs two"),
        ("directions = []", "the list is empty"),
        ("directions = [1, 0]", r"directions\[1\]: expected text"),
    ],
)
def test_a_wrong_point_names_the_cause(text, message):
    with pytest.raises(CdematchError, match=f"point.toml.*{message}"):
        read(text)
