"""T_n, α and β/H against closed forms, and their way into the results."""

import csv
import json
import pickle

import numpy as np
import pytest
from transitions.cases import SINGLET, doublet, matching

import cdematch as cm
from cdematch.cli import main
from cdematch.facade.theory import lagrangian_of, search_of
from cdematch.numerics.coefficients.matching_steps import NO_LOGARITHM
from cdematch.numerics.nucleation.barrier import Barrier
from cdematch.numerics.nucleation.decay import Decay
from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.nucleation.temperature import Criterion, nucleation, read_criterion


def tilted(epsilon):
    """V = (φ² − 1)²/8 − ε(T) φ/2, with T_c = 100. For small ε, S = 16π (2/3)³ / 3ε²."""

    def V(phi, T):
        return (phi[..., 0] ** 2 - 1) ** 2 / 8 - epsilon(T) * phi[..., 0] / 2

    def vacuum(k, T):
        roots = np.sort(np.roots([1, 0, -1, -epsilon(T)]))
        return None if np.iscomplexobj(roots) else roots[k, None]

    return Decay(Barrier(V), lambda T: vacuum(0, T), lambda T: vacuum(2, T), 100)


def test_the_thin_wall_limit():
    epsilon, rate, Tc, g = 0.01, 0.002, 100, 50
    criterion = Criterion(g, action=16 * np.pi * (2 / 3) ** 3 / (3 * epsilon**2))
    found = nucleation(tilted(lambda T: rate * (Tc - T)), 50, criterion)
    Tn = Tc - epsilon / rate
    assert Tc - found.Tn == pytest.approx(Tc - Tn, rel=1e-3)
    assert found.beta_over_H == pytest.approx(2 * criterion.action * Tn / (Tc - Tn), rel=3e-3)
    trace = Tn * epsilon - Tn / 4 * (epsilon - rate * Tn)  # Δp = T ε
    assert found.alpha == pytest.approx(trace / (np.pi**2 * g * Tn**4 / 30), rel=1e-3)


@pytest.mark.parametrize(
    "epsilon, lowest, reason",
    [
        (lambda T: 0.01 * (100 - T), 95, "still .* at T = 95, the end of the range"),
        (
            lambda T: 0.001 * (100 - T) * (T - 80),
            50,
            "never falls low enough: its least is 47.*near T = (89|9[01])",
        ),
    ],
)
def test_the_reason_why_nothing_nucleates(epsilon, lowest, reason):
    with pytest.raises(NoBounce, match=reason):
        nucleation(tilted(epsilon), lowest, Criterion(100, action=140))


def test_nucleation_just_before_the_barrier_is_gone():
    found = nucleation(tilted(lambda T: 0.01 * (100 - T)), 10, Criterion(100, action=3))
    assert found.bubble.action == pytest.approx(3, rel=1e-3)
    assert 0.9 < 0.01 * (100 - found.Tn) / np.sqrt(4 / 27) < 1


@pytest.mark.parametrize("name, g", [("sm", 106.75), ("xsm", 107.75), ("abelian-higgs", 4)])
def test_the_degrees_of_freedom_are_those_of_the_model(name, g):
    assert read_criterion(lagrangian_of(matching(name)).origin, True).at({}).g_star == g


@pytest.mark.parametrize("copies, point, g", [(3, {}, 14.5), ("Nf - 1", {"Nf": 3}, 11)])
def test_copies_of_fermions_count(copies, point, g):
    model = cm.build_model(
        gauge={"B": dict(group="U(1)", coupling="g")},
        scalars={"phi": dict(type="complex", B=1)},
        fermions={"psi": dict(type="dirac", B=1, copies=copies)},
        parameters={"real": "m2 lambda"},
        lagrangian="m2 phi†phi + lambda (phi†phi)^2",
    )
    values = {"g": 0.6, "lambda": 0.01, "m2": -900, "input_scale": 700}
    found = search_of(cm.match(model), "phi", values, T=(90, 250), loops=1, nucleation=True)(point)
    assert found[0].nucleation.g_star == found.to_dict(errors=False)["nucleation"]["g_star"] == g


@pytest.fixture(scope="module")
def radiative():
    return matching("su2-higgs").transitions("H[1]", doublet(0.02, 0.6), T=(90, 130), nucleation=True)


