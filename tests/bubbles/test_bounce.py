"""Bubbles against actions that are known by other means."""

import sys

import numpy as np
import pytest
from scipy.integrate import simpson, solve_bvp

import cdematch as cm
from cdematch.numerics.nucleation.bounce import along, bounce
from cdematch.numerics.nucleation.path import Path
from cdematch.numerics.nucleation.profile import NoBarrier, NoBounce


def scalars(names, potential, parameters):
    fields = {name: dict(type="real") for name in names}
    return cm.match(cm.build_model(scalars=fields, parameters={"real": parameters}, lagrangian=potential))


@pytest.fixture(scope="module")
def one_scalar():
    return scalars("S", "t S + m2 S^2 + k S^3 + l S^4", "t m2 k l")


@pytest.mark.parametrize("towards", [0.5, 5, 500])
def test_the_gaussian_bubble_of_a_logarithmic_potential(towards):
    """φ = exp(3/2 − r²/2) solves it. There is no true vacuum."""

    def V(phi):
        return (phi**2 / 2 * (1 - np.log(phi**2 + 1e-300)))[..., 0]

    action, radii, fields = bounce(V, Path(np.array([[0], [towards]]))).bubble()
    assert action == pytest.approx(np.e**3 * np.pi**1.5 / 2, rel=2e-5)
    assert fields[:, 0] == pytest.approx(np.exp(1.5 - radii**2 / 2), abs=0.001)


@pytest.mark.parametrize("epsilon", [1e-3, 1e-4])
def test_very_thin_walls(epsilon):
    ends = np.sort(np.roots([1, 0, -1, -epsilon]))[::2, None]
    found = bounce(lambda phi: ((phi**2 - 1) ** 2 / 8 - epsilon * phi / 2)[..., 0], Path(ends))
    assert found.action == pytest.approx(16 * np.pi * (2 / 3) ** 3 / (3 * epsilon**2), rel=1e-5)


@pytest.mark.parametrize(
    "V, error, message",
    [
        (lambda x: -(x**2), NoBarrier, "no barrier"),
        (lambda x: x**2, NoBounce, "no escape point"),
        (lambda x: x**2 - x**8, NoBounce, "runs away|not converge"),  # Derrick's theorem forbids it
        (lambda x: np.where(x < 1, x**2, np.nan), NoBounce, "not finite"),
    ],
)
def test_potentials_without_a_bubble(V, error, message):
    with pytest.raises(error, match=message):
        bounce(lambda phi: V(phi[..., 0]), Path(np.array([[0.0], [2.0]])))


def test_a_path_leaves_a_ridge():
    """y = 0 solves the equations by its symmetry, but y has a negative mass² in the wall."""

    def V(phi):
        x, y = np.moveaxis(phi, -1, 0)
        return x**2 / 2 - x**3 + x**4 / 4 + y**2 * (0.3 - 3 * x**2 * np.exp(-(x**2))) + y**4

    path = Path(np.array([[0, 0], [2.6, 0]]))
    assert bounce(V, path).action < 0.95 * along(V, path).action


@pytest.mark.parametrize("seed", range(3))
def test_the_action_of_nine_fields_does_not_change_when_they_are_rotated(seed):
    def V(phi):
        x, y, rest = phi[..., 0], phi[..., 1], phi[..., 2:]
        return (x**4 + y**4) / 4 - x**2 / 2 - 0.7 * y**2 + 2 * (x * y) ** 2 + (rest**2).sum(-1) * (1 + x * x)

    rotation = np.linalg.qr(np.random.default_rng(seed).normal(size=(9, 9)))[0]
    ends = np.eye(9)[:2] * [[1], [1.4**0.5]]
    plain, rotated = bounce(V, Path(ends)), bounce(lambda phi: V(phi @ rotation.T), Path(ends @ rotation))
    assert rotated.action == pytest.approx(plain.action, rel=3e-5)
    assert not plain.fields[:, 2:].any()


