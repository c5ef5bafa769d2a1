"""The two-loop formulas, before any model."""

import pytest

from supertraces.coefficients import ONE, XI, D
from supertraces.integrals import Master
from supertraces.two_loops import hard, lagrangian
from supertraces.two_loops.bare import bare
from supertraces.two_loops.invariance import in_basis
from supertraces.two_loops.lagrangian import (
    running_3d,
    running_4d,
    two_loop_gauge_couplings,
    two_loop_lagrangian,
)
from supertraces.two_loops.networks import Node
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.terms import COUPLINGS, MASSES, Term, of_loops, of_operators, summed


def holds_xi(formulas):
    return any(any(x.numerator.degrees()[1:]) for formula in formulas.values() for x in formula.values())


def test_xi_cancels_once_the_fields_are_normalised():
    assert holds_xi(two_loop_lagrangian())
    assert not holds_xi(two_loop_lagrangian(canonical_blocks=1))
    assert two_loop_lagrangian(True, 1) == two_loop_lagrangian(False, 1)


def test_xi_cancels_in_the_couplings_with_thermal_equations_of_motion():
    assert holds_xi(two_loop_lagrangian(False, 1, COUPLINGS))
    assert not holds_xi(two_loop_lagrangian(True, 1, COUPLINGS))
    assert not holds_xi({(4, 3): two_loop_gauge_couplings(1)})


def test_the_running_has_no_xi():
    assert not holds_xi(running_3d()) and not holds_xi(running_4d())


def test_a_pole_that_is_left_over_raises():
    with pytest.raises(hard.LeftoverPoleError, match="left over"):
        hard.check_poles(bare(MASSES))


@pytest.mark.parametrize("label", [(0, 1), (2, 2), (4, 4), (4, 6)])
def test_a_wrong_double_pole_raises(label):
    terms = of_loops(lagrangian.renormalised_terms(COUPLINGS), 2)
    hard.check_poles(terms)
    term = next(term for term in of_operators(terms, label) if term.masters == (Master("B", 2),) * 2)
    with pytest.raises(hard.LeftoverPoleError, match="left over"):
        hard.check_poles(summed(terms, {term: Ratio.of(ONE)}))


def test_the_bare_pressure_of_gluons():
    # F = g² dA CA (d − 1)² Zb(1)² / 4, which is the g² T⁴/6 of SU(3) at d = 3.
    vacuum = two_loop_lagrangian()[0, 1]
    gluons = [(t.masters, r) for t, r in vacuum.items() if {n.head for n in t.network} == {"gV"}]
    assert gluons == [((Master("B", 1),) * 2, Ratio.of((D - 1) ** 2 / 4))]


def test_the_bare_sunsets_of_scalars():
    formulas, masters = two_loop_lagrangian(order=COUPLINGS), (Master("B", 2),) * 2
    # −(1/12) × 3 × (−½) times the sunset with one line squared, −Zb(2)² / (d − 2)(d − 5).
    nodes = Node("H", ("R", "R", 0, 1)), Node("H", ("R", 0, 2, 3)), Node("H", ("R", 1, 2, 3))
    assert formulas[4, 4][Term(masters, nodes)] == Ratio.of(-ONE / 8, (D - 2) * (D - 5))
    # Half of Z, from a separate calculation with an external momentum.
    kinetic = Ratio.of((D - 3) * (D - 4), 4 * D * (D - 2) * (D - 5) * (D - 7))
    assert formulas[4, 1][Term(masters, (Node("H", ("DR", 0, 1, 2)),) * 2)] == kinetic


def test_partial_fractions_add_up():
    ratio = Ratio.of(XI * D**5 + 1, D * (D - 2) ** 2 * (D - 7))
    parts = [Ratio.of(c, (D - root) ** n) for c, root, n in ratio.partial_fractions()]
    assert len(parts) == 5 and sum(parts[1:], parts[0]) == ratio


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
