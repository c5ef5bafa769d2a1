"""With several steps, only those transitions give waves that the universe makes."""

from functools import cache

import numpy as np
import pytest

import cdematch as cm
from cdematch.facade.theory import search_of
from cdematch.numerics.cosmology.outcome import Outcome
from cdematch.numerics.result import transition


def two_higgs_models(group, representation):
    """X has a U(1), and Y this group. Only h joins them."""
    model = cm.build_model(
        gauge={"A": dict(group="U(1)", coupling="gA"), "B": dict(group=group, coupling="gB")},
        scalars={"X": dict(type="complex", A=1), "Y": dict(type="complex", B=representation)},
        parameters={"real": "mX lX mY lY h"},
        lagrangian="mX X†X + lX (X†X)^2 + mY Y†Y + lY (Y†Y)^2 + h X†X Y†Y",
    )
    return cm.match(model, loops=2)


@cache
def search():
    values = {
        "gA": 0.6,
        "gB": 0.6,
        "mX": -900,
        "lX": 0.01,
        "mY": -500,
        "lY": 0.01,
        "h": 0,
        "input_scale": 700,
    }
    options = {"loops": 1, "waves": True, "nucleation": {"g_star": 110}}
    return search_of(two_higgs_models("U(1)", 1), ["X", "Y"], values, T=(70, 300), **options)


def codes(found):
    return [x.code for x in found.warnings]


def test_two_steps_in_turn():
    first, second = search()()
    assert first.percolation.Tp > second.Tc > second.percolation.Tp
    assert first.waves and second.waves
    assert not codes(first) + codes(second)


def test_a_phase_that_ends_is_left_even_if_no_bubble_is_found(monkeypatch):
    """The barriers of very weak transitions are not resolved."""
    real = transition.outcome
    monkeypatch.setattr(transition, "outcome", lambda x, *rest: real(x, *rest) if x.Tc < 118 else Outcome())
    first, second = search()({"lX": 0.03, "mX": -1100})
    assert not first.percolation and second.waves


TRAPPED = {"mX": -100, "lX": 0.002}


def test_a_phase_that_never_nucleates_is_not_left():
    """Y breaks only once X has, which it never does."""
    first, second = search()(TRAPPED | {"mY": 300, "h": -0.002})
    assert not first.nucleation and codes(first) == ["no-nucleation"]
    assert second.nucleation and "not-reached" in codes(second)
    assert second.percolation is second.waves is None
    assert np.isnan(second.numbers["snr"]) and np.isnan(second.errors["snr"].upper)
    with pytest.raises(cm.CdematchError, match="not in its hot phase"):
        second.band(1e-3)


@pytest.mark.parametrize("h", [0, -0.001])
def test_a_later_step_is_taken_from_the_metastable_phase(h):
    """At X = 0, Y hardly knows of X."""
    (taken,) = (x for x in search()(TRAPPED | {"h": h}) if x.waves)
    assert codes(taken) == ["metastable"]
    assert taken.numbers["hot X"] == taken.numbers["cold X"] == 0
    assert taken.percolation.Tp == pytest.approx(search()()[1].percolation.Tp, rel=0.01 if h else 1e-3)
    if h:
        assert not taken.errors["Tp"].incomplete


def test_a_phase_that_is_trapped_goes_straight_to_the_last_one():
    """The stable phases are the origin, X and Y. Whether there is one of X hardly matters to the bubbles."""
    values = TRAPPED | {"gA": 0.6, "gB": 1, "mY": -4000, "lY": 0.015, "h": 0.03, "input_scale": 700}
    options = {"T": (140, 220), "loops": 1, "waves": True, "nucleation": {"g_star": 110}}
    found = search_of(two_higgs_models("SU(2)", 2), ["X", "Y[1]"], values, **options)
    (first, taken, last), (only,) = found(), found({"lX": 0.01})
    assert codes(taken) == ["metastable"] and not (first.waves or last.waves or codes(only))
    assert taken.percolation.Tp == pytest.approx(only.percolation.Tp, rel=1e-3)


def test_a_step_whose_hot_phase_forms_too_late_has_no_spectrum():
    """X supercools so far that Y, which needs it, is long overdue."""
    first, second = search()({"mX": -500, "lX": 0.003, "mY": 300, "h": -0.003})
    assert first.waves and second.nucleation.Tn > first.percolation.Tp
    assert "at-once" in codes(second) and not second.waves


def test_the_hot_phase_is_followed_through_a_continuous_transition():
    """S takes a value while the plasma waits for the bubbles of X, and it does not matter to them."""
    model = cm.build_model(
        gauge={"A": dict(group="U(1)", coupling="g")},
        scalars={"X": dict(type="complex", A=1), "S": dict(type="real")},
        parameters={"real": "mX lX mS lS"},
        lagrangian="mX X†X + lX (X†X)^2 + mS/2 S^2 + lS/4 S^4",
    )
    values = {"g": 0.6, "mX": -900, "lX": 0.01, "lS": 0.1, "input_scale": 700}
    options = {"T": (100, 160), "loops": 1, "waves": True, "nucleation": {"g_star": 110}}
    found = search_of(cm.match(model, loops=2), ["X", "S"], values, **options)
    plain, branched = found({"mS": 100}), found({"mS": -430})
    (between,) = branched.continuous
    assert branched[0].Tc > between.Tc > branched[0].nucleation.Tn
    for name in "Tn", "Tp", "alpha_p", "RH":
        assert branched[0].numbers[name] == pytest.approx(plain[0].numbers[name], rel=0.01)
