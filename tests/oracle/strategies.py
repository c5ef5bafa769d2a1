"""Hypothesis strategies for small valid models.

@given(theories())
def test_something(theory):
    matching = cm.match(theory.model())
"""

import numpy as np
import sympy
from hypothesis import strategies as st
from oracle.theories import Field, expanded, general_theory, hermitian_generators, real_generators

OPTIONAL = ["lambda1", "mu", "lambda3", "M"]
seeds = st.integers(0, 2**16)


def fitting(fields, size, room):
    """Those fields, in order, for which there is room."""
    kept = []
    for field in fields:
        if size(field) <= room:
            kept.append(field)
            room -= size(field)
    return kept


@st.composite
def theories(draw, max_scalars=5, max_fermions=6, max_vectors=4):
    """A `Theory` with at most SU(2) and two U(1)s, and generic values for the couplings that it keeps.

    The limits count real scalars, Weyl fermions and gauge fields. It may be anomalous.
    """
    groups = [(2, 1), (1, 1), (2, 0), (1, 2), (1, 0), (2, 2)]
    n, abelian = draw(st.sampled_from([(n, k) for n, k in groups if n * n - 1 + k <= max_vectors]))
    representations = ["defining", "singlet", "adjoint"] if n == 2 else ["singlet"]
    charges = st.tuples(*[st.sampled_from([1, -1, 0, 2])] * abelian)
    fields = st.builds(Field, st.sampled_from(representations), charges)
    neutral = Field("singlet", (0,) * abelian)

    # Unrelated fields seldom couple, so a singlet and fermions that close a Yukawa term are drawn on purpose.
    scalars = [draw(fields), *draw(st.sampled_from([[neutral], [], [neutral, neutral]]))]
    scalars += draw(st.lists(fields, max_size=1))
    scalars = fitting(scalars, lambda field: real_generators(field, n, abelian).shape[1], max_scalars)
    fermions = []
    for scalar in scalars:
        if not draw(st.booleans()):
            first = Field("singlet", draw(charges))
            closing = tuple(-p - q for p, q in zip(scalar.charges, first.charges, strict=True))
            fermions += [first, Field(scalar.representation, closing)]
    fermions += draw(st.lists(fields, max_size=2, min_size=0 if scalars else 1))
    fermions = fitting(fermions, lambda field: hermitian_generators(field, n, abelian).shape[1], max_fermions)

    theory = general_theory(n, abelian, scalars, fermions, draw(seeds))
    return theory.without(*draw(st.sets(st.sampled_from(OPTIONAL), max_size=2)))


@st.composite
def rotations(draw, size, unitary=False):
    """An exact orthogonal or unitary matrix: the Cayley transform of a small anti-Hermitian one."""
    real, imaginary = np.random.default_rng(draw(seeds)).integers(-1, 2, (2, size, size))
    A = sympy.Matrix(size, size, [*(real + sympy.I * imaginary if unitary else real).flat])
    A = (A - A.H).to_DM().to_field()
    one = A.eye(size, A.domain).to_dense()
    matrix = ((one - A) * (one + A).inv()).to_Matrix()
    return expanded(np.array(matrix.tolist(), dtype=object).reshape(size, size))
