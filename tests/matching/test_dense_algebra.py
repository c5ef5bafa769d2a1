"""The two matrix algebras are interchangeable."""

import random

import pytest
import sympy
from reference_model import doublet_singlet

import cdematch as cm
from cdematch.evaluation import sampler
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
        monkeypatch.setattr(sampler, "DENSE_FROM", threshold)
        evaluate = theory.source.evaluator(numerical=True)
        results.append({label: evaluate(label, point) for label in OFF_SHELL})
    assert results[0] == results[1]
    assert sum(map(bool, results[0].values())) > 15
