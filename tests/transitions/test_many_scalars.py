"""Couplings that a parity forbids are left out without any effect, and too large a model is refused."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cdematch as cm
from cdematch.facade.model import theory_of
from cdematch.facade.theory import lagrangian_of
from cdematch.model.parities import parities_of
from cdematch.numerics.result.size import require_searchable
from cdematch.stages import pruned
from operators.arithmetic import Rational, flint_ring, moved

pytestmark = pytest.mark.filterwarnings("ignore::cdematch.CdematchWarning")
POINT = dict(g=0.65, m2=-7800, lam=0.13, mS=1000, lS=0.3, a=0.2, input_scale=100)


def singlets(n, *terms, **more):
    names = [f"S{k}" for k in range(n)]
    own = (f"{k + 1} mS/2 {s}^2 + lS/4 {s}^4 + a/2 {s}^2 H†H" for k, s in enumerate(names))
    return cm.build_model(
        gauge={"W": dict(group="SU(2)", coupling="g")},
        scalars={"H": dict(type="complex", W=2)} | {s: dict(type="real") for s in names},
        parameters={"real": "m2 lam mS lS a" + " c" * bool(terms)},
        lagrangian=["m2 H†H + lam (H†H)^2", *own, *terms],
        **more,
    )


def test_parities_are_those_that_all_terms_keep():
    model = singlets(6, "c S0 S1 S2", "c S3 psi psi + h.c.", "c S4 H†H", fermions={"psi": dict(type="left")})
    found = parities_of(theory_of(model))
    assert found["S3"] == found["S4"] == found["S0"] ^ found["S1"] ^ found["S2"] == 0
    assert len({0, *(found[name] for name in ("H", "S0", "S1", "S2", "S5"))}) == 6


STEPS = {
    "soft": lambda matching: matching.renormalized(),
    "physical": lambda matching: matching.renormalized().physical(),
    "ultrasoft": lambda matching: matching.ultrasoft(heavy="S2"),
}


@pytest.mark.parametrize("step", ["soft", "physical", pytest.param("ultrasoft", marks=pytest.mark.slow)])
@pytest.mark.parametrize("term", ["c S0 S1 S2", pytest.param("c S1 H†H + c S1 S2^2", marks=pytest.mark.slow)])
def test_pruning_changes_no_potential(monkeypatch, step, term):
    theory = STEPS[step](cm.match(singlets(3, term), loops=2))
    whole = lagrangian_of(theory)
    assert len(pruned.pruned(whole).invariants((6, 9))) < len(whole.invariants((6, 9)))
    phi, values = np.random.default_rng(0).normal(size=(5, 3)) * 9, []
    for few in 0, 10:
        monkeypatch.setattr(pruned, "_FEW_MULTIPLETS", few)
        V = theory.potential(["H[1]", "S0", "S1"], POINT, c=20, loops=2)
        values.append([V(phi, 250), V.imaginary(phi, 250)])
    assert_allclose(*values, rtol=1e-12)


def test_pruning_changes_no_potential_without_an_expansion(monkeypatch):
    theory, values = cm.match(singlets(3, "c S0 S1 S2"), loops=2), []
    for few in 0, 10:
        monkeypatch.setattr(pruned, "_FEW_MULTIPLETS", few)
        V = theory.potential(["H[1]", "S0"], POINT, c=20, loops=2, dimension="all")
        values.append(V([[5, 9], [12, -3]], 250))
    assert_allclose(*values, rtol=1e-12)


@pytest.mark.slow
def test_pruning_changes_no_transition(monkeypatch):
    theory, found = cm.match(singlets(3, "c S1 S2"), loops=2), []
    for few in 0, 10:
        monkeypatch.setattr(pruned, "_FEW_MULTIPLETS", few)
        (transition,) = theory.transitions(["H[1]", "S0"], POINT, c=500, T=(80, 300))
        found.append(transition.numbers)
    assert list(found[0]) == list(found[1])
    assert_allclose(*(list(numbers.values()) for numbers in found), rtol=1e-5, atol=1e-7)


def chain(n, term):
    return singlets(n, *(term.format(j, k) for j, k in pairwise(range(n))))


@pytest.mark.parametrize(
    ("model", "most", "message"),
    [
        (singlets, 42, "46 pairs .* at most 45"),
        (lambda n: chain(n, "c S{} S{}^3"), 8, "48 pairs .* at most 45"),
        (lambda n: chain(n, "c S{} S{}"), 13, "108 pairs .* at most 100"),
    ],
)
def test_the_limits_of_the_manual(model, most, message):
    require_searchable(lagrangian_of(cm.match(model(most))))
    with pytest.raises(cm.CdematchError, match=message):
        cm.match(model(most + 1), loops=2).transitions(["H[1]", "S0"], POINT, T=(80, 250))


def test_too_many_multiplets_are_refused():
    with pytest.raises(cm.CdematchError, match=r"has 46 scalar multiplets.* at most 45"):
        cm.match(singlets(44)).transitions("H[1]", POINT, T=(80, 250))
    with pytest.raises(cm.CdematchError, match="in an ultrasoft theory take at most 20"):
        cm.match(singlets(19)).ultrasoft().transitions("H[1]", POINT, T=(80, 250))


@pytest.mark.parametrize("count", [0, 1, 3, 30])
def test_a_polynomial_moves_to_a_wide_ring(count):
    narrow, wide = flint_ring([f"x{k}" for k in range(0, 90, 9)]), flint_ring([f"x{k}" for k in range(90)])
    pairs = list(combinations(narrow.gens(), 2))[:count]
    terms = (Rational(2 * k - 3, 7) * x**k * y for k, (x, y) in enumerate(pairs))
    polynomial = sum(terms, narrow.constant(count % 2))
    assert moved(polynomial, wide) == polynomial.project_to_context(wide)
