"""Measured values wherever a point is given: in transitions, point files, options and scans."""

import csv
import json
import tomllib
from functools import cache
from pathlib import Path

import pytest
from pytest import approx
from vacuum.points import ELECTROWEAK, GS, MZ, model

import cdematch as cm
from cdematch import builtin
from cdematch.cli import main

PHOTON = dict(g=0.8, input_scale=200)


@cache
def theory(name):
    return cm.match(model(name), loops=2)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return run


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


@pytest.mark.parametrize("name", builtin.POINTS["masses"])
def test_the_points_that_come_with_the_models(name, command):
    status, out, err = command(f"vacuum {name} --at masses --format json")
    assert (status, "warning" in err) == (0, False)
    measured, found = tomllib.loads(builtin.point(name, "masses"))["measured"], json.loads(out)["observables"]
    assert {key: found[key] for key in measured} == approx(measured, rel=1e-8, abs=1e-13)


def test_the_command(command):
    Path("point.toml").write_text(command("models xsm --masses")[1], "utf-8")
    out = command("vacuum xsm --at point.toml --set MS=150 --loops 0")[1]
    assert "tree level, at the scale 91.1876" in out and "  S         0     1           150\n" in out
    assert "one loop, strict" in command("vacuum xsm --at example --set Lambda_over_T=3 --scheme strict")[1]
    assert "the coupling is lambda" in command("vacuum xsm --at example --set Lambda=0.1 --loops 0")[2]
    assert "try --at masses" in command("vacuum xsm")[2]
    assert "too many conditions" in command("vacuum sm --at masses --set yt=1")[2]
    assert "without a point 'masses'" in command("vacuum qcd --at masses")[2]
    Path("masses").write_text("input_scale = 1\n[measured]\ngs = 1\n", "utf-8")
    assert "gs is a parameter" in command("vacuum sm --at masses")[2]


def test_the_singlet_does_not_depend_on_the_scale_of_its_fit():
    # With tree-level relations T_c is 123 at the first scale, and 103 at the second.
    given, measured = GS | dict(a1=0, a2=0.9, b1=0, b3=0, b4=1), ELECTROWEAK | {"MS": 120}
    values = model("xsm").fit(measured, given, scale=MZ)
    at_top = model("xsm").run(values, values.pop("input_scale"), 172.76)
    first, second = (
        theory("xsm").transitions(["H[1]", "S"], point, T=(110, 150), measured=measured)[0]
        for point in (given | {"input_scale": MZ}, {k: at_top[k] for k in given} | {"input_scale": 172.76})
    )
    assert [first.Tc, second.Tc] == approx([128.5, 127.2], abs=0.5)
    assert first.errors["Tc"].changes["inputs"][0] == approx(second.Tc - first.Tc, abs=0.3)


def test_only_a_fitted_point_has_errors_from_its_inputs():
    values = model("abelian-higgs").fit(dict(MA=200, Mh=55), PHOTON)
    plain = theory("abelian-higgs").transitions("phi", values, T=(60, 160))
    found = theory("abelian-higgs").transitions("phi", PHOTON, T=(60, 160), measured={"MA": 200}, Mh=55)
    assert (found[0].Tc, found.values["m2"]) == approx((plain[0].Tc, values["m2"]), 1e-9)
    assert set(found[0].errors["Tc"].changes) - set(plain[0].errors["Tc"].changes) == {"inputs"}
    assert 0 < max(map(abs, found[0].errors["Tc"].changes["inputs"])) < 0.05 * found[0].Tc
    data = found.to_dict(errors=False)
    assert (data["measured"], data["fitted"]) == (dict(MA=200, Mh=55), ["lambda", "m2"])
    assert "Fitted at one loop: lambda=0.0185" in found.report(errors=False)
    with pytest.raises(cm.CdematchError, match="need input_scale"):
        theory("abelian-higgs").transitions("phi", g=0.8, T=(60, 160), measured=dict(MA=200, Mh=55))
    with pytest.raises(cm.CdematchError, match="MA is given twice"):
        theory("abelian-higgs").transitions("phi", PHOTON, T=(60, 160), measured={"MA": 200}, MA=55)


def test_a_parameter_may_be_called_measured(command):
    Path("own.toml").write_text(builtin.text("abelian-higgs").replace('"g"', '"measured"'), "utf-8")
    Path("point.toml").write_text(
        builtin.point("abelian-higgs").replace("g = 0.8", "").replace("T = [", "measured = 0.8\nT = ["),
        "utf-8",
    )
    out = command("transitions own.toml --at point.toml --no-errors --format json")[1]
    own = cm.match(cm.load_model("own.toml"), loops=2)
    found = own.transitions("phi", {"lambda": 0.02}, T=(70, 140), m2=-1500, input_scale=100, measured=0.8)
    assert found[0].Tc == json.loads(out)["transitions"][0]["numbers"]["Tc"]["value"]


def test_a_scan_over_masses(command):
    Path("points.csv").write_text("Mh,note\n55,a\n100,b\n-1,c\n", "utf-8")
    line = "scan abelian-higgs points.csv --at masses --T 60,140 --jobs 1 --errors -o out.csv"
    assert command(line)[:2] == command(line)[:2] == (0, "3 points: 2 ok, 1 failed\n")
    light, heavy, bad = rows("out.csv")
    assert float(light["m2"]) == approx(model("abelian-higgs").fit(dict(MA=200, Mh=55), PHOTON)["m2"])
    assert (light["found"], heavy["found"], heavy["Tc"]) == ("1", "0", "") and float(heavy["lambda"]) > 0.05
    assert "must be positive" in bad["message"]
    assert command(line + " --set MA=190")[0] == 1  # It is another scan.
    assert "too many conditions" in command(line.replace("out", "other") + " --set m2=1")[2]


@pytest.mark.slow
def test_the_columns_of_a_scan_are_measured_only_if_they_are_needed(tmp_path):
    scan, options = theory("abelian-higgs").scan, dict(T=(60, 160), jobs=1)
    scan("phi", [dict(MA=200, Mh=55)], tmp_path / "fitted.csv", PHOTON, **options)
    (fitted,) = rows(tmp_path / "fitted.csv")
    point = {"Mh": 1, "m2": float(fitted["m2"]), "lambda": float(fitted["lambda"])}
    with pytest.warns(cm.CdematchWarning, match="none is fitted to Mh"):
        scan("phi", [point], tmp_path / "plain.csv", PHOTON, **options)
    assert float(rows(tmp_path / "plain.csv")[0]["Tc"]) == approx(float(fitted["Tc"]))
