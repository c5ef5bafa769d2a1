"""Every feature on every kind of theory, for one point and for many. Each compares two routes to a number.

The theories are in cases.py. A new feature joins the table as a test that takes a `case`.
"""

import csv
from dataclasses import replace
from math import factorial

import numpy as np
import pytest
from combinations.by_hand import C_3D, environment, evaluated, symbol_values
from combinations.cases import MODELS, cases
from combinations.exports import READERS
from pytest import approx

from cdematch import builtin
from cdematch.facade.theory import lagrangian_of
from cdematch.numerics.vacuum.theory.couplings import Couplings, layout_of
from cdematch.numerics.vacuum.theory.tree_level import TreeLevel
from cdematch.output.file_types import FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.errors.CdematchWarning")

MANY = np.linspace(1.9, 2.4, 100)  # Arrays above 64 points are evaluated by other code than small ones.
SOME = [0, 57, -1]
SCALES = {
    "Lambda_over_T": 5,
    "Lambda_3d_over_T": 3 * np.exp(C_3D),
    "xi": 0.3,
}  # At this Λ3 nothing is run in 3d.
RUNNING = {"input_scale": 9, "xi": 0.3}
RANGE = (1.2, 3.2)
POTENTIAL = {0: (0, 1), 1: (1, 1), 2: (2, 1), 3: (3, 1), 4: (4, 4), 5: (5, 2), 6: (6, 9)}


@pytest.fixture(scope="module", params=list(cases()))
def case(request):
    return replace(request.param)  # a copy, so that its theory is freed afterwards


@pytest.fixture
def directions(case):
    light = [x for x in case.setup.directions if case.step != "heavy" or x != case.setup.heavy]
    return light or pytest.skip("the model has no scalars")


def assert_same(found, expected, rel=1e-9, name=""):
    np.testing.assert_allclose(found, expected, rtol=rel, atol=1e-17, equal_nan=False, err_msg=name)


def at(case, T):
    """The inputs of an exact result."""
    scales = {name: SCALES[f"{name}_over_T"] * T for name in ("Lambda", "Lambda_3d")}
    return case.parameters | scales | {"T": T, "xi": SCALES["xi"]}


def terms_of_the_potential(case, theory, T, component):
    """{n: the coefficient of φⁿ in 3d units}, from the exact tensors."""
    known = environment(symbol_values(theory, at(case, T), case.setup.dimension))
    tensors = {n: theory.tensor(*POTENTIAL[n]) for n in range(case.setup.dimension + 1)}
    return {n: np.real(evaluated(x[(component,) * n], known)) / factorial(n) for n, x in tensors.items()}


def last_scalar(case):
    """A direction as a vector, and its place among the real scalars."""
    [count] = case.theory.tensor(1, 1).shape
    return [0] * (count - 1) + [1], count - 1


def test_the_table_has_every_model_and_format():
    assert set(MODELS) == set(builtin.NAMES)
    assert set(READERS) == set(FORMATS)


@pytest.mark.parametrize("T", [2.1, MANY], ids=["one", "many"])
def test_numeric_against_the_exact_coefficients(case, T):
    found = case.theory.numeric(case.parameters | SCALES)(T=T)
    known = environment(symbol_values(case.theory, at(case, T), case.setup.dimension))
    for row in case.table:
        assert np.shape(found[row.name]) == np.shape(T)
        assert_same(found[row.name], evaluated(row.value, known), name=row.name)


@pytest.mark.parametrize("varied", ["T", "all"])
def test_numeric_on_arrays_against_single_points_that_are_run_by_hand(case, varied):
    points = {name: x * MANY / 2 for name, x in case.parameters.items() if varied == "all"}
    found = case.theory.numeric(case.parameters | RUNNING)(points, T=MANY, Lambda=14)
    single = case.theory.numeric(xi=RUNNING["xi"], Lambda=14)
    for k in SOME:
        point = case.parameters | {name: x[k] for name, x in points.items()}
        expected = single(case.run(point, RUNNING["input_scale"], 14), T=MANY[k])
        assert {name: x[k] for name, x in found.items()} == approx(expected, rel=1e-7, abs=1e-17)


@pytest.mark.parametrize("form", READERS)
def test_an_export_against_numeric(case, form, tmp_path):
    found = READERS[form](
        case.table, symbol_values(case.theory, at(case, MANY), case.setup.dimension), tmp_path
    )
    expected = case.theory.numeric(case.parameters | SCALES)(T=MANY)
    assert list(found) == [row.name for row in case.table]
    for name, values in found.items():
        assert_same(values, expected[name], name=name)


@pytest.mark.parametrize("T", [2.1, MANY], ids=["one", "many"])
def test_the_tree_level_potential_against_the_exact_tensors(case, directions, T):
    vector, component = last_scalar(case)
    V = case.theory.potential(vector, case.parameters | SCALES, dimension=case.setup.dimension)
    terms, phi = terms_of_the_potential(case, case.theory, T, component), 2 * T
    assert_same(V(phi, T), sum(x * phi**n for n, x in terms.items()), 1e-11)
    assert_same(V.gradient(phi, T), sum(n * x * phi ** (n - 1) for n, x in terms.items()), 1e-11)


@pytest.mark.parametrize("loops", [1, 2])
def test_the_loops_on_arrays_against_single_points_from_3d_coefficients(case, directions, loops):
    values = case.parameters | RUNNING | {"Lambda": 14}
    phi = np.outer(np.linspace(0.3, 3, 100), [1, 0.2][: len(directions)])
    V, numeric = case.theory.potential(directions, values, loops=loops), case.theory.numeric(values)
    found, slopes = V(phi, MANY), V.gradient(phi, MANY)
    charges = {x: case.run(case.parameters, RUNNING["input_scale"], 14)[x] for x in case.setup.charges}
    single = case.theory.potential(directions, charges, loops=loops, coefficients=numeric(T=2))
    for k in SOME:
        single = single.replace(coefficients=numeric(T=MANY[k]))
        assert_same(found[k], single(phi[k], MANY[k]), 1e-11)
        assert_same(slopes[k], single.gradient(phi[k], MANY[k]), 1e-6)


