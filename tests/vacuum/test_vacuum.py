"""The search for the vacuum, the names of its particles, and G_F."""

import pickle
from math import pi

import numpy as np
import pytest
from vacuum.points import ELECTROWEAK, GS, MZ, SM, masses, model

import cdematch as cm
from cdematch import builtin

SINGLET = SM | dict(a1=0, a2=1, b1=0, b2=0, b3=0, b4=1)


def variant(name, tmp_path, *changes):
    text = builtin.text(name)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "variant.toml").write_text(text, "utf-8")
    return cm.load_model(tmp_path / "variant.toml")


def test_the_particles_of_the_standard_model():
    vacuum = model("sm").vacuum(SM, scale=173)
    massive = [particle[:3] for particle in vacuum.particles if particle.mass_squared]
    assert massive == [("h", 0, 1), ("t", 0.5, 6), ("W", 1, 2), ("Z", 1, 1)]
    assert [sum(p.degeneracy for p in vacuum.particles if p.spin == s) for s in (0, 0.5, 1)] == [1, 45, 12]
    assert list(vacuum.fields) == ["H[1]"]
    assert "  t         1/2   6           17" in str(vacuum)
    assert pickle.loads(pickle.dumps(vacuum)) == vacuum


@pytest.mark.parametrize("loops", [0, 1])
@pytest.mark.parametrize(("b2", "field"), [(-15000, "H[1]"), (-35000, "S")])
def test_the_lowest_of_two_minima(b2, field, loops):
    vacuum = model("xsm").vacuum(SINGLET | dict(a2=3, b2=b2), scale=173, loops=loops)
    assert list(vacuum.fields) == [field] and vacuum.fields[field] > 0


def test_the_loop_may_make_the_origin_the_lowest_minimum():
    # The bound of Linde and Weinberg: M_h² / M_A² must exceed half of that of the conformal model.
    photon, least = model("abelian-higgs"), 100 * (3 / 16) ** 0.5 * 0.4 / pi
    with pytest.warns(cm.CdematchWarning, match="as large as"):
        photon.fit(dict(MA=100, Mh=1.05 * least), {"g": 0.4}, scale=100)
    with pytest.raises(cm.CdematchError, match=r"not the lowest vacuum.* at the origin"):
        photon.fit(dict(MA=100, Mh=0.95 * least), {"g": 0.4}, scale=100)


def test_a_minimum_of_the_singlet_that_is_a_saddle_at_tree_level():
    measured, given = ELECTROWEAK | dict(MS=765, sin_theta=-0.281), GS | dict(a2=4.86, b3=156, b4=1.66)
    with pytest.raises(cm.CdematchError, match=r"not the lowest vacuum.* at \|S\|"):
        model("xsm").fit(measured, given, scale=173)


def test_a_minimum_in_a_valley_where_the_tree_level_is_unbounded():
    measured, given = ELECTROWEAK | dict(MH=271.1, MA=470.6, MHp=504.3), GS | dict(lambda2=0.41, lambda3=4.11)
    with pytest.raises(cm.CdematchError, match=r"not the lowest vacuum.* at \|H1\| = \S+ \|H2\|"):
        model("idm").fit(measured, given, scale=173)


def test_names_follow_the_fields_when_masses_cross():
    found = [
        model("xsm").vacuum(SINGLET | dict(a1=5, a2=0.1, b1=-85000, b2=b2), scale=173) for b2 in (3e3, 4e4)
    ]
    assert [x.observables["MS"] > x.observables["Mh"] for x in found] == [False, True]
    assert [x.observables["Mh"] for x in found] == pytest.approx([125, 125], abs=8)


def test_the_loop_splits_a_multiplet():
    # A heavy triplet: α_2 M_W sin²(θ_W/2), as in hep-ph/0512090 (recalled).
    values = SM | dict(a1=0, a2=0, b2=4e6, b4=0.1)
    tree, loop = (model("triplet").vacuum(values, scale=173, loops=n, scheme="strict") for n in (0, 1))
    assert {p.name: p.degeneracy for p in tree.particles if p.spin == 0} == {"h": 1, "Sigma0": 1, "Sigmap": 2}
    MW, c = tree.observables["MW"], tree.observables["MW"] / tree.observables["MZ"]
    splitting = (masses(loop)["Sigmap"] - masses(loop)["Sigma0"]) / (2 * 2000)
    assert splitting == pytest.approx(SM["gw"] ** 2 / (4 * pi) * MW * (1 - c) / 2, 0.01)


@pytest.mark.parametrize("quartic", [-0.002, 0, 0.0003, 0.005])
def test_a_vacuum_that_the_loop_makes(quartic):
    # Coleman and Weinberg: M_h² / M_A² = 3 g² / 8π².
    g = 0.4
    found = model("abelian-higgs").vacuum({"g": g, "m2": 0, "lambda": quartic * g**2}, scale=1).observables
    assert found["v"] == pytest.approx(np.exp(1 / 6 - 8 * pi**2 * quartic / (3 * g**2)) / g, 0.02)
    assert (found["Mh"] / found["MA"]) ** 2 == pytest.approx(3 * g**2 / (8 * pi**2), 0.03)


@pytest.mark.parametrize(
    ("name", "values"),
    [("sm", SM | {"m2": 0, "lambda": 0}), ("abelian-higgs", {"g": 0.5, "m2": 0, "lambda": 0.1})],
)
def test_a_conformal_model_without_such_a_vacuum(name, values):
    with pytest.raises(cm.CdematchError, match="no vacuum near this scale"):
        model(name).vacuum(values, scale=100)


