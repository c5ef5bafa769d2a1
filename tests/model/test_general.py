"""The most general Lagrangian has one real parameter for each invariant."""

from itertools import combinations_with_replacement

import numpy as np
import pytest

import cdematch as cm
from cdematch.model.couplings import POTENTIAL
from cdematch.model.validation import validate

ELECTROWEAK = {"W": {"group": "SU(2)", "coupling": "g"}, "B": {"group": "U(1)", "coupling": "gp"}}
DOUBLET = {"type": "complex", "W": 2, "B": "1/2"}

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")


def real_parameters(model, stem):
    return sum(1 + bool(s.is_complex) for name, s in model.parameters.items() if name.startswith(f"{stem}_"))


def spanned(model, name):
    """The real dimension of the tensors that the parameters reach."""
    tensor, symbols = model.tensor(name), model.parameters.values()
    arrays = [
        tensor.to_numpy(dict.fromkeys(symbols, 0) | {symbol: unit}).ravel()
        for symbol in symbols
        for unit in (1, 1j)[: 1 + bool(symbol.is_complex)]
    ]
    return np.linalg.matrix_rank(np.hstack([np.real(arrays), np.imag(arrays)]))


def invariant_polynomials(generators, degree):
    """The dimension of the kernel of the generators on the monomials of a degree."""
    monomials = {
        m: k for k, m in enumerate(combinations_with_replacement(range(generators.shape[1]), degree))
    }
    action = np.zeros((len(generators), len(monomials), len(monomials)))
    for m, column in monomials.items():
        for k, s in enumerate(m):
            for a, t in zip(*np.nonzero(generators[:, s]), strict=True):
                action[a, monomials[tuple(sorted((*m[:k], t, *m[k + 1 :])))], column] += generators[a, s, t]
    return len(monomials) - np.linalg.matrix_rank(sum(block.T @ block for block in action), tol=1e-7)


@pytest.mark.parametrize(
    ("gauge", "scalars"),
    [
        (ELECTROWEAK, {"H": DOUBLET, "K": DOUBLET}),
        (ELECTROWEAK, {"H": DOUBLET, "S": {"type": "complex"}}),
        (ELECTROWEAK, {"H": DOUBLET, "Delta": {"type": "complex", "W": 3, "B": 1}}),
        ({"W": ELECTROWEAK["W"]}, {"H": {"type": "complex", "W": 2}, "Sigma": {"type": "real", "W": 3}}),
        ({"W": ELECTROWEAK["W"]}, {"X": {"type": "complex", "W": 4}}),
        ({"W": ELECTROWEAK["W"]}, {"X": {"type": "real", "W": 5}, "V": {"type": "real", "W": 3}}),
        ({"G": {"group": "SU(3)", "coupling": "g"}}, {"X": {"type": "real", "G": 8}}),
    ],
)
def test_the_potential_spans_the_kernel_of_the_generators(gauge, scalars):
    model = cm.build_model(gauge=gauge, scalars=scalars, lagrangian="general")
    validate(model._theory.couplings)
    generators = model.tensor("gvss").to_numpy(dict.fromkeys(model.parameters.values(), 1)).real
    for degree, (name, stem) in enumerate(zip(POTENTIAL[:4], ("t", "m2", "kappa", "lambda"), strict=True), 1):
        assert (
            real_parameters(model, stem) == spanned(model, name) == invariant_polynomials(generators, degree)
        )


def test_n_doublets_have_n2_masses_and_the_symmetric_pairs_of_them_as_quartics():
    model = cm.load_model("3hdm")
    assert (real_parameters(model, "m2"), real_parameters(model, "lambda")) == (9, 9 * 10 // 2)


def test_a_z2_removes_the_odd_terms():
    scalars = {"H": DOUBLET, "S": {"type": "real", "P": -1}}
    model = cm.build_model(gauge=ELECTROWEAK, symmetries={"P": "Z_2"}, scalars=scalars, lagrangian="general")
    assert model.lagrangian == (
        "m2_1 H†H",
        "m2_2 S^2",
        "lambda_1 (H†H)^2",
        "lambda_2 (H†H) S^2",
        "lambda_3 S^4",
    )


def test_yukawa_couplings_have_the_symmetry_of_their_generations():
    model = cm.build_model(
        gauge=ELECTROWEAK,
        scalars={"H": DOUBLET, "h": {"type": "complex", "B": 1}},
        fermions={
            "L": {"type": "left", "W": 2, "B": "-1/2", "generations": 3},
            "N": {"type": "majorana", "generations": 2},
            "f": {"type": "dirac", "copies": "Nf"},
        },
        lagrangian={"yukawa": "general"},
    )
    validate(model._theory.couplings)
    # A symmetric 2×2 mass; a 3×2 matrix for L H N and an antisymmetric 3×3 one for L L h.
    assert real_parameters(model, "M") == spanned(model, "M") == 2 * 3
    assert real_parameters(model, "y") == spanned(model, "Y") == 2 * (6 + 3)


def test_a_product_of_fermions_with_several_invariants():
    model = cm.build_model(
        gauge={"G": {"group": "SU(3)", "coupling": "g"}},
        scalars={"X": {"type": "real", "G": 8}},
        fermions={"chi": {"type": "left", "G": 8, "generations": 2}},
        lagrangian={"yukawa": "general"},
    )
    validate(model._theory.couplings)
    # d^abc with a symmetric matrix, and f^abc with an antisymmetric one.
    assert real_parameters(model, "y") == spanned(model, "Y") == 2 * (3 + 1)


def test_the_printed_terms_give_the_same_model():
    fields = {"gauge": ELECTROWEAK, "scalars": {"H": DOUBLET, "X": {"type": "complex", "W": 3}}}
    model = cm.build_model(**fields, lagrangian="general")
    declared = {
        kind: [
            n for n, s in model.parameters.items() if "_" in n and bool(s.is_complex) == (kind == "complex")
        ]
        for kind in ("real", "complex")
    }
    pasted = cm.build_model(**fields, parameters=declared, lagrangian=model.lagrangian)
    assert pasted._theory.couplings.tensors == model._theory.couplings.tensors


def test_too_many_terms_are_refused_before_any_is_built(monkeypatch):
    monkeypatch.delattr("cdematch.model.building.general._independent")
    with pytest.raises(cm.CdematchError, match="more than 2000 terms"):
        cm.build_model(gauge=ELECTROWEAK, scalars={f"H{k}": DOUBLET for k in range(10)}, lagrangian="general")
