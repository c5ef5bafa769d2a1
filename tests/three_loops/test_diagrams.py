"""The graphs, their reduction, and the formulas for all models."""

from math import factorial

import pytest
import sympy

from operators.arithmetic import Rational
from supertraces.three_loops import renormalisation
from supertraces.three_loops.graphs import GRAPHS, REGIONS
from supertraces.three_loops.lagrangian import THREE_LOOP_LABELS, three_loop_terms
from supertraces.two_loops.hard import LeftoverPoleError
from supertraces.two_loops.terms import scaled


@pytest.mark.parametrize("graph", GRAPHS.values(), ids=GRAPHS)
def test_momentum_is_conserved(graph):
    y = sympy.symbols(f"y:{len(REGIONS)}")
    for vertex in graph.vertices:
        assert sum(y[i] - y[j] for i, j in map(graph.momentum, graph.legs(vertex))) == 0
    assert len(graph.edges) - len(graph.vertices) + 1 == 3


def test_the_symmetry_factors_by_an_integral_over_one_number():
    """Γ is −log ∫ exp(−x²/2 − j x − a x³/3! − b x⁴/4!), at the j that makes the mean of x vanish."""
    x, h, a, b, j1, j3 = sympy.symbols("x h a b j1 j3")
    action = h * (j1 * x + a * x**3 / 6) + h**2 * b * x**4 / 24 + h**3 * j3 * x
    weight = sum((-action) ** n / factorial(n) for n in range(5))

    def mean(polynomial):
        terms = sympy.Poly(polynomial, x, h).terms()
        return sum(c * sympy.factorial2(n - 1) * h**k for (n, k), c in terms if n % 2 == 0 and k <= 4)

    (sources,) = sympy.solve([mean(x * weight).coeff(h, k) for k in (1, 3)], [j1, j3], dict=True)
    rest = mean(weight - 1).subs(sources)
    found = sum(
        sympy.Rational(str(graph.weight)) * sympy.prod([a, b][len(graph.legs(k)) - 3] for k in graph.vertices)
        for graph in GRAPHS.values()
    )
    assert found == sympy.expand(rest**2 / 2 - rest).coeff(h, 4)


@pytest.mark.parametrize("label", THREE_LOOP_LABELS[6])
@pytest.mark.parametrize("is_renormalised", [False, True])
def test_the_gauge_parameter_cancels(label, is_renormalised):
    terms = three_loop_terms(label, is_renormalised)
    assert terms
    assert all(ratio.subs("xi", 0) == ratio for ratio in terms.values())


@pytest.mark.parametrize(
    ("label", "renormalised"),
    [((0, 1), renormalisation.free_energy), ((2, 1), renormalisation.scalar_masses)],
)
def test_wrong_diagrams_leave_a_pole(label, renormalised):
    with pytest.raises(LeftoverPoleError):
        renormalised(scaled(three_loop_terms(label, False), Rational(101, 100)))
