"""The one call with nothing to choose."""

import csv
import json
from functools import cache

import numpy as np
import pytest

import cdematch as cm
from cdematch.cli import main
from cdematch.facade.best import best_options
from cdematch.version import VERSION

POINT = {"g": 0.6, "lambda": 0.0072, "m2": -711, "input_scale": 700}
COMMAND = ["--set", "g=0.6,lambda=0.0072,m2=-711,input_scale=700", "--best", "--criterion", "g_star=116.75"]
MEASURED = {"MW": 80.379, "MZ": 91.1876, "Mh": 125.1, "Mt": 172.76, "GF": 1.1663787e-5}
SINGLET = {"gs": 1.2182, "a1": 0, "b1": 0, "b3": 0, "input_scale": 91.1876}


@cache
def best():
    return cm.load_model("su2-higgs").transitions(POINT, nucleation={"g_star": 116.75})


def command(capsys, *options):
    assert main(["transitions", *options, "--no-errors", "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_it_is_the_call_with_all_options():
    theory = cm.match(cm.load_model("su2-higgs"), loops=2, mass_order="complete")
    nucleation = {"g_star": 116.75, "gradients": True}
    same = theory.transitions(None, POINT, dimension="all", nucleation=nucleation, waves=True)
    assert best()[0].waves and best()[0].numbers == pytest.approx(same[0].numbers, 1e-9, 0)
    assert best().settings == same.settings
    assert best().settings["version"] == VERSION


def test_the_command_is_the_same(capsys):
    assert command(capsys, "su2-higgs", *COMMAND) == json.loads(json.dumps(best().to_dict(errors=False)))


def test_any_option_can_be_given(capsys):
    options = "--dimension 6 --mass-order 0 --matching-loops 1 --loops 1 --no-waves"
    options += " --T 90,130 --criterion gradients=0"
    data = command(capsys, "su2-higgs", *COMMAND, *options.split())
    found = cm.load_model("su2-higgs").transitions(
        POINT,
        dimension=6,
        mass_order=0,
        matching_loops=1,
        loops=1,
        waves=False,
        T=(90, 130),
        nucleation={"g_star": 116.75, "gradients": False},
    )
    assert data == json.loads(json.dumps(found.to_dict(errors=False)))
    assert [data[x] for x in ("dimension", "mass_order", "matching_loops", "loops")] == [6, 0, 1, 1]
    assert "waves" not in data and not data["nucleation"]["gradients"]


def test_the_other_options_go_with_those_that_are_given():
    assert best_options({"method": "strict"})["dimension"] == best_options({}, True)["dimension"] == 6
    assert best_options({"nucleation": False})["waves"] is False
    assert best_options({"nucleation": False, "waves": True})["nucleation"] == {"gradients": True}


def test_mistakes(capsys):
    model = cm.load_model("su2-higgs")
    with pytest.raises(cm.CdematchError, match="input_scale"):
        model.transitions({"g": 0.6, "lambda": 0.0072, "m2": -711})
    with pytest.raises(cm.CdematchError, match="wave"):
        model.transitions(POINT, wave=False)
    assert main(["transitions", "su2-higgs", *COMMAND, "--no-waves", "--years", "3"]) == 2
    assert "contradict" in capsys.readouterr().err


@pytest.mark.slow
def test_a_scan_from_masses(tmp_path, capsys):
    data = command(capsys, "xsm", "--at", "masses", "--best")
    assert data["T"][0] < 80 and [x["order"] for x in data["transitions"]] == ["continuous", "first order"]
    (tmp_path / "points.csv").write_text("MS\n120\n")
    files = [str(tmp_path / "points.csv"), "-o", str(tmp_path / "out.csv")]
    assert main(["scan", "xsm", *files, "--at", "masses", "--best", "--jobs", "1"]) == 0
    _, row = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert float(row["snr"]) == pytest.approx(data["transitions"][1]["numbers"]["snr"]["value"], 1e-3, 0)


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_a_heavy_singlet_whose_coupling_runs_into_a_landau_pole():
    """Its mass runs too, which at low T is no large coupling. Near the pole there are false phases."""
    values = SINGLET | {"a2": 0.21, "b4": 1.3}
    found = cm.load_model("xsm").transitions(values, measured=MEASURED | {"MS": 338}, nucleation=False)
    assert [x.Tc for x in found] == pytest.approx([158], abs=2) and not found.continuous
    assert [x.code for x in found.warnings] == ["crossover"]


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_the_range_reaches_above_a_singlet_with_a_sizeable_coupling():
    values = SINGLET | {"a2": 1.49562, "b4": 1.2545}
    found = cm.load_model("xsm").transitions(values, measured=MEASURED | {"MS": 177.846}, nucleation=False)
    assert len(found) == len(found.continuous) == 1


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_an_inert_doublet_at_the_limit_of_unitarity():
    """At one loop its broken phase is beyond the edge long before two loops have a transition."""
    values = {"gs": 1.2182, "lambda2": 0.153518, "lambda3": 1.08519, "input_scale": 91.1876}
    measured = MEASURED | {"MH": 229.529, "MA": 466.041, "MHp": 269.965}
    real, feigned = cm.load_model("idm").transitions(values, measured=measured, directions="H1[1]")
    assert real.order_parameters == ("H1[1]",) and real.Tc == pytest.approx(98, abs=1) and real.waves
    assert not feigned.order_parameters and not feigned.waves and "join" in feigned.why_no_Tp
    assert feigned.why_no_Tp in feigned.warnings[-1]


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_a_continuous_transition_is_found_once():
    """Just beside it the forces are hardly above the rounding errors of the join."""
    values = SINGLET | {"a2": 2.90595, "b4": 0.858559}
    found = cm.load_model("xsm").transitions(values, measured=MEASURED | {"MS": 290.203}, nucleation=False)
    assert [x.order_parameters for x in found.continuous] == [("S",)]


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_beta_is_the_slope_of_the_action_between_two_criteria():
    """The slope on one bubble is 4% too low here, and that of the gradients adds a fifth."""
    values = {"gs": 1.2182, "a2": 0.672276, "b3": 34.6155, "b4": 1.03887, "input_scale": 91.1876}
    options = {
        "measured": MEASURED | {"MS": 74.4871, "sin_theta": 0.0735948},
        "waves": False,
    }
    cold, middle, hot = (
        cm.load_model("xsm").transitions(values, nucleation={"action": S}, **options)[0].nucleation
        for S in (135, 140, 145)
    )
    assert middle.beta_over_H == pytest.approx(10 / np.log(hot.Tn / cold.Tn), rel=0.01)


def test_a_scan_tells_an_excluded_point_from_a_failure(tmp_path):
    """The second has a deeper minimum along S, and no parameters give the third."""
    points = [{"MS": 120, "a2": 0.1}, {"MS": 80, "a2": 2}, {"MS": 120, "a2": 1e3}]
    theory, values = cm.match(cm.load_model("xsm")), SINGLET | {"b4": 0.3}
    theory.scan(None, points, tmp_path / "out.csv", values, measured=MEASURED, T=(20, 25), loops=0, jobs=1)
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["status"] for row in rows] == ["ok", "excluded", "failed"]
    assert "not the lowest vacuum" in rows[1]["message"]


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_a_conformal_model_against_TransitionListener():
    """Its version 2.1.0, for g = 0.8 and v = 1 TeV. It has one loop, and couplings that do not run."""
    model = cm.build_model(
        gauge={"A": dict(group="U(1)", coupling="g")},
        scalars={"phi": dict(type="complex", A=1)},
        fermions={"a": dict(type="left", A="1/2"), "b": dict(type="left", A="-1/2")},
        parameters={"real": "m2 lambda"},
        lagrangian="m2 phi†phi + lambda (phi†phi)^2",
    )
    values = {"g": 0.8, "m2": 0, "lambda": 0.8**4 / (4 * np.pi) ** 2, "Lambda": 800}
    nucleation = {"g_star": 100, "gradients": False}
    (found,) = model.transitions(values, loops=1, matching_loops=1, nucleation=nucleation)
    expected = {"Tp": 39.16, "T_reheat": 73.87, "RH": 0.0769}
    assert {name: found.numbers[name] for name in expected} == pytest.approx(expected, rel=0.04)
