"""The two-loop formulas, before any model."""

import pytest

from supertraces.coefficients import ONE, D
from supertraces.integrals import Master
from supertraces.two_loops import hard, lagrangian
from supertraces.two_loops.invariance import in_basis
from supertraces.two_loops.lagrangian import beta_functions, two_loop_lagrangian
from supertraces.two_loops.networks import Node
from supertraces.two_loops.ratios import Ratio


def holds_xi(formulas):
    return any(any(c.degrees()[1:]) for formula in formulas.values() for c in formula.values())


def test_xi_cancels_once_the_fields_are_normalised():
    assert holds_xi(two_loop_lagrangian())
    assert not holds_xi(two_loop_lagrangian(physical=True))
    assert not holds_xi(two_loop_lagrangian(canonical_blocks=1))
    assert two_loop_lagrangian(True, 1) == two_loop_lagrangian(False, 1)


def test_the_running_has_no_xi():
    assert not holds_xi(beta_functions())


def test_a_pole_that_is_left_over_raises():
    with pytest.raises(hard.LeftoverPoleError, match="left over"):
        hard.check_poles(hard.bare(hard.MASSES), hard.MASSES)


def test_the_bare_pressure_of_gluons():
    # F = g² dA CA (d − 1)² Zb(1)² / 4, which is the g² T⁴/6 of SU(3) at d = 3.
    gluons = [(t.masters, r) for t, r in hard.bare(0).items() if {n.head for n in t.network} == {"gV"}]
    assert gluons == [((Master("B", 1),) * 2, Ratio.of((D - 1) ** 2 / 4))]


def test_the_order_is_an_argument():
    names = {str(network) for _, network in hard.bare(1)}
    assert names == {str(t.network) for t in hard.bare(2) if hard.order_of(t.network) <= 1}


@pytest.mark.slow
def test_four_legs_need_no_other_code():
    # −(1/12) × 3 × (−½) times the sunset with one line squared, −Zb(2)² / (d − 2)(d − 5).
    nodes = Node("H", ("R", "R", 0, 1)), Node("H", ("R", 0, 2, 3)), Node("H", ("R", 1, 2, 3))
    assert hard.bare(4)[hard.Term((Master("B", 2),) * 2, nodes)] == Ratio.of(-ONE / 8, (D - 2) * (D - 5))


def test_the_commutator_of_generators_is_known():
    # tr(g^a g^b g^c) f^abc is half of tr(g^a g^b) f^acd f^bcd, up to its sign.
    triangle = Node("gS", (0, 1, 3)), Node("gS", (1, 2, 4)), Node("gS", (2, 0, 5)), Node("gV", (3, 4, 5))
    ((network, weight),) = in_basis(triangle).items()
    assert sorted(node.head for node in network) == ["gS", "gS", "gV", "gV"]
    assert abs(2 * weight) == 1


def test_the_cache_gives_back_what_was_derived(tmp_path, monkeypatch):
    monkeypatch.setenv("CDEMATCH_CACHE", str(tmp_path))
    derived = two_loop_lagrangian.__wrapped__(True, 1)
    monkeypatch.setattr(lagrangian, "_derive", None)
    assert repr(two_loop_lagrangian.__wrapped__(True, 1)) == repr(derived)
