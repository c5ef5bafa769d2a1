"""Values from the tests of DRalgo after 1.5.0, in our convention for Y."""

from functools import cache

import pytest
import sympy
from sympy import I, pi, sqrt

import cdematch as cm
from cdematch import Lb, Lf, T, Zb, Zf, xi

e, y, y1, y5, M = sympy.symbols("e y y1 y5 M", real=True)


def same(found, expected):
    return sympy.expand(found - expected) == 0


def dirac(yukawas, mass=0):
    """A Dirac fermion of charge 1, with L ⊃ (mass + yukawas · φ) ψ_L ψ_R† + h.c."""
    matrices = [[[0, coupling], [coupling, 0]] for coupling in (mass, *yukawas)]
    return cm.Model.from_tensors(gvff=[[[e, 0], [0, -e]]], M=matrices[0], Y=matrices[1:])


def test_one_weyl_fermion():
    with pytest.warns(cm.CdematchWarning, match="anomaly"):
        model = cm.Model.from_tensors(gvff=[[[e]]])
    assert same(cm.match(model).tensor(6, 18)[0, 0, 0], 2 * I / 3 * e**3 * sqrt(T) * Zf(3))


def test_scalar_and_pseudoscalar_yukawa_couplings():
    tensor = cm.match(dirac([y1, I * y5])).tensor(6, 19)
    assert same(tensor[0, 1, 0, 0], -8 * I * e**2 * y1 * y5 * T * Zf(3))
    assert same(tensor[1, 0, 0, 0], -tensor[0, 1, 0, 0])


def test_fermion_masses_reach_dimension_five():
    model, square = dirac([y + I * y5], M), y**2 + y5**2
    expected = [-8 * e**2 * y / 3, -480 * y * square**2, 192 * e**2 * y * square, 0]
    expected += [20 * y * square / 3, -16 * e**2 * y / 3, 0, 8 * I * e**2 * y5]
    massive, massless = cm.match(model, mass_order=1), cm.match(model)
    for k, value in enumerate(expected, 1):
        index = (0,) * len(massive.tensor(5, k).shape)
        assert same(massive.tensor(5, k)[index].subs(T, 1), M * Zf(3) * value), k
        assert massless.tensor(5, k)[index] == 0


@pytest.mark.parametrize("physical", [False, True])
def test_su2_with_a_doublet(physical):
    # These follow arXiv:2503.20016. H†H = R²/2, and the normalisations are those of the operator table.
    model = cm.load_model("su2-higgs")
    g, lam = model.parameters["g"], model.parameters["lambda"]
    matching = cm.match(model).physical() if physical else cm.match(model)
    sextic = (9 * g**6 - 84 * g**4 * lam + 80 * g**2 * lam**2 + 1408 * lam**3) / 48
    if not physical:
        sextic = (3 * g**6 - 48 * xi * g**2 * lam**2 + 640 * lam**3) / 16
    assert same(matching.tensor(6, 1)[0, 1, 2] / 6, g**3 * sqrt(T) * Zb(3) / 36)
    assert same(matching.tensor(6, 2)[0, 0, 1, 1] / 2, g**2 * T * (101 * g**2 - 24 * lam) * Zb(3) / 96)
    assert same(
        matching.tensor(6, 13)[1, 1] / 2, 0 if physical else g**2 * (22 - 6 * xi - xi**2) * Zb(3) / 12
    )
    assert same(matching.tensor(6, 9)[(0,) * 6] / 90, T**2 * sextic * Zb(3))
    assert list(matching.tensor(6, 12).items()) == []


