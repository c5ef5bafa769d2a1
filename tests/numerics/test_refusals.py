"""A potential that cannot be evaluated names the cause."""

import pytest
from transitions.cases import cubic_scalar, doublet, matching

import cdematch as cm


def test_a_negative_square_of_a_gauge_coupling():
    V = matching("su2-higgs").potential("H[1]", {"g": 3, "lambda": 0.1, "m2": -100}, loops=1, Lambda=0.1)
    with pytest.raises(cm.CdematchError, match=r"at T = 100 the matching makes g3sq_W.* negative"):
        V(1, [0.01, 100])


@pytest.mark.parametrize("direction", ["X", {"S": 1, "X": 1}, ["S", "X"]])
def test_a_direction_that_is_integrated_out(direction):
    with pytest.raises(cm.CdematchError, match="X is integrated out"):
        cubic_scalar().ultrasoft(["X"]).potential(direction)


@pytest.mark.parametrize("loops", [0, 1])
def test_a_field_whose_powers_overflow(loops):
    V = matching("su2-higgs").potential("H[1]", doublet(0.05), loops=loops, xi=0)
    assert abs(V(1e43, 100)) < float("inf")
    for function in V, V.gradient, V.hessian:
        with pytest.raises(cm.CdematchError, match="phi is too large"):
            function([1, -1e60], 100)
