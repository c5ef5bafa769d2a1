"""The listings of arXiv:2605.15176, through the tensor route. docs/background/paper.md has its misprints."""

import runpy
from functools import cache
from pathlib import Path

import pytest
import sympy
from sympy import I, S, sqrt

import cdematch as cm
from cdematch import T, Zb, Zf, d, xi

kappa, lam, y, gs = sympy.symbols("kappa lambda y gs", real=True)


def assert_equal(found, expected):
    assert {key: sympy.expand(found[key] - value) for key, value in expected.items()} == dict.fromkeys(
        expected, 0
    )
    assert found.keys() == expected.keys()


@pytest.mark.parametrize("dimension", [3, d])
def test_scalar_yukawa(dimension):
    # Section 3.1
    model = cm.Model.from_tensors(lambda3=[[[6 * kappa]]], lambda4=[[[[24 * lam]]]], Y=[[[0, y], [y, 0]]])
    matching = cm.match(model, d=dimension)
    expected = {
        (5, 2): 10368
        * T ** (S(3) / 2)
        * kappa
        * (5 * lam**2 * Zb(3) - 15 * kappa**2 * lam * Zb(4) + 9 * kappa**4 * Zb(5)),
        (5, 5): sqrt(T) * (-24 * kappa * lam * Zb(3) + 54 * kappa**3 * Zb(4)),
        (6, 9): T**2
        * (
            207360 * lam**3 * Zb(3)
            - 2799360 * kappa**2 * lam**2 * Zb(4)
            + 5598720 * kappa**4 * lam * Zb(5)
            - 2799360 * kappa**6 * Zb(6)
            - 480 * y**6 * Zf(3)
        ),
        (6, 15): -9 * kappa**2 * Zb(4) / 5 - 2 * y**2 * Zf(3) / 3,
        (6, 4): T
        * (
            192 * lam**2 * Zb(3)
            - 2160 * kappa**2 * lam * Zb(4)
            + 2592 * kappa**4 * Zb(5)
            - 40 * y**4 * Zf(3) / 3
        ),
    }
    unknowns = {label: sympy.Symbol("alpha_{}_{}".format(*label)) for label in expected}
    shapes = {label: matching.tensor(*label).shape for label in expected}
    tensors = {
        label: cm.Tensor({(0,) * len(shape): unknowns[label]}, shape) for label, shape in shapes.items()
    }
    assert_equal(
        matching.solve(tensors, unknowns.values()), {unknowns[label]: v for label, v in expected.items()}
    )


@cache
def qcd_example():
    return runpy.run_path(str(Path(__file__).parents[2] / "examples" / "qcd_tensors.py"))


def solved_qcd(dimension):
    example = qcd_example()
    solution = cm.match(example["model"], d=dimension).solve(example["tensors"], example["alpha"].values())
    return {
        name: solution[unknown].subs(example["model"].parameters["gs"], gs)
        for name, unknown in example["alpha"].items()
    }


def test_qcd():
    # Section 3.2; A2F2 is times T, which the listing lacks.
    b, f = Zb(3), Zf(3)
    expected = {
        "F3": I * gs**3 * sqrt(T) * (-2 * b / 15 + 2 * f / 45),
        "A2F2_1": gs**4 * T * (-146 * b / 15 + 74 * f / 405),
        "A2F2_2": gs**4 * T * (-74 * b / 15 + 46 * f / 405),
        "D2A4_1": gs**4 * T * (-(45 - 2 * xi + xi**2) * b / 3 + 8 * f / 81),
        "D2A4_2": gs**4 * T * ((-43 - 2 * xi + xi**2) * b / 3 + 40 * f / 81),
        "D2F2": gs**2 * (-(-111 + 30 * xi + 5 * xi**2) * b / 60 - 4 * f / 45),
        "D2A2F": I * gs**3 * sqrt(T) * (-(-89 + 10 * xi + 5 * xi**2) * b / 30 - 7 * f / 45),
        "D4A2": gs**2 * (-(-53 - 30 * xi + 15 * xi**2) * b / 60 - 2 * f / 45),
    }
    assert_equal(solved_qcd(3), expected | dict.fromkeys(["A2F2_3", "D2A4_3", "A6_1", "A6_2"], 0))


def test_yang_mills_in_general_d():
    # Section 4, technical aspect 1
    expected = {
        "F3": I * gs**3 * sqrt(T) * (1 - d) / 15,
        "A2F2_1": -(gs**4) * T * (419 - 103 * d + 4 * d**2) / 15,
        "A2F2_2": -(gs**4) * T * (206 - 47 * d + d**2) / 15,
        "D2A4_1": gs**4
        * T
        * (-303 + 32 * d - 20 * d**2 + 6 * d**3 - xi * (530 - 300 * d + 40 * d**2) - 5 * xi**2)
        / 15,
        "D2A4_2": gs**4
        * T
        * (-197 + 18 * d - 20 * d**2 + 4 * d**3 - xi * (370 - 180 * d + 20 * d**2) + 5 * xi**2)
        / 15,
        "A6_1": 8 * gs**6 * T**2 * (d - 5) * (d - 3) * (d - 1) ** 2,
        "D2F2": -(gs**2) * (-117 + 2 * d + 30 * xi + 5 * xi**2) / 60,
        "D2A2F": I * gs**3 * sqrt(T) * (71 + 3 * d + d**2 + 20 * xi - 10 * d * xi - 5 * xi**2) / 30,
        "D4A2": gs**2 * (2 + 11 * d + 2 * d**2 + 120 * xi - 30 * d * xi - 30 * xi**2 + 5 * d * xi**2) / 60,
    }
    bosonic = {name: value.subs({Zb(3): 1, Zf(3): 0}) for name, value in solved_qcd(d).items()}
    assert_equal(bosonic, expected | dict.fromkeys(["A2F2_3", "D2A4_3", "A6_2"], 0))
