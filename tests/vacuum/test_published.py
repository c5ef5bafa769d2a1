"""Numbers from other programs."""

import pytest
from vacuum.points import MZ, SINGLET, SM, model


def shifts(name, values, scale):
    tree, loop = (model(name).vacuum(values, scale=scale, loops=n, scheme="strict") for n in (0, 1))
    found = {k: loop.observables[k] ** 2 - x**2 for k, x in tree.observables.items() if k.startswith("M")}
    return tree, loop, found


def test_the_standard_model():
    # SMDR, arXiv:1907.02500, translated to the tree-level minimum
    tree, loop, found = shifts("sm", SM, 173)
    assert found == pytest.approx(
        dict(Mh=-1606.180855, MW=-634.1525382, MZ=-965.7036624, Mt=-374.8991191), 1e-9
    )
    assert tree.observables["GF"] == pytest.approx(1.035993656e-5, 1e-9)
    assert loop.observables["GF"] - tree.observables["GF"] == pytest.approx(0.1074702204e-5, 1e-9)
    assert loop.energy - tree.energy == pytest.approx(22887387.07, 1e-9)
    assert tree.fields == loop.fields == {"H[1]": pytest.approx(261.2546043, 1e-9)}


# SingletEWPT, arXiv:2103.07467
TREE = dict(gw=0.652904833, gY=0.349790797, yt=0.992282843, m2=-8359.25495, a1=86.3573621, b1=-1308834.69)
TREE |= {"lambda": 0.137886627, "b2": 30495.3254}
LOOP = dict(gw=0.651091650, gY=0.358115895, yt=0.978063995, m2=-9027.44009, a1=84.8684023, b1=-1572694.45)
LOOP |= {"lambda": 0.118733174, "b2": 21583.4418}


@pytest.mark.parametrize(("loops", "expected"), [(0, TREE), (1, LOOP)])
def test_the_strict_fit_of_the_singlet(loops, expected):
    found = model("xsm").fit(*SINGLET, scale=MZ, loops=loops, scheme="strict")
    assert found == pytest.approx(expected | SINGLET[1] | {"input_scale": MZ}, 1e-8)


def test_the_strict_masses_of_the_singlet():
    tree, loop, found = shifts("xsm", model("xsm").fit(*SINGLET, scale=MZ, loops=0), MZ)
    expected = dict(MW=-1378.048605, MZ=-1873.186328, Mt=-5682.302894, Mh=-1237.877479, MS=-11087.15754)
    assert found == pytest.approx(expected, 1e-8)
    assert loop.observables["GF"] / tree.observables["GF"] - 1 == pytest.approx(0.2188408346, 1e-8)


def test_the_iterated_fit_of_the_standard_model():
    # The NLO values of arXiv:1307.3536, as recalled. They are in another scheme, which differs at two loops.
    measured = dict(MW=80.384, MZ=91.1876, Mh=125.15, Mt=173.34, GF=2**-0.5 / 246.21971**2)
    found = model("sm").fit(measured, {"gs": 1.1666}, scale=173.34)
    assert [found[name] for name in ("gw", "gY", "yt")] == pytest.approx([0.64754, 0.35940, 0.95113], 2e-3)
    assert [found["lambda"], (-2 * found["m2"]) ** 0.5] == pytest.approx([0.12774, 132.37], 1e-2)