def test_scalars_alone_make_no_vacuum():
    with pytest.warns(cm.CdematchWarning, match="neither masses nor values"):
        vacuum = model("abelian-higgs").vacuum({"g": 0, "m2": 0, "lambda": 2}, scale=1)
    assert vacuum.fields == {}


@pytest.mark.parametrize("options", [dict(loops=0), dict(scheme="strict"), {}])
@pytest.mark.parametrize(
    ("change", "along"),
    [({"lambda": -0.1}, "along H"), (dict(a2=-2), "along H and S"), (dict(a2=0, b4=0, b3=10, b2=1), "S")],
)
def test_an_unbounded_potential(change, along, options):
    with pytest.raises(cm.CdematchError, match=f"unbounded from below, .*{along}"):
        model("xsm").vacuum(SINGLET | change, scale=173, **options)


def test_a_sextic_term_bounds_the_potential():
    sextic = cm.build_model(
        scalars={"S": {"type": "real"}}, parameters={"real": "a c"}, lagrangian="-a/4 S^4 + c/6 S^6"
    )
    vacuum = sextic.vacuum(dict(a=0.1, c=0.001), scale=5, loops=0)
    assert [vacuum.fields["S"], masses(vacuum)["S"]] == pytest.approx([10, 20])


def test_a_global_symmetry_has_massless_goldstone_bosons():
    vacuum = model("su2-higgs").vacuum({"g": 0, "m2": -1, "lambda": 0.5}, scale=1)
    assert [(p.degeneracy, p.mass_squared > 0) for p in vacuum.particles if p.spin == 0] == [
        (3, False),
        (1, True),
    ]


def test_a_model_without_scalars_and_one_from_tensors():
    assert {p.mass_squared for p in model("qcd").vacuum({"gs": 1}, scale=1).particles} == {0}
    # The pole mass of a Majorana fermion with nothing to couple to.
    free = cm.Model.from_tensors(M=[[3j, 0], [0, 0]]).vacuum({}, scale=1)
    assert sorted(masses(free).values()) == pytest.approx([0, 9])


def test_a_unified_model():
    values = dict(g=0.5, mPhi2=-1, kappa=0.02, a=0.1, b=0.2, mH2=1, mu=0, alpha=0.1, beta=0.1, yt=0.5)
    vacuum = model("su5").vacuum(values | {"lambda": 0.1}, scale=1)
    assert [(p.degeneracy, p.mass_squared > 0) for p in vacuum.particles if p.spin == 1] == [(12, 0), (12, 1)]
    assert sorted(p.degeneracy for p in vacuum.particles if p.spin == 0) == [1, 3, 4, 6, 8]


def test_kinetic_mixing_is_a_change_of_the_couplings():
    values = SM | dict(gX=0.3, mchi2=-1e5, lambdachi=0.1, lambdap=0.01, yN=0.2, x=0)
    root, mixed = (1 - 0.04**2) ** 0.5, values | dict(mixing_B_X=0.04)
    same = values | dict(gX=0.3 / root, x=-0.04 * SM["gY"] / 0.3)
    first, second = (model("sm-zprime").vacuum(point, scale=300).observables for point in (mixed, same))
    assert first == pytest.approx(second, 1e-8)


def test_the_fermi_constant_is_refused_where_it_is_not_known(tmp_path):
    extra = dict(gX=0.3, mchi2=-1e5, lambdachi=0.1, lambdap=0.01, yN=0.2, x=0)
    zprime = variant("sm-zprime", tmp_path, ("[observables]", '[observables]\nGF = { fermi = "L" }'))
    yukawa = variant("sm", tmp_path, ("u3 + h.c.", "u3 + 0.3 L2bar H e2 + h.c."))
    for found, reason in [
        (zprime.vacuum(SM | extra, scale=300), "not just a photon, a W and a Z"),
        (model("triplet").vacuum(SM | dict(a1=10, a2=1, b2=1e5, b4=1), scale=173), "a triplet has a value"),
        (yukawa.vacuum(SM, scale=173), "a Yukawa coupling"),
    ]:
        assert "GF" not in found.observables and reason in str(found)
        with pytest.raises(cm.CdematchError, match=reason):
            found.observables["GF"]


def test_a_light_fermion_is_fitted(tmp_path):
    changes = ("u3 + h.c.", "u3 + ye L1bar H e1 + h.c."), ('"yt"]', '"yt", "ye"]')
    electron = variant("sm", tmp_path, *changes, ("[observables]", '[observables]\nMe = { mass = "e1" }'))
    values = electron.fit(ELECTROWEAK | {"Me": 0.000511}, GS, scale=MZ)
    assert electron.vacuum(values).observables["Me"] == pytest.approx(0.000511, 1e-8)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (SM, {}, "give the MS-bar scale"),
        (SM, dict(scale=-1), "must be positive"),
        (SM, dict(scale=1, loops=2), "0 or 1"),
        (SM, dict(scale=1, scheme="on-shell"), "iterated"),
        ({"gs": 1}, dict(scale=1), "no value was given for gY"),
        (SM | {"MW": 80}, dict(scale=1), "is an observable"),
        (SM | {"yt": [1, 2]}, dict(scale=1), "one point at a time"),
        (SM | {"yt": 1e200}, dict(scale=1), "in size"),
    ],
)
def test_bad_input(values, options, message):
    with pytest.raises(cm.CdematchError, match=message):
        model("sm").vacuum(values, **options)