def test_the_criterion_and_alpha_from_the_pressures(radiative):
    (transition,) = radiative
    T, alpha, _, g, bubble = transition.nucleation
    S, hubble = bubble.action, 1.6602 * np.sqrt(10) * T**2 / 1.2209e19
    assert g == 10
    assert T**4 * (S / (2 * np.pi)) ** 1.5 * np.exp(-S) / hubble**4 == pytest.approx(1, abs=0.04)
    near = T + np.array([-0.05, 0, 0.05])
    gain = transition.cold.pressure(near) - transition.hot.pressure(near)
    trace = gain[1] - T / 4 * (gain[2] - gain[0]) / 0.1
    assert alpha == pytest.approx(trace / (np.pi**2 * g * T**4 / 30), rel=1e-4)


def test_two_loops_against_cosmotransitions_without_any_smoothing(radiative):
    from cosmoTransitions.tunneling1D import SingleFieldInstanton
    from scipy.interpolate import CubicSpline

    def action(T):
        true = radiative[0].cold.fields(T)[0]
        phi = true * np.linspace(-0.2, 1.2, 1401)
        V = CubicSpline(phi, radiative[0].potential(phi[:, None], T) - radiative[0].potential([0], T))
        solver = SingleFieldInstanton(true, 0, V, V.derivative(), V.derivative(2))
        return solver.findAction(solver.findProfile(xtol=1e-8, phitol=1e-7, thinCutoff=1e-3)) / T

    T, _, beta_over_H, _, bubble = radiative[0].nucleation
    assert bubble.action == pytest.approx(action(T), rel=1e-3)
    assert beta_over_H == pytest.approx(T * (action(T + 0.1) - action(T - 0.1)) / 0.2, rel=5e-3)


def test_the_numbers_have_budgets_in_json_and_in_the_report(radiative):
    data = json.loads(json.dumps(radiative.to_dict(), allow_nan=False))
    assert data["nucleation"] == {"g_star": 10, "planck_mass": 1.2209e19, "action": None, "gradients": False}
    one_loop, two_loops = (
        matching("su2-higgs").transitions(
            "H[1]", doublet(0.02, 0.6), T=(90, 130), loops=x, nucleation=True, Lambda_3d_over_T=NO_LOGARITHM
        )[0]
        for x in (1, 2)
    )
    for name in "Tn", "alpha", "beta_over_H":
        row = data["transitions"][0]["numbers"][name]
        assert row["value"] == getattr(radiative[0].nucleation, name)
        step = one_loop.numbers[name] - two_loops.numbers[name]
        assert sum(row["changes"]["loops"]) == pytest.approx(step, abs=2e-3 * row["value"])
        assert row["error"] > 0
    assert "at Γ = H⁴, with g* = 10" in radiative.report()
    assert "β/H" in radiative.report()
    assert radiative[0].errors["Tn"].changes["gradients"][1] > 1


def test_a_search_with_options_can_be_sent_to_a_worker():
    options = {"action": 140, "g_star": 116.75}
    search = search_of(
        matching("su2-higgs").ultrasoft(), "H[1]", {"input_scale": 700}, T=(90, 130), nucleation=options
    )
    (found,) = pickle.loads(pickle.dumps(search))(doublet(0.05, 0.6))
    assert list(found.numbers) == search.names
    assert (found.nucleation.bubble.action, found.nucleation.g_star) == pytest.approx((140, 116.75), rel=1e-3)


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_a_conformal_model_nucleates_where_its_true_vacuum_cannot_be_expanded():
    values = {"g": 0.6, "m2": 0, "lambda": 0.6**4 / (16 * np.pi**2), "input_scale": 600}
    (found,) = matching("abelian-higgs").transitions("phi", values, nucleation={"g_star": 110.75})
    T, _, beta_over_H, _, bubble = found.nucleation
    # The one-loop potential with fixed couplings and no expansion has T_n = 2.8 and β/H = 33.
    assert 2 < T < 6
    assert beta_over_H == pytest.approx(33, rel=0.4)
    assert 2 < 0.6 * bubble.fields[0, 0] / T < 4
    assert "no-alpha" in [warning.code for warning in found.warnings]


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_a_trapped_phase_gives_its_least_action():
    """A separate minimisation, on a table of V, gave S = 1104 at T = 36."""
    values = SINGLET | {"a2": 0.8907, "b2": -14519, "b4": 0.6092}
    found = matching("xsm").transitions(["H[1]", "S"], values, T=(36, 100), nucleation=True)[-1]
    assert found.nucleation is None
    assert "the action is still 1104 at T = 36" in found.why_no_Tn


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_a_small_bubble_does_not_feel_the_light_scalars_of_the_true_vacuum():
    """cosmoTransitions, on the potential with its cusps, gave T_n = 53.181."""
    values = {"g": 0.8, "m2": 0, "lambda": 0.8**4 / (16 * np.pi**2), "input_scale": 800}
    (found,) = matching("abelian-higgs").transitions(
        "phi", values, T=(40, 300), nucleation={"g_star": 110.75}
    )
    assert found.nucleation.Tn == pytest.approx(53.181, rel=2e-3)


@pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
def test_a_barrier_that_only_light_scalars_make_is_taken_with_a_warning():
    values = SINGLET | {"a2": 1.145938, "b2": -12568.212, "b4": 1.3899}
    (found,) = matching("xsm").transitions(["H[1]", "S"], values, T=(110, 150), nucleation=True)
    assert "screened-barrier" in [x.code for x in found.warnings]
    assert 0.9 * found.Tc < found.nucleation.Tn < found.Tc


def test_a_range_that_ends_above_the_nucleation():
    with pytest.warns(cm.CdematchWarning, match="no T_n is found below T_c = 110.98.*end of the range"):
        found = matching("su2-higgs").transitions("H[1]", doublet(0.02, 0.6), T=(108, 130), nucleation=True)
    assert found[0].nucleation is None
    rows = found.to_dict()["transitions"][0]["numbers"]
    assert (rows["Tn"]["value"], rows["Tn"]["error"]) == (None, None)
    assert rows["Tc"]["error"] > 0


@pytest.mark.parametrize("option", [["--nucleation"], ["--criterion", "action=140,g_star=110.75"]])
def test_the_command_line(option, capsys):
    main(["transitions", "abelian-higgs", "--at", "example", "--no-errors", "--format", "json", *option])
    data = json.loads(capsys.readouterr().out)
    numbers = {name: row["value"] for name, row in data["transitions"][0]["numbers"].items()}
    assert data["nucleation"]["g_star"] == (4 if len(option) == 1 else 110.75)
    assert 0.8 * numbers["Tc"] < numbers["Tn"] < numbers["Tc"]


def test_a_scan_has_the_columns(radiative, tmp_path):
    points, output = [{"lambda": 0.0072}], tmp_path / "results.csv"
    values = {name: x for name, x in doublet(0.02, 0.6).items() if name != "lambda"}
    matching("su2-higgs").scan("H[1]", points, output, values, T=(90, 130), nucleation=True, jobs=1)
    (row,) = csv.DictReader(output.read_text("utf-8-sig").splitlines())
    for name in "Tn", "alpha", "beta_over_H":
        assert float(row[name]) == pytest.approx(radiative[0].numbers[name], rel=1e-3)


@pytest.mark.slow
def test_a_thin_wall_of_two_fields():
    values = SINGLET | {"a2": 0.8, "b2": -11500}
    (found,) = matching("xsm").transitions(["H[1]", "S"], values, T=(90, 140), nucleation=True)
    T = found.nucleation.Tn
    bubble = found.potential.bubble(T + 2, found.hot.fields(T + 2), found.cold.fields(T + 2))
    thin_wall = found.nucleation.bubble.action * ((found.Tc - T) / (found.Tc - T - 2)) ** 2
    assert bubble.action == pytest.approx(thin_wall, rel=0.2)


def test_two_fields_at_two_loops_against_neighbouring_bubbles():
    (found,) = matching("xsm").transitions(["H[1]", "S"], SINGLET, T=(100, 130), nucleation=True)
    T, _, beta_over_H, _, bubble = found.nucleation
    cold, middle, hot = (
        found.potential.bubble(x, found.hot.fields(x), found.cold.fields(x)).action
        for x in (T - 0.5, T, T + 0.5)
    )
    assert bubble.action == pytest.approx(middle, rel=2e-3)
    assert beta_over_H == pytest.approx(T * (hot - cold), rel=1e-2)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"nucleation": "yes"}, "True, False or a dictionary"),
        ({"nucleation": {"gstar": 100}}, "no option .*g_star"),
        ({"nucleation": {"action": -1}}, "action.*positive"),
        ({"nucleation": {"g_star": [1, 2]}}, "one number"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(cm.CdematchError, match=message):
        matching("su2-higgs").transitions("H[1]", doublet(0.02), T=(90, 130), **options)
