"""Scans of real transitions, from Python and from the command line."""

import csv
import os
import pickle
from pathlib import Path

import pytest
from transitions.cases import SINGLET, doublet, matching, singlet

import cdematch as cm
from cdematch import builtin
from cdematch.cli import main
from cdematch.facade.theory import search_of
from cdematch.scans.workers import Outcome, Workers


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows():
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_a_scan_gives_the_numbers_of_transitions():
    points = [{"a2": 0.9, "name": "=BM"}, {"a2": 500, "name": "pole"}]
    values = {name: x for name, x in SINGLET.items() if name != "a2"}
    counts = matching("xsm").scan(["H[1]", "S"], points, "out.csv", values, T=(80, 170), errors=True, jobs=1)
    assert counts == {"ok": 1, "failed": 1}
    first, failed = rows()
    assert (first["order"], first["found"]) == ("first order", "1")
    [expected] = singlet()
    assert {name: float(first[name]) for name in expected.numbers} == pytest.approx(expected.numbers)
    assert float(first["Tc error"]) == pytest.approx(expected.errors["Tc"].total)
    assert first["name"] == "'=BM" and "Landau pole" in failed["message"]


def test_the_command_resumes_the_same_scan_only(capsys):
    def run(*more, model="su2-higgs", status=0):
        options = "-o out.csv --directions H[1] --T 80,130 --set g=0.3 --input-scale 700 --jobs 1 --errors"
        assert main(["scan", model, "in.csv", *options.split(), *more]) == status
        return capsys.readouterr()

    lines = [
        f"{x};{doublet(x)['lambda']:.6f};{doublet(x)['m2']:.2f}\n".replace(".", ",") for x in (0.02, 0.04)
    ]
    Path("in.csv").write_text("x;λ;m2\n" + lines[0], "utf-16")
    assert run().out == "1 point: 1 ok\n"
    Path("in.csv").write_text("x;λ;m2\n" + "".join(lines) + "0;none;0", "utf-16")
    assert run().out == "3 points: 2 ok, 1 failed\n"
    before = Path("out.csv").read_bytes()
    [expected] = matching("su2-higgs").transitions("H[1]", doublet(0.04), T=(80, 130))
    assert [row["point"] for row in rows()] == ["1", "2", "3"]
    assert float(rows()[1]["Tc"]) == pytest.approx(expected.Tc)
    assert float(rows()[1]["Tc error"]) == pytest.approx(expected.errors["Tc"].total, rel=1e-4)

    file, text = Path("su2-higgs.toml"), builtin.text("su2-higgs")
    file.write_text("# a remark\n" + text, "utf-8")
    assert run("--timeout", "5", model=file.name).out.startswith("3 points")
    file.write_text(text.replace("lambda (", "2 lambda ("), "utf-8")
    assert "'fields and couplings' was" in run(model=file.name, status=1).err
    for option, key in ("--loops=1", "loops"), ("--T=80,140", "T"), ("--matching-loops=1", "matching_loops"):
        assert f"'{key}' was" in run(option, status=1).err
    assert "'value of Lambda_over_T' was 'not given'" in run("--set=Lambda_over_T=3", status=1).err
    assert Path("out.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("points", "output", "message"),
    [
        ("none.csv", "out.csv", "cannot read the file"),
        ({"g": [1, 2]}, "out.csv", "list of dictionaries"),
        ([{"g": 1}], "none/out.csv", "no folder"),
        ([{"g": 1}], 3, "path of a file"),
        ([{"g": 1}], "out.xlsx", "CSV"),
        ([{"g": 1, "lamda": 1}], "out.csv", "no column and no value gives lambda, m2"),
    ],
)
def test_bad_input_leaves_no_file(points, output, message):
    with pytest.raises(cm.CdematchError, match=message):
        matching("su2-higgs").scan("H[1]", points, output, T=(80, 130), input_scale=700)
    assert os.listdir() == []


ABELIAN = {"g": 0.8, "m2": -1500, "lambda": 0.02}
OPTIONS = {"T": (70, 180)}