@cache
def standard_model():
    """With nF generations, one of which has the top Yukawa coupling."""
    generation = {
        "Q": dict(type="left", G=3, W=2, B="1/6"),
        "u": dict(type="right", G=3, B="2/3"),
        "d": dict(type="right", G=3, B="-1/3"),
        "L": dict(type="left", W=2, B="-1/2"),
        "e": dict(type="right", B=-1),
    }
    groups = {"G": ("SU(3)", "gs"), "W": ("SU(2)", "g"), "B": ("U(1)", "gp")}
    return cm.build_model(
        gauge={name: dict(group=group, coupling=coupling) for name, (group, coupling) in groups.items()},
        scalars={"H": dict(type="complex", W=2, B="1/2")},
        fermions=generation
        | {f"{name}x": field | {"copies": "nF - 1"} for name, field in generation.items()},
        parameters={"real": "m2 lambda yt"},
        lagrangian=["m2 H†H + lambda (H†H)^2", "yt Qbar H~ u + h.c."],
    )


@pytest.mark.parametrize("dimension", [3, cm.d, 5])
def test_standard_model_through_dimension_four(dimension):
    gs, g, gp, m2, lam, yt, nF = map(standard_model().parameters.get, "gs g gp m2 lambda yt nF".split())
    matching = cm.match(standard_model(), d=dimension).renormalized()
    debye = matching.tensor(2, 2)
    assert same(debye[0, 0], gs**2 * T**2 * (3 + nF) / 3)
    assert same(debye[8, 8].subs(m2, 0), g**2 * T**2 * (5 + 2 * nF) / 6)
    assert same(debye[11, 11].subs(m2, 0), gp**2 * T**2 * (3 + 10 * nF) / 18)
    assert same(
        matching.tensor(2, 1)[0, 0].subs({Lb: 0, Lf: 0}),
        m2 + T**2 * (3 * g**2 + gp**2 + 4 * yt**2 + 8 * lam) / 16,
    )
    loop = 48 * Lf * yt**4 + (2 - 3 * Lb) * (3 * g**4 + 2 * g**2 * gp**2 + gp**4) - 192 * Lb * lam**2
    loop += 24 * lam * ((3 * g**2 + gp**2) * Lb - 4 * yt**2 * Lf)
    assert same(matching.tensor(4, 4)[0, 0, 0, 0] / 6, T * lam + T * loop / (256 * pi**2))
    assert same(matching.tensor(4, 6)[0, 0, 0, 0], gs**4 * T * (9 - 2 * nF) / (4 * pi**2))
    for label in (4, 1), (4, 2), (4, 3):
        tensor = matching.tensor(*label)
        assert dict(tensor.items()) == {(k, k): 1 for k in range(tensor.shape[0])}


def test_standard_model_gauge_couplings():
    gs, g, nF = map(standard_model().parameters.get, ["gs", "g", "nF"])
    found = cm.match(standard_model()).renormalized().coefficients()
    assert same(found["g3sq_G"], gs**2 * T * (1 + gs**2 * (3 + 33 * Lb - 4 * nF * Lf) / (48 * pi**2)))
    assert same(found["g3sq_W"], g**2 * T * (1 + g**2 * (4 + 43 * Lb - 8 * nF * Lf) / (96 * pi**2)))


def test_a_pole_keeps_its_finite_remainder_without_renormalisation():
    gs, nF = map(standard_model().parameters.get, ["gs", "nF"])
    assert same(cm.match(standard_model()).tensor(4, 6)[0, 0, 0, 0], gs**4 * T * (9 - 2 * nF) / (4 * pi**2))


@pytest.mark.parametrize(
    ("tensors", "bosons", "fermions"),
    [
        ({"lambda4": [[[[e]]]]}, 1, 0),
        ({"Y": [[[0, y], [y, 0]]]}, 1, 4),
        ({"gvff": [[[e, 0], [0, -e]]]}, 2, 4),
        ({"gvvv": [[[0]]]}, 2, 0),
    ],
)
def test_free_energy_counts_the_degrees_of_freedom(tensors, bosons, fermions):
    # The Stefan-Boltzmann law, over T.
    free_energy = cm.match(cm.Model.from_tensors(**tensors)).renormalized().tensor(0, 1)[()]
    assert same(free_energy, -(pi**2) * T**3 * (8 * bosons + 7 * fermions) / 720)
