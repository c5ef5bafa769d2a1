"""The three-loop terms against other calculations.

The free energies are those of hep-ph/9410360 and hep-ph/0510375, in the MS-bar scheme of the 3d theory, as
the tests of DRalgo quote them. Here k = 1/16π², l = log 2 and Q = `c_vac`.
"""

import pytest
import sympy
from two_loops.test_published import load, parsed

import cdematch as cm
from cdematch.symbols import LOGARITHM_3D, c_vac

LOG_2, Q, ELL = sympy.symbols("l Q logarithm")
FREE_ENERGIES = {
    "qcd": """gs^4 ((11/6 + 47 Nf/72 - 5 Nf^2/108) Lb + (24 + 4 Nf) logarithm + (19/3 + Nf/36 + Nf^2/27) Q
        + (271 Nf/180 + 11 Nf^2/45) l + 2/5 + 113 Nf/240 - Nf^2/216)""",
    "scalar-yukawa": """lambda^2 (Q - 3 Lb/4 - 31/30) + lambda y^2 (2 l - Lb)/12
        + y^4 (Q/32 - 13 Lb/576 + 127 l/1440 - 15/256)""",
    "abelian-higgs": """g^4 (55 Q/216 - 41 Lb/864 + logarithm/2 - 7/54)
        + g^2 lambda (Lb/12 + 2 logarithm/3 + 1/18) + lambda^2 (Q/6 - 5 Lb/36 - 31/180)""",
}


def real_scalars(names, lagrangian, parameters):
    scalars = {name: dict(type="real") for name in names}
    return cm.build_model(scalars=scalars, lagrangian=lagrangian, parameters={"real": parameters})


def third_loop(model, name, **options):
    two, three = (cm.match(model, loops=n, **options).renormalized().table(operators=[name]) for n in (2, 3))
    difference = three[name].value - two[name].value
    return sympy.expand(difference.xreplace({cm.Lf: cm.Lb + 4 * LOG_2, c_vac: Q, LOGARITHM_3D: ELL}))


@pytest.mark.parametrize("name", FREE_ENERGIES)
def test_the_free_energy(name):
    model = load(name)
    expected = parsed(f"k T^3 ({FREE_ENERGIES[name]})", [*model.parameters.values(), LOG_2, Q, ELL])
    assert sympy.expand(third_loop(model, "vacuum") - expected) == 0


@pytest.mark.parametrize("N", [1, 2, 3])
@pytest.mark.parametrize("physical", [False, True])
def test_the_mass_of_a_vector_of_scalars(N, physical):
    """From a separate calculation, whose masters are those of hep-ph/0703307 and 0903.4596."""
    squares = " + ".join(f"{name}^2" for name in "abc"[:N])
    model = real_scalars("abc"[:N], f"m2 ({squares})/2 + lambda ({squares})^2", ["m2", "lambda"])
    theories = (cm.match(model, loops=n, order=6).renormalized() for n in (2, 3))
    two, three = ((x.physical() if physical else x).tensor(2, 1)[0, 0] for x in theories)
    found = (three - two) * (16 * sympy.pi**2 / cm.T) ** 2 / model.parameters["lambda"] ** 3 / (N + 2)
    found = found.xreplace({LOGARITHM_3D: ELL, cm.Zb(3): cm.hard_integral("B", 3)})
    logarithms = cm.Lb * (16 * (N + 8) ** 2 * cm.Lb / 3 + 256 * (N + 8) * ELL + 32 * (3 * N + 14))
    constant = sympy.expand(found - logarithms - 8 * (N + 2) ** 2 * sympy.zeta(3) / 9)
    assert float(constant) == pytest.approx(-359.063 * N - 4562.49, rel=1e-6)


def test_a_sextic_coupling_enters_with_three_thermal_loops():
    model = real_scalars("S", "c S^6", ["c"])
    assert third_loop(model, "vacuum") == 15 * model.parameters["c"] * (cm.T**2 / 12) ** 3 / cm.T


def test_the_constant():
    assert float(c_vac) == pytest.approx(-2.747462621, abs=1e-9)
