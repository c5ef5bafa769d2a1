"""Percolation and the spectrum of real models, and their way into the results."""

import csv
import json
import pickle
from functools import cache

import numpy as np
import pytest
from transitions.cases import doublet, matching

import cdematch as cm
from cdematch.cli import main
from cdematch.facade.theory import search_of
from cdematch.numerics.cosmology.outcome import WAVE_NAMES
from cdematch.numerics.cosmology.spectrum import BETA_TIMES_R

POINT = doublet(0.02, g=0.6)
COMMAND = ["su2-higgs", "--set", ",".join(f"{name}={x}" for name, x in POINT.items()), "--T", "90,130"]


@cache
def found(g_star=116.75, **waves):
    options = {"T": (90, 130), "nucleation": {"g_star": g_star}, "waves": waves}
    return search_of(matching("su2-higgs"), "H[1]", POINT, **options)()


def test_a_quick_transition_has_an_exponential_rate():
    (first,) = found()
    Tn, _, beta, _, _ = first.nucleation
    Tp, T_reheat, alpha, RH, speed = first.percolation[:5]
    assert Tp < T_reheat < first.Tc and Tp < Tn
    assert Tn / Tp - 1 == pytest.approx(np.log(0.34 * beta**4 / (8 * np.pi)) / beta, rel=0.2)
    assert pytest.approx(BETA_TIMES_R / beta, rel=0.35) == RH
    assert alpha == pytest.approx(first.nucleation.alpha, rel=0.1)
    assert (speed, first.percolation.wall_speed_from) == (1, "default")
    assert first.warnings == []


def test_reheating_and_sound_follow_from_the_pressures():
    (first,) = found()
    Tp, T_reheat = first.percolation[:2]

    def thermodynamics(phase, T):
        T = T + np.array([-0.05, 0, 0.05])
        p = phase.pressure(T) + (116.75 - 10) * np.pi**2 * T**4 / 90
        slope, bend = (p[2] - p[0]) / 0.1, np.diff(p, 2)[0] / 0.05**2
        return T[1] * slope - p[1], np.sqrt(slope / (T[1] * bend))

    (hot, hot_sound), (cold, cold_sound) = thermodynamics(first.hot, Tp), thermodynamics(first.cold, T_reheat)
    assert cold == pytest.approx(hot, rel=1e-4)
    assert first.percolation.sound_speeds == pytest.approx((hot_sound, cold_sound), rel=1e-3)
    assert cold_sound < hot_sound


def test_the_speed_of_the_wall():
    quick, slow, lte = (found(**x)[0].percolation for x in ({}, {"wall_speed": 0.5}, {"wall_speed": "lte"}))
    assert slow.Tp < quick.Tp and pytest.approx(quick.RH / 2, rel=0.05) == slow.RH
    assert (slow.wall_speed_from, lte.wall_speed_from) == ("given", "lte")
    assert 0.3 < lte.wall_speed < 0.7
    assert "walls in local equilibrium" in found(wall_speed="lte").report(errors=False)
    assert "the given speed 0.5" in found(wall_speed=0.5).report(errors=False)


def test_a_dark_sector_needs_the_rest_of_the_plasma():
    with pytest.warns(cm.CdematchWarning, match=r"g\* is 10, but the Standard Model"):
        matching("su2-higgs").transitions("H[1]", POINT, T=(90, 130), waves=True)


def test_the_band_is_the_budget_of_the_spectrum():
    (first,) = found()
    f = np.geomspace(1e-4, 1, 6).reshape(2, 3)
    low, high = first.band(f)
    assert (
        (low > 0).all() and (low < first.waves.spectrum(f)).all() and (first.waves.spectrum(f) < high).all()
    )
    changes = first.budget(lambda x: {"h": np.log(x.waves.spectrum(1e-3))})["h"]
    assert np.log(first.band(1e-3)) == pytest.approx(
        [changes.value - changes.lower, changes.value + changes.upper], rel=0.01
    )
    assert all(first.errors[name].upper > 0 for name in WAVE_NAMES if name != "wall_speed")


def test_json_and_pickles():
    data = json.loads(json.dumps(found(wall_speed=0.5).to_dict(errors=False), allow_nan=False))
    assert data["waves"] == {
        "wall_speed": 0.5,
        "wall_speed_from": "given",
        "source": "sound",
        "years": 4,
        "noise": "LISA science requirements",
    }
    waves = pickle.loads(pickle.dumps(found(wall_speed=0.5)[0].waves))
    assert data["transitions"][0]["numbers"]["Omega_peak"]["value"] == waves.spectrum(waves.f_peak)


def test_the_command_and_its_plot(tmp_path, capsys):
    options = ["--waves", "--criterion", "g_star=116.75", "--plot", str(tmp_path / "plot.svg")]
    assert main(["transitions", *COMMAND, *options]) == 0
    assert "peak h²Ω" in capsys.readouterr().out
    assert all(x in (tmp_path / "plot.svg").read_text() for x in ("metastable", "its error", "LISA's noise"))


@pytest.mark.slow
def test_a_scan(tmp_path):
    (tmp_path / "points.csv").write_text("g\n0.6\n0.5\n")
    options = ["--wall-speed", "0.5", "--criterion", "g_star=116.75", "--jobs", "1", "--errors"]
    files = [str(tmp_path / "points.csv"), "-o", str(tmp_path / "out.csv")]
    assert main(["scan", COMMAND[0], *files, *COMMAND[1:], *options]) == 0
    row = next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert float(row["snr"]) == pytest.approx(found(wall_speed=0.5)[0].waves.snr, 0.01, 0)
    assert float(row["snr upper"]) > float(row["snr lower"]) > 0 and row["why_no_Tp"] == ""


@pytest.mark.parametrize(
    "waves, message",
    [
        ("yes", "must be True, False or a dictionary"),
        ({"wallspeed": 1}, "wall_speed"),
        ({"g_star": 100}, "one of nucleation"),
        ({"wall_speed": 1.1}, "up to 1"),
        ({"wall_speed": "fast"}, "lte"),
        ({"wall_speed": 0}, "positive"),
        ({"wall_speed": [0.5, 0.6]}, "one number"),
        ({"source": "turbulence"}, "collisions"),
        ({"source": "collisions", "wall_speed": 0.5}, "run away"),
        ({"years": -1}, "positive"),
    ],
)
def test_bad_options(waves, message):
    with pytest.raises(cm.CdematchError, match=message):
        matching("su2-higgs").transitions("H[1]", POINT, waves=waves)


def test_a_parameter_may_be_called_waves():
    model = cm.build_model(
        scalars={"S": dict(type="real")}, parameters={"real": "m2 waves"}, lagrangian="m2/2 S^2 + waves/4 S^4"
    )
    found = cm.match(model).transitions("S", T=(50, 200), loops=0, m2=-250, waves=0.1, input_scale=700)
    assert found.values["waves"] == 0.1