@pytest.mark.parametrize("units", ["3d", "4d"])
def test_the_thin_wall_limit(one_scalar, units):
    """With V = (φ² − 1)²/8 − ε φ/2, the tension is 2/3. The corrections are of order ε²."""
    epsilon, T = 0.01, 9
    V = one_scalar.potential("S", coefficients={"S": -epsilon / 2, "S2": -1 / 2, "S4": 1 / 8}, units=units)
    unit = np.sqrt(T) if units == "4d" else 1
    action, radii, fields = V.bubble(T, -0.8 * unit, 1.3 * unit)
    assert action == pytest.approx(16 * np.pi * (2 / 3) ** 3 / (3 * epsilon**2), rel=1e-3)
    assert np.interp(0, -fields, radii) == pytest.approx(2 * (2 / 3) / epsilon, rel=1e-2)
    assert fields[[0, -1]] / unit == pytest.approx([1, -1], abs=0.01)


def collocated(V, T, false, start):
    """The action from the equations of motion, as a boundary-value problem."""
    count, (_, radii, fields) = len(false), start
    radii, fields = radii[::15], fields[::15].T
    found = solve_bvp(
        lambda r, y: np.vstack([y[count:], V.gradient(y[:count].T, T).T]),
        lambda centre, edge: np.append(centre[count:], edge[:count] - false),
        radii,
        np.vstack([fields, np.gradient(fields, radii, axis=1)]),
        S=np.diag([0.0] * count + [-2.0] * count),
        tol=1e-6,
        max_nodes=10**4,
    )
    assert found.success
    return simpson(4 * np.pi / 3 * found.x**2 * (found.y[count:] ** 2).sum(0), x=found.x)


@pytest.mark.parametrize("names", ["XY", "XYZ"])
def test_a_curved_path_solves_the_equations_of_motion(names):
    """Z stays at 0, by its symmetry."""
    theory = scalars("XYZ", "a X^2 + b Y^2 + c Z^2 + l X^4 + l Y^4 + l Z^4 + h X^2 Y^2", "a b c l h")
    coefficients = {"X2": -1, "Y2": -1.25, "Z2": 1, "X4": 0.25, "Y4": 0.25, "Z4": 0.25, "X2Y2": 1}
    V, (false, true, *_) = theory.potential(list(names), coefficients=coefficients), np.eye(len(names))
    bubble = V.bubble(1, false, true)
    assert bubble.action == pytest.approx(collocated(V, 1, false, bubble), rel=3e-5)
    straight = along(lambda phi: V(phi, 1), Path(np.array([false, np.sqrt(1.25) * true])))
    assert straight.action > 1.1 * bubble.action


@pytest.mark.parametrize(
    "arguments, message",
    [
        ((1, 1, -1), "not above the true one"),
        ((1, 0.7, 1.2), "the same minimum"),
        ((1, 1, 1), "are the same"),
        (([1, 2], -1, 1), "one temperature"),
        ((1, [-1, -2], 1), "two vacua"),
        ((-1, -1, 1), "positive"),
        ((1, np.nan, 1), "finite"),
    ],
)
def test_bad_vacua_are_named(one_scalar, arguments, message):
    V = one_scalar.potential("S", coefficients={"S": -0.05, "S2": -1 / 2, "S4": 1 / 8})
    with pytest.raises(cm.CdematchError, match=message):
        V.bubble(*arguments)


def test_a_potential_without_a_bottom(one_scalar):
    """The ground state of the cubic Schrödinger equation in three dimensions: S = 18.8972 (recalled)."""
    V = one_scalar.potential("S", coefficients={"S2": 1, "S4": -1 / 4})
    assert V.bubble(1, 0, 2).action == pytest.approx(18.8972, rel=1e-5)
    with pytest.raises(cm.CdematchError, match="no minimum near the false vacuum"):
        V.bubble(1, 2, 0)


@pytest.mark.parametrize(
    "package, extra, call",
    [
        ("BubbleDet", "bubbledet", lambda V: V.for_bubbledet(1, -1, 1)),
        ("WallGo", "wallgo", lambda V: V.for_wallgo(1)),
    ],
)
def test_a_missing_package_is_named_with_its_extra(one_scalar, monkeypatch, package, extra, call):
    for name in [package, *(name for name in sys.modules if name.startswith(package))]:
        monkeypatch.setitem(sys.modules, name, None)
    V = one_scalar.potential("S", coefficients={"S": -0.05, "S2": -1 / 2, "S4": 1 / 8}, units="4d")
    with pytest.raises(cm.CdematchError, match=f"needs {package}: .* extra '{extra}'"):
        call(V)