@pytest.mark.parametrize(
    ("shared", "column"),
    [
        ({}, {"input_scale": 300}),
        ({}, {"Lambda": 300}),
        ({"Lambda": 2000}, {"Lambda": 300}),
        ({"Lambda": 2000}, {"input_scale": 300}),
        ({"input_scale": 100}, {"Lambda": 300}),
    ],
)
def test_a_scale_in_a_column_does_what_it_does_in_transitions(shared, column, monkeypatch, capsys):
    monkeypatch.setattr(Workers, "__call__", in_this_process)
    theory = matching("abelian-higgs")
    theory.scan("phi", [column], "out.csv", ABELIAN | shared, errors=True, **OPTIONS)
    [expected], [row] = theory.transitions("phi", ABELIAN | shared | column, **OPTIONS), rows()
    assert float(row["Tc"]) == pytest.approx(expected.Tc, rel=1e-9)
    assert float(row["Tc error"]) == pytest.approx(expected.errors["Tc"].total, rel=1e-6)
    assert ("input_scale =" in capsys.readouterr().err) == ("input_scale" in shared)


def in_this_process(workers, values):
    return Outcome("ok", pickle.loads(pickle.loads(workers._function)[1])(values))


def test_the_command_takes_the_input_scale_from_a_column(monkeypatch, capsys):
    monkeypatch.setattr(Workers, "__call__", in_this_process)
    command = "scan abelian-higgs in.csv -o out.csv --directions phi --T 70,180".split()
    Path("in.csv").write_text("g,m2,lambda,Lambda\n0.8,-1500,0.02,100")
    assert main(command) == 1 and "no column and no value gives input_scale" in capsys.readouterr().err
    Path("in.csv").write_text("g,m2,lambda,input_scale\n0.8,-1500,0.02,100")
    assert main(command) == 0
    [expected] = matching("abelian-higgs").transitions("phi", ABELIAN, input_scale=100, **OPTIONS)
    assert float(rows()[0]["Tc"]) == pytest.approx(expected.Tc, rel=1e-9)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        (
            "scan in.csv -o out.csv --at example",
            1,
            "in.csv: Lambda = 0.03 is the matching scale, and the coupling",
        ),
        ("transitions --at example --set Lambda=0.03", 1, "the coupling is lambda, in lower case"),
        ("transitions --at point.toml", 1, "the coupling is lambda, in lower case"),
        ("transitions --at example --set Lambda=11", 0, "warning: Lambda = 11 is the matching scale"),
        ("transitions --at example --set Lambda_over_T=200", 0, "is 200 T, so its logarithms are large"),
        ("scan in.csv -o point.toml --at point.toml", 1, "would overwrite the input 'point.toml'"),
    ],
)
def test_slips_on_the_command_line(command, status, message, capsys):
    Path("in.csv").write_text("Label,Lambda,m2\nA,0.03,-1600")
    Path("point.toml").write_text(builtin.point("abelian-higgs").replace("lambda", "Lambda"), "utf-8")
    first, *rest = command.split()
    assert main([first, "abelian-higgs", *rest, *["--no-errors"] * (first != "scan")]) == status
    assert message in capsys.readouterr().err and not Path("out.csv").exists()


@pytest.mark.slow
def test_the_reason_for_a_missing_Tn_has_its_column():
    pytest.importorskip("cosmoTransitions")
    theory, values = matching("abelian-higgs"), ABELIAN | {"input_scale": 100}
    [whole] = theory.transitions("phi", values, **OPTIONS)
    points = [{"g": 0.8, "seconds": "mine"}]
    theory.scan("phi", points, "out.csv", values, T=(whole.Tc - 0.1, 180), nucleation=True, jobs=1)
    [row] = rows()
    assert not row["Tn"] and row["why_no_Tn"] and row["why_no_Tn"] in row["message"]
    assert row["seconds"] == "mine" and float(row["scan_seconds"]) > 0


def test_another_gauge_of_the_matching_is_another_scan():
    model = cm.load_model("abelian-higgs")
    first, second = (search_of(cm.match(model, xi=xi), "phi", {}, T=(70, 140)).options for xi in (0, 1))
    assert first != second
