"""The plane-wave calculation against published values. The package's matching is not used here."""

import json
from pathlib import Path

import numpy as np
import pytest
import sympy
from oracle.lagrangian import Background, index_kinds
from oracle.loop import n_point_function
from oracle.theories import Field, Theory, direct_sum, real_generators, special_unitary
from oracle.waves import Legs, random_legs

XI = 3 / 5
REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "doublet_singlet.json").read_text())


def assert_vertex(theory, kinds, dimension, master, tensors, mass_order=0):
    """The loop on these legs equals the vertex of the given tensors, which are coefficients of `master`."""
    legs = random_legs(theory, kinds)
    background = Background(theory, legs)
    expected = sum(background.vertex(label, np.array(tensor)) for label, tensor in tensors.items())
    loop = n_point_function(theory, legs, XI, mass_order, up_to=dimension)
    assert abs(expected) > 1e-6
    assert loop[dimension, *master] == pytest.approx(expected, rel=1e-9)


def single(value, rank):
    return np.full((1,) * rank, value)


def dirac(e, M, yukawas):
    flip = np.array([[0, 1], [1, 0]])
    return Theory(gvff=[np.diag([e, -e])], M=M * flip, Y=[y * flip for y in yukawas])


def test_scalar_yukawa_model():
    # arXiv:2605.15176, section 3.1
    k, lam, y = 0.7, 0.3, 0.9
    theory = Theory(lambda3=single(6 * k, 3), lambda4=single(24 * lam, 4), Y=[[[0, y], [y, 0]]])
    for dimension, master, tensor, value in [
        (5, ("Zb", 3), (5, 2), 51840 * k * lam**2),
        (5, ("Zb", 4), (5, 2), -155520 * k**3 * lam),
        (5, ("Zb", 5), (5, 2), 93312 * k**5),
        (5, ("Zb", 3), (5, 5), -24 * k * lam),
        (5, ("Zb", 4), (5, 5), 54 * k**3),
        (6, ("Zb", 3), (6, 9), 207360 * lam**3),
        (6, ("Zb", 6), (6, 9), -2799360 * k**6),
        (6, ("Zf", 3), (6, 9), -480 * y**6),
        (6, ("Zb", 4), (6, 15), -9 / 5 * k**2),
        (6, ("Zf", 3), (6, 15), -2 / 3 * y**2),
        (6, ("Zb", 4), (6, 4), -2160 * k**2 * lam),
        (6, ("Zf", 3), (6, 4), -40 / 3 * y**4),
    ]:
        rank = len(index_kinds(tensor))
        assert_vertex(theory, "R" * rank, dimension, master, {tensor: single(value, rank)})


def test_parity_odd_operators():
    # The tests of DRalgo after version 1.5.0
    e, y1, y5 = 0.8, 0.6, 1.1
    assert_vertex(Theory(gvff=single(e, 3)), "0ii", 6, ("Zf", 3), {(6, 18): single(2j / 3 * e**3, 3)})
    tensor = -8j * e**2 * y1 * y5 * np.array([[0, 1], [-1, 0]])[:, :, None, None]
    assert_vertex(dirac(e, 0, [y1, 1j * y5]), "RR0i", 6, ("Zf", 3), {(6, 19): tensor})


@pytest.mark.parametrize("kinds", ["***", "*****"])
def test_fermion_mass_at_dimension_five(kinds):
    # The tests of DRalgo after version 1.5.0
    e, M, y, y5 = 0.8, 1.3, 0.6, 1.1
    Y2 = y**2 + y5**2
    values = [-8 * e**2 * y / 3, -480 * y * Y2**2, 192 * e**2 * y * Y2, 0]
    values += [20 * y * Y2 / 3, -16 * e**2 * y / 3, 0, 8j * e**2 * y5]
    tensors = {(5, k): single(M * value, len(index_kinds((5, k)))) for k, value in enumerate(values, 1)}
    assert_vertex(dirac(e, M, [y + 1j * y5]), kinds, 5, ("Zf", 3), tensors, mass_order=1)


def test_su2_with_a_doublet():
    # The tests of DRalgo, after arXiv:2503.20016. Zb(1) = T²/12 and Zb(2) = (1/ε + Lb)/16π².
    g = 0.7
    epsilon = special_unitary(2)[1].astype(float)
    theory = Theory(gvvv=g * epsilon, gvss=g * direct_sum([real_generators(Field("defining"), 2, 0)], 1))
    tensors = {(6, 1): g**3 / 6 * epsilon, (6, 13): g**2 * (22 - 6 * XI - XI**2) / 6 * np.eye(3)}
    for kinds in "ii", "iii", "iiii":
        assert_vertex(theory, kinds, 6, ("Zb", 3), tensors)
        assert_vertex(theory, kinds, 4, ("Zb", 2), {(4, 3): -43 / 6 * g**2 * np.eye(3)})
    assert_vertex(theory, "00", 2, ("Zb", 1), {(2, 2): 10 * g**2 * np.eye(3)})


def reference_theory():
    tensors = {}
    for name, tensor in REFERENCE["model"].items():
        tensors[name] = np.zeros(tensor["shape"], dtype=object)
        for index, value in tensor["entries"]:
            tensors[name][tuple(index)] = sympy.S(value)
    return Theory(**tensors)


def unit_legs(theory, label, index, d):
    """Legs whose vertex is one component of one tensor: constant fields, or two waves of unit momentum."""
    legs = Legs(
        np.zeros((len(index), d)),
        np.zeros((len(index), theory.scalars)),
        np.zeros((len(index), d + 1, theory.vectors)),
    )
    if len(index) == 2:
        legs.momenta[:, 1] = 1, -1
    for leg, (kind, component) in enumerate(zip(index_kinds(label), index, strict=True)):
        if kind == "s":
            legs.scalars[leg, component] = 1
        else:
            legs.vectors[leg, int(label == (6, 13)), component] = 1
    return legs


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: f"d={case['d']}")
@pytest.mark.parametrize(
    "label", [(5, 2), (5, 3), (6, 9), (6, 10), (6, 11), (6, 13), (6, 15), (6, 17)], ids=str
)
def test_doublet_and_singlet(case, label):
    # The formulas of DRalgo 1.5.0 in floating point
    theory = reference_theory()
    if case["d"] != 3:
        theory = Theory(**{name: t for name, t in theory.exact.items() if name not in ("gvff", "M", "Y")})
    masters = [*case["tensors"]["{},{}".format(*label)].items()]
    for master, values in masters[-2:] if case["d"] == 3 else masters[:1]:  # a selection, for speed
        index, real, imaginary = values["components"][0]
        loop = n_point_function(theory, unit_legs(theory, label, index, case["d"]), XI, up_to=label[0])
        assert loop[label[0], master[:2], int(master[2])] == pytest.approx(real + 1j * imaginary, rel=1e-9)
