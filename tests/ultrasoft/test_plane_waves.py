"""The vertices of the ultrasoft Lagrangian equal the soft theory's tree diagrams and massive loops.

Every leg is a random superposition of light scalars and gauge fields, and all heavy masses differ.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from oracle.heavy_scalars import Light
from oracle.lagrangian import Background
from oracle.theories import Theory
from oracle.waves import random_legs
from ultrasoft.soft_theories import number, random_values, soft_tensors, ultrasoft

from cdematch.facade.theory import lagrangian_of

XI = 0.6
TOLERANCE = 1e-7
QUICK = ["abelian"]
SLOW = ["singlets", "neutral", "triplet", "only A0", "two light", "split", "mixing"]


@cache
def case(name):
    light = ultrasoft(name)
    values = random_values(light)
    oracle = Light(soft_tensors(light, values), light.tensor(1, 1).shape[0], XI)
    lagrangian, tensors = lagrangian_of(light), {}
    for label in (label for label in lagrangian.operators if label[0]):
        tensor = light.tensor(*label)
        symbols = {
            s for _, value in lagrangian.terms(label) for atom in value.atoms for s in atom.free_symbols
        }
        tensors[label] = tensor.to_numpy({s: values.get(str(s), 0) for s in symbols}).astype(complex)
    # The oracle does not rescale the gauge fields, and has no tree level for them.
    coefficients = {x.name: value for x, value in lagrangian.coefficients((4, 3))}
    for factor in lagrangian.model.content.factors:
        square = f"g3sq_{factor.name}"
        for (a,) in factor.embedding:
            tensors[4, 3][a, a] -= number(coefficients[square].to_sympy(), values) / values[square]
    return oracle, oracle.normalisation(), tensors


@cache
def vertices(name, count):
    """That of each operator, and the oracle's by dimension."""
    oracle, normalisation, tensors = case(name)
    theory, n = oracle.theory, oracle.count
    legs = random_legs(theory, "*" * count, seed=count)
    legs.vectors[:, 0] = 0
    light = Theory(gvvv=theory["gvvv"], gvss=theory["gvss"][:, :n, :n])
    background = Background(light, replace(legs, scalars=legs.scalars[:, :n]))
    expected = np.zeros(7, complex)
    for order, value in oracle.n_point_function(legs, normalisation).items():
        expected[count + order.momenta] += value
    return {label: background.vertex(label, tensor) for label, tensor in tensors.items()}, expected


def mismatches(name, count, dropped=None, tolerance=TOLERANCE):
    matched, expected = vertices(name, count)
    found = {}
    for dimension in range(1, 7):
        terms = [x for label, x in matched.items() if label[0] == dimension and label != dropped]
        if not abs(sum(terms) - expected[dimension]) <= tolerance * (1 + sum(map(abs, terms))):
            found[dimension] = {"matched": sum(terms), "oracle": expected[dimension]}
    return found


@pytest.mark.parametrize("count", range(1, 7))
@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)])
def test_n_point_function(name, count):
    assert mismatches(name, count) == {}


@pytest.mark.slow
def test_dropping_any_operator_breaks_the_comparison():
    for label in case("triplet")[2]:
        assert any(
            mismatches(name, count, label, 100 * TOLERANCE) and not mismatches(name, count)
            for name in ("abelian", "neutral", "triplet")
            for count in range(2 - (label == (1, 1)), 7)
        ), label
