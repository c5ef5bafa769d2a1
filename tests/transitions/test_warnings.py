"""Each warning is in the result, has a code, and belongs to the transitions that it concerns."""

import csv
import json
import pickle

import pytest
from transitions.cases import SINGLET, matching

import cdematch as cm
from cdematch.facade.theory import search_of

ABELIAN = {"g": 0.8, "m2": -1500, "lambda": 0.02, "input_scale": 100}


def codes(result):
    return [warning.code for warning in result.warnings]


def test_loops_that_diverge_are_named_without_a_transition():
    values = dict(gs=1.1, gw=0.65, gY=0.35, yt=1, input_scale=246, m11sq=1000, m22sq=22000)
    values |= dict(lambda1=0.3, lambda2=4, lambda3=6, lambda4=-2.6, lambda5=-2.3)
    found = search_of(matching("idm"), "H1[1]", values, T=(200, 210))()
    assert not found and {"large-coupling", "loops-diverge"} <= set(codes(found))


def test_a_warning_of_the_symbolic_work_is_kept():
    values = {"t": 0, "m2": 1, "kappa": -0.2, "lambda": 0.1 / 24, "M": 0.3, "y": 0.55, "input_scale": 56}
    with pytest.warns(cm.CdematchWarning) as raised:
        found = matching("scalar-yukawa").transitions("phi", values, T=(4, 6))
    assert [str(x.message) for x in raised] == found.warnings
    assert "mass-order" in codes(pickle.loads(pickle.dumps(found)))


@pytest.mark.parametrize(("low", "is_given"), [(100, False), (5, True)])
def test_a_warning_about_other_temperatures_is_not_the_transitions(low, is_given):
    found = search_of(matching("abelian-higgs"), "phi", ABELIAN, T=(low, 140), loops=1)()
    assert ("large-fields" in codes(found), found[0].warnings) == (is_given, [])


def test_a_missing_direction_concerns_a_transition_where_it_is_missed():
    found = search_of(matching("xsm"), "H[1]", SINGLET, T=(100, 160))()
    data = json.loads(json.dumps(found.to_dict(errors=False)))
    assert "missing-direction" in codes(found[0])
    assert (data["warning_codes"], data["transitions"][0]["warning_codes"]) == (codes(found), codes(found[0]))


def test_a_scan_has_the_codes(tmp_path):
    points = [{"lambda": 0.02}, {"lambda": 0.2}, {"lambda": 0.02, "m2": 1500, "Lambda_over_T": 200}]
    points = [{"m2": -1500, "Lambda_over_T": 7} | point for point in points]
    matching("abelian-higgs").scan("phi", points, tmp_path / "out.csv", ABELIAN, T=(60, 140), jobs=1)
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8").splitlines())
    found = [(row["found"], row["warning_codes"].split()) for row in rows]
    assert found[0] == ("1", []) and "crossover" in found[1][1] and found[2] == ("0", ["matching-scale"])


def test_a_landau_pole_advises_only_options_that_the_call_has():
    theory, values = matching("abelian-higgs"), ABELIAN | {"lambda": 9}
    with pytest.raises(cm.CdematchError, match="nan_at_poles"):
        theory.numeric(values | {"xi": 0})(T=1e4)
    with pytest.raises(cm.CdematchError, match=r"Landau pole near Λ = [\d.]+$"):
        theory.transitions("phi", values, T=(1e4, 2e4))
