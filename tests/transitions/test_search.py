"""The search against a grid, the two methods against each other, and what users may give."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from transitions.cases import (
    CUBIC,
    SINGLET,
    TREE,
    cubic_scalar,
    matching,
    on_grid,
    scalars,
    singlet,
    singlet_search,
)

import cdematch as cm
from cdematch.facade.theory import search_of

ABELIAN = {"g": 0.8, "m2": -1500, "lambda": 0.02}


def random_singlet(random, has_z2):
    a2, v = random.uniform(0.1, 2), 246.22
    point = {"a2": a2, "b4": random.uniform(0.05, 1), "b2": random.uniform(100, 260) ** 2 - a2 * v**2 / 2}
    a1 = 0 if has_z2 else random.uniform(-100, 100)
    return point | {"a1": a1, "b1": -a1 * v**2 / 4, "b3": 0 if has_z2 else random.uniform(-60, 60)}


@pytest.mark.parametrize(
    ("loops", "points", "size"),
    [
        (0, 4, 80),
        *(pytest.param(*x, marks=pytest.mark.slow) for x in [(1, 30, 70), (2, 12, 25)]),
    ],
)
def test_no_point_of_a_grid_is_below_the_stable_phase(loops, points, size):
    random, directions = np.random.default_rng(points), ["H[1]", "S"]
    search = search_of(matching("xsm"), directions, SINGLET, T=(80, 200), loops=loops)
    potential, transitions = matching("xsm").potential(directions, SINGLET, loops=loops, units="4d", xi=0), 0
    for k in range(points):
        point = random_singlet(random, has_z2=k % 2)
        found, V = search(point), potential.replace(point)
        ends = [x.Tc for x in (*found, *found.continuous)]
        for T in *random.uniform(80, 200, 2), *(x.Tc * factor for x in found for factor in (0.997, 1.003)):
            fields = found.phases[sum(end > T for end in ends)].fields(T)
            axes = np.linspace(0, 3 * T, size), np.linspace(-3 * T, 3 * T, 2 * size - 1)
            assert V(fields, T) <= on_grid(V, axes, T)[1] + 1e-6 * T**4, point
        transitions += len(ends)
    assert transitions


def test_the_pit_at_an_inflection_is_no_phase():
    """At this Λ the pit of the singlet is lower than its minimum, at the resolution of a descent."""
    found = search_of(matching("xsm"), ["H[1]", "S"], SINGLET, T=(135, 160), Lambda_over_T=2 * np.pi)()
    assert (len(found), found.continuous, found.warnings) == (0, (), [])
    assert found.phases[0].fields(140.74)[1] > 80


def test_the_methods_agree_to_their_order():
    """With couplings ε and masses² ε T², the loop expansion is in √ε, and two loops leave ε^(3/2)."""
    theory = scalars("A B", "a b p q u", "a/2 A^2 + b/2 B^2 + p/4 A^4 + q/4 B^4 + u A^2 B^2").physical()
    values = {"a": -15400, "b": -8116, "p": 2, "q": 0.5, "u": 2}
    searches = [
        search_of(theory, ["A", "B"], T=(80, 120), method=method, dimension=4, input_scale=700)
        for method in ("landau", "strict")
    ]
    differences = []
    for epsilon in 4e-3, 1e-3:
        point = {name: epsilon * x for name, x in values.items()} | {"Lambda_3d_over_T": 3 * epsilon**0.5}
        (landau,), (strict,) = (search(point) for search in searches)
        names = "Tc", "latent_heat", "condensate A2", "condensate B2"
        ratios = [strict.numbers[name] / landau.numbers[name] - 1 for name in names]
        differences.append(
            [*ratios, (strict.cold.pressure(90) - landau.cold.pressure(90)) / landau.latent_heat]
        )
    assert np.divide(*differences) == approx(4**1.5, rel=0.15)


def test_the_strict_expansion_is_free_of_the_gauge():
    found = [
        cm.match(cm.load_model("abelian-higgs"), xi=xi, loops=2).transitions(
            "phi", ABELIAN, T=(110, 125), input_scale=100, method="strict"
        )
        for xi in (0, 3)
    ]
    assert found[0][0].numbers == approx(found[1][0].numbers)


@pytest.mark.slow
def test_the_soft_and_the_ultrasoft_theory_agree():
    (light,) = search_of(matching("xsm").ultrasoft(), ["H[1]", "S"], SINGLET, T=(115, 130))()
    assert light.numbers == approx(singlet()[0].numbers, rel=0.01)


def test_a_search_and_its_result_can_be_pickled():
    found = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(singlet_search()))()))
    assert found[0].numbers == singlet()[0].numbers
    assert list(found[0].numbers) == singlet_search().names


def test_phases_take_arrays_and_end():
    (found,) = cubic_scalar().transitions("S", CUBIC, T=(60, 300), **TREE)
    low, high = found.cold.range
    assert low == 60 and found.Tc < high < 300
    T = np.array([[70, found.Tc], [high, high + 1]])
    assert np.isnan(found.cold.pressure(T)).tolist() == [[False, False], [False, True]]
    assert found.cold.fields(T).shape == (2, 2, 1)
    assert found.potential.gradient(found.cold.fields(70), 70) == approx([0], abs=1e-2)
    assert found.hot.pressure(found.Tc) == approx(found.cold.pressure(found.Tc), rel=1e-10)


def test_the_plot_has_both_phases():
    found = cubic_scalar().transitions("S", CUBIC, T=(60, 200), **TREE)
    solid = [
        x
        for x in found.plot(Figure().subplots()).lines
        if x.get_linestyle() == "-" and len(x.get_xdata()) > 2
    ]
    hot, cold = (line.get_xydata() for line in solid)
    assert [hot[-1, 0], cold[0, 0]] == [200, 60]
    assert cold[-1] - hot[0] == approx([0, found[0].jump["S"]], abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"a1": 30, "b2": 5000}, "pulls on a scalar that is not among"), ({}, "mass² of S is negative")],
)
def test_a_missing_direction_is_named(changes, message):
    found = search_of(matching("xsm"), "H[1]", SINGLET | changes, T=(100, 160), loops=0)()
    assert any(message in text for text in found.warnings)


def test_the_scale_of_the_values():
    theory, options = matching("abelian-higgs"), {"T": (70, 200), "loops": 1}
    values = ABELIAN | {"lambda": 0.05}
    with pytest.warns(cm.CdematchWarning, match="no input_scale is given"):
        found = theory.transitions("phi", values, **options)
    assert found[0].errors["Tc"].incomplete == ("Lambda",) and "A ? marks" in found.report()
    assert found.to_dict()["transitions"][0]["numbers"]["Tc"]["changes"]["Lambda"] == [None, None]
    assert theory.transitions("phi", values, Lambda=500, **options)[0].errors["Tc"].total > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"T": 100}, "must be a range"),
        ({"T": (0, 100)}, "must be positive"),
        ({"loops": 3}, "must be 0, 1 or 2"),
        ({"dimension": 8}, "must be 4, 5, 6 or"),
        ({"method": "Strict"}, "did you mean 'strict'"),
        ({"Lambda_over_T": [3, 4]}, "one point at a time"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(cm.CdematchError, match=message):
        matching("abelian-higgs").transitions(
            "phi", ABELIAN, **{"T": (70, 140), "input_scale": 100} | changes
        )


@pytest.mark.slow
def test_a_weak_first_step_of_the_triplet_is_reported_with_a_warning():
    """In the raw two-loop potential its symmetric phase ends in a cusp, before the broken one is as low."""
    values = {name: x for name, x in SINGLET.items() if name not in ("b1", "b3")}
    values |= {"a2": 1.2, "b4": 0.8, "b2": -14000}
    found = search_of(matching("triplet"), ["H[1]", "Sigma[1]"], values, T=(70, 200))()
    assert [x.order_parameters for x in found] == [("Sigma[1]",), ("H[1]", "Sigma[1]")]
    assert any("perturbation theory fails" in text for text in found[0].warnings)
    assert found[0].latent_heat > 0 and not found.continuous
