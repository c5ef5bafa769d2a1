"""Strong transitions, with no expansion in the field.

The expected values are from separate 4d one-loop potentials with fixed couplings, and their bubbles.
"""

import csv
import json

import numpy as np
import pytest
from pytest import approx
from transitions.cases import SINGLET, matching, singlet

import cdematch as cm
from cdematch.cli import main
from cdematch.facade.theory import search_of

BUBBLES = {"nucleation": {"g_star": 106.75}}
YUKAWA = {"t": 0, "m2": 20000, "kappa": -40, "lambda": 0.01, "M": 0, "y": 0.75, "input_scale": 1000}


def conformal(g, m2=0, **options):
    """Its vacuum is at 1000."""
    values = {"g": g, "m2": m2, "lambda": g**4 / (16 * np.pi**2) - m2 / 1e6, "input_scale": 1000 * g}
    return search_of(matching("abelian-higgs"), "phi", values, **options)()


def codes(found):
    return [warning.code for warning in found.warnings]


def test_a_nearly_conformal_u1():
    six, whole = (conformal(0.8, -800, T=(100, 300), dimension=n, **BUBBLES) for n in (6, "all"))
    assert whole[0].nucleation[:2] == approx((129.5, 0.1183), rel=0.01) and not whole.warnings
    assert whole[0].nucleation.Tn == approx(six[0].nucleation.Tn, rel=1e-3)
    assert codes(six[0]) == ["truncation"] and "move α by +" in six.warnings[0]
    assert not conformal(0.8, -800, T=(200, 300)).warnings


def test_a_conformal_u1_has_the_pressure_of_its_vacuum():
    (found,) = conformal(0.8, T=(45, 300), dimension="all", **BUBBLES)
    assert found.nucleation.alpha == approx(3.46, rel=0.05)
    gain = found.cold.pressure(T := np.geomspace(200, 46, 9)) - found.hot.pressure(T)
    assert (np.diff(gain) > 0).all() and gain[-1] == approx(3 * 0.8**4 * 1e12 / (128 * np.pi**2), rel=0.03)


def test_it_nucleates_far_below_the_expansion_without_a_range():
    """With fixed couplings T_n is 2.8. It is exponentially sensitive to their running."""
    found = conformal(0.6, dimension="all", **BUBBLES)
    assert 2 < found[0].nucleation.Tn < 6 and found[0].cold.fields(1) == approx([1000], rel=0.01)
    assert not found.warnings


def test_the_vacuum_is_found_from_a_cold_range():
    found = conformal(0.6, T=(1, 2), dimension="all")
    assert not found and found.phases[0].fields(1.5) == approx([1000], rel=0.01)


def test_a_fermion_does_not_remove_the_true_minimum():
    theory = cm.match(cm.load_model("scalar-yukawa"), loops=2, mass_order="complete")
    (found,) = search_of(theory, "phi", YUKAWA, T=(450, 1200), dimension="all", **BUBBLES)()
    assert (found.Tc, found.nucleation.Tn) == approx((963, 677), rel=0.025)
    # α is steep in T, so it is compared at the same one. At our own T_n, 2% lower, it is a tenth greater.
    below, gain, above = found.cold.pressure(T := np.array([676, 677, 678])) - found.hot.pressure(T)
    assert (gain - 677 * (above - below) / 8) / (np.pi**2 * 106.75 * 677**4 / 30) == approx(0.0277, rel=0.02)
    assert 'dimension "all"' in search_of(theory, "phi", YUKAWA, T=(450, 1200))().warnings[0]


def test_a_weak_transition_stays():
    (whole,) = search_of(matching("xsm"), None, SINGLET, T=(110, 140), dimension="all")()
    assert whole.Tc == approx(singlet()[0].Tc, rel=1e-3)
    fields = whole.cold.fields(whole.Tc)
    assert -whole.potential(fields, whole.Tc) == approx(whole.cold.pressure(whole.Tc), rel=1e-9)


@pytest.mark.slow
def test_a_barrier_of_the_join_is_named_and_a_landau_pole_is_kept_out(monkeypatch):
    values = SINGLET | {"a2": 5, "b2": -9000, "b4": 0.53}
    search = search_of(matching("xsm"), None, values, T=(80, 95), dimension="all")
    assert not search()
    monkeypatch.setattr("cdematch.numerics.potential.unexpanded._DELAY", 1)
    assert "join" in codes(search()[0])


def test_the_budget_has_the_join():
    errors = conformal(0.8, -800, T=(200, 300), dimension="all")[0].errors["Tc"]
    assert list(errors.changes) == ["Lambda", "Lambda_3d", "loops", "join"] and not errors.incomplete
    assert 0 < np.ptp(errors.changes["join"]) < np.ptp(errors.changes["loops"])


def test_the_command_and_a_scan(tmp_path, capsys):
    point = "abelian-higgs --set g=0.8,m2=-800 --input-scale 800 --T 200,300 --dimension all"
    assert main(f"transitions {point} --set lambda=0.0034 --no-errors --format json".split()) == 0
    data = json.loads(capsys.readouterr().out)
    (tmp_path / "points.csv").write_text("lambda\n0.0034\n")
    files = [str(tmp_path / "points.csv"), "-o", str(tmp_path / "found.csv"), "--jobs", "1"]
    assert main(["scan", point.split()[0], *files, *point.split()[1:]]) == 0
    (row,) = csv.DictReader((tmp_path / "found.csv").read_text("utf-8-sig").splitlines())
    assert data["dimension"] == "all"
    assert float(row["Tc"]) == approx(data["transitions"][0]["numbers"]["Tc"]["value"], rel=1e-7)


def test_the_strict_expansion_is_refused():
    with pytest.raises(cm.CdematchError, match="strict expansion ends at dimension six"):
        conformal(0.8, T=(200, 300), dimension="all", method="strict")