def test_all_dimensions_against_dimension_six_and_the_loop_of_the_vacuum(case, directions):
    if case.step != "soft" or case.setup.dimension < 6:
        pytest.skip("it needs the soft theory through dimension six")
    (vector, _), values = last_scalar(case), case.parameters | {"Lambda": 14, "xi": 0}
    # With fewer masses, dimension six lacks terms such as M² φ⁴/T², which "all" has.
    all_terms, six = (case.complete.potential(vector, values, dimension=n, units="4d") for n in ("all", 6))
    difference = all_terms(1, MANY) - all_terms(0, MANY) - six(1, MANY) + six(0, MANY)
    assert np.abs(difference).max() < 1e-6 * MANY[0] ** 4
    whole = case.theory.potential(vector, values, dimension="all", units="4d")
    origin = lagrangian_of(case.theory).origin
    given = dict.fromkeys(origin.optional, 0.0) | case.parameters
    couplings = Couplings(layout_of(origin), {name: np.asarray(x) for name, x in given.items()})
    tree = TreeLevel(couplings, np.outer([30, 80], vector))
    assert_same(np.diff(whole([30, 80], 1e-4)), np.diff(tree.potential + tree.loop_potential(14)), 1e-10)


@pytest.mark.parametrize("phi_over_T", [0.7, MANY - 1], ids=["one", "many"])
def test_validity_against_the_exact_tensors(case, directions, phi_over_T):
    (vector, component), T = last_scalar(case), 2.1
    report = case.theory.validity(vector, case.parameters | SCALES, T=T, phi_over_T=phi_over_T)
    terms = terms_of_the_potential(case, case.complete, T, component)
    terms = {n: x * (phi_over_T * T**0.5) ** n / T**3 for n, x in terms.items() if n and x}
    for n, term in terms.items():
        assert_same(report.potential[n], term)
        if n > 4:
            assert_same(
                report.ratios["potential", n], abs(term) / sum(abs(terms[k]) for k in terms if k <= 4)
            )


def test_a_transition_against_the_potential(case, directions):
    values = case.parameters | {"input_scale": 9}
    [transition] = case.theory.transitions(directions, values, T=RANGE)
    V, Tc = case.theory.potential(directions, values, loops=2, units="4d"), transition.Tc
    hot, cold = (
        np.array([transition.numbers[f"{side} {x}"] for x in directions]) for side in ("hot", "cold")
    )
    below, critical, above = (V(hot, T) - V(cold, T) for T in Tc * np.array([1 - 1e-5, 1, 1 + 1e-5]))
    assert_same((below - above) / 2e-5, transition.latent_heat, 1e-3)
    assert critical == approx(0, abs=1e-6 * transition.latent_heat)
    line = np.linspace(1.2 * hot - 0.2 * cold, 1.2 * cold - 0.2 * hot, 100)
    assert V(line, Tc).min() > V(cold, Tc) - 1e-6 * transition.latent_heat
    T = Tc * np.array([0.99, 0.999, 1])
    assert_same(transition.cold.pressure(T), -V(transition.cold.fields(T), T))


def test_percolation_against_the_rate_at_nucleation(case, directions):
    """If Γ grows as exp(β t), then I = 8π (H/β)⁴ Γ/H⁴ and R = 4.4/β. But β falls on the way."""
    if case.name == "scalar-yukawa":
        pytest.skip("its barrier is too high for bubbles")
    values = case.parameters | {"input_scale": 9}
    [found] = case.theory.transitions(directions, values, T=RANGE, waves=True, nucleation={"gradients": True})
    (Tn, _, rate, *_), Tp = found.nucleation, found.percolation.Tp
    delay, later = np.log(0.34 * rate**4 / (8 * np.pi)), 4.4 / found.percolation.RH
    assert later < rate and delay / rate < np.log(Tn / Tp) < delay / later
    assert found.waves.spectrum(found.waves.f_peak) == approx(found.waves.Omega_peak)


def test_a_measured_mass_against_the_parameters_that_give_it(case, directions):
    if case.name != "abelian-higgs":
        pytest.skip("the other points are not made to be a vacuum")
    values = case.parameters | {"input_scale": 2}
    measured = {"Mh": case.model.vacuum(values).observables["Mh"]}
    given = {name: x for name, x in values.items() if name != "m2"}
    [fitted] = found = case.theory.transitions(directions, given, T=RANGE, measured=measured)
    [plain] = case.theory.transitions(directions, values, T=RANGE)
    assert found.values["m2"] == approx(values["m2"], 1e-8)
    assert fitted.numbers == approx(plain.numbers, 1e-5)


@pytest.mark.slow
def test_a_scan_against_single_transitions(case, directions, tmp_path):
    values, points = case.parameters | {"input_scale": 9}, [{"Lambda_over_T": x} for x in (4, 8)]
    case.theory.scan(directions, points, tmp_path / "results.csv", values, T=RANGE, jobs=1)
    rows = csv.DictReader((tmp_path / "results.csv").read_text("utf-8-sig").splitlines())
    for row, point in zip(rows, points, strict=True):
        [transition] = case.theory.transitions(directions, values | point, T=RANGE)
        assert {name: float(row[name]) for name in transition.numbers} == approx(transition.numbers, rel=1e-6)
