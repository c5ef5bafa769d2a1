"""No false transition, no missed vacuum, and no directions to choose."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx
from transitions.cases import SINGLET, matching, scalars

import cdematch as cm
from cdematch.facade.theory import search_of

INERT = dict(gs=1.2, gw=0.65, gY=0.35, yt=0.99, input_scale=246, lambda1=0.26, lambda2=1)
CHARGED = INERT | dict(m11sq=-8500, m22sq=-9000, lambda3=0.1, lambda4=0.3, lambda5=-0.1)
NEUTRAL = INERT | dict(m11sq=-7800, m22sq=10000, lambda2=0.2, lambda3=0.5, lambda4=-0.2, lambda5=-0.1)


def found(model, directions, values, **options):
    return search_of(matching(model) if isinstance(model, str) else model, directions, values, **options)()


@cache
def two_doublets():
    model = cm.build_model(
        gauge={"W": dict(group="SU(2)", coupling="g"), "B": dict(group="U(1)", coupling="e")},
        scalars={name: dict(type="complex", W=2, B="1/2") for name in "AC"},
        parameters={"real": "a b c p q u v w"},
        lagrangian="a A†A + b C†C + p (A†A)^2 + q (C†C)^2 + u (A†A)(C†C) + v (A†C)(C†A) "
        "+ (c A†C + w (A†C)^2 + h.c.)",
    )
    return cm.match(model, loops=2)


def codes(result):
    return [warning.code for warning in result.warnings]


def test_the_latent_heat_is_that_of_the_pressures_where_a_mass_vanishes():
    """The raw two-loop potential has one of these minima on a cusp."""
    values = SINGLET | {"m2": -(125.1**2) / 2, "lambda": 0.129, "a2": 1.16, "b2": -9840, "b4": 1.29}
    (first,), (second,) = (found("xsm", ["H[1]", "S"], values, T=T) for T in [(120, 160), (100, 150)])
    up, down = (first.hot.pressure(T) - first.cold.pressure(T) for T in first.Tc + np.array([0.02, -0.02]))
    assert first.latent_heat == approx(first.Tc * (up - down) / 0.04, rel=1e-3)
    assert first.latent_heat == approx(3e7, rel=0.2)
    assert second.numbers == approx(first.numbers, rel=1e-6)


def test_a_strongly_coupled_singlet_takes_its_value_continuously():
    values = {"lambda": 0.128604024419, "m2": -8656.46396829, "a1": 0, "b1": 0, "b2": -19067.0727884, "b3": 0}
    values |= {"gs": 1.17003956347, "gw": 0.647507550806, "gY": 0.35927843294, "yt": 0.946566219383}
    values |= {"a2": 1.52109030949, "b4": 1.70336735634, "input_scale": 172.76}
    result = found("xsm", ["H[1]", "S"], values, T=(110, 240))
    assert [x.Tc for x in result] == [approx(130.01, abs=0.1)]
    assert [x.order_parameters for x in result.continuous] == [("S",)]


@pytest.mark.parametrize(("loops", "quartic"), [(0, 0.01), (1, 0.01), (1, 1), (2, 0.01), (2, 2)])
def test_a_second_field_does_not_feign_a_jump(loops, quartic):
    theory = scalars("a b", "ma mb la lb lp", "ma/2 a^2 + mb/2 b^2 + la/4 a^4 + lb/4 b^4 + lp/4 a^2 b^2")
    values = dict(ma=-4000 * quartic, mb=100, la=quartic, lb=0.1, lp=0.02, input_scale=900)
    result = found(theory, ["a", "b"], values, T=(60, 240), loops=loops)
    assert (len(result), [x.order_parameters for x in result.continuous]) == (0, [("a",)])


def test_smoothing_changes_only_light_scalars():
    raw = matching("xsm").potential(["H[1]", "S"], SINGLET, loops=2)._potential
    heavy, T = np.array([[20.0, 0], [0, 12], [0, 0]]), np.array([120.0, 120, 400])
    line = np.linspace([0, 2], [0, 6], 400)  # Here the mass² of S passes 0.
    roughness = {}
    for smoothing in None, "screened", "broadened":
        V = replace(raw, smoothing=smoothing)
        assert V(heavy, T) == approx(raw(heavy, T), rel=1e-14)
        roughness[smoothing] = np.abs(np.diff(V(line, np.array(120.0)).real.sum(0), 2)).max()
    assert max(roughness["screened"], roughness["broadened"]) < roughness[None] / 30


@pytest.mark.parametrize("directions", [["H2[1]", "H1[1]", "H1[0]"], ["H2[1]", "H1[1]", "Im H1[1]", "H1[0]"]])
def test_gauge_copies_are_one_phase_where_a_doublet_is_zero(directions):
    result = found("idm", directions, NEUTRAL, T=(100, 120))
    assert (len(result), result.continuous, result.warnings) == (0, (), [])
    assert np.flatnonzero(result.phases[0].fields(110)).tolist() == [1]


def test_a_flat_direction_is_named():
    values = SINGLET | dict.fromkeys(("a2", "b2", "b4"), 0)
    both, alone = (found("xsm", directions, values, T=(120, 170)) for directions in (["H[1]", "S"], "H[1]"))
    assert [x.Tc for x in both] == approx([x.Tc for x in alone], rel=1e-8)
    assert (len(both), both.continuous, both[0].jump["S"]) == (1, (), 0)
    assert "flat along S" in both.warnings[0] and codes(both)[0] == "flat-direction"


@pytest.mark.parametrize(
    ("changes", "component"), [({}, "H2[0]"), (dict(lambda3=0.3, lambda4=-0.2, lambda5=0.3), "Im H2[1]")]
)
def test_the_breaking_of_charge_or_cp_is_found_or_named(changes, component):
    (warning,) = found("idm", ["H1[1]", "H2[1]"], CHARGED | changes, T=(80, 90)).warnings
    assert warning.code == "missing-direction" and f"the mass² of {component} is negative" in warning
    result = found("idm", None, CHARGED | changes, T=(80, 90))
    fields = dict(zip(result.to_dict()["directions"], result.phases[0].fields(85), strict=True))
    assert {name for name, x in fields.items() if x} == {"H1[1]", component}
    assert result.warnings == []


def test_charge_breaks_inside_a_broken_phase_without_a_false_jump():
    result = found("idm", ["H2[1]", "H1[1]", "H1[0]"], CHARGED, T=(136, 146))
    (transition,) = (*result, *result.continuous)
    assert "crossover" in codes(transition) and transition.order_parameters == ("H1[0]",)
    assert np.isfinite(transition.cold.fields(transition.Tc)).all()


@pytest.mark.parametrize(
    ("model", "directions"),
    [
        ("abelian-higgs", ["phi"]),
        ("xsm", ["H[1]", "S"]),
        ("idm", ["H1[1]", "H2[1]", "Im H2[1]", "H2[0]"]),
    ],
)
def test_the_directions_are_the_scalars_modulo_the_symmetry(model, directions):
    assert [name[5:] for name in search_of(matching(model), None).names if name[:5] == "jump "] == directions


def test_a_global_symmetry_removes_directions():
    model = cm.build_model(
        symmetries={"O": "SO(3)", "P": "U(1)"},
        scalars={"v": dict(type="real", O=3), "z": dict(type="complex", P=1)},
        parameters={"real": "a b p q u"},
        lagrangian="a/2 v v + b z†z + p/4 (v v)^2 + q (z†z)^2 + u (v v) z†z",
    )
    values = {"a": -3000, "b": -1300, "p": 0.4, "q": 0.05, "u": 0.3, "input_scale": 700}
    theory = cm.match(model, loops=2)
    (free,), (given,) = (found(theory, x, values, T=(30, 130)) for x in (None, ["v[2]", "z"]))
    assert free.numbers == approx(given.numbers)


@pytest.mark.parametrize("T", [(110, 130), (103, 122), (113, 141)])
def test_a_mixed_neutral_phase_breaks_charge_whatever_the_range(T):
    """Its minima are found in any orientation, in which no component is 0."""
    values = dict(g=0.65, e=0.35, a=-3000, b=-3500, c=-300, p=0.1, q=0.12, u=0.05, v=0.1, w=-0.01)
    result = found(two_doublets(), None, values, T=T, loops=0, dimension=4, input_scale=500)
    assert (len(result), [x.order_parameters for x in result.continuous]) == (0, [("C[0]",)])
    assert result.continuous[0].Tc == approx(115.485, abs=2e-3)


def test_a_phase_that_leaves_the_fields_is_named():
    result = found("xsm", ["H[1]", "S"], SINGLET | dict(a2=1.189, b2=-11122.9, b4=0.8135), T=(30, 170))
    assert {"phase-ends", "large-fields"} & set(codes(result))
    assert not {"phase-ends", "large-fields"} & set(codes(result[0]))


def test_the_range_starts_where_the_heavy_fields_are_heavy():
    """At the scale of the inputs, the fermion's mass makes the Debye mass² negative."""
    model = cm.build_model(
        gauge={"X": dict(group="U(1)", coupling="g")},
        scalars={"phi": dict(type="complex", X=1)},
        fermions={"psi": dict(type="dirac", X=1)},
        parameters={"real": "m2 lam M"},
        lagrangian="m2 phi†phi + lam (phi†phi)^2 + M psibar psi",
    )
    theory, values = (
        cm.match(model, loops=2).ultrasoft(),
        dict(g=0.8, m2=-1500, lam=0.03, M=100, input_scale=150),
    )
    (free,), (given,) = (found(theory, None, values, T=T) for T in (None, (70, 140)))
    assert free.Tc == approx(given.Tc, rel=1e-8)


