"""The two matrix algebras are interchangeable."""

import random

import numpy as np
import pytest
import sympy
from reference_model import doublet_singlet

import cdematch as cm
from cdematch.evaluation import sampler
from cdematch.evaluation.coordinates import Coordinates
from cdematch.evaluation.grading import PartialPoint
from cdematch.evaluation.stacks import DIGIT_BITS, products, scaled, stack_of, summed
from cdematch.evaluation.tables import Tables
from cdematch.exact import I, Number
from operators.catalogue import OFF_SHELL, VARIABLES


def with_roots_and_copies():
    return cm.build_model(
        gauge={"G": dict(group="SU(3)", coupling="g"), "B": dict(group="U(1)", coupling="1/e")},
        scalars={"S": dict(type="complex", G=3, B="q")},
        fermions={"psi": dict(type="dirac", G=3, B=1, copies="Nf")},
        parameters={"real": "e m2 lambda"},
        lagrangian="m2 S†S + lambda e^2 (S†S)^2",
    )


@pytest.mark.parametrize(
    ("build", "bits"), [(doublet_singlet, 8), (doublet_singlet, 70), (with_roots_and_copies, 20)]
)
def test_dense_equals_sparse(build, bits, monkeypatch):
    theory = cm.match(build(), xi=sympy.Rational(1, 3), mass_order=1).physical()._lagrangian
    rng, factors = random.Random(0), [Number.sqrt(3) / 2, 1 + I]
    sizes = theory.model.couplings.sizes
    point = {
        variable: [
            {k: f * rng.getrandbits(bits) for k in range(n, sizes[kind], 1 + n)}
            for n, f in enumerate(factors)
        ]
        for variable, kind in VARIABLES.items()
    }
    results = []
    for threshold in 1, 1000:
        monkeypatch.setattr(sampler, "DENSE_FROM", dict.fromkeys("SVFC", threshold))
        evaluate = theory.source.evaluator(numerical=True)
        results.append({label: evaluate(label, point) for label in OFF_SHELL})
    assert results[0] == results[1]
    assert sum(map(bool, results[0].values())) > 15


@pytest.mark.parametrize("threshold", [1, 1000], ids=["dense", "sparse"])
def test_a_partial_point_gives_the_wanted_grades(threshold, monkeypatch):
    monkeypatch.setattr(sampler, "DENSE_FROM", dict.fromkeys("SVFC", threshold))
    theory = cm.match(doublet_singlet()).physical()._lagrangian
    evaluate = theory.source.evaluator(numerical=True)
    point = {
        variable: [{k: Number.of(3 + k)} for k in range(theory.model.couplings.sizes[VARIABLES[variable]])]
        for variable in ("R", "A0")
    }
    values = evaluate((5, 3), point)
    wanted = sorted(values)[::7]
    assert len(wanted) > 1
    assert evaluate((5, 3), PartialPoint(point, wanted)) == {grade: values[grade] for grade in wanted}


@pytest.mark.parametrize("bits", [3, 20, 53, 200])
def test_sums_of_long_products_are_exact(bits):
    rng = random.Random(bits)
    a, b = (np.array([[rng.randint(-(2**bits), 2**bits) for _ in range(40)]] * 40, object) for _ in range(2))
    terms = list(products(stack_of(0, a), stack_of(0, b), np.matmul, 40))
    total = scaled(summed(terms * 999), -(3**bits))
    digits = zip(total.monomials, total.arrays.astype(int).astype(object), strict=True)
    assert (sum(array << DIGIT_BITS * k for k, array in digits) == a @ b * 999 * -(3**bits)).all()


def test_a_factor_may_be_longer_than_the_stack():
    total = scaled(stack_of(0, np.array([[1, -2], [3, 4]])), 2**DIGIT_BITS * 7 + 5)
    assert total.monomials == [0, 1]
    assert total.arrays.tolist() == [[[5, -10], [15, 20]], [[7, -14], [21, 28]]]


@pytest.mark.parametrize("name", ["sm", "su5", "triplet"])
def test_the_generators_are_rational_in_natural_coordinates(name):
    model = cm.load_model(name)._theory
    coordinates = Coordinates(Tables(model), model.content)
    for space in "SVFC":
        entries = coordinates.entries("g" + space, 1)
        assert {entries.monomials[kind].radicand for kind in entries.kinds} == {1}
