"""Scans of real transitions, from Python and from the command line."""

import csv
import os
from pathlib import Path

import pytest
from transitions.cases import SINGLET, doublet, matching, singlet

import cdematch as cm
from cdematch import builtin
from cdematch.cli import main
from cdematch.facade.theory import search_of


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


def test_another_gauge_of_the_matching_is_another_scan():
    model = cm.load_model("abelian-higgs")
    first, second = (search_of(cm.match(model, xi=xi), "phi", {}, T=(70, 140)).options for xi in (0, 1))
    assert first != second