def test_a_broken_dark_force_leaves_the_barrier_of_a_doublet():
    """Its vector is heavy, so those of the doublet count as light at small fields."""
    model = cm.build_model(
        gauge={"W": dict(group="SU(2)", coupling="g"), "X": dict(group="U(1)", coupling="e")},
        scalars={"H": dict(type="complex", W=2), "Z": dict(type="complex", X=1)},
        parameters={"real": "a b p q"},
        lagrangian="a H†H + b Z†Z + p (H†H)^2 + q (Z†Z)^2",
    )
    shared = {"g": 0.65, "input_scale": 500}
    both = found(
        cm.match(model, loops=2), None, shared | dict(e=0.7, a=-2200, b=-6000, p=0.02, q=0.03), T=(140, 170)
    )
    (alone,) = found("su2-higgs", None, shared | {"m2": -2200, "lambda": 0.02}, T=(140, 170))
    assert (both.continuous, [x.Tc for x in both]) == ((), [approx(alone.Tc, rel=1e-8)])


def test_too_many_scalars_are_refused():
    with pytest.raises(cm.CdematchError, match=r"20 real scalars.*give the directions"):
        cm.match(cm.load_model("left-right")).transitions(None, {})


@pytest.mark.parametrize("unit", [1, 1e-3])
def test_the_range_of_temperatures_is_found(unit):
    values = SINGLET | {"m2": -7825 * unit**2, "b2": -12881 * unit**2, "input_scale": 91.19 * unit}
    result = found("xsm", None, values)
    (first,), (second,), (low, high) = result.continuous, result, result.to_dict(errors=False)["T"]
    assert second.Tc == approx(123.2415 * unit, rel=1e-6)
    assert 30 * unit < low < 60 * unit and first.Tc < high < 4 * first.Tc
    assert (result.phases[0].range, result.phases[-1].range[0]) == ((first.Tc, high), low)


@pytest.mark.slow
def test_three_doublets_that_hold_two():
    """A third doublet that has only gauge couplings hardly moves the phase with broken charge."""
    three = dict(m2_6=-8500, m2_4=-9000, m2_1=90000, lambda_27=0.13, lambda_21=0.5, lambda_1=0.1)
    three |= dict(lambda_24=0.1, lambda_25=0.3, lambda_23=-0.05)
    values = dict.fromkeys(cm.load_model("3hdm").parameters, 0) | three
    values |= {name: INERT[name] for name in ("gs", "gw", "gY", "yt", "input_scale")}
    larger, smaller = (found(*x, T=(80, 90)) for x in [("3hdm", None, values), ("idm", None, CHARGED)])
    assert len(larger.to_dict(errors=False)["directions"]) == 8
    fields, expected = (np.sort(np.abs(x.phases[0].fields(85)))[::-1] for x in (larger, smaller))
    assert fields == approx(np.append(expected, [0] * 4), rel=0.02)
