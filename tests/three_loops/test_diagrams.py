"""The graphs, their reduction, and the formulas for all models."""

from itertools import product
from math import factorial

import pytest
import sympy

import cdematch as cm
from cdematch.evaluation.networks import Networks
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Tables
from cdematch.facade.model import theory_of
from operators.arithmetic import Rational
from supertraces.coefficients import INVERSE_XI, XI, D
from supertraces.three_loops import renormalisation
from supertraces.three_loops.bare import integrated
from supertraces.three_loops.diagrams import integrands
from supertraces.three_loops.graphs import GRAPHS, REGIONS
from supertraces.three_loops.lagrangian import THREE_LOOP_LABELS, three_loop_terms
from supertraces.two_loops.hard import LeftoverPoleError
from supertraces.two_loops.terms import order_of, scaled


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


def test_adjoint_scalars_are_the_gauge_fields_of_two_more_dimensions():
    """N = 2 Yang–Mills theory comes from six dimensions. In the integrands, d only counts components."""
    g, epsilon = sympy.Symbol("g", real=True), sympy.LeviCivita
    scalars = sympy.symbols("r:6")
    structure = {(i, j, k): g * epsilon(i, j, k) for i, j, k in product(range(3), repeat=3)}
    adjoint = {(i, j + n, k + n): x for (i, j, k), x in structure.items() for n in (0, 3)}
    gauge = {
        "gvvv": cm.Tensor(structure, (3, 3, 3)),
        "gvff": cm.Tensor({index: -sympy.I * x for index, x in adjoint.items()}, (3, 6, 6)),
    }
    yukawa = {
        (i + n, *pair): phase * x
        for (i, j, k), x in structure.items()
        for n, phase in ((0, 1), (3, sympy.I))
        for pair in ((j, k + 3), (k + 3, j))
    }
    commutator = sympy.Matrix(scalars[:3]).cross(sympy.Matrix(scalars[3:]))
    potential = sympy.Poly(g**2 * commutator.dot(commutator) / 2, *scalars)
    quartic = {index: potential.diff(*index).as_expr() for index in product(range(6), repeat=4)}
    reduced = cm.Model.from_tensors(
        **gauge,
        gvss=cm.Tensor(adjoint, (3, 6, 6)),
        Y=cm.Tensor(yukawa, (6, 6, 6)),
        lambda4=cm.Tensor(quartic, (6,) * 4),
    )
    diagrams = integrands([*GRAPHS.values()], lambda vertex: not order_of(vertex.network), 0)

    def factors(model, extra):
        networks, scheme, found = Networks(Tables(theory_of(model))), Scheme(cm.d, cm.xi), {}
        terms = integrated({key: x.compose(D + extra, XI, INVERSE_XI) for key, x in diagrams.items()})
        for (masters, network), ratio in terms.items():
            found.setdefault(masters, []).append(
                (scheme.weight(None, ratio.numerator / ratio.denominator), network)
            )
        return {masters: x for masters, row in found.items() if (x := networks.components(row, ()))}

    assert factors(reduced, 0) == factors(cm.Model.from_tensors(**gauge), 2) != {}
