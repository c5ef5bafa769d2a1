"""The vertices of the matched Lagrangian equal the one-loop n-point functions of the 4d theory.

Every leg is a random superposition of scalars, A0 and A_i, so one n-point function tests all operators that
have an n-leg vertex. To locate a failure, give `random_legs` pure legs such as "RR0i".
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
import sympy
from oracle.lagrangian import OPERATORS, Background, tree_tensors
from oracle.loop import n_point_function
from oracle.matched import MASTERS, TEMPERATURE, assert_close, by_master, numerical
from oracle.theories import example
from oracle.waves import random_legs

import cdematch as cm

TOLERANCE = 1e-9


class Case(NamedTuple):
    theory: str
    d: int
    xi: str
    mass_order: int
    symbolic: bool = False  # match with symbols for d and ξ, and put in the numbers afterwards

    @property
    def values(self):
        return {"d": self.d, "xi": sympy.Rational(self.xi)}

    def __str__(self):
        return "{}, d={}, xi={}, mass_order={}".format(*self)


MASSIVE = Case("electroweak", 3, "3/5", 2)
PLANAR = Case("electroweak", 2, "7/3", 0, symbolic=True)
CASES = [
    MASSIVE,
    PLANAR,
    Case("triplet", 3, "5/2", 1),
    Case("colour", 3, "2/7", 0),
    Case("abelian", 4, "7/4", 0),
    Case("sextic electroweak", 3, "4/3", 0),
    Case("sextic abelian", 2, "2/5", 2),
]


@cache
def matching_of(case):
    options = {"d": cm.d, "xi": cm.xi} if case.symbolic else case.values
    return cm.match(example(case.theory).model(), mass_order=case.mass_order, **options)


@cache
def tensors_of(case):
    return {label: by_master(matching_of(case), label, **case.values) for label in OPERATORS}


def legs_of(case, count):
    return random_legs(example(case.theory), "*" * count, case.d, seed=count)


@cache
def vertices(case, count):
    """Each operator's vertex, for each master integral."""
    background = Background(example(case.theory), legs_of(case, count), TEMPERATURE)
    return {
        label: background.vertex(label, tensor) + np.zeros(len(MASTERS))
        for label, tensor in tensors_of(case).items()
    }


@cache
def loops(case, count):
    xi = float(sympy.Rational(case.xi))
    loop = n_point_function(example(case.theory), legs_of(case, count), xi, case.mass_order)
    assert {key[1:] for key in loop} <= set(MASTERS)
    return {key: value * TEMPERATURE ** (count / 2 - 1) for key, value in loop.items()}


def mismatches(case, count, dropped=None, tolerance=TOLERANCE):
    found = {}
    for dimension in range(1, 7):
        for row, master in enumerate(MASTERS):
            loop = loops(case, count).get((dimension, *master), 0)
            terms = [
                v[row]
                for label, v in vertices(case, count).items()
                if label[0] == dimension and label != dropped
            ]
            if not abs(sum(terms) - loop) <= tolerance * (1 + sum(map(abs, terms))):
                found[dimension, master] = {"matched": sum(terms), "loop": loop}
    return found


@pytest.mark.parametrize("count", range(1, 7))
@pytest.mark.parametrize("case", CASES, ids=str)
def test_n_point_function(case, count):
    assert mismatches(case, count) == {}


@pytest.mark.parametrize("label", OPERATORS, ids=str)
def test_dropping_an_operator_breaks_the_comparison(label):
    assert any(
        mismatches(case, count, dropped=label, tolerance=1000 * TOLERANCE) and not mismatches(case, count)
        for case in (MASSIVE, PLANAR)
        for count in range(1, 7)
    )


@pytest.mark.parametrize("case", CASES, ids=str)
def test_tree_level(case):
    tree = tree_tensors(example(case.theory), TEMPERATURE)
    for label in OPERATORS:
        # A term with Z(2) leaves a remainder at d = 3; see the next test.
        if case.d != 3 or label[0] > 4 + len(example(case.theory).higher()):
            assert_close(numerical(matching_of(case), label, **case.values), tree.get(label, 0), label)


@pytest.mark.parametrize("count", range(1, 5))
def test_terms_without_a_master_integral_at_three_dimensions(count):
    """Z(2) = 1/(16π²ε) + …, so beside the tree level a term c(d) Z(2) leaves −c'(3)/8π².

    c is at most cubic in d, so four dimensions give its slope. The legs lie in a plane that these share.
    """
    theory = example(MASSIVE.theory)
    planar = random_legs(theory, "*" * count, d=2)
    slope = np.zeros(5, dtype=complex)
    for d, weight in {2: -1 / 3, 3: -1 / 2, 4: 1, 5: -1 / 6}.items():
        loop = n_point_function(theory, planar.embedded(d), float(sympy.Rational(MASSIVE.xi)), up_to=4)
        slope += [weight * (loop[n, "Zb", 2] + loop[n, "Zf", 2]) for n in range(5)]
    background = Background(theory, planar.embedded(3), TEMPERATURE)
    tree = tree_tensors(theory, TEMPERATURE)
    for n in range(1, 5):
        labels = [label for label in OPERATORS if label[0] == n]
        rest = {label: numerical(matching_of(MASSIVE), label) - tree.get(label, 0) for label in labels}
        matched = sum(background.vertex(*item) for item in rest.items())
        assert_close(matched, -slope[n] / (8 * np.pi**2) * TEMPERATURE ** (count / 2 - 1), n)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_free_energy(case):
    """½ Σ∫ log(P² + m²) for each degree of freedom, with Σ∫ log P² = 2 Z(1, 1)/d by parts."""
    theory = example(case.theory)
    for Z, weight, count, squares in [
        (cm.Zb, 1 / 2, theory.scalars + (case.d - 1) * theory.vectors, theory["mu"]),
        (cm.Zf, -1, theory.fermions, theory["M"].conj() @ theory["M"]),
    ]:
        expected = {Z(1, 1): 2 * count / case.d}
        for s in range(1, 5):
            kept = 2 * s <= 4 + case.mass_order
            expected[Z(s)] = -kept * (-1) ** s / s * (np.linalg.eigvalsh(squares) ** s).sum()
        for master, value in expected.items():
            assert_close(
                numerical(matching_of(case), (0, 1), {master: 1}, **case.values),
                weight * value / TEMPERATURE,
                master,
            )
