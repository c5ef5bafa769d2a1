from functools import cache

import numpy as np
import pytest
import sympy
from reference_model import DATA, doublet_singlet

import cdematch as cm

MASTERS = {f"Z{kind}{s}": integral(s) for kind, integral in (("b", cm.Zb), ("f", cm.Zf)) for s in range(3, 7)}
CASES = {case["d"]: case for case in DATA["cases"]}


@cache
def matching(d):
    return cm.match(doublet_singlet(), d=d, xi=sympy.Rational(3, 5))


@pytest.mark.parametrize(
    ("d", "label"), [(d, label) for d, case in CASES.items() for label in case["tensors"]]
)
def test_all_tensors(d, label):
    tensor = matching(d).tensor(*map(int, label.split(",")))
    for name in CASES[d]["masters"]:
        array = tensor.to_numpy({cm.T: 1} | {master: int(key == name) for key, master in MASTERS.items()})
        expected = CASES[d]["tensors"][label].get(name, {"sum_abs_squared": 0, "components": []})
        assert np.sum(abs(array) ** 2) == pytest.approx(expected["sum_abs_squared"], rel=1e-9, abs=1e-20)
        for index, real, imaginary in expected["components"]:
            assert array[tuple(index)] == pytest.approx(complex(real, imaginary), rel=1e-9)
