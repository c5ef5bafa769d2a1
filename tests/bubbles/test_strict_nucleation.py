"""Nucleation in the strict expansion, for a barrier from heavy fields and for one at tree level."""

import pickle

import numpy as np
import pytest
from BubbleDet import BubbleDeterminant
from transitions.cases import cubic_scalar, doublet, matching

import cdematch as cm
from cdematch.facade.theory import search_of
from cdematch.numerics.nucleation.bounce import bounce
from cdematch.numerics.nucleation.path import Path
from cdematch.numerics.phases.leading_line import LeadingLine

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")

SPECTATOR = {"t": 3500, "m2": 150, "k": -3, "l": 0.01, "mX": 3000, "a": 0, "h": 0.05, "lX": 0.1}  # X is heavy
SPECTATOR["input_scale"] = 700


def radiative(theory=None, **options):
    options = {"method": "strict", "nucleation": True} | options
    return (theory or matching("su2-higgs")).transitions("H[1]", doublet(0.01), T=(80, 140), **options)[0]


def tree(**options):
    options = {"method": "strict", "nucleation": {"action": 3e4}} | options
    return cubic_scalar().transitions("S", SPECTATOR, T=(60, 200), **options)[0]


def supercooling(transition):
    return transition.Tc - transition.nucleation.Tn


@pytest.mark.parametrize("find", [radiative, tree])
def test_it_agrees_with_landau_gauge_up_to_higher_orders(find):
    strict = find()
    landau = find(method="landau", nucleation={"gradients": True} | ({"action": 3e4} if find is tree else {}))
    assert strict._event.is_radiative == (find is radiative)
    assert supercooling(strict) == pytest.approx(supercooling(landau), rel=0.1)
    assert strict.nucleation[1:3] == pytest.approx(landau.nucleation[1:3], rel=0.1)


@pytest.mark.slow
def test_the_next_order_cancels_the_3d_scale():
    """Without the second loop, the running of the masses is left over."""
    with_it, without = (
        np.ptp([radiative(loops=n, Lambda_3d_over_T=x).nucleation.Tn for x in (0.5, 4)]) for n in (2, 1)
    )
    assert with_it < 0.03 * without


@pytest.mark.parametrize("find", [radiative, pytest.param(tree, marks=pytest.mark.slow)])
def test_the_supercooling_does_not_depend_on_the_3d_scale(find):
    low, high = (supercooling(find(Lambda_3d_over_T=x)) for x in (0.5, 4))
    assert low == pytest.approx(high, rel=0.01)


@pytest.mark.slow
def test_the_gauge_of_the_matching_does_not_matter():
    other = cm.match(cm.load_model("su2-higgs"), loops=2, xi=3)
    assert radiative(other).nucleation[:3] == pytest.approx(radiative().nucleation[:3], rel=1e-3)


@pytest.mark.parametrize("power", [0, 1, 3])
def test_a_change_of_the_gauge_adds_nothing_on_the_bubble(power):
    """By Nielsen's identity it is a change of the field, by some C(φ), so that δV = C V0′ and δZ = 2 C′."""
    V = np.polynomial.Polynomial([0, 0, 0.2, -1 / 3, 1 / 8])
    found = bounce(lambda phi: V(np.abs(phi[..., 0])), Path(np.array([[0], [1.5]])))
    phi, slope, C = found.fields[:, 0], found.slopes[:, 0], np.polynomial.Polynomial.basis(power)
    change = found.integral(C(phi) * V.deriv()(phi) + C.deriv()(phi) * slope**2)
    assert abs(change) < 1e-4 * found.integral(np.abs(C(phi) * V.deriv()(phi)))


@pytest.mark.slow
def test_the_next_order_is_the_determinant_of_a_heavy_scalar():
    """It is taken on a bubble of the leading order, of a point with thick walls."""
    values = SPECTATOR | {"t": 0, "m2": 0, "a": 6}
    (found,) = cubic_scalar().transitions(
        "S", values, T=(150, 300), dimension=4, method="strict", nucleation=True
    )
    line, T = LeadingLine(found._approximation, found._event), 0.93 * found._event.change.hot.T
    solved = bounce(
        lambda phi: line.leading(T, phi, T), Path(np.array([line.vacuum(k, T, T) for k in (0, 1)]))
    )
    potential = solved.energy(lambda phi: line.next_order(T, phi))
    kinetic = found._supercooling.decay.correction(solved, T)
    V = cubic_scalar().potential("S", values, loops=0, dimension=4)
    bubble, (_, heavy) = V.for_bubbledet(T, solved.path.false[0], solved.fields[0, 0])
    determinant, error = BubbleDeterminant(bubble, heavy).findDeterminant()
    assert abs(potential + kinetic - determinant) < 0.25 * kinetic
    assert error < 0.2 * kinetic


def test_the_action_diverges_at_the_strict_critical_temperature():
    first, second = (radiative(nucleation={"action": x}) for x in (4e6, 16e6))
    assert supercooling(first) == pytest.approx(2 * supercooling(second), rel=0.02)
    assert second.nucleation.beta_over_H == pytest.approx(32e6 * second.Tc / supercooling(second), rel=0.02)
    radiation = np.pi**2 * 10 * second.Tc**4 / 30
    assert second.nucleation.alpha == pytest.approx(second.latent_heat / 4 / radiation, rel=0.05)


@pytest.mark.slow
def test_a_pickled_search_has_a_whole_budget():
    search = search_of(
        matching("su2-higgs"), "H[1]", doublet(0.01), T=(80, 140), method="strict", nucleation=True
    )
    (found,) = pickle.loads(pickle.dumps(search))()
    assert not found.errors["Tn"].incomplete
    assert found.errors["Tn"].changes["gradients"][0] < 0


@pytest.mark.slow
def test_percolation_and_waves():
    strict = radiative(waves=True)
    landau = radiative(waves=True, method="landau", nucleation={"gradients": True})
    assert strict.percolation[:4] == pytest.approx(landau.percolation[:4], rel=0.05)
